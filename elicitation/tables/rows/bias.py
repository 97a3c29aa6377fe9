"""The tables of the bias and uncertainty assessment."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, ValidationInfo

from elicitation.fitting import classes
from elicitation.fitting.classes import Rating
from elicitation.tables.problems import Problem, suggestion
from elicitation.tables.rows import CONDITION, Asked, JudgementRow, Lookup, MethodTables, Row
from elicitation.tables.rows.fields import (
    A_PROBABILITY,
    ABOVE_ZERO,
    Code,
    Holds,
    Line,
    Number,
    OptionalNumber,
    Prose,
    number,
    within,
)
from elicitation.tables.rows.settings import PROBABILITY_CLASSES, PROBABILITY_SETTINGS
from elicitation.text.numbers import quoted
from elicitation.text.wording import exact, listing

ASSUMPTION_TYPES = ("concept", "hazard coverage", "model structure", "parameter value", "numerical")
NEEDS_SIGN = (
    "A bias needs a signed sensitivity. Say whether the risk rises (+) or falls (−) when this parameter is higher."
)


def _class_or_number(read_class: Callable[[str], Rating | None], names: Sequence[str]) -> BeforeValidator:
    """A cell that holds one of the named classes, or a number."""

    def read(raw: object, info: ValidationInfo) -> Rating:
        if not isinstance(raw, str):
            return number(raw, info)
        if rating := read_class(raw.strip()):
            return rating
        if any(character.isdigit() for character in raw):
            return number(raw, info)
        hint = suggestion(raw, names) or f" Use {listing([*names, 'a number'], 'or')}."
        raise ValueError(f"{quoted(raw)} is not a class.{hint}")

    return BeforeValidator(read)


def _unsigned_class(text: str) -> str | None:
    rating = classes.read_class(text)
    if classes.is_signed(rating):
        raise ValueError(f"An uncertainty works both ways, so {quoted(text)} takes no sign.")
    return rating


def _signed_class(text: str) -> Rating | None:
    if text.lower() == "none":
        return 1.0
    rating = classes.read_class(text)
    if rating and not classes.is_signed(rating):
        raise ValueError(f"{quoted(text)} needs a direction: {rating}+ if reality is higher, {rating}- if it is lower.")
    return rating


def _probability_class(text: str) -> str | None:
    name = text.capitalize()
    return name if name in PROBABILITY_CLASSES else None


_SLOPE = within(lambda slope: abs(slope) <= 1e6, "a sensitivity between −1e6 and 1e6")
_Rating = Annotated[Rating | None, Holds.NUMBER]
_Ratio = Annotated[
    _Rating, _class_or_number(_signed_class, classes.NAMES), within(lambda factor: factor > 0, "a factor above zero")
]
_Uncertainty = Annotated[
    _Rating,
    _class_or_number(_unsigned_class, classes.NAMES),
    within(lambda factor: factor >= 1, "a factor of 1 or more"),
]
_Sensitivity = Annotated[_Rating, _class_or_number(classes.read_class, classes.NAMES), _SLOPE]
_Probability = Annotated[_Rating, _class_or_number(_probability_class, PROBABILITY_CLASSES), A_PROBABILITY]


class Parameter(Row):
    """An input of the risk model, whose value in the model may differ from reality."""

    table = "parameters"
    noun = "parameter"
    limit = 5000

    code: Code = Field(title="Code", description="A short name, such as FLOW.")
    text: Prose = Field("", title="Description")
    nominal: OptionalNumber = Field(
        None, title="Value in the model", description="Shown to experts. Needed for planning runs of a simulator."
    )

    @classmethod
    def as_asked(cls, rows: Sequence[Self], study: Lookup) -> list[Asked]:
        """A bias is rated against the value in the model."""
        asked = []
        for row in rows:
            nominal = "" if row.nominal is None else exact(row.nominal)
            asked.append({"wording": row.text, "value in the model": nominal})
        return asked


class Assumption(Row):
    """Something that the risk model takes to be true."""

    table = "assumptions"
    noun = "assumption"
    limit = 5000

    code: Code = Field(title="Code", description="A short name, such as RADAR.")
    text: Prose = Field("", title="What the model assumes")
    type: Line = Field("", title="Type", description="Results add up the assumptions of each type.")

    @classmethod
    def as_asked(cls, rows: Sequence[Self], study: Lookup) -> list[Asked]:
        scale = ", ".join(f"{name} {exact(chance)}" for name, chance in study.study.probability_scale.items())
        asked = []
        # Each is judged given all the earlier ones, in whatever order, so a sum of checksums stands for them.
        earlier = 0
        for row in rows:
            asked.append({"wording": row.text, "probability scale": scale, CONDITION: str(earlier)})
            earlier += zlib.crc32((row.text or row.code).encode())
        return asked


class Contribution(Row):
    """One of the parts that add up to the model risk."""

    table = "contributions"
    noun = "contribution"
    limit = 2000

    code: Code = Field(title="Code")
    text: Prose = Field("", title="Description")
    risk: Annotated[Number, ABOVE_ZERO] = Field(
        title="Risk", description="The conditional risk times the probability of the condition."
    )


class Sensitivity(Row):
    """How strongly the risk responds to a parameter, as measured on the model."""

    table = "sensitivities"
    noun = "sensitivity"
    key_columns = ("contribution", "parameter")
    refers = {"contribution": "contributions", "parameter": "parameters"}

    contribution: Line = Field("", title="Contribution", description="None, if the model risk is a single figure.")
    parameter: Code = Field(title="Parameter")
    sensitivity: Annotated[Number, _SLOPE] = Field(
        title="Sensitivity", description="The measured slope of ln(risk) against ln(parameter)."
    )

    def check(self, study: Lookup) -> Iterator[Problem]:
        if not self.contribution and study.rows(Contribution):
            yield Problem("The study has contributions, so each sensitivity must name one.", "contribution")


class ParameterRating(JudgementRow):
    """Each cell is a class or a number. A blank bias is none."""

    table = "ratings"
    noun = "rating"
    refers = {"parameter": "parameters"}

    parameter: Code
    uncertainty: _Uncertainty = Field(
        None, description="A class, or the factor either way that holds the true value with 95% credibility."
    )
    bias: _Ratio = Field(None, description="A signed class, or the true value’s median over the model’s value.")
    sensitivity: _Sensitivity = Field(
        None, description="A class, signed if there is a bias, or the slope of ln(risk) against ln(parameter)."
    )

    @property
    def lacks_sign(self) -> bool:
        """Whether there is a bias, but nothing to say which way it moves the risk."""
        return classes.factor(self.bias) != 1 and not classes.is_signed(self.sensitivity)

    def check_answer(self, study: Lookup) -> Iterator[Problem]:
        if self.uncertainty is None:
            yield Problem("This is empty. Give a class or a factor.", "uncertainty")
        parameter = study.get(Parameter, self.parameter)
        # A blank sensitivity may be waiting for a simulator, which needs the parameter's value in the model.
        to_be_measured = self.sensitivity is None and parameter and parameter.nominal is not None
        if self.lacks_sign and not study.rows(Sensitivity) and not to_be_measured:
            yield Problem(NEEDS_SIGN, "sensitivity")


class AssumptionRating(JudgementRow):
    """Judged given that all earlier assumptions hold."""

    table = "assumption_ratings"
    noun = "assumption rating"
    refers = {"assumption": "assumptions"}

    assumption: Code
    probability: _Probability = Field(None, description="A class, or the probability that the assumption is false.")
    effect: _Ratio = Field(None, description="A signed class, or the factor on the risk when it is false.")

    def check_answer(self, study: Lookup) -> Iterator[Problem]:
        for column, rating in (("probability", self.probability), ("effect", self.effect)):
            if rating is None:
                yield Problem("This is empty. Give a class or a number.", column)


METHOD = MethodTables(
    "bias",
    setup=(Parameter, Assumption, Contribution, Sensitivity),
    judgements=(ParameterRating, AssumptionRating),
    settings=("model_risk", *PROBABILITY_SETTINGS),
    pooled=True,
)
