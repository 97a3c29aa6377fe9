"""Questions, and the percentiles that answer them."""

import graphlib
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from elicitation.fitting.distribution import Distribution
from elicitation.fitting.roulette import bin_edges
from elicitation.fitting.scales import Scale
from elicitation.tables.problems import Problem
from elicitation.tables.rows import Asked, JudgementRow, Lookup, MethodTables, Reference, Row
from elicitation.tables.rows.bounds import Bounds
from elicitation.tables.rows.fields import (
    NUMBER_SEPARATOR,
    Code,
    Line,
    Number,
    Numbers,
    OptionalNumber,
    Prose,
    as_text,
    choice,
    limited_text,
    slug,
    whole,
)
from elicitation.text.formula import LONGEST, parse_formula, rename_in_formula
from elicitation.text.numbers import multiplied, quoted
from elicitation.text.wording import exact, ordinal

USUAL_LEVELS = (5.0, 50.0, 95.0)
MAX_LEVELS = 99
MAX_CHIPS = 100
Method = Literal["percentiles", "quartiles", "tertiles", "roulette"]
# Plausible limits are read as the 1st and 99th percentiles.
FIXED_LEVELS = {
    "quartiles": (1, 25, 50, 75, 99),
    "tertiles": (1, 33.3333, 50, 66.6667, 99),
    "roulette": (5, 25, 50, 75, 95),
}
_EXACTLY_0_OR_1 = (
    "On the probability scale a value is above 0 and below 1. If it may be exactly 0 or 1, choose the linear scale "
    "and give those bounds."
)
_LEVEL = re.compile(
    r"(?P<prefix>p ?_?)?(?P<number>[0-9]{1,2}(?:[._,][0-9]{1,4})?) ?(?P<suffix>%|th|st|nd|rd)?(?: ?percentile)?"
)


def read_level(name: object, marked: bool = False) -> float | None:
    """The level in `p5`, `5%` or `5th`; also in a bare `5` unless it must be `marked`. Zero is no level."""
    match = _LEVEL.fullmatch(as_text(name).lower())
    if not match:
        return None
    if marked and not (match["prefix"] or match["suffix"]):
        return None
    return float(re.sub("[_,]", ".", match["number"])) or None


def level_column(level: float) -> str:
    """Such as `p97.5`."""
    return f"p{level:g}"


def level_ordinal(level: float) -> str:
    """As people read it. A tertile loses the decimals that it is stored with."""
    return ordinal(round(level, 1) if level in FIXED_LEVELS["tertiles"] else level)


def _column_level(column: str) -> float:
    return float(column[1:])


def _level_words(raw: object) -> Sequence[object]:
    words = raw if isinstance(raw, list | tuple) else NUMBER_SEPARATOR.split(as_text(raw).replace(" %", "%"))
    if len(words) == 1:  # one level is never enough, so the commas in 5,50,95 are no decimal marks
        return as_text(words[0]).split(",")
    return words


def _read_levels(raw: object) -> tuple[float, ...]:
    levels = set()
    for word in _level_words(raw):
        level = read_level(word)
        if level is None:
            raise ValueError(f"{quoted(word)} is not a level. Give percentages above 0 and below 100, as in 5 50 95.")
        levels.add(level)
    if not 2 <= len(levels) <= MAX_LEVELS:
        raise ValueError(f"Give from 2 to {MAX_LEVELS} different levels, as in 5 50 95.")
    if max(levels) < 1:
        raise ValueError(f"{quoted(raw)} looks like fractions. Give percentages, as in 5 50 95.")
    return tuple(sorted(levels))


def _checked_formula(formula: str) -> str:
    parse_formula(formula)
    return formula.removeprefix("=").strip()


class Question(Row):
    """An unknown quantity that panelists are asked about, or that a formula derives from their answers."""

    table = "questions"
    noun = "question"
    limit = 5000
    spellings = {"realisation": "realization", "units": "unit"}
    columns_in_unit = ("lower", "upper", "target", "acceptable", "realization")

    code: Code = Field(title="Code", description="A short name for tables and formulas, such as LEAK.")
    text: Prose = Field("", title="Question", description="Define the quantity so that only one value can be true.")
    unit: Line = Field("", title="Unit", description="Such as “per year” or “mm”.")
    scale: Annotated[Scale, choice(*Scale, also={"logarithmic": "log", "uni": "linear"})] = Field(
        title="Scale",
        description="Log for positive amounts that could be off by a factor, linear for amounts that could be "
        "off by a difference, probability for values between 0 and 1. For a probability that may be exactly 0 or 1, "
        "choose linear and give those bounds.",
    )
    levels: Annotated[tuple[float, ...], BeforeValidator(_read_levels)] = Field(
        USUAL_LEVELS,
        title="Percentiles to ask for",
        description="Two or more levels, such as 5 25 50 75 95. Other ways of answering set their own.",
    )
    method: Annotated[Method, choice(*get_args(Method))] = Field(
        "percentiles",
        title="Way of answering",
        description="Quartiles and tertiles ask for limits and equally likely parts. Roulette asks for chips in bins.",
    )
    lower: OptionalNumber = Field(
        None,
        title="Lower bound",
        description="The lowest possible value, such as 0 for a duration. Experts see it, and cannot answer below it. "
        "Roulette’s bins start here.",
    )
    upper: OptionalNumber = Field(
        None,
        title="Upper bound",
        description="The highest possible value, such as 100 for a percentage. Experts see it, and cannot answer "
        "above it. Roulette’s bins end here.",
    )
    bins: Annotated[int, whole(2, 40)] = Field(10, title="Roulette: number of bins")
    target: OptionalNumber = Field(None, title="Target", description="Results give the chance of exceeding this value.")
    acceptable: OptionalNumber = Field(
        None, title="Broadly acceptable level", description="A level below the target, at which there is no concern."
    )
    realization: OptionalNumber = Field(
        None, title="Realization", description="The true value of a calibration question. Experts never see it."
    )
    formula: Annotated[str, limited_text(LONGEST, one_line=True), AfterValidator(_checked_formula)] = Field(
        "",
        title="Formula",
        description="Makes this a derived question, computed from each panelist’s other answers, as in LEAK * IGNITE.",
    )
    dependence: Annotated[Literal["independent", "full"], choice("independent", "full")] = Field(
        "independent",
        title="Dependence of the formula’s inputs",
        description="With full dependence, when one input is high they all are.",
    )

    @model_validator(mode="before")
    @classmethod
    def _levels_of_the_method(cls, cells: dict[str, Any]) -> dict[str, Any]:
        fixed = FIXED_LEVELS.get(slug(cells.get("method")))
        return cells | {"levels": fixed} if fixed else cells

    @classmethod
    def as_asked(cls, rows: Sequence[Self], study: Lookup) -> list[Asked]:
        return [{"wording": row.text, "unit": row.unit, "scale": row.scale.value} for row in rows]

    @property
    def bounds(self) -> Bounds:
        """Those that apply to its answers. A stored question may hold others, which `check_bounds` names."""
        return Bounds(self.lower, self.upper).in_force_on(self.scale)

    @property
    def edges(self) -> list[float]:
        """Of the roulette's bins."""
        return bin_edges(self.scale, self.lower or 0, self.upper or 0, self.bins)

    def references(self) -> Iterator[Reference]:
        for code in self.inputs():
            yield "formula", self.table, code

    def inputs(self) -> list[str]:
        """The codes that its formula uses."""
        return parse_formula(self.formula).codes if self.formula else []

    def renamed(self, table: str, old: str, new: str) -> Self:
        if table != self.table:
            return self
        return self.model_copy(update={"formula": rename_in_formula(self.formula, old, new)})

    def check(self, study: Lookup) -> Iterator[Problem]:
        levels = {"target": self.target, "acceptable": self.acceptable, "realization": self.realization}
        for column, value in levels.items():
            if value is None:
                continue
            if self.scale is Scale.PROBABILITY and value in (0, 1):
                yield Problem(_EXACTLY_0_OR_1, column)
            elif objection := self.scale.objection(value):
                yield Problem(objection, column)
        if self.acceptable is not None and (self.target is None or self.acceptable >= self.target):
            yield Problem("The broadly acceptable level needs a target above it.", "acceptable")
        if self.method == "roulette":
            yield from self._check_bins()

    def check_bounds(self, study: Lookup) -> Iterator[Problem]:
        if self.method != "roulette":  # whose bins have stricter rules
            yield from Bounds(self.lower, self.upper).problems_on(self.scale)
        if self.realization is not None:
            yield from self.check_within_bounds({"realization": self.realization})

    def check_within_bounds(self, values: Mapping[str, float]) -> Iterator[Problem]:
        """`values` are by column. One that is not even on the scale has been refused for that."""
        bounds = self.bounds
        for column, value in values.items():
            objection = bounds.objection(value)
            if objection and not self.scale.objection(value):
                yield Problem(objection, column)

    def _check_bins(self) -> Iterator[Problem]:
        if self.lower is None or self.upper is None:
            column = "lower" if self.lower is None else "upper"
            yield Problem("Roulette needs a lower and an upper bound, between which its bins lie.", column)
        elif self.upper - self.lower <= 1e-9 * abs(self.upper):
            yield Problem(f"The upper bound must be above the lower bound, {exact(self.lower)}.", "upper")
        elif self.scale is Scale.LOG and self.lower <= 0:
            yield Problem("On a log scale the bins must start above zero.", "lower")
        elif self.scale is Scale.PROBABILITY and not 0 <= self.lower < self.upper <= 1:
            column = "lower" if self.lower < 0 else "upper"
            yield Problem("The bins of a probability must lie from 0 to 1.", column)

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        try:
            graphlib.TopologicalSorter({row.code: row.inputs() for row in rows}).prepare()
        except graphlib.CycleError as error:
            _, inputs_first = error.args
            cycle = list(reversed(inputs_first))
            row = next(row for row in rows if row.code == cycle[0])
            yield row, Problem(f"The formula depends on itself: {' → '.join(cycle)}.", "formula")


class Percentiles(JudgementRow):
    """An answer to a question: two or more columns such as `p5`, `p50` and `p95`."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Number] = Field(init=False)

    table = "percentiles"
    noun = "answer"
    refers = {"question": "questions"}
    usual_columns = tuple(map(level_column, USUAL_LEVELS))

    question: Code
    edges: Numbers = Field(None, description="For roulette: the edges of the bins, separated by spaces.")
    chips: Numbers = Field(None, description="For roulette: the chips in each bin, from which the percentiles came.")

    @classmethod
    def column_for(cls, heading: object) -> str | None:
        if isinstance(heading, float) and 0 < heading < 1:  # a spreadsheet stores a typed 5% as 0.05
            heading = f"p{100 * heading:.6g}"
        if as_text(heading).lower() == "median":
            heading = "p50"
        level = read_level(heading)
        return level_column(level) if level else super().column_for(heading)

    @classmethod
    def column_order(cls, extra: set[str]) -> list[str]:
        """The percentiles stand where any extra columns would, but by level and not by name."""
        by_level = iter(sorted(extra, key=_column_level))
        columns = []
        for column in super().column_order(extra):
            columns.append(next(by_level) if column in extra else column)
        return columns

    @model_validator(mode="before")
    @classmethod
    def _only_levels(cls, cells: dict[str, Any]) -> dict[str, Any]:
        """Gives each percentile its usual heading, and refuses any other extra column."""
        named = {}
        for heading, cell in cells.items():
            column = cls._column(heading)
            if column in named:
                raise ValueError(f"{column} is given twice.")
            named[column] = cell
        return named

    @classmethod
    @lru_cache(maxsize=1000)  # asked for every cell of every answer
    def _column(cls, heading: str) -> str:
        if heading in cls.model_fields:
            return heading
        level = read_level(heading, marked=True)
        if level is None:
            raise ValueError(f"There is no column {quoted(heading)}. Name percentiles like p5 or p97.5.")
        return level_column(level)

    @classmethod
    def asks(cls, subject: Row) -> bool:
        return isinstance(subject, Question) and not subject.formula

    @classmethod
    def converted(cls, value: Mapping[str, Any], factor: float) -> Mapping[str, Any]:
        converted = dict(value)
        for column in value.keys() - cls.model_fields.keys():
            converted[column] = multiplied(value[column], factor)
        if "edges" in value:
            converted["edges"] = [multiplied(edge, factor) for edge in value["edges"]]
        return converted

    @property
    def stated(self) -> dict[float, float]:
        """The value at each level, in percent, from the lowest level up."""
        pairs = [(_column_level(column), value) for column, value in self.__pydantic_extra__.items()]
        return dict(sorted(pairs))

    def distribution(self, scale: Scale) -> Distribution:
        return Distribution.from_percentiles(scale, self.stated)

    def bounded(self, question: Question) -> Distribution:
        """Its distribution, with the tails cut at those of the question's bounds that it keeps."""
        distribution = self.distribution(question.scale)
        kept = question.bounds.kept_by(self.stated.values())
        return distribution.within(kept.lower, kept.upper) if kept else distribution

    def too_thin(self) -> str | None:
        if not self.declined and len(self.stated) < 2:
            return "it has fewer than two percentiles"
        return None

    def check_answer(self, study: Lookup) -> Iterator[Problem]:
        question = study.get(Question, self.question)
        assert question
        if question.formula:
            yield Problem(f"{question.code} has a formula, so it is computed and takes no answers.", "question")
        if self.too_thin():
            yield Problem("Give at least two percentiles.")
        if (self.chips or self.edges) and not self._chips_fit_bins():
            yield Problem("Give a whole number of chips for each bin, and one more edge than there are bins.", "chips")
        yield from self._check_values(question.scale)

    def check_bounds(self, study: Lookup) -> Iterator[Problem]:
        question = study.get(Question, self.question)
        if question and question.bounds:
            yield from question.check_within_bounds(
                {level_column(level): value for level, value in self.stated.items()}
            )

    def _chips_fit_bins(self) -> bool:
        chips = self.chips or ()
        edges = self.edges or ()
        return len(edges) == len(chips) + 1 and all(count in range(MAX_CHIPS + 1) for count in chips)

    def _check_values(self, scale: Scale) -> Iterator[Problem]:
        on_scale = {}
        for level, value in self.stated.items():
            if objection := scale.objection(value):
                yield Problem(objection, level_column(level))
            else:
                on_scale[level] = value
        for (lower_level, lower_value), (level, value) in pairwise(on_scale.items()):
            if value < lower_value:
                yield Problem(
                    f"{exact(value)} is below {exact(lower_value)}, the {level_ordinal(lower_level)} percentile. "
                    "Values must rise, or stay equal, from the lowest percentile to the highest.",
                    level_column(level),
                )


METHOD = MethodTables("questions", setup=(Question,), judgements=(Percentiles,), pooled=True, by_code=True)
