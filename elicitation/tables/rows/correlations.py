"""Judgements of correlation. They are checked together, because a panelist's scale gives their levels a meaning."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, ClassVar, Self

from pydantic import BeforeValidator, Field, ValidationInfo

from elicitation.fitting.correlation import LEVELS, Level, LevelScale, Profile, class_fault, read_level
from elicitation.tables.problems import Problem
from elicitation.tables.rows import JudgementRow, Lookup
from elicitation.tables.rows.coded import SHARE
from elicitation.tables.rows.fields import (
    NUMBER_SEPARATOR,
    VALUE_NEEDED,
    Code,
    Holds,
    OptionalNumber,
    as_text,
    number,
    slug,
    within,
    words_of,
)
from elicitation.tables.rows.precursors import Family, Precursor, class_of_factors, factor_classes
from elicitation.text.numbers import quoted
from elicitation.text.wording import listing

LEVEL_COLUMNS = {level: slug(name) for level, name in LEVELS.items()}
_ADVICE = f"Give {listing(list(LEVELS), 'or')}, with a minus if it works the other way, or a number from −1 to 1."


def _level(raw: object, info: ValidationInfo) -> Level:
    if not isinstance(raw, str) or any(character.isdigit() for character in raw):
        return number(raw, info)
    level = read_level(as_text(raw))
    if level is None:
        raise ValueError(f"{quoted(raw)} is not a level. {_ADVICE}")
    return level


def _correlations(raw: object, info: ValidationInfo) -> tuple[float, ...]:
    values = sorted(number(word, info) for word in words_of(raw, NUMBER_SEPARATOR))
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


class _CorrelationJudgement(JudgementRow):
    # The column that holds the answer, if there is just one.
    answer_column: ClassVar[str | None] = None

    def check_answer(self, study: Lookup) -> Iterator[Problem]:
        if not self.value():
            yield Problem(VALUE_NEEDED, self.answer_column)

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        """Each conflict as it stood after each round, on the row of this table that is most to blame for it."""
        if not rows:
            return
        # By identity, because a row that repeats another is equal to it and is still reported in its own place.
        own_rows = {id(row): row for row in rows}
        reported = set()
        for conflict in _conflicts_after_each_round(study):
            blamed = next((id(row) for row in conflict.rows if id(row) in own_rows), None)
            if blamed is not None and (blamed, conflict.message) not in reported:
                reported.add((blamed, conflict.message))
                yield own_rows[blamed], cls._at_fault(conflict.message)

    @classmethod
    def _at_fault(cls, message: str) -> Problem:
        return Problem(message, cls.answer_column)


class ScatterRatings(_CorrelationJudgement):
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
        """For each level, the true correlations of the plots that were given it."""
        return {level: getattr(self, column) or () for level, column in LEVEL_COLUMNS.items()}

    @classmethod
    def _at_fault(cls, message: str) -> Problem:
        return Problem(f"On the scale that these ratings give, another answer is impossible. {message}")


class Loading(_CorrelationJudgement):
    """How closely a precursor moves with a factor."""

    table = "loadings"
    noun = "loading"
    refers = {"precursor": "precursors", "factor": "factors"}
    answer_column = "level"

    precursor: Code
    factor: Code
    level: LevelCell = None


class Commonality(_CorrelationJudgement):
    """How much of a precursor's variance it shares with its family, beyond the factors."""

    table = "commonality"
    noun = "commonality"
    refers = {"precursor": "precursors"}
    answer_column = "share"

    precursor: Code
    share: Annotated[OptionalNumber, SHARE] = Field(
        None, description="The share of its variance that moves with a family whose residual is shared."
    )


class FactorCorrelation(_CorrelationJudgement):
    """How closely two factors of one class move together."""

    table = "factor_correlations"
    noun = "factor correlation"
    refers = {"factor_a": "factors", "factor_b": "factors"}
    answer_column = "level"

    factor_a: Code
    factor_b: Code
    level: LevelCell = None

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        classes = class_of_factors(study)
        keys = set()
        for row in rows:
            first, second = row.subject
            if first == second:
                yield row, Problem(f"{first} is paired with itself. Name two different factors.", "factor_b")
            elif first not in classes or classes[first] != classes.get(second):
                message = f"{first} and {second} are not in one class, so they cannot be correlated."
                yield row, Problem(message, "factor_b")
            elif (row.panelist, second, first, row.round) in keys:
                yield row, Problem(f"This pair is also given as {second} with {first}. Keep one.", "factor_b")
            keys.add(row.key)
        yield from super().check_table(rows, study)


KINDS: tuple[type[_CorrelationJudgement], ...] = (ScatterRatings, Loading, Commonality, FactorCorrelation)


@dataclass(frozen=True)
class Conflict:
    """Why some answers cannot all be true, with the rows that have a part in it, those most to blame first."""

    message: str
    rows: Sequence[JudgementRow]


@dataclass
class Beliefs:
    """One panelist's latest judgements of correlation, declined ones among them."""

    study: Lookup
    ratings: ScatterRatings | None = None
    # By precursor, and then by factor.
    loadings: dict[str, dict[str, Loading]] = field(default_factory=dict)
    commonality: dict[str, Commonality] = field(default_factory=dict)
    pairs: dict[frozenset[str], FactorCorrelation] = field(default_factory=dict)
    scale: LevelScale = field(default_factory=lambda: LevelScale.of({}))

    def add(self, row: JudgementRow) -> None:
        """Replaces any earlier judgement of the same thing."""
        match row:
            case ScatterRatings():
                self.ratings = row
                self.scale = LevelScale.of(row.rated)
            case Loading():
                self.loadings.setdefault(row.precursor, {})[row.factor] = row
            case Commonality():
                self.commonality[row.precursor] = row
            case FactorCorrelation():
                self.pairs[frozenset(row.subject)] = row

    def about(self, precursor: str) -> list[JudgementRow]:
        """The precursor's loadings, and then its commonality."""
        rows: list[JudgementRow] = list(self.loadings.get(precursor, {}).values())
        if precursor in self.commonality:
            rows.append(self.commonality[precursor])
        return rows

    def within(self, factors: Sequence[str]) -> list[FactorCorrelation]:
        """The judgements of pairs among these factors."""
        members = set(factors)
        return [row for pair, row in self.pairs.items() if len(pair) == 2 and pair <= members]

    def profile(self, precursor: Precursor, family: Family) -> Profile:
        """The precursor's loadings and commonality as numbers, on this panelist's own scale."""
        rows = self.loadings.get(precursor.code, {})
        loadings = {factor: self.scale.number(row.level) for factor, row in rows.items() if row.level is not None}
        commonality = self.commonality.get(precursor.code)
        share = commonality.share if commonality else None
        return Profile(loadings, share, shared=family.residual == "shared", invariant=family.invariant)

    def correlations(self, factors: Sequence[str]) -> dict[frozenset[str], float]:
        """The pairs among these factors as numbers, on this panelist's own scale."""
        rows = self.within(factors)
        return {frozenset(row.subject): self.scale.number(row.level) for row in rows if row.level is not None}

    def conflicts(self) -> Iterator[Conflict]:
        """Each impossibility. The scatter ratings have a part in all of them, because they set the scale."""
        ratings = [self.ratings] if self.ratings else []
        classes = class_of_factors(self.study)
        for code in dict.fromkeys([*self.loadings, *self.commonality]):
            for conflict in self._conflicts_about(code, classes):
                yield Conflict(conflict.message, [*conflict.rows, *ratings])
        for factors in factor_classes(self.study).values():
            if fault := class_fault(factors, self.correlations(factors)):
                yield Conflict(fault.message, [*self.within(fault.factors), *ratings])

    def _conflicts_about(self, code: str, classes: Mapping[str, str]) -> Iterator[Conflict]:
        # A missing precursor or family, and a family that nothing ties together, are reported by their own tables.
        precursor = self.study.get(Precursor, code)
        if precursor is None:
            return
        family = self.study.get(Family, precursor.family)
        if family is None or not family.is_tied:
            return
        rows = self.about(code)
        if not any(row.value() for row in rows):
            return
        loadings = self.loadings.get(code, {})
        for fault in self.profile(precursor, family).faults(classes):
            blamed = [row for factor, row in loadings.items() if factor in fault.factors]
            involved = rows if fault.commonality else list(loadings.values())
            yield Conflict(f"{code}: {fault.message}", [*blamed, *involved])


def beliefs_of(study: Lookup, last_round: int | None = None) -> dict[str, Beliefs]:
    """Each panelist's beliefs as they stand, or as they stood at the end of a round."""
    beliefs: dict[str, Beliefs] = {}
    for row in _judgements_in(study):
        if last_round is not None and row.round > last_round:
            continue
        if row.panelist not in beliefs:
            beliefs[row.panelist] = Beliefs(study)
        beliefs[row.panelist].add(row)
    return beliefs


def _judgements_in(study: Lookup) -> Iterator[JudgementRow]:
    """Each kind's rows come by round, as a snapshot lists them."""
    for kind in KINDS:
        yield from study.rows(kind)


def _conflicts_after_each_round(study: Lookup) -> Iterator[Conflict]:
    for last_round in sorted({row.round for row in _judgements_in(study)}):
        for beliefs in beliefs_of(study, last_round).values():
            yield from beliefs.conflicts()
