"""Named cells to a checked snapshot, keeping each row's place in its file for the messages."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from elicitation.tables.checks import WHOLE_TABLE, problems_of
from elicitation.tables.formats.grids import KINDS, SETTINGS_TABLE, Grid
from elicitation.tables.problems import InputError, Problem, refuse, suggestion
from elicitation.tables.registry import TABLES
from elicitation.tables.result_keys import lead_result_problems
from elicitation.tables.rows import AGREED, JudgementRow, Row
from elicitation.tables.rows.fields import LONGEST_LINE, as_text, is_blank
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.questions import MAX_LEVELS, Percentiles, Question
from elicitation.tables.rows.settings import StudyInfo
from elicitation.tables.snapshot import Index, Snapshot
from elicitation.text.numbers import Convention, convention_of, quoted, reads_either_way

# The table and code of each row that was refused. Rows that refer to one are not blamed for its absence.
Unread = set[tuple[str, str]]


@dataclass(frozen=True)
class Reading:
    """A study as read, with notes on what was skipped."""

    snapshot: Snapshot
    notes: tuple[str, ...]


@dataclass
class PlacedRow:
    """A row, with the grid that it came from and its number there."""

    row: Row
    grid: Grid
    number: int

    def locate(self, problem: Problem) -> Problem:
        """One of the row's problems, placed in its file."""
        return self.grid.problem(problem.message, self.number, problem.column)


def assemble(grids: Sequence[Grid], title: str, notes: Iterable[Problem], problems: Iterable[Problem]) -> Reading:
    """The study that the grids hold. Raises InputError with the problems found so far, and with every further one."""
    notes = list(notes)
    problems = list(problems)
    unread = _tables_lost_to(problems)
    study, placed = _parse_grids(grids, title, unread)
    for grid in grids:
        notes += grid.notes
        problems += grid.problems

    _add_panelists(placed)
    _respell_references(placed)
    placed = _without_thin_rows(placed, notes)
    _infer_levels(placed)

    snapshot = Snapshot.of(study, [entry.row for entry in placed])
    problems += _problems_across_rows(snapshot, placed, unread)
    if not unread:  # a refused row may be the one that the setting names
        problems += _problems_of_lead_result(snapshot, grids)
    if _is_export(grids):
        notes += _notes_on_bounds(snapshot, placed)
    else:
        problems += _problems_with_bounds(snapshot, placed)
    refuse(sorted(problems, key=_file_order))
    return Reading(snapshot, tuple(map(str, notes)))


def decimal_convention(grids: Sequence[Grid]) -> Convention:
    """The decimal mark of one file, from the cells that hold numbers. A doubtful case adds a note to the first grid."""
    cells: list[object] = []
    for grid in grids:
        cells += _number_cells(grid)
    convention = convention_of(cells)
    # Where files are saved with semicolons, a point usually marks thousands.
    if convention is None and grids[0].delimiter == ";":
        doubtful = next((cell for cell in cells if reads_either_way(cell) and "." in str(cell)), None)
        if doubtful:
            message = f"The point in {quoted(doubtful)} was read as a decimal point. If it marks thousands, remove it."
            grids[0].add_note(message)
    return convention


def parse_rows(grid: Grid, convention: Convention, unread: Unread) -> list[PlacedRow]:
    """The rows that are valid alone. The others add to the grid's problems, and their codes to `unread`."""
    kind = TABLES[grid.table]
    placed = []
    if grid.problems:
        unread.add((grid.table, WHOLE_TABLE))
    for number, cells in grid.rows:
        try:
            placed.append(PlacedRow(kind.parse(cells, convention), grid, number))
        except InputError as error:
            for problem in error.problems:
                grid.add_problem(problem.message, number, problem.column)
            code = as_text(cells.get(kind.key_columns[0], ""))
            unread.add((grid.table, code))
    return placed


def _tables_lost_to(problems: Iterable[Problem]) -> Unread:
    """A file that could not be read at all may have held any table."""
    unread: Unread = set()
    for problem in problems:
        tables = [problem.table] if problem.table else list(TABLES)
        unread.update((table, WHOLE_TABLE) for table in tables)
    return unread


def _parse_grids(grids: Sequence[Grid], title: str, unread: Unread) -> tuple[StudyInfo, list[PlacedRow]]:
    by_file: dict[str | None, list[Grid]] = {}
    for grid in grids:
        by_file.setdefault(grid.file, []).append(grid)
    conventions = {file: decimal_convention(its_grids) for file, its_grids in by_file.items()}
    study = StudyInfo.parse({"title": title[:LONGEST_LINE]})
    placed: list[PlacedRow] = []
    for grid in grids:
        if grid.table == SETTINGS_TABLE:
            study = _parse_settings(grid, study, conventions[grid.file])
        else:
            placed += parse_rows(grid, conventions[grid.file], unread)
    return study, placed


def _number_cells(grid: Grid) -> Iterator[object]:
    kind = KINDS[grid.table]
    # Asked once for each column, because a table can have millions of cells.
    holds_number: dict[str, bool] = {}
    for _, cells in grid.rows:
        for column, cell in cells.items():
            if column not in holds_number:
                holds_number[column] = grid.table == SETTINGS_TABLE or kind.holds_number(column)
            if holds_number[column]:
                yield cell


def _parse_settings(grid: Grid, defaults: StudyInfo, convention: Convention) -> StudyInfo:
    """The `study` table has a row for each setting, where other tables have a column."""
    values: dict[str, object] = {}
    row_of: dict[str | None, int] = {}
    for number, cells in grid.rows:
        typed_key = as_text(cells.get("key", ""))
        key = StudyInfo.column_for(typed_key)
        if key is None:
            hint = suggestion(typed_key, StudyInfo.model_fields)
            grid.add_note(f"The key {quoted(typed_key)} is not known and was skipped.{hint}", number)
        elif key in row_of:
            grid.add_problem(f"{key} is already set in row {row_of[key]}.", number, "key")
        elif not is_blank(cells.get("value")):
            values[key] = cells["value"]
            row_of[key] = number
    try:
        return StudyInfo.parse(defaults.cells() | values, convention)
    except InputError as error:
        for problem in error.problems:
            grid.add_problem(f"{problem.column}: {problem.message}", row_of.get(problem.column), "value")
        return defaults


def _add_panelists(placed: list[PlacedRow]) -> None:
    """Whoever answers is a panelist. Letter case does not make a second one."""
    spellings = {entry.row.name.casefold(): entry.row.name for entry in placed if isinstance(entry.row, PanelistRow)}
    spellings[AGREED] = AGREED
    added = []
    for entry in placed:
        row = entry.row
        if not isinstance(row, JudgementRow):
            continue
        folded = row.panelist.casefold()
        if folded not in spellings:
            spellings[folded] = row.panelist
            added.append(PlacedRow(PanelistRow(name=row.panelist), entry.grid, entry.number))
        entry.row = row.model_copy(update={"panelist": spellings[folded]})
    placed += added


def _respell_references(placed: list[PlacedRow]) -> None:
    index = Index(entry.row for entry in placed)
    for entry in placed:
        entry.row = index.respelled(entry.row)


def _without_thin_rows(placed: list[PlacedRow], notes: list[Problem]) -> list[PlacedRow]:
    """Adds a note on each row that is left out."""
    kept = []
    for entry in placed:
        if reason := entry.row.too_thin():
            notes.append(entry.locate(Problem(f"{entry.row.label} was left out, because {reason}.")))
        else:
            kept.append(entry)
    return kept


def _infer_levels(placed: list[PlacedRow]) -> None:
    """A question that names no levels asks for those at which it was answered."""
    answered_at: dict[str, set[float]] = {}
    for entry in placed:
        if isinstance(entry.row, Percentiles):
            answered_at.setdefault(entry.row.question, set()).update(entry.row.stated)
    for entry in placed:
        row = entry.row
        if isinstance(row, Question) and "levels" not in row.model_fields_set:
            levels = sorted(answered_at.get(row.code, ()))
            # Only levels that the questions table itself would accept.
            if levels and len(levels) <= MAX_LEVELS and levels[-1] >= 1:
                entry.row = row.model_copy(update={"levels": tuple(levels)})


def _problems_across_rows(snapshot: Snapshot, placed: list[PlacedRow], unread: Unread) -> list[Problem]:
    found = list(problems_of(snapshot, unread=unread))
    if not found:
        return []
    # By identity, because a row that repeats another is equal to it and still has a place of its own.
    places = {id(entry.row): entry for entry in placed}
    return [places[id(row)].locate(problem) for row, problem in found]


def _problems_of_lead_result(snapshot: Snapshot, grids: Sequence[Grid]) -> list[Problem]:
    """Placed at the row of the `study` table that sets it, which is the last one if several files do."""
    places = []
    for grid in grids:
        if grid.table == SETTINGS_TABLE:
            places += [(grid, number) for number, cells in grid.rows if _setting_in(cells) == "lead_result"]
    if not places:
        return []
    grid, number = places[-1]
    return [grid.problem(f"lead_result: {each.message}", number, "value") for each in lead_result_problems(snapshot)]


def _setting_in(cells: Mapping[str, object]) -> str | None:
    return StudyInfo.column_for(as_text(cells.get("key", "")))


def _is_export(grids: Sequence[Grid]) -> bool:
    """An export holds a stored study, which must come back whole. It names its format, and the template does not."""
    settings = [grid for grid in grids if grid.table == SETTINGS_TABLE]
    return any(_setting_in(cells) == "format" for grid in settings for _, cells in grid.rows)


def _problems_with_bounds(snapshot: Snapshot, placed: list[PlacedRow]) -> list[Problem]:
    return [entry.locate(problem) for entry in placed for problem in entry.row.check_bounds(snapshot)]


def _notes_on_bounds(snapshot: Snapshot, placed: list[PlacedRow]) -> list[Problem]:
    """One for each row."""
    notes = []
    for entry in placed:
        if problem := next(entry.row.check_bounds(snapshot), None):
            message = f"{problem.message} The row is kept as it is, because it comes from an exported study."
            notes.append(entry.locate(problem.at(message=message)))
    return notes


def _file_order(problem: Problem) -> tuple[str, str, int]:
    return problem.file or "", problem.table or "", int(problem.row or 0)
