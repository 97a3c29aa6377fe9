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
from elicitation.tables.rows import Asked, JudgementRow, Lookup, MethodTables, Row
from elicitation.tables.rows.fields import (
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
_LEVEL = re.compile(r"(p ?_?)?([0-9]{1,2}(?:[._,][0-9]{1,4})?) ?(%|th|st|nd|rd)?(?: ?percentile)?")


def read_level(name: object, marked: bool = False) -> float | None:
    """The level in `p5`, `5%` or `5th`; also in a bare `5` unless it must be `marked`."""
    match = _LEVEL.fullmatch(as_text(name).lower())
    if not match or (marked and not match[1] and not match[3]):
        return None
    return float(re.sub("[_,]", ".", match[2])) or None


def level_column(level: float) -> str:
    return f"p{level:g}"


def _read_levels(raw: object) -> tuple[float, ...]:
    words = list(raw) if isinstance(raw, list | tuple) else re.split(r"[,;]?\s+|;", as_text(raw).replace(" %", "%"))
    if len(words) == 1:
        words = as_text(words[0]).split(",")
    levels = set()
    for word in words:
        if (level := read_level(word)) is None:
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
    table = "questions"
    noun = "question"
    limit = 5000
    spellings = {"realisation": "realization", "units": "unit"}
    columns_in_unit = ("lower", "upper", "target", "realization")

    code: Code = Field(title="Code", description="A short name for tables and formulas, such as LEAK.")
    text: Prose = Field("", title="Question", description="Define the quantity so that only one value can be true.")
    unit: Line = Field("", title="Unit", description="Such as “per year” or “mm”.")
    scale: Annotated[Scale, choice(*Scale, also={"logarithmic": "log", "uni": "linear"})] = Field(
        title="Scale",
        description="Log for positive amounts that could be off by a factor, linear for amounts that could be "
        "off by a difference, probability for values between 0 and 1.",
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
    lower: OptionalNumber = Field(None, title="Roulette: lowest value")
    upper: OptionalNumber = Field(None, title="Roulette: highest value")
    bins: Annotated[int, whole(2, 40)] = Field(10, title="Roulette: number of bins")
    target: OptionalNumber = Field(None, title="Target", description="Results give the chance of exceeding this value.")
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
    def edges(self) -> list[float]:
        """Of the roulette's bins."""
        return bin_edges(self.scale, self.lower or 0, self.upper or 0, self.bins)

    def references(self) -> Iterator[tuple[str, str, str]]:
        for code in self.inputs():
            yield "formula", self.table, code

    def inputs(self) -> list[str]:
        return parse_formula(self.formula).codes if self.formula else []

    def renamed(self, table: str, old: str, new: str) -> Self:
        if table != self.table:
            return self
        return self.model_copy(update={"formula": rename_in_formula(self.formula, old, new)})

    def check(self, study: Lookup) -> Iterator[Problem]:
        for column in ("target", "realization"):
            value = getattr(self, column)
            if value is not None and (objection := self.scale.objection(value)):
                yield Problem(objection, column)
        if self.method == "roulette":
            yield from self._check_bins()

    def _check_bins(self) -> Iterator[Problem]:
        if self.lower is None or self.upper is None:
            yield Problem("Roulette needs a lowest and a highest value.", "lower" if self.lower is None else "upper")
        elif self.upper - self.lower <= 1e-9 * abs(self.upper):
            yield Problem(f"This must be above the lowest value, {exact(self.lower)}.", "upper")
        elif self.scale is Scale.LOG and self.lower <= 0:
            yield Problem("On a log scale the bins must start above zero.", "lower")
        elif self.scale is Scale.PROBABILITY and not 0 <= self.lower < self.upper <= 1:
            yield Problem("The bins of a probability must lie from 0 to 1.", "lower" if self.lower < 0 else "upper")

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        try:
            graphlib.TopologicalSorter({row.code: row.inputs() for row in rows}).prepare()
        except graphlib.CycleError as error:
            cycle = error.args[1][::-1]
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
        by_level = iter(sorted(extra, key=lambda column: float(column[1:])))
        return [next(by_level) if column in extra else column for column in super().column_order(extra)]

    @model_validator(mode="before")
    @classmethod
    def _only_levels(cls, cells: dict[str, Any]) -> dict[str, Any]:
        named = {}
        for heading, cell in cells.items():
            if (column := cls._column(heading)) in named:
                raise ValueError(f"{column} is given twice.")
            named[column] = cell
        return named

    @classmethod
    @lru_cache(maxsize=1000)
    def _column(cls, heading: str) -> str:
        if heading in cls.model_fields:
            return heading
        if (level := read_level(heading, marked=True)) is None:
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
        return dict(sorted((float(column[1:]), value) for column, value in self.__pydantic_extra__.items()))

    def distribution(self, scale: Scale) -> Distribution:
        return Distribution.from_percentiles(scale, self.stated)

    def too_thin(self) -> str | None:
        return "it has fewer than two percentiles" if not self.declined and len(self.stated) < 2 else None

    def check_answer(self, study: Lookup) -> Iterator[Problem]:
        question = study.get(Question, self.question)
        assert question
        if question.formula:
            yield Problem(f"{question.code} has a formula, so it is computed and takes no answers.", "question")
        if self.too_thin():
            yield Problem("Give at least two percentiles.")
        chips, edges = self.chips or (), self.edges or ()
        if (chips or edges) and (len(edges) != len(chips) + 1 or not all(n in range(MAX_CHIPS + 1) for n in chips)):
            yield Problem("Give a whole number of chips for each bin, and one more edge than there are bins.", "chips")
        allowed = {}
        for level, value in self.stated.items():
            if objection := question.scale.objection(value):
                yield Problem(objection, level_column(level))
            else:
                allowed[level] = value
        for (lower, below), (level, value) in pairwise(allowed.items()):
            if value < below:
                yield Problem(
                    f"{exact(value)} is below {exact(below)}, the {ordinal(lower)} percentile. "
                    "Values must rise, or stay equal, from the lowest percentile to the highest.",
                    level_column(level),
                )


METHOD = MethodTables("questions", setup=(Question,), judgements=(Percentiles,), pooled=True)
