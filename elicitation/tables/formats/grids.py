"""From a sheet or a CSV file to named cells: the delimiter, the header row and the columns."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

from elicitation.tables.problems import InputError, Problem, refuse, suggestion
from elicitation.tables.registry import TABLES
from elicitation.tables.rows import Record
from elicitation.tables.rows.fields import is_blank, slug
from elicitation.text.numbers import quoted
from elicitation.text.wording import listing

_HEADER_WITHIN = 50
# 500 panelists on 5,000 items.
_MAX_ROWS = 2_500_000
_LONGEST_LINE = 1_000_000
# Spreadsheets run text that starts like this. CSV files guard it with an apostrophe, which reading removes.
FORMULA_START = re.compile(r"'*[=+\-@]")


class Setting(Record):
    """A line of the `study` table."""

    spellings = {"setting": "key"}

    key: Any
    value: Any


KINDS: dict[str, type[Record]] = {"study": Setting, **TABLES}


@dataclass
class Grid:
    """One table of one file. `rows` pairs each row's number in the file with its cells."""

    table: str
    file: str | None
    rows: list[tuple[int, dict[str, Any]]] = field(default_factory=list)
    notes: list[Problem] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    delimiter: str | None = None

    def problem(self, message: str, row: int | None = None, column: str | None = None) -> Problem:
        return Problem(message, column, self.table, row, self.file)


def table_named(name: str) -> str | None:
    """Also knows the names that downloads get: `questions (1)` and `My study - questions`."""
    name = slug(re.sub(r"\(\d+\)$", "", name).rpartition(" - ")[2]).replace("_", "")
    return next((table for table in KINDS if table.replace("_", "") == name), None)


def grid_from_text(table: str, file: str | None, text: str) -> Grid:
    declared = re.match(r'"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]

    def known_columns(delimiter: str) -> int:
        lines = text[:100_000].split("\n")[:_HEADER_WITHIN]
        return max(len(_known(table, next(csv.reader([line], delimiter=delimiter), []))) for line in lines)

    delimiter = declared[1] if declared and declared[1] != '"' else max(",;\t|", key=known_columns)
    grid = grid_from_cells(table, file, _csv_rows(text, delimiter, Grid(table, file)))
    grid.delimiter = delimiter
    return grid


def grid_from_cells(table: str, file: str | None, lines: Iterable[tuple[int, Sequence[Any]]]) -> Grid:
    grid = Grid(table, file)
    rest = ((number, cells) for number, cells in lines if not all(map(is_blank, cells)))
    filled = list(islice(rest, _HEADER_WITHIN))
    if not filled:
        return grid
    most = getattr(KINDS[table], "limit", None) or _MAX_ROWS
    start = max(range(len(filled)), key=lambda index: len(_known(table, filled[index][1])))
    header = filled[start][1]
    columns = _columns(grid, *filled[start])
    for number, cells in chain(filled[start + 1 :], rest):
        if len(grid.rows) + len(grid.problems) > most:  # stop before a huge file fills the memory
            raise InputError([grid.problem(f"The table has more than {most:,} rows, which is its limit.", number)])
        stray = [
            cell for at, cell in enumerate(cells) if not is_blank(cell) and all(map(is_blank, header[at : at + 1]))
        ]
        if stray:
            message = (
                f"{quoted(stray[0])} stands in a column that has no heading. "
                "In a CSV file, put quotation marks around a value that holds the separator."
            )
            grid.problems.append(grid.problem(message, number))
            continue
        named = {column: cell for column, cell in zip(columns, cells, strict=False) if column}
        if not all(map(is_blank, named.values())):
            grid.rows.append((number, named))
    return grid


def _csv_rows(text: str, delimiter: str, grid: Grid) -> Iterator[tuple[int, list[str]]]:
    # Strict reading reports a quotation mark that is never closed, but also refuses a space after a closing one.
    text = (
        re.sub(f'" +(?=[{re.escape(delimiter)}\n]|$)', '"', text) if _has_padded_quotes(text, delimiter, grid) else text
    )
    reader = csv.reader(_lines(text, grid), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            yield number, [cell[1:] if cell.startswith("'") and FORMULA_START.match(cell) else cell for cell in cells]
    except csv.Error:
        message = 'A quotation mark here is not closed, or a cell is too long. Inside quoted text, write " twice.'
        raise InputError([grid.problem(message, number + 1)]) from None


def _lines(text: str, grid: Grid) -> Iterator[str]:
    if text.count("\n") > 2 * _MAX_ROWS:
        raise InputError([grid.problem(f"The file has more than {2 * _MAX_ROWS:,} lines, which is the limit.")])
    for number, line in enumerate(re.finditer(r".*\n?", text), 1):
        if line.end() - line.start() > _LONGEST_LINE:
            raise InputError([grid.problem(f"This line is longer than {_LONGEST_LINE:,} characters.", number)])
        yield line[0]


def _has_padded_quotes(text: str, delimiter: str, grid: Grid) -> bool:
    if '" ' not in text:
        return False
    try:
        for _ in csv.reader(_lines(text, grid), delimiter=delimiter, skipinitialspace=True, strict=True):
            pass
    except csv.Error:
        return True
    return False


def _known(table: str, cells: Sequence[Any]) -> set[str]:
    """The declared columns among the cells. Others, such as `p5`, can look like data."""
    kind = KINDS[table]
    return {column for cell in cells[:1000] if (column := kind.column_for(cell)) in kind.model_fields and column}


def _columns(grid: Grid, number: int, header: Sequence[Any]) -> list[str | None]:
    kind = KINDS[grid.table]
    columns = [None if is_blank(heading) else kind.column_for(heading) for heading in header]
    headings = [str(heading).strip() for heading in header if not is_blank(heading)]
    problems = [
        grid.problem("This column appears more than once. Keep one.", number, column)
        for column in dict.fromkeys(columns)
        if column and columns.count(column) > 1
    ]
    if missing := [column for column in kind.required_columns() if column not in columns]:
        message = (
            f"The header has no {listing(missing, 'or')} column. It needs {listing(kind.required_columns())}, "
            f"and has {listing([quoted(heading) for heading in headings[:12]])}."
        )
        problems.append(grid.problem(message, number))
    refuse(problems)
    for heading, column in zip(header, columns, strict=True):
        if column is None and not is_blank(heading):
            hint = suggestion(str(heading), kind.model_fields)
            grid.notes.append(grid.problem(f"The column {quoted(heading)} is not known and was skipped.{hint}"))
    return columns
