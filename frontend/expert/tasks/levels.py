"""The forms that take correlation levels: precursors against factors, and factors against each other."""

import json
import re
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

from elicitation.fitting.correlation import LEVELS, Profile, class_fault
from elicitation.storage import Setup
from elicitation.tables import InputError, Problem, Snapshot
from elicitation.tables.formats.writer import as_typed
from elicitation.tables.problems import refuse
from elicitation.tables.rows import JudgementRow, Row
from elicitation.tables.rows.coded import Coded
from elicitation.tables.rows.correlations import Beliefs, Commonality, FactorCorrelation, Loading, ScatterRatings
from elicitation.tables.rows.precursors import Factor, Family, Precursor, class_of_factors, factor_classes
from elicitation.text.wording import listing
from frontend.expert.tasks.base import Task, Typed

SHARE = "share"
# A form's field, with the kind of row that it gives and that row's subjects.
Cells = Mapping[str, tuple[type[JudgementRow], Mapping[str, str]]]


class LevelsTask(Task):
    """Each field gives a row of its own, and an empty field means no correlation."""

    @abstractmethod
    def cells(self, snapshot: Snapshot, subject: Any) -> Cells: ...

    @abstractmethod
    def faults(self, snapshot: Snapshot, subject: Any, beliefs: Beliefs) -> Iterator[tuple[str, list[str]]]:
        """What is impossible, and the fields at fault."""

    def fields(self, snapshot: Snapshot, subject: Any, stored: Sequence[Any]) -> list[str]:
        return list(self.cells(snapshot, subject))

    def items(self, setup: Setup, pk: int, subject: Any) -> list[int]:
        cells = self.cells(setup.snapshot, subject).values()
        codes = {(kind.refers[column], code) for kind, about in cells for column, code in about.items()}
        return sorted(setup.ids[code] for code in codes)

    def spelled_out(self, values: Typed) -> str:
        return "; ".join(f"{_field_label(name)}: {text}" for name, text in values.items())

    def typed(self, rows: Sequence[Any]) -> dict[str, str]:
        return {_field(row): as_typed(cell) for row in rows for cell in row.value().values()}

    def complete(self, snapshot: Snapshot, subject: Any, typed: Typed) -> bool:
        return True

    def rows(self, snapshot: Snapshot, subject: Any, typed: Typed, common: Mapping[str, Any]) -> list[JudgementRow]:
        cells, name = self.cells(snapshot, subject), common["panelist"]
        # What an earlier round said stands until this one says otherwise, so an emptied field has to be stated.
        earlier = [_field(row) for row in self.stored(snapshot, subject, name)] if common["round"] > 1 else []
        rows, problems = [], []
        for field in dict.fromkeys([*(typed or list(cells)[:1]), *earlier]):
            kind, subjects = cells[field]
            answer: dict[str, Any] = {SHARE if kind is Commonality else "level": typed.get(field, 0)}
            if common["declined"] or (kind is Commonality and field not in typed):
                answer = {"declined": True}
            try:
                rows.append(kind.parse({**common, **subjects, **answer}))
            except InputError as error:
                for found in error.problems:
                    problems += [found] if found.column in common else _marked(found.message, [field])
        refuse(dict.fromkeys(problems))
        if typed:
            faults = self.faults(snapshot, subject, _beliefs(snapshot, name, rows))
            refuse(problem for fault in faults for problem in _marked(*fault))
        return rows


class LoadingTask(LevelsTask):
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

    def cells(self, snapshot: Snapshot, subject: Precursor) -> Cells:
        about = {"precursor": subject.code}
        loadings = {f"on:{row.code}": (Loading, about | {"factor": row.code}) for row in snapshot.rows(Factor)}
        return {**loadings, SHARE: (Commonality, about)}

    def stored(self, snapshot: Snapshot, subject: Precursor, name: str) -> list[JudgementRow]:
        loadings = [snapshot.answer(Loading, name, subject.code, row.code) for row in snapshot.rows(Factor)]
        return _answers_first([*loadings, snapshot.answer(Commonality, name, subject.code)])

    def faults(self, snapshot: Snapshot, subject: Precursor, beliefs: Beliefs) -> Iterator[tuple[str, list[str]]]:
        for fault in _profile(snapshot, subject, beliefs).faults(class_of_factors(snapshot)):
            yield fault.message, [*(f"on:{factor}" for factor in fault.factors), *[SHARE] * fault.commonality]

    def context(self, snapshot: Snapshot, subject: Precursor, fields: Sequence[str]) -> dict[str, Any]:
        family = _family(snapshot, subject)
        return {
            "family": family,
            "factors": [(f"on:{row.code}", row, row.code in family.invariant) for row in snapshot.rows(Factor)],
            "classes": factor_classes(snapshot),
        }

    def feedback(self, snapshot: Snapshot, subject: Precursor, rows: Sequence[JudgementRow]) -> dict[str, Any]:
        profile = _profile(snapshot, subject, _beliefs(snapshot, rows[0].panelist, rows))
        own = max(1 - profile.explained - profile.residual, 0)
        return {"shared": f"{profile.residual:.0%}" if profile.shared else "", "own": f"{own:.0%}"}

    def describe(self, snapshot: Snapshot, subject: Precursor, rows: Sequence[Any]) -> str:
        cells = self.typed(rows).items()
        return ", ".join(f"{field.removeprefix('on:')} {cell}" for field, cell in cells if cell != "0") or "No factor"


class FactorClass(Coded):
    """The subject of the form for one class. It takes the id of the class's first factor."""

    table = ""
    noun = "factor class"

    factors: tuple[str, ...]


class ClassTask(LevelsTask):
    slug = "classes"
    title = "Factors that move together"
    kind = FactorCorrelation
    minutes_each = 4

    def subjects(self, setup: Setup) -> dict[int, Row]:
        return {
            setup.ids[Factor.table, factors[0]]: FactorClass(
                code=name, text=f"How closely do the factors of the class {name} move together?", factors=tuple(factors)
            )
            for name, factors in factor_classes(setup.snapshot).items()
        }

    def cells(self, snapshot: Snapshot, subject: FactorClass) -> Cells:
        pairs = combinations(subject.factors, 2)
        return {_pair(a, b): (FactorCorrelation, {"factor_a": a, "factor_b": b}) for a, b in pairs}

    def stored(self, snapshot: Snapshot, subject: FactorClass, name: str) -> list[JudgementRow]:
        either_way = (
            [row for pair in ((a, b), (b, a)) if (row := snapshot.answer(FactorCorrelation, name, *pair))]
            for a, b in combinations(subject.factors, 2)
        )
        return _answers_first(max(rows, key=lambda row: row.round) for rows in either_way if rows)

    def faults(self, snapshot: Snapshot, subject: FactorClass, beliefs: Beliefs) -> Iterator[tuple[str, list[str]]]:
        if fault := class_fault(subject.factors, beliefs.correlations(subject.factors)):
            yield fault.message, [_pair(a, b) for a, b in combinations(fault.factors, 2)]

    def context(self, snapshot: Snapshot, subject: FactorClass, fields: Sequence[str]) -> dict[str, Any]:
        factors = [row for row in snapshot.rows(Factor) if row.code in subject.factors]
        later = [[(_pair(a.code, b.code), b) for b in factors[at + 1 :]] for at, a in enumerate(factors[:-1])]
        return {"groups": list(zip(factors, later, strict=False)), "levels": LEVELS}

    def feedback(self, snapshot: Snapshot, subject: FactorClass, rows: Sequence[JudgementRow]) -> dict[str, Any]:
        values = _beliefs(snapshot, rows[0].panelist, rows).correlations(subject.factors)
        return {
            "pairs": [(listing(row.subject), value) for row in rows if (value := values.get(frozenset(row.subject)))]
        }


def scale_of(snapshot: Snapshot, name: str) -> Mapping[str, float]:
    return _beliefs(snapshot, name, ()).scale.values


def _beliefs(snapshot: Snapshot, name: str, rows: Iterable[JudgementRow]) -> Beliefs:
    """Only these rows, on the panelist's own scale."""
    beliefs = Beliefs(snapshot)
    for row in filter(None, [snapshot.answer(ScatterRatings, name), *rows]):
        beliefs.add(row)
    return beliefs


def _family(snapshot: Snapshot, precursor: Precursor) -> Family:
    family = snapshot.get(Family, precursor.family)
    assert family
    return family


def _profile(snapshot: Snapshot, precursor: Precursor, beliefs: Beliefs) -> Profile:
    return beliefs.profile(precursor, _family(snapshot, precursor))


def _pair(*factors: str) -> str:
    return json.dumps(sorted(factors), ensure_ascii=False)


def _field(row: JudgementRow) -> str:
    if isinstance(row, Loading):
        return f"on:{row.factor}"
    return SHARE if isinstance(row, Commonality) else _pair(*row.subject)


def _field_label(name: str) -> str:
    """A pair's field is named by a JSON list, and a loading's by its factor."""
    return re.sub(r'^on:|^\["|"\]$', "", name).replace('", "', " with ")


def _answers_first(rows: Iterable[JudgementRow | None]) -> list[JudgementRow]:
    """A form takes its round, its reasons and whether it is declined from its first row."""
    return sorted(filter(None, rows), key=lambda row: (row.declined, -row.round))


def _marked(message: str, fields: Iterable[str]) -> list[Problem]:
    """The message is shown once, below the form, and each field is marked."""
    return [Problem(message), *(Problem(message, field) for field in fields)]
