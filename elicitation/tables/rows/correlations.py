"""Judgements of correlation. They are checked together, because a panelist's scale gives their levels a meaning."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ValidationInfo

from elicitation.fitting.correlation import LEVELS, Level, LevelScale, Profile, class_fault, read_level
from elicitation.tables.problems import Problem
from elicitation.tables.rows import JudgementRow, Lookup
from elicitation.tables.rows.coded import SHARE
from elicitation.tables.rows.fields import Code, Holds, OptionalNumber, as_text, number, slug, within
from elicitation.tables.rows.precursors import Family, Precursor, class_of_factors, factor_classes
from elicitation.text.numbers import quoted
from elicitation.text.wording import listing

LEVEL_COLUMNS = {level: slug(name) for level, name in LEVELS.items()}
_ADVICE = f"Give {listing(list(LEVELS), 'or')}, with a minus if it works the other way, or a number from −1 to 1."


def _level(raw: object, info: ValidationInfo) -> Level:
    if isinstance(raw, str) and not any(map(str.isdigit, raw)):
        if (level := read_level(as_text(raw))) is None:
            raise ValueError(f"{quoted(raw)} is not a level. {_ADVICE}")
        return level
    return number(raw, info)


def _correlations(raw: object, info: ValidationInfo) -> tuple[float, ...]:
    words = raw if isinstance(raw, list | tuple) else filter(None, re.split(r"[,;]?\s+|;", as_text(raw)))
    values = sorted(number(word, info) for word in words)
    if len(values) > 1000 or not all(0 <= value <= 1 for value in values):
        raise ValueError("Give up to 1,000 correlations from 0 to 1, separated by spaces.")
    return tuple(values)


LevelCell = Annotated[
    Level | None,
    BeforeValidator(_level),
    within(lambda value: abs(value) <= 1, "a level or a number from −1 to 1"),
    Holds.NUMBER,
    Field(description=_ADVICE),
]
Rated = Annotated[
    tuple[float, ...] | None,
    BeforeValidator(_correlations),
    Field(description="The true correlations of the plots given this level, separated by spaces."),
]


class _Correlating(JudgementRow):
    def check_answer(self, study: Lookup) -> Iterator[Problem]:
        if not self.value():
            needed = [column for column in ("level", "share") if column in type(self).model_fields]
            yield Problem("This is empty, and a value is needed.", *needed)

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        """Each fault as it stood after each round, on one of this table's rows that had a part in it."""
        own, said = set(map(id, rows)), set()
        for last in sorted({row.round for kind in KINDS for row in study.rows(kind)} if rows else ()):
            for beliefs in beliefs_of(study, last).values():
                for message, involved in beliefs.faults():
                    row: Any = next((row for row in involved if id(row) in own), None)
                    if row and (id(row), message) not in said:
                        said.add((id(row), message))
                        yield row, cls._at_fault(message)

    @classmethod
    def _at_fault(cls, message: str) -> Problem:
        return Problem(message, "level" if "level" in cls.model_fields else "share")


class ScatterRatings(_Correlating):
    """The scatter plots that a panelist rated, gathered by the level that they gave."""

    table = "scatter_ratings"
    noun = "scatter-plot rating"
    spellings = {**JudgementRow.spellings, **{level.lower(): column for level, column in LEVEL_COLUMNS.items()}}

    very_weak: Rated = None
    weak: Rated = None
    moderate: Rated = None
    strong: Rated = None
    very_strong: Rated = None
    extremely_strong: Rated = None

    @property
    def label(self) -> str:
        return f"{self.panelist}’s rating of the scatter plots"

    @property
    def rated(self) -> dict[str, Sequence[float]]:
        return {level: getattr(self, column) or () for level, column in LEVEL_COLUMNS.items()}

    @classmethod
    def _at_fault(cls, message: str) -> Problem:
        return Problem(f"On the scale that these ratings give, another answer is impossible. {message}")


class Loading(_Correlating):
    table = "loadings"
    noun = "loading"
    refers = {"precursor": "precursors", "factor": "factors"}

    precursor: Code
    factor: Code
    level: LevelCell = None


class Commonality(_Correlating):
    table = "commonality"
    noun = "commonality"
    refers = {"precursor": "precursors"}

    precursor: Code
    share: Annotated[OptionalNumber, SHARE] = Field(
        None, description="The share of its variance that moves with a family whose residual is shared."
    )


class FactorCorrelation(_Correlating):
    table = "factor_correlations"
    noun = "factor correlation"
    refers = {"factor_a": "factors", "factor_b": "factors"}

    factor_a: Code
    factor_b: Code
    level: LevelCell = None

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        classes, seen = class_of_factors(study), set()
        for row in rows:
            a, b = row.subject
            if a == b:
                yield row, Problem(f"{a} is paired with itself. Name two different factors.", "factor_b")
            elif a not in classes or classes[a] != classes.get(b):
                yield row, Problem(f"{a} and {b} are not in one class, so they cannot be correlated.", "factor_b")
            elif (row.panelist, b, a, row.round) in seen:
                yield row, Problem(f"This pair is also given as {b} with {a}. Keep one.", "factor_b")
            seen.add(row.key)
        yield from super().check_table(rows, study)


KINDS: tuple[type[_Correlating], ...] = (ScatterRatings, Loading, Commonality, FactorCorrelation)


@dataclass
class Beliefs:
    """One panelist's latest judgements of correlation, declined ones among them."""

    study: Lookup
    ratings: ScatterRatings | None = None
    loadings: dict[str, dict[str, Loading]] = field(default_factory=dict)
    commonality: dict[str, Commonality] = field(default_factory=dict)
    pairs: dict[frozenset[str], FactorCorrelation] = field(default_factory=dict)
    scale: LevelScale = field(default_factory=lambda: LevelScale.of({}))

    def add(self, row: JudgementRow) -> None:
        match row:
            case ScatterRatings():
                self.ratings, self.scale = row, LevelScale.of(row.rated)
            case Loading():
                self.loadings.setdefault(row.precursor, {})[row.factor] = row
            case Commonality():
                self.commonality[row.precursor] = row
            case FactorCorrelation():
                self.pairs[frozenset(row.subject)] = row

    def about(self, precursor: str) -> list[JudgementRow]:
        common = [self.commonality[precursor]] if precursor in self.commonality else []
        return [*self.loadings.get(precursor, {}).values(), *common]

    def within(self, factors: Sequence[str]) -> list[FactorCorrelation]:
        members = set(factors)
        return [row for pair, row in self.pairs.items() if len(pair) == 2 and pair <= members]

    def profile(self, precursor: Precursor, family: Family) -> Profile:
        rows = self.loadings.get(precursor.code, {})
        loadings = {factor: self.scale.number(row.level) for factor, row in rows.items() if row.level is not None}
        common = self.commonality.get(precursor.code)
        return Profile(loadings, common.share if common else None, family.residual == "shared", family.invariant)

    def correlations(self, factors: Sequence[str]) -> dict[frozenset[str], float]:
        rows = self.within(factors)
        return {frozenset(row.subject): self.scale.number(row.level) for row in rows if row.level is not None}

    def faults(self) -> Iterator[tuple[str, list[JudgementRow]]]:
        """Each impossibility, with the rows that have a part in it, those most to blame first."""
        classes, scale = class_of_factors(self.study), [self.ratings] if self.ratings else []
        for code in dict.fromkeys([*self.loadings, *self.commonality]):
            precursor, rows = self.study.get(Precursor, code), self.about(code)
            family = self.study.get(Family, precursor.family) if precursor else None
            tied = family and (family.invariant or family.residual == "shared")
            if precursor and family and tied and any(row.value() for row in rows):
                for fault in self.profile(precursor, family).faults(classes):
                    blamed = [row for factor, row in self.loadings.get(code, {}).items() if factor in fault.factors]
                    others = [row for row in rows if fault.commonality or isinstance(row, Loading)]
                    yield f"{code}: {fault.message}", [*blamed, *others, *scale]
        for factors in factor_classes(self.study).values():
            if conflict := class_fault(factors, self.correlations(factors)):
                yield conflict.message, [*self.within(conflict.factors), *scale]


def beliefs_of(study: Lookup, last_round: int | None = None) -> dict[str, Beliefs]:
    found: dict[str, Beliefs] = {}
    for kind in KINDS:
        for row in study.rows(kind):  # a snapshot lists judgements by round
            if last_round is None or row.round <= last_round:
                if row.panelist not in found:
                    found[row.panelist] = Beliefs(study)
                found[row.panelist].add(row)
    return found
