"""Workbooks, with a sheet for each table."""

import io
import pickle
import subprocess
import sys
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from elicitation.tables.archives import Archive
from elicitation.tables.files import File
from elicitation.tables.formats import own_tables, workbook_process
from elicitation.tables.formats.base import Format, Sheet, Writer, table_hint
from elicitation.tables.formats.cells import Lines, as_typed, workbook_cell
from elicitation.tables.formats.grids import HEADER_WITHIN, Grid, grid_from_cells, table_named
from elicitation.tables.problems import InputError
from elicitation.tables.snapshot import Snapshot
from elicitation.text.numbers import quoted

_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_GUIDE_SHEET = "Read me"
_SECONDS_TO_READ = 120


@dataclass(frozen=True)
class WorkbookSheet(Sheet):
    name: str
    lines: Lines
    is_only_sheet: bool

    def named_table(self) -> str | None:
        table = table_named(self.name)
        # A CSV file saved again as a workbook has one sheet, whatever that is called.
        if table is None and self.is_only_sheet:
            return table_named(self.file.stem)
        return table

    def first_lines(self) -> Lines:
        return self.lines[:HEADER_WITHIN]

    def grid(self, table: str) -> Grid:
        return grid_from_cells(table, self.file.name, enumerate(self.lines, 1))

    def note_if_skipped(self) -> str | None:
        if self.name == _GUIDE_SHEET or not self.lines:
            return None
        return f"The sheet {quoted(self.name)} is not a study table and was skipped.{table_hint(self.name)}"


def _sheets(file: File) -> list[WorkbookSheet]:
    if zipfile.is_zipfile(io.BytesIO(file.content)):
        Archive(file.name, file.content)  # most workbooks are zips, and this refuses one that unpacks too far
    sheets = _read_in_child_process(file)
    return [WorkbookSheet(file, name, lines, is_only_sheet=len(sheets) == 1) for name, lines in sheets.items()]


def _read_in_child_process(file: File) -> dict[str, Lines]:
    # -P keeps this folder off the child's import path.
    command = [sys.executable, "-P", workbook_process.__file__]
    try:
        child = subprocess.run(command, input=file.content, capture_output=True, timeout=_SECONDS_TO_READ)
    except subprocess.TimeoutExpired:
        raise InputError.of("This workbook takes too long to read. Save its sheets as CSV.", file=file.name) from None
    if child.returncode == workbook_process.UNREADABLE:
        raise InputError.of(
            "This workbook cannot be opened. It is damaged, has a password, or is not a workbook. "
            "Open it in your spreadsheet program and save it again as .xlsx.",
            file=file.name,
        )
    if child.returncode:  # a child that runs out of memory may be killed before it can say so
        raise InputError.of(
            f"This workbook spans too many cells; the limit is {workbook_process.MAX_CELLS:,}. "
            "Delete any stray cells far below or to the right of its tables.",
            file=file.name,
        )
    return pickle.loads(child.stdout)


def _write_study(stem: str, snapshot: Snapshot) -> File:
    return _workbook(stem, own_tables.sheets_of(snapshot))


def _write_template(stem: str) -> File:
    return _workbook(stem, {_GUIDE_SHEET: own_tables.guide(), **own_tables.blank_sheets()})


def _write_table(stem: str, table: str, lines: Lines) -> File:
    return _workbook(stem, {table: lines})


def _workbook(stem: str, sheets: Mapping[str, Lines]) -> File:
    # openpyxl is imported only to write, because it adds a quarter of a second to every start of the command line.
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    for name, lines in sheets.items():
        _fill(book.create_sheet(name), lines)
    content = io.BytesIO()
    book.save(content)
    return File(f"{stem}.xlsx", content.getvalue())


def _fill(sheet: Any, lines: Lines) -> None:
    """The first line is the header, which is bold and stays in view."""
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    sheet.freeze_panes = "A2"
    for index in range(len(lines[0])):
        sheet.column_dimensions[get_column_letter(index + 1)].width = _column_width(lines, index)
    for number, line in enumerate(lines):
        cells = [None if value in (None, "") else workbook_cell(sheet, value) for value in line]
        if number == 0:
            for heading in filter(None, cells):
                heading.font = Font(bold=True)
        sheet.append(cells)


def _column_width(lines: Lines, index: int) -> int:
    """In characters, to suit the first lines."""
    widest = max(len(as_typed(line[index])) for line in lines[:200] if line)
    return min(max(widest + 2, 12), 80)


FORMAT = Format(
    suffixes=_SUFFIXES,
    title_suffixes=_SUFFIXES,
    sheets=_sheets,
    writer=Writer("xlsx", study=_write_study, template=_write_template, table=_write_table),
)
