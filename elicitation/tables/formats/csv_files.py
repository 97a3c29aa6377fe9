"""CSV files, with whatever delimiter they were saved."""

import csv
import io
import re
from collections.abc import Iterator

from elicitation.tables.files import File
from elicitation.tables.formats.base import Format, Sheet, Writer, table_hint
from elicitation.tables.formats.cells import Lines, csv_cell, without_guards
from elicitation.tables.formats.grids import (
    HEADER_WITHIN,
    MAX_ROWS,
    Grid,
    count_known_columns,
    grid_from_cells,
    table_named,
)
from elicitation.tables.problems import InputError

# Where several fit equally well, the first is taken.
_DELIMITERS = ",;\t|"
# Excel's way to name the delimiter, on a first line of its own.
_DECLARATION = re.compile(r'"?sep=(?P<delimiter>.)"?[,;\t ]*\n', re.IGNORECASE)
_MAX_LINES = 2 * MAX_ROWS
_LONGEST_LINE = 1_000_000


class CsvSheet(Sheet):
    """A text file, read as one sheet."""

    def named_table(self) -> str | None:
        return table_named(self.file.stem) if self.file.content else None

    def first_lines(self) -> Lines:
        """Split at every possible delimiter, because the right one is found only once the table is known."""
        try:
            text = self.file.text()
        except InputError:
            return []
        return [re.split(f"[{_DELIMITERS}]", line) for line in _top_of(text)]

    def grid(self, table: str) -> Grid:
        return grid_from_text(table, self.file.name, self.file.text())

    def note_if_read(self) -> str | None:
        if self.file.is_legacy_text:
            return "The file was read as Windows-1252. If letters look wrong, save it as CSV UTF-8."
        return None

    def note_if_skipped(self) -> str | None:
        if not self.file.content and table_named(self.file.stem):
            return "The file is empty."
        return f"The file is not a study table and was skipped.{table_hint(self.file.stem)}"


def grid_from_text(table: str, file: str | None, text: str) -> Grid:
    """The table in a CSV file's text, or in pasted text, which has no file."""
    declaration = _DECLARATION.match(text)
    if declaration:
        text = text[declaration.end() - 1 :]  # its line end stays, so that the rows keep their numbers
    if declaration and declaration["delimiter"] != '"':
        delimiter = declaration["delimiter"]
    else:
        delimiter = _likeliest_delimiter(table, text)
    grid = grid_from_cells(table, file, _numbered_rows(text, delimiter, Grid(table, file)))
    grid.delimiter = delimiter
    return grid


def csv_bytes(lines: Lines) -> bytes:
    """A CSV file in which no text can run as a formula."""
    text = io.StringIO()
    csv.writer(text).writerows(map(csv_cell, line) for line in lines)
    return text.getvalue().encode("utf-8-sig")  # Excel needs the mark to recognise UTF-8


def _top_of(text: str) -> list[str]:
    return text[:100_000].split("\n")[:HEADER_WITHIN]


def _likeliest_delimiter(table: str, text: str) -> str:
    """The one under which some line near the top names the most columns."""
    top = _top_of(text)

    def most_known_columns(delimiter: str) -> int:
        split = (next(csv.reader([line], delimiter=delimiter), []) for line in top)
        return max(count_known_columns(table, cells) for cells in split)

    return max(_DELIMITERS, key=most_known_columns)


def _numbered_rows(text: str, delimiter: str, place: Grid) -> Iterator[tuple[int, list[str]]]:
    # Strict reading reports a quotation mark that is never closed, but also refuses a space after a closing one.
    if '" ' in text and not _is_strict_csv(text, delimiter, place):
        text = re.sub(f'" +(?=[{re.escape(delimiter)}\n]|$)', '"', text)
    number = 0
    try:
        for number, cells in enumerate(_strict_reader(text, delimiter, place), 1):
            yield number, without_guards(cells)
    except csv.Error:
        message = 'A quotation mark here is not closed, or a cell is too long. Inside quoted text, write " twice.'
        raise place.error(message, number + 1) from None


def _is_strict_csv(text: str, delimiter: str, place: Grid) -> bool:
    try:
        for _ in _strict_reader(text, delimiter, place):
            pass
    except csv.Error:
        return False
    return True


def _strict_reader(text: str, delimiter: str, place: Grid) -> Iterator[list[str]]:
    return csv.reader(_limited_lines(text, place), delimiter=delimiter, skipinitialspace=True, strict=True)


def _limited_lines(text: str, place: Grid) -> Iterator[str]:
    if text.count("\n") > _MAX_LINES:
        raise place.error(f"The file has more than {_MAX_LINES:,} lines, which is the limit.")
    for number, line in enumerate(re.finditer(r".*\n?", text), 1):
        if line.end() - line.start() > _LONGEST_LINE:
            raise place.error(f"This line is longer than {_LONGEST_LINE:,} characters.", number)
        yield line[0]


def _write_table(stem: str, table: str, lines: Lines) -> File:
    return File(f"{stem}.csv", csv_bytes(lines))


FORMAT = Format(
    suffixes=(".csv", ".tsv", ".txt"),
    sheets=lambda file: [CsvSheet(file)],
    writer=Writer("csv", table=_write_table),
)
