"""Named cells to a checked snapshot, keeping each row's place in its file for the messages."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from elicitation.tables.checks import problems_of
from elicitation.tables.formats.grids import KINDS, Grid
from elicitation.tables.problems import InputError, Problem, refuse, suggestion
from elicitation.tables.registry import TABLES
from elicitation.tables.rows import AGREED, JudgementRow, Row
from elicitation.tables.rows.fields import as_text, is_blank
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.questions import MAX_LEVELS, Percentiles, Question
from elicitation.tables.rows.settings import StudyInfo
from elicitation.tables.snapshot import Index, Snapshot
from elicitation.text.numbers import Convention, convention_of, quoted, reads_either_way


@dataclass(frozen=True)
class Reading:
    """A study as read, with notes on what was skipped."""

    snapshot: Snapshot
    notes: tuple[str, ...]


@dataclass
class Placed:
    row: Row
    grid: Grid
    number: int

    def locate(self, problem: Problem) -> Problem:
        return self.grid.problem(problem.message, self.number, problem.column)


def assemble(grids: Sequence[Grid], title: str, notes: Iterable[Problem], problems: Iterable[Problem]) -> Reading:
    notes, problems = list(notes), list(problems)
    # An empty code stands for a whole table that could not be read.
    unread = {(problem.table or table, "") for problem in problems for table in TABLES}
    conventions = {file: convention([grid for grid in grids if grid.file == file]) for file in {g.file for g in grids}}
    study = StudyInfo.parse({"title": title[:200]})
    placed: list[Placed] = []
    for grid in grids:
        if grid.table == "study":
            study = _read_settings(grid, study, conventions[grid.file])
        else:
            placed += parse_rows(grid, conventions[grid.file], unread)
        notes += grid.notes
        problems += grid.problems
    _add_panelists(placed)
    index = Index(entry.row for entry in placed)
    for entry in placed:
        entry.row = index.respelled(entry.row)
    for entry in placed:
        if reason := entry.row.too_thin():
            notes.append(entry.locate(Problem(f"{entry.row.label} was left out, because {reason}.")))
    placed = [entry for entry in placed if not entry.row.too_thin()]
    _infer_levels(placed)
    snapshot = Snapshot.of(study, [entry.row for entry in placed])
    places = {id(entry.row): entry for entry in placed}
    problems += [places[id(row)].locate(problem) for row, problem in problems_of(snapshot, unread=unread)]
    refuse(sorted(problems, key=lambda found: (found.file or "", found.table or "", int(found.row or 0))))
    return Reading(snapshot, tuple(map(str, notes)))


def convention(grids: Sequence[Grid]) -> Convention:
    """The decimal mark of one file, from the cells that hold numbers."""
    cells = [
        cell
        for grid in grids
        for _, row in grid.rows
        for column, cell in row.items()
        if grid.table == "study" or KINDS[grid.table].holds_number(column)
    ]
    found = convention_of(cells)
    doubtful = next((cell for cell in cells if reads_either_way(cell) and "." in cell), None)
    if found is None and doubtful and grids[0].delimiter == ";":
        message = f"The point in {quoted(doubtful)} was read as a decimal point. If it marks thousands, remove it."
        grids[0].notes.append(grids[0].problem(message))
    return found


def parse_rows(grid: Grid, marks: Convention, unread: set[tuple[str, str]]) -> list[Placed]:
    """The rows that are valid alone. The others add to the grid's problems, and their codes to `unread`."""
    kind = TABLES[grid.table]
    placed = []
    if grid.problems:
        unread.add((grid.table, ""))
    for number, cells in grid.rows:
        try:
            placed.append(Placed(kind.parse(cells, marks), grid, number))
        except InputError as error:
            grid.problems += [grid.problem(problem.message, number, problem.column) for problem in error.problems]
            unread.add((grid.table, as_text(cells.get(kind.key_columns[0], ""))))
    return placed


def _read_settings(grid: Grid, defaults: StudyInfo, marks: Convention) -> StudyInfo:
    cells: dict[str, Any] = {}
    numbers: dict[str | None, int] = {}
    for number, row in grid.rows:
        name = as_text(row.get("key", ""))
        if (key := StudyInfo.column_for(name)) is None:
            hint = suggestion(name, StudyInfo.model_fields)
            grid.notes.append(grid.problem(f"The key {quoted(name)} is not known and was skipped.{hint}", number))
        elif key in numbers:
            grid.problems.append(grid.problem(f"{key} is already set in row {numbers[key]}.", number, "key"))
        elif not is_blank(row.get("value")):
            cells[key], numbers[key] = row["value"], number
    try:
        return StudyInfo.parse(defaults.cells() | cells, marks)
    except InputError as error:
        grid.problems += [
            grid.problem(f"{problem.column}: {problem.message}", numbers.get(problem.column), "value")
            for problem in error.problems
        ]
        return defaults


def _add_panelists(placed: list[Placed]) -> None:
    """Whoever answers is a panelist. Letter case does not make a second one."""
    names = {entry.row.name.casefold(): entry.row.name for entry in placed if isinstance(entry.row, PanelistRow)}
    names[AGREED] = AGREED
    for entry in list(placed):
        if isinstance(row := entry.row, JudgementRow):
            if row.panelist.casefold() not in names:
                names[row.panelist.casefold()] = row.panelist
                placed.append(Placed(PanelistRow(name=row.panelist), entry.grid, entry.number))
            entry.row = row.model_copy(update={"panelist": names[row.panelist.casefold()]})


def _infer_levels(placed: list[Placed]) -> None:
    """A question that names no levels asks for those at which it was answered."""
    levels: dict[str, set[float]] = {}
    for entry in placed:
        if isinstance(entry.row, Percentiles):
            levels.setdefault(entry.row.question, set()).update(entry.row.stated)
    for entry in placed:
        row = entry.row
        if isinstance(row, Question) and "levels" not in row.model_fields_set:
            stated = sorted(levels.get(row.code, ()))
            if stated and len(stated) <= MAX_LEVELS and stated[-1] >= 1:
                entry.row = row.model_copy(update={"levels": tuple(stated)})
