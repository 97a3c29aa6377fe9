"""Matching a filled-in plan to the runs that a study holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from elicitation.tables.formats.grids import Grid
from elicitation.tables.problems import InputError, Problem, refuse, suggestion
from elicitation.tables.rows.bias import Contribution, Parameter
from elicitation.tables.rows.fields import is_blank
from elicitation.tables.rows.simulator import ModelRun
from elicitation.tables.snapshot import Snapshot
from elicitation.text.numbers import quoted, read_number
from elicitation.text.wording import counted, exact, listing

# Without a run number, values alone identify a run, so they may be rounded by no more than this share.
_UNNUMBERED = 0.02


@dataclass
class Returned:
    """`changed` is keyed by place in the study's table, and `added` by place among the rows sent."""

    changed: dict[int, ModelRun] = field(default_factory=dict)
    added: dict[int, ModelRun] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def skip_remarks(snapshot: Snapshot, grid: Grid) -> None:
    """Drop the columns of text that a team adds for itself. One of numbers may be a misspelt parameter, so it stays."""
    known = {*ModelRun.model_fields, *(row.code.casefold() for row in snapshot.rows(Parameter))}
    others = ((name, cell) for _, cells in grid.rows for name, cell in cells.items() if name.casefold() not in known)
    for name in sorted({name for name, cell in others if not is_blank(cell) and not _is_number(cell)}):
        grid.notes.append(grid.problem(f"The column {quoted(name)} is not known and was skipped."))
        for _, cells in grid.rows:
            cells.pop(name, None)


def _is_number(cell: object) -> bool:
    try:
        read_number(cell, ".")
    except ValueError:
        return False
    return True


def match_returns(snapshot: Snapshot, rows: Sequence[ModelRun], locate: Callable[[int, Problem], Problem]) -> Returned:
    """A row finds its run by number, or else by its values. A row with no result never erases one."""
    if all(row.waiting for row in rows):
        raise InputError.of("No row has a result. Fill in the risk column, and write “failed” where a run failed.")
    finder, found, problems = _Finder(snapshot), Returned(), []
    remarks: dict[str, list[str]] = {}
    for index, sent in enumerate(rows):
        if sent.waiting:
            continue
        row = snapshot.index.respelled(sent)
        try:
            at = finder.find(row, found.changed)
        except InputError as error:
            problems += [locate(index, problem) for problem in error.problems]
            continue
        if at is None:
            found.added[index] = row
            continue
        old = finder.stored[at]
        if old.usable and not row.usable:
            found.changed[at], remark = old, "A failure did not replace the earlier risk of"
        else:
            result = {"risk": row.risk, "failure": "" if row.usable else row.failure, "note": row.note or old.note}
            found.changed[at] = old.model_copy(update=result)
            remark = "A new risk replaced the earlier one of" if old.usable and old.risk != row.risk else ""
        rounded = any(old.numbers.get(code, value) != value for code, value in row.numbers.items())
        for said in filter(None, [remark, rounded and "The planned values were kept in place of the rounded ones of"]):
            remarks.setdefault(str(said), []).append(old.label if old.run else f"row {at + 2}")
    refuse(problems)
    for said, labels in remarks.items():
        found.notes.append(f"{said} {counted(len(labels), 'run')}: {listing(labels, limit=8)}.")
    if found.added and finder.stored:
        found.notes.append(f"{counted(len(found.added), 'row')} matched no planned run, and came in as new.")
    if finder.skipped:
        found.notes.append(f"Skipped, because no parameter has that code: {listing(sorted(finder.skipped), limit=8)}.")
    return found


class _Finder:
    def __init__(self, snapshot: Snapshot) -> None:
        self.stored = snapshot.rows(ModelRun)
        self.contributions = [row.code for row in snapshot.rows(Contribution)]
        self.nominal = {row.code: row.nominal or 0.0 for row in snapshot.rows(Parameter)}
        self.numbered = {row.key: at for at, row in enumerate(self.stored) if row.run}
        self.numbers = {row.run for row in self.stored}
        self.values = np.array([self._values(row) for row in self.stored]).reshape(len(self.stored), len(self.nominal))
        self.varies = (self.values != self.values[:1]).any(axis=0)
        self.skipped: set[str] = set()

    def find(self, row: ModelRun, taken: dict[int, ModelRun]) -> int | None:
        """The place of the run that a row reports on, or None for a new run."""
        if (at := self.numbered.get(row.key)) is not None:
            refuse(self._differences(row, at))
            if at in taken and (taken[at].risk, taken[at].usable) != (row.risk, row.usable):
                raise InputError.of(f"Run {row.label} is given twice, with different results. Keep one.", column="run")
            return at
        if row.run and row.run in self.numbers and not row.contribution:
            message = f"Run {row.run} has a row for each contribution. Use {listing(self.contributions, 'or', 8)}."
            raise InputError.of(message, column="contribution")
        if not row.numbers:
            known = f"There is no planned run {row.label}." if row.run else "Nothing shows which run this is."
            raise InputError.of(f"{known} Give its number in the plan, or its parameters’ values.", column="run")
        for code in row.numbers.keys() - self.nominal.keys():
            hint = suggestion(code, [*self.nominal, *ModelRun.model_fields]) or " Remove this column."
            raise InputError.of(f"There is no parameter {quoted(code)}.{hint}", column=code)
        return None if row.run else self._by_values(row, taken)

    def _values(self, row: ModelRun) -> list[float]:
        return [row.numbers.get(code, nominal) for code, nominal in self.nominal.items()]

    def _differences(self, row: ModelRun, at: int) -> list[Problem]:
        self.skipped |= row.numbers.keys() - self.nominal.keys()
        return [
            Problem(
                f"Run {row.run} was planned with {exact(planned)}, not {exact(row.numbers[code])}. "
                "If it was run at other values, clear its number to add it as a run of its own.",
                code,
            )
            for code, planned in zip(self.nominal, self.values[at], strict=True)
            if code in row.numbers and abs(row.numbers[code] - planned) > _rounding(row.numbers[code])
        ][:1]

    def _by_values(self, row: ModelRun, taken: dict[int, ModelRun]) -> int | None:
        values = np.array(self._values(row))
        allowed = np.minimum([_rounding(value) for value in values], _UNNUMBERED * np.abs(values))
        compared = self.varies | [code in row.numbers for code in self.nominal]
        gaps = np.abs(self.values - values) * compared
        fitting = [
            int(at)
            for at in np.flatnonzero((gaps <= allowed).all(axis=1))
            if at not in taken
            and self.stored[at].contribution == row.contribution
            and row.purpose in (None, self.stored[at].purpose)
        ]
        fitting = [at for at in fitting if not gaps[at].any()] or fitting
        if len(np.unique(self.values[fitting], axis=0)) > 1:
            raise InputError.of("These rounded values fit several planned runs. Give the run’s number.", column="run")
        return min(fitting, key=lambda at: (self.stored[at].risk != row.risk, self.stored[at].usable), default=None)


def _rounding(shown: float) -> float:
    """How far a number may be from one that a spreadsheet shows like this. 800 is not 836, but 2.25E+03 is 2251."""
    half_unit = 0.5 * 10.0 ** int(Decimal(exact(shown)).normalize().as_tuple().exponent)
    return min(half_unit, max(0.5, 0.005 * abs(shown))) + 1e-7 * abs(shown)
