"""The workbook: results as numbers at full precision, and the report's tables as they are printed."""

import io
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from elicitation.tables.formats.writer import as_typed
from reports.blocks import Figure, Table, Text
from reports.documents.outline import Outline, outline
from reports.model.content import ReportCopy
from reports.model.parts import Heading, KeyFigures, Remark
from reports.numbers import Number

MAX_ROWS = 1_000_000
_WIDEST_LIST = 2000
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_BOLD, _WASH = Font(bold=True), PatternFill("solid", fgColor="E9F1FA")
_WRAPPED = Alignment(wrap_text=True, vertical="top")


class _Title(list[Any]):
    """A line in bold."""


class _Head(_Title):
    """A line of column headings."""


def write(report: ReportCopy) -> bytes:
    document, book = outline(report, paged=False), Workbook(write_only=True)
    book.properties.title, book.properties.creator = document.title, document.author or "Riskpanel"
    _sheets(book, "Summary", _summary(document), [26, 110], wrap=True)
    panels = report.content.panels()
    if panels.rows:
        _sheets(book, "Panels", chain([_Head(panels.head)], panels.rows), [12, 22, 22, 30, 14, *[20] * 9])
    results = _leaves(json.loads(report.content.results_json()), ())
    _sheets(book, "Results", chain([_Head(["Path", "Value"])], results), [70, 24])
    start = next(at for at, part in enumerate(document.body) if isinstance(part, Heading) and part.anchor == "appendix")
    _sheets(book, "Tables", _tables(document.body[:start]), [44, *[22] * 12])
    _sheets(book, "Appendix", _tables(document.body[start:]), [36, *[22] * 12])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _summary(document: Outline) -> Iterator[Sequence[Any]]:
    yield from (_Title(["Study", document.title]), ["Issue", document.byline])
    for part in document.opening:
        match part:
            case Heading():
                yield from ([], _Title([None, part.text]))
            case Text():
                yield [None, part.text]
            case Remark():
                yield [part.label.rstrip(".:"), part.text]
            case KeyFigures():
                for each in part.figures:
                    yield [each.label, each.value + f" ({each.detail})" * bool(each.detail)]
    yield []
    yield [
        "The other sheets",
        "Panels and Results hold numbers at full precision. Tables holds the report’s tables, rounded as printed. "
        "Appendix holds the settings, the inputs and the run’s hash and seed.",
    ]


def _leaves(value: Any, path: tuple[str, ...]) -> Iterator[Sequence[Any]]:
    """A line for each value of the results document. A plain list runs along its line."""
    if isinstance(value, list) and len(value) <= _WIDEST_LIST and not any(isinstance(x, list | dict) for x in value):
        yield [">".join(path), *value]
    elif isinstance(value, list | dict):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(each, (*path, str(key)))
    else:
        yield [">".join(path), value]


def _tables(parts: Iterable[object]) -> Iterator[Sequence[Any]]:
    """Each table under the headings that it has in the report."""
    waiting: dict[int, Heading] = {}
    for part in parts:
        if isinstance(part, Heading):
            waiting = {level: each for level, each in waiting.items() if level < part.level} | {part.level: part}
        elif isinstance(table := part.table if isinstance(part, Figure) else part, Table):
            yield from (_Title([heading.numbered]) for heading in waiting.values())
            waiting = {}
            yield from ([table.title], _Head(table.head))
            for row in table.rows:
                yield [cell if at == 0 or at in table.prose else _value(cell) for at, cell in enumerate(row)]
            yield from [[table.note]] * bool(table.note) + [[]]


def _value(cell: str) -> float | str:
    return cell.value if isinstance(cell, Number) else cell


def _sheets(book: Workbook, name: str, lines: Iterator[Sequence[Any]], widths: list[int], wrap: bool = False) -> None:
    """As many sheets as the lines need."""
    for number, first in enumerate(lines, 1):
        sheet = book.create_sheet(name if number == 1 else f"{name} {number}")
        sheet.freeze_panes = "A2" if isinstance(first, _Head) else None
        for at, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(at)].width = width
        for line in chain([first], islice(lines, MAX_ROWS - 1)):
            sheet.append([_cell(sheet, value, line, wrap) for value in line])


def _cell(sheet: Any, value: Any, line: Sequence[Any], wrap: bool) -> Any:
    if value is None or isinstance(value, bool) or value == "":
        return None if value == "" else value
    # The type is set by hand, or openpyxl would round to 16 digits and take "=…" for a formula.
    cell = WriteOnlyCell(sheet, _LOOKS_ESCAPED.sub("_x005F_", as_typed(value)))
    cell.data_type = "s" if isinstance(value, str) else "n"
    if isinstance(line, _Title):
        cell.font = _BOLD
    if isinstance(line, _Head):
        cell.fill = _WASH
    if wrap:
        cell.alignment = _WRAPPED
    return cell
