"""Taking the results of a filled-in plan into the runs that a study holds."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from assessment.engine.simulator.matching import RunFinder
from assessment.engine.simulator.runs import FIRST_ROW
from elicitation.tables.formats.grids import Grid
from elicitation.tables.problems import InputError, Problem, refuse
from elicitation.tables.rows.bias import Parameter
from elicitation.tables.rows.fields import is_blank
from elicitation.tables.rows.simulator import ModelRun
from elicitation.tables.snapshot import Snapshot
from elicitation.text.numbers import quoted, read_number
from elicitation.text.wording import counted, listing

_FAILURE_IGNORED = "A failure did not replace the earlier risk of {count}: {runs}."
_RISK_REPLACED = "A new risk replaced the earlier one of {count}: {runs}."
_VALUES_KEPT = "The planned values were kept in place of the rounded ones of {count}: {runs}."


@dataclass
class Returned:
    """`changed` is keyed by place in the study's table, and `added` by place among the rows sent."""

    changed: dict[int, ModelRun] = field(default_factory=dict)
    added: dict[int, ModelRun] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def skip_remarks(snapshot: Snapshot, grid: Grid) -> None:
    """Drop the columns of text that a team adds for itself. One of numbers may be a misspelt parameter, so it stays."""
    for name in sorted(_unknown_text_columns(snapshot, grid)):
        grid.notes.append(grid.problem(f"The column {quoted(name)} is not known and was skipped."))
        for _, cells in grid.rows:
            cells.pop(name, None)


def _unknown_text_columns(snapshot: Snapshot, grid: Grid) -> set[str]:
    known = set(ModelRun.model_fields) | {row.code.casefold() for row in snapshot.rows(Parameter)}
    columns = set()
    for _, cells in grid.rows:
        for name, cell in cells.items():
            if name.casefold() not in known and _is_text(cell):
                columns.add(name)
    return columns


def _is_text(cell: object) -> bool:
    if is_blank(cell):
        return False
    try:
        read_number(cell, ".")
    except ValueError:
        return True
    return False


def match_returns(snapshot: Snapshot, rows: Sequence[ModelRun], locate: Callable[[int, Problem], Problem]) -> Returned:
    """What these rows change and add. A row finds its run by number, or else by its values.

    A row with no result never erases one. Raises InputError with the problems of all rows, which `locate` places
    from a row's index.
    """
    if all(row.waiting for row in rows):
        raise InputError.of("No row has a result. Fill in the risk column, and write “failed” where a run failed.")
    finder = RunFinder(snapshot)
    returned = Returned()
    problems = []
    labels_by_remark: dict[str, list[str]] = {}
    for index, sent in enumerate(rows):
        if sent.waiting:
            continue
        row = snapshot.index.respelled(sent)
        try:
            place = finder.find(row, returned.changed)
        except InputError as error:
            problems += [locate(index, problem) for problem in error.problems]
            continue
        if place is None:
            returned.added[index] = row
            continue
        stored = finder.stored[place]
        returned.changed[place] = _with_result(stored, row)
        for remark in _remarks(stored, row):
            labels_by_remark.setdefault(remark, []).append(_label(stored, place))
    refuse(problems)
    returned.notes.extend(_notes(labels_by_remark, len(returned.added), finder))
    return returned


def _with_result(stored: ModelRun, sent: ModelRun) -> ModelRun:
    """The stored run with the result that was sent. It keeps its planned values, and a risk outlasts a failure."""
    if stored.usable and not sent.usable:
        return stored
    failure = "" if sent.usable else sent.failure
    return stored.model_copy(update={"risk": sent.risk, "failure": failure, "note": sent.note or stored.note})


def _remarks(stored: ModelRun, sent: ModelRun) -> Iterator[str]:
    if stored.usable:
        if not sent.usable:
            yield _FAILURE_IGNORED
        elif sent.risk != stored.risk:
            yield _RISK_REPLACED
    in_both = sent.numbers.keys() & stored.numbers.keys()
    if any(sent.numbers[code] != stored.numbers[code] for code in in_both):
        yield _VALUES_KEPT


def _label(stored: ModelRun, place: int) -> str:
    return stored.label if stored.run else f"row {place + FIRST_ROW}"


def _notes(labels_by_remark: dict[str, list[str]], added: int, finder: RunFinder) -> Iterator[str]:
    for remark, labels in labels_by_remark.items():
        yield remark.format(count=counted(len(labels), "run"), runs=listing(labels, limit=8))
    if added and finder.stored:
        yield f"{counted(added, 'row')} matched no planned run, and came in as new."
    if finder.skipped_columns:
        yield f"Skipped, because no parameter has that code: {listing(sorted(finder.skipped_columns), limit=8)}."
