"""Riskpanel's own layout: a sheet or CSV file for each table, named after it."""

from collections.abc import Iterator, Sequence
from typing import Any

from elicitation.tables.formats.base import Format, Reader, Sheet, Source
from elicitation.tables.formats.cells import Lines, as_cell
from elicitation.tables.formats.grids import SETTINGS_TABLE, Grid
from elicitation.tables.registry import TABLES
from elicitation.tables.rows import Record, Row
from elicitation.tables.rows.settings import StudyInfo
from elicitation.tables.rows.trees import ModelFile
from elicitation.tables.snapshot import Snapshot

_SETTINGS_HEADER = ("key", "value")
_SETTINGS_IN_TEMPLATE = ("title", "purpose", "origin")


def sheet_of(kind: type[Row], rows: Sequence[Row]) -> list[list[Any]]:
    """A table's header, and then a line for each row."""
    records = [row.cells() for row in rows]
    used: set[str] = set()
    for record in records:
        used.update(record)
    undeclared = used - set(kind.model_fields)
    columns = kind.column_order(undeclared or set(kind.usual_columns))
    lines: list[list[Any]] = [columns]
    for record in records:
        lines.append([record.get(column) for column in columns])
    return lines


def sheets_of(snapshot: Snapshot) -> dict[str, Lines]:
    """The settings and every table that has rows. Reading them back gives the same snapshot."""
    sheets: dict[str, Lines] = {SETTINGS_TABLE: [_SETTINGS_HEADER, *snapshot.study.cells().items()]}
    for table, rows in snapshot.tables.items():
        sheets[table] = sheet_of(TABLES[table], rows)
    return sheets


def blank_sheets() -> dict[str, Lines]:
    """Every table that a person can fill in, with its headings and no rows."""
    settings = [(key, None) for key in _SETTINGS_IN_TEMPLATE]
    sheets: dict[str, Lines] = {SETTINGS_TABLE: [_SETTINGS_HEADER, *settings]}
    for table, kind in TABLES.items():
        if kind is not ModelFile:
            sheets[table] = sheet_of(kind, ())
    return sheets


def guide() -> Lines:
    """A sheet that explains every setting and column."""
    lines: list[list[object]] = [["table", "column or key", "needed", "meaning"]]
    kinds: dict[str, type[Record]] = {SETTINGS_TABLE: StudyInfo, **TABLES}
    for table, kind in kinds.items():
        for column, field in kind.model_fields.items():
            lines.append([table, column, as_cell(field.is_required()), field.description or field.title])
    lines.append([])
    lines.append(["", "", "", "Fill in the sheets that your study uses, and leave the others empty."])
    return lines


def _recognises(source: Source) -> bool:
    return isinstance(source, Sheet) and source.named_table() is not None


def _read(sheets: Sequence[Source]) -> Iterator[Grid]:
    for sheet in sheets:
        assert isinstance(sheet, Sheet)
        table = sheet.named_table()
        assert table
        yield sheet.grid(table)


FORMAT = Format(reader=Reader(_recognises, _read))
