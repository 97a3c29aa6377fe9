"""A snapshot as files. Reading a workbook or a zip back gives the same snapshot."""

import csv
import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from typing import Any

from elicitation.tables.files import File
from elicitation.tables.formats.excalibur import write_excalibur
from elicitation.tables.formats.grids import FORMULA_START
from elicitation.tables.formats.reader import GUIDE_SHEET
from elicitation.tables.problems import InputError
from elicitation.tables.registry import TABLES
from elicitation.tables.rows import Record, Row
from elicitation.tables.rows.settings import StudyInfo
from elicitation.tables.rows.trees import ModelFile, model_files
from elicitation.tables.snapshot import Snapshot
from elicitation.text.wording import exact

Sheets = dict[str, list[list[Any]]]
FORMATS = ("xlsx", "zip", "excalibur")


def export(snapshot: Snapshot, form: str) -> File:
    """The study as a workbook (`xlsx`), a zip of CSV files (`zip`), or a zip of `.dtt` and `.rls` (`excalibur`)."""
    name = re.sub(r"[\W_]+", "-", snapshot.study.title.lower())[:60].strip("-") or "study"
    if form == "excalibur":
        dtt, rls = write_excalibur(snapshot)
        return File(f"{name}-excalibur.zip", _zip({f"{name}.dtt": dtt, f"{name}.rls": rls}))
    sheets = {"study": [["key", "value"], *([key, value] for key, value in snapshot.study.cells().items())]}
    sheets |= {table: sheet_of(TABLES[table], rows) for table, rows in snapshot.tables.items()}
    if form == "zip" and ModelFile.table in sheets:
        del sheets[ModelFile.table]
        return _file(name, form, sheets, model_files(snapshot.rows(ModelFile)))
    return _file(name, form, sheets)


def template(form: str) -> File:
    """Every table with its headings and no rows. The workbook also explains the columns."""
    sheets: Sheets = {GUIDE_SHEET: _guide()} if form == "xlsx" else {}
    sheets["study"] = [["key", "value"], *([key, None] for key in ("title", "purpose", "origin"))]
    sheets |= {table: sheet_of(kind, ()) for table, kind in TABLES.items() if kind is not ModelFile}
    return _file("riskpanel-template", form, sheets)


def table_file(name: str, table: str, form: str, lines: list[list[Any]]) -> File:
    """One table on its own, as `csv` or `xlsx`."""
    if form not in ("csv", "xlsx"):
        raise InputError.of(f"“{form}” is not a form that this can be written in. Use csv or xlsx.")
    return File(f"{name}.{form}", csv_bytes(lines) if form == "csv" else _workbook({table: lines}))


def as_cell(value: Any) -> Any:
    """A stored value as a person would type it; numbers stay numbers."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return " ".join(map(as_typed, value))
    return value


def as_typed(value: Any) -> str:
    value = as_cell(value)
    return exact(value) if isinstance(value, float) else "" if value is None else str(value)


def sheet_of(kind: type[Row], rows: Sequence[Row]) -> list[list[Any]]:
    records = [row.cells() for row in rows]
    extra = {column for record in records for column in record} - set(kind.model_fields)
    columns = kind.column_order(extra or set(kind.usual_columns))
    return [columns, *([record.get(column) for column in columns] for record in records)]


def _guide() -> list[list[Any]]:
    lines: list[list[Any]] = [["table", "column or key", "needed", "meaning"]]
    kinds: dict[str, type[Record]] = {"study": StudyInfo, **TABLES}
    for table, kind in kinds.items():
        for column, field in kind.model_fields.items():
            lines.append([table, column, as_cell(field.is_required()), field.description or field.title])
    return [*lines, [], ["", "", "", "Fill in the sheets that your study uses, and leave the others empty."]]


def _file(name: str, form: str, sheets: Sheets, others: Sequence[File] = ()) -> File:
    if form == "xlsx":
        return File(f"{name}.xlsx", _workbook(sheets))
    if form == "zip":
        tables = {f"{table}.csv": csv_bytes(lines) for table, lines in sheets.items()}
        return File(f"{name}.zip", _zip(tables | {file.name: file.content for file in others}))
    raise InputError.of(f"“{form}” is not a form that this can be written in. Use xlsx or zip.")


def csv_bytes(lines: list[list[Any]]) -> bytes:
    def guarded(value: Any) -> str:
        return f"'{value}" if isinstance(value, str) and FORMULA_START.match(value) else as_typed(value)

    text = io.StringIO()
    csv.writer(text).writerows(map(guarded, line) for line in lines)
    return text.getvalue().encode("utf-8-sig")  # Excel needs the mark to recognise UTF-8


def _zip(files: Mapping[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def _workbook(sheets: Sheets) -> bytes:
    # Imported here because it adds a quarter of a second to every start of the command line.
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any, heading: bool) -> Any:
        if value is None or value == "":
            return None
        # openpyxl would round numbers to 16 digits, and store text that starts with "=" as a formula.
        made = WriteOnlyCell(sheet, re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", as_typed(value)))
        made.data_type = "s" if isinstance(as_cell(value), str) else "n"
        if heading:
            made.font = Font(bold=True)
        return made

    book = Workbook(write_only=True)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for index in range(len(lines[0])):
            widest = max(len(as_typed(line[index])) for line in lines[:200] if line)
            sheet.column_dimensions[get_column_letter(index + 1)].width = min(max(widest + 2, 12), 80)
        for number, line in enumerate(lines):
            sheet.append([cell(sheet, value, number == 0) for value in line])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
