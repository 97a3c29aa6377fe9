"""The tasks that take correlation levels: precursors against factors, and factors against each other."""

import json
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

from elicitation.fitting.correlation import Profile, class_fault
from elicitation.storage import Setup
from elicitation.tables import InputError, Problem, Snapshot
from elicitation.tables.formats.cells import as_typed
from elicitation.tables.problems import refuse
from elicitation.tables.rows import JudgementRow, Row
from elicitation.tables.rows.coded import Coded
from elicitation.tables.rows.correlations import Beliefs, Commonality, FactorCorrelation, Loading, ScatterRatings
from elicitation.tables.rows.precursors import Factor, Family, Precursor, class_of_factors, factor_classes
from elicitation.text.wording import listing
from frontend.expert.tasks.base import Subject, Task, Typed

# The field for what a precursor has in common with its family.
SHARE = "share"


class Cell(NamedTuple):
    """What one field gives: a row of this kind, with these codes in its subject columns."""

    kind: type[JudgementRow]
    subjects: Mapping[str, str]


class LevelsTask(Task[Subject, JudgementRow], ABC):
    """Each field gives a row of its own, and an empty field means no correlation."""

    @abstractmethod
    def cells(self, snapshot: Snapshot, subject: Subject) -> dict[str, Cell]:
        """By the name of the field."""

    @abstractmethod
    def contradictions(self, snapshot: Snapshot, subject: Subject, beliefs: Beliefs) -> list[Problem]:
        """What cannot all be true together."""

    def fields(self, snapshot: Snapshot, subject: Subject, stored: Sequence[JudgementRow]) -> list[str]:
        return list(self.cells(snapshot, subject))

    def items(self, setup: Setup, pk: int, subject: Subject) -> list[int]:
        ids = set()
        for cell in self.cells(setup.snapshot, subject).values():
            for column, code in cell.subjects.items():
                ids.add(setup.ids[cell.kind.refers[column], code])
        return sorted(ids)

    def spelled_out(self, values: Typed) -> str:
        return "; ".join(f"{_field_label(name)}: {text}" for name, text in values.items())

    def typed(self, rows: Sequence[JudgementRow]) -> dict[str, str]:
        typed = {}
        for row in rows:
            for value in row.value().values():
                typed[_field_of(row)] = as_typed(value)
        return typed

    def complete(self, snapshot: Snapshot, subject: Subject, typed: Typed) -> bool:
        return True

    def rows(self, snapshot: Snapshot, subject: Subject, typed: Typed, common: Mapping[str, Any]) -> list[JudgementRow]:
        cells = self.cells(snapshot, subject)
        panelist = common["panelist"]
        # A panelist who declines has typed nothing, and the first field's row records that.
        to_state = list(typed) or list(cells)[:1]
        if common["round"] > 1:
            # What an earlier round said stands until this one says otherwise, so an emptied field has to be stated.
            to_state += [_field_of(row) for row in self.stored(snapshot, subject, panelist)]

        rows = []
        problems = []
        for field in dict.fromkeys(to_state):
            try:
                rows.append(_row(cells[field], typed.get(field), common))
            except InputError as error:
                for problem in error.problems:
                    problems += [problem] if problem.column in common else _marked(problem.message, [field])
        refuse(dict.fromkeys(problems))
        if typed:
            refuse(self.contradictions(snapshot, subject, _beliefs(snapshot, panelist, rows)))
        return rows


@dataclass(frozen=True)
class FactorField:
    """`invariant` marks a factor that ties the precursor's family together."""

    name: str
    factor: Factor
    invariant: bool = False


@dataclass(frozen=True)
class LoadingContent:
    family: Family
    fields: list[FactorField]
    has_classes: bool


@dataclass(frozen=True)
class LoadingFeedback:
    """The shares of a precursor's variance that no factor explains. `shared` is empty if the family shares none."""

    shared: str
    own: str


class LoadingTask(LevelsTask[Precursor]):
    """How strongly one precursor moves with each factor."""

    slug = "loadings"
    title = "Precursors and factors"
    prompt = "Rate how strongly each precursor moves with each factor"
    kind = Loading
    minutes_each = 0.75
    grid = True

    def subjects(self, setup: Setup) -> dict[int, Row]:
        return super().subjects(setup) if setup.snapshot.rows(Factor) else {}

    @property
    def kinds(self) -> tuple[type[JudgementRow], ...]:
        return Loading, Commonality

    def cells(self, snapshot: Snapshot, subject: Precursor) -> dict[str, Cell]:
        cells = {}
        for factor in snapshot.rows(Factor):
            cells[_loading_field(factor.code)] = Cell(Loading, {"precursor": subject.code, "factor": factor.code})
        cells[SHARE] = Cell(Commonality, {"precursor": subject.code})
        return cells

    def stored(self, snapshot: Snapshot, subject: Precursor, name: str) -> list[JudgementRow]:
        loadings = [snapshot.answer(Loading, name, subject.code, factor.code) for factor in snapshot.rows(Factor)]
        return _answers_first([*loadings, snapshot.answer(Commonality, name, subject.code)])

    def contradictions(self, snapshot: Snapshot, subject: Precursor, beliefs: Beliefs) -> list[Problem]:
        problems = []
        for fault in _profile(snapshot, subject, beliefs).faults(class_of_factors(snapshot)):
            fields = [_loading_field(factor) for factor in fault.factors]
            if fault.commonality:
                fields.append(SHARE)
            problems += _marked(fault.message, fields)
        return problems

    def content(self, snapshot: Snapshot, subject: Precursor, fields: Sequence[str]) -> LoadingContent:
        family = _family(snapshot, subject)
        factor_fields = [
            FactorField(_loading_field(factor.code), factor, invariant=factor.code in family.invariant)
            for factor in snapshot.rows(Factor)
        ]
        return LoadingContent(family, factor_fields, has_classes=bool(factor_classes(snapshot)))

    def feedback(self, snapshot: Snapshot, subject: Precursor, rows: Sequence[JudgementRow]) -> LoadingFeedback:
        profile = _profile(snapshot, subject, _beliefs(snapshot, rows[0].panelist, rows))
        own = max(1 - profile.explained - profile.residual, 0)
        return LoadingFeedback(shared=f"{profile.residual:.0%}" if profile.shared else "", own=f"{own:.0%}")

    def describe(self, snapshot: Snapshot, subject: Precursor, rows: Sequence[JudgementRow]) -> str:
        levels = [f"{field.removeprefix('on:')} {level}" for field, level in self.typed(rows).items() if level != "0"]
        return ", ".join(levels) or "No factor"


class FactorClass(Coded):
    """The subject of the card for one class. It takes the id of the class's first factor."""

    table = ""
    noun = "factor class"

    factors: tuple[str, ...]


@dataclass(frozen=True)
class PairGroup:
    """A factor, with a field for each later factor of its class."""

    first: Factor
    others: list[FactorField]


@dataclass(frozen=True)
class CorrelatedPair:
    factors: str
    correlation: float


class ClassTask(LevelsTask[FactorClass]):
    """How closely each two factors of one class move together."""

    slug = "classes"
    title = "Factors that move together"
    kind = FactorCorrelation
    minutes_each = 4

    def subjects(self, setup: Setup) -> dict[int, Row]:
        subjects: dict[int, Row] = {}
        for name, factors in factor_classes(setup.snapshot).items():
            text = f"How closely do the factors of the class {name} move together?"
            subjects[setup.ids[Factor.table, factors[0]]] = FactorClass(code=name, text=text, factors=tuple(factors))
        return subjects

    def cells(self, snapshot: Snapshot, subject: FactorClass) -> dict[str, Cell]:
        return {
            _pair_field(first, second): Cell(FactorCorrelation, {"factor_a": first, "factor_b": second})
            for first, second in combinations(subject.factors, 2)
        }

    def stored(self, snapshot: Snapshot, subject: FactorClass, name: str) -> list[JudgementRow]:
        latest = []
        for first, second in combinations(subject.factors, 2):
            # A pair may have been stored in either order, and in both over several rounds.
            forwards = snapshot.answer(FactorCorrelation, name, first, second)
            backwards = snapshot.answer(FactorCorrelation, name, second, first)
            given = [row for row in (forwards, backwards) if row]
            if given:
                latest.append(max(given, key=lambda row: row.round))
        return _answers_first(latest)

    def contradictions(self, snapshot: Snapshot, subject: FactorClass, beliefs: Beliefs) -> list[Problem]:
        fault = class_fault(subject.factors, beliefs.correlations(subject.factors))
        if not fault:
            return []
        return _marked(fault.message, [_pair_field(*pair) for pair in combinations(fault.factors, 2)])

    def content(self, snapshot: Snapshot, subject: FactorClass, fields: Sequence[str]) -> list[PairGroup]:
        factors = [factor for factor in snapshot.rows(Factor) if factor.code in subject.factors]
        groups = []
        for position, first in enumerate(factors[:-1]):
            others = [FactorField(_pair_field(first.code, second.code), second) for second in factors[position + 1 :]]
            groups.append(PairGroup(first, others))
        return groups

    def feedback(self, snapshot: Snapshot, subject: FactorClass, rows: Sequence[JudgementRow]) -> list[CorrelatedPair]:
        correlations = _beliefs(snapshot, rows[0].panelist, rows).correlations(subject.factors)
        pairs = []
        for row in rows:
            if correlation := correlations.get(frozenset(row.subject)):
                pairs.append(CorrelatedPair(listing(row.subject), correlation))
        return pairs


def scale_of(snapshot: Snapshot, name: str) -> Mapping[str, float]:
    """The correlation that each level stands for, for the panelist with this name."""
    return _beliefs(snapshot, name, ()).scale.values


def _row(cell: Cell, text: str | None, common: Mapping[str, Any]) -> JudgementRow:
    """`text` is None for an empty field. That is a level of 0, but no opinion on a share."""
    answer: dict[str, object]
    if common["declined"] or (cell.kind is Commonality and text is None):
        answer = {"declined": True}
    elif cell.kind is Commonality:
        answer = {SHARE: text}
    else:
        answer = {"level": 0 if text is None else text}
    return cell.kind.parse({**common, **cell.subjects, **answer})


def _beliefs(snapshot: Snapshot, name: str, rows: Iterable[JudgementRow]) -> Beliefs:
    """Only these rows, on the panelist's own scale."""
    beliefs = Beliefs(snapshot)
    if scatter_ratings := snapshot.answer(ScatterRatings, name):
        beliefs.add(scatter_ratings)
    for row in rows:
        beliefs.add(row)
    return beliefs


def _family(snapshot: Snapshot, precursor: Precursor) -> Family:
    family = snapshot.get(Family, precursor.family)
    assert family
    return family


def _profile(snapshot: Snapshot, precursor: Precursor, beliefs: Beliefs) -> Profile:
    return beliefs.profile(precursor, _family(snapshot, precursor))


def _loading_field(factor: str) -> str:
    return f"on:{factor}"


def _pair_field(*factors: str) -> str:
    """A JSON list, since a code can hold any character that might separate two."""
    return json.dumps(sorted(factors), ensure_ascii=False)


def _field_of(row: JudgementRow) -> str:
    if isinstance(row, Loading):
        return _loading_field(row.factor)
    if isinstance(row, Commonality):
        return SHARE
    return _pair_field(*row.subject)


def _field_label(name: str) -> str:
    """`on:RAIN` becomes "RAIN", and `["ICE", "RAIN"]` becomes "ICE with RAIN"."""
    return re.sub(r'^on:|^\["|"\]$', "", name).replace('", "', " with ")


def _answers_first(rows: Iterable[JudgementRow | None]) -> list[JudgementRow]:
    """A card takes its round, its reasons and whether it is declined from its first row."""
    given = [row for row in rows if row]
    return sorted(given, key=lambda row: (row.declined, -row.round))


def _marked(message: str, fields: Iterable[str]) -> list[Problem]:
    """The message is shown once, below the fields, and each of these is marked."""
    return [Problem(message), *(Problem(message, field) for field in fields)]
