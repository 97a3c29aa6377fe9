"""From lines of cells to named cells: the header row and the columns."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

from elicitation.tables.problems import InputError, Problem, refuse, suggestion
from elicitation.tables.registry import TABLES
from elicitation.tables.rows import Record
from elicitation.tables.rows.fields import is_blank, slug
from elicitation.text.numbers import quoted
from elicitation.text.wording import listing

# Title rows may stand above the header, which is looked for in this many lines.
HEADER_WITHIN = 50
# 500 panelists on 5,000 items.
MAX_ROWS = 2_500_000
SETTINGS_TABLE = "study"


class Setting(Record):
    """A line of the `study` table."""

    spellings = {"setting": "key"}

    key: Any
    value: Any


KINDS: dict[str, type[Record]] = {SETTINGS_TABLE: Setting, **TABLES}


@dataclass
class Grid:
    """One table of one file. `rows` pairs each row's number in the file with its cells, by column."""

    table: str
    file: str | None
    rows: list[tuple[int, dict[str, Any]]] = field(default_factory=list)
    notes: list[Problem] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    delimiter: str | None = None

    def problem(self, message: str, row: int | None = None, column: str | None = None) -> Problem:
        """A message placed in this table and file."""
        return Problem(message, column, self.table, row, self.file)

    def add_problem(self, message: str, row: int | None = None, column: str | None = None) -> None:
        self.problems.append(self.problem(message, row, column))

    def add_note(self, message: str, row: int | None = None) -> None:
        self.notes.append(self.problem(message, row))

    def error(self, message: str, row: int | None = None) -> InputError:
        """For a problem after which the table cannot be read any further."""
        return InputError([self.problem(message, row)])


def table_named(name: str) -> str | None:
    """The table of a file or sheet. Also knows the names of downloads: `questions (1)` and `My study - questions`."""
    without_copy_number = re.sub(r"\(\d+\)$", "", name)
    _, _, last_part = without_copy_number.rpartition(" - ")
    letters = slug(last_part).replace("_", "")
    for table in KINDS:
        if table.replace("_", "") == letters:
            return table
    return None


def grid_from_cells(table: str, file: str | None, lines: Iterable[tuple[int, Sequence[object]]]) -> Grid:
    """The table in some numbered lines. Its header is the line near the top that names the most of its columns."""
    grid = Grid(table, file)
    filled = ((number, cells) for number, cells in lines if not all(map(is_blank, cells)))
    top = list(islice(filled, HEADER_WITHIN))
    if not top:
        return grid
    scores = [count_known_columns(table, cells) for _, cells in top]
    header_index = scores.index(max(scores))
    header_number, header = top[header_index]
    columns = _columns(grid, header_number, header)
    _add_rows(grid, header, columns, chain(top[header_index + 1 :], filled))
    return grid


def count_known_columns(table: str, cells: Sequence[object]) -> int:
    """How many declared columns the cells name. Others, such as `p5`, can look like data."""
    kind = KINDS[table]
    named = {kind.column_for(cell) for cell in cells[:1000]}
    return len(named.intersection(kind.model_fields))


def _columns(grid: Grid, number: int, header: Sequence[object]) -> list[str | None]:
    """The column under each heading, or None where it is skipped."""
    kind = KINDS[grid.table]
    columns = [None if is_blank(heading) else kind.column_for(heading) for heading in header]
    _check_header(grid, number, header, columns)
    for heading, column in zip(header, columns, strict=True):
        if column is None and not is_blank(heading):
            hint = suggestion(str(heading), kind.model_fields)
            grid.add_note(f"The column {quoted(heading)} is not known and was skipped.{hint}")
    return columns


def _check_header(grid: Grid, number: int, header: Sequence[object], columns: list[str | None]) -> None:
    problems = []
    for column in dict.fromkeys(columns):
        if column and columns.count(column) > 1:
            problems.append(grid.problem("This column appears more than once. Keep one.", number, column))
    required = KINDS[grid.table].required_columns()
    missing = [column for column in required if column not in columns]
    if missing:
        headings = [quoted(str(heading).strip()) for heading in header if not is_blank(heading)]
        message = (
            f"The header has no {listing(missing, 'or')} column. It needs {listing(required)}, "
            f"and has {listing(headings[:12])}."
        )
        problems.append(grid.problem(message, number))
    refuse(problems)


def _add_rows(
    grid: Grid, header: Sequence[object], columns: list[str | None], lines: Iterable[tuple[int, Sequence[object]]]
) -> None:
    limit = _row_limit(grid.table)
    headed = {index for index, heading in enumerate(header) if not is_blank(heading)}
    for number, cells in lines:
        if len(grid.rows) + len(grid.problems) > limit:  # stop before a huge file fills the memory
            raise grid.error(f"The table has more than {limit:,} rows, which is its limit.", number)
        stray = [cell for index, cell in enumerate(cells) if index not in headed and not is_blank(cell)]
        if stray:
            message = (
                f"{quoted(stray[0])} stands in a column that has no heading. "
                "In a CSV file, put quotation marks around a value that holds the separator."
            )
            grid.add_problem(message, number)
            continue
        named = {column: cell for column, cell in zip(columns, cells, strict=False) if column}
        if not all(map(is_blank, named.values())):
            grid.rows.append((number, named))


def _row_limit(table: str) -> int:
    if table == SETTINGS_TABLE:
        return MAX_ROWS
    return TABLES[table].limit or MAX_ROWS
