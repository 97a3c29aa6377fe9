"""The workbook: results as numbers at full precision, and the report's tables as they are printed."""

import io
import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, assert_never

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from elicitation.tables.formats.cells import workbook_cell
from reports.blocks import Figure, Points, Table, Text
from reports.documents.assembly import AssembledDocument, assemble
from reports.model.content import ReportCopy
from reports.model.parts import Badge, Heading, KeyFigures, Part, Picture, Remark, Statements
from reports.numbers import Number

MAX_ROWS = 1_000_000
# A longer list goes down the sheet instead of along a line.
_WIDEST_LIST = 2000
_BOLD = Font(bold=True)
_WASH = PatternFill("solid", fgColor="E9F1FA")
_WRAPPED = Alignment(wrap_text=True, vertical="top")


class _Title(list[Any]):
    """A line in bold."""


class _Head(_Title):
    """A line of column headings."""


def write(report: ReportCopy) -> bytes:
    document = assemble(report, paged=False)
    book = Workbook(write_only=True)
    book.properties.title = document.title
    book.properties.creator = document.author or "Riskpanel"
    _sheets(book, "Summary", _summary(document), [26, 110], wrap=True)
    panels = report.content.panels()
    if panels.rows:
        _sheets(book, "Panels", chain([_Head(panels.head)], panels.rows), [12, 22, 22, 30, 14] + [20] * 9)
    results = _leaves(json.loads(report.content.results_json()), ())
    _sheets(book, "Results", chain([_Head(["Path", "Value"])], results), [70, 24])
    start = next(at for at, part in enumerate(document.body) if isinstance(part, Heading) and part.anchor == "appendix")
    _sheets(book, "Tables", _tables(document.body[:start]), [44] + [22] * 12)
    _sheets(book, "Appendix", _tables(document.body[start:]), [36] + [22] * 12)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _summary(document: AssembledDocument) -> Iterator[Sequence[Any]]:
    yield _Title(["Study", document.title])
    yield ["Issue", document.byline]
    for part in document.opening:
        match part:
            case Heading():
                yield []
                yield _Title([None, part.text])
            case Text():
                yield [None, part.text]
            case Remark():
                yield [part.label.rstrip(".:"), part.text]
            case KeyFigures():
                for figure in part.figures:
                    yield [figure.label, f"{figure.value} ({figure.detail})" if figure.detail else str(figure.value)]
            case Badge():
                yield ["Verdict", part.text]
            case Statements():
                yield from ([point.title, point.in_full] for point in part.points)
            case Picture():
                yield _Title([part.title, part.figure.table.title])
                yield from part.figure.table.in_words()
            case _:
                raise TypeError(f"The summary sheet cannot hold {type(part).__name__}.")
    yield []
    yield [
        "The other sheets",
        "Panels and Results hold numbers at full precision. Tables holds the report’s tables, rounded as printed. "
        "Appendix holds the settings, the inputs and the run’s hash and seed.",
    ]


def _leaves(value: Any, path: tuple[str, ...]) -> Iterator[Sequence[Any]]:
    """A line for each value of the results document. A plain list runs along its line."""
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _leaves(each, (*path, key))
    elif not isinstance(value, list):
        yield [">".join(path), value]
    elif len(value) > _WIDEST_LIST or any(isinstance(each, list | dict) for each in value):
        for at, each in enumerate(value):
            yield from _leaves(each, (*path, str(at)))
    else:
        yield [">".join(path), *value]


def _tables(parts: Iterable[Part]) -> Iterator[Sequence[Any]]:
    """Each table under the headings that it has in the report. A heading with no table under it is left out."""
    waiting: list[Heading] = []
    for part in parts:
        match part:
            case Heading():
                waiting = [heading for heading in waiting if heading.level < part.level]
                waiting.append(part)
            case Table() | Figure():
                for heading in waiting:
                    yield _Title([heading.numbered])
                waiting = []
                yield from _table(part.table if isinstance(part, Figure) else part)
            case Text() | Points() | Remark() | KeyFigures() | Badge() | Picture() | Statements():
                pass  # these sheets hold only tables
            case _:
                assert_never(part)


def _table(table: Table) -> Iterator[Sequence[Any]]:
    yield [table.title]
    yield _Head(table.head)
    for row in table.rows:
        yield [_value(cell) if table.holds_numbers(at) else cell for at, cell in enumerate(row)]
    if table.note:
        yield [table.note]
    yield []


def _value(cell: str) -> float | str:
    return cell.value if isinstance(cell, Number) else cell


def _sheets(book: Workbook, name: str, lines: Iterator[Sequence[Any]], widths: list[int], wrap: bool = False) -> None:
    """As many sheets as the lines need."""
    # The inner loop takes from the same iterator, so this one sees only the first line of each sheet.
    for number, first in enumerate(lines, 1):
        sheet = book.create_sheet(name if number == 1 else f"{name} {number}")
        sheet.freeze_panes = "A2" if isinstance(first, _Head) else None
        for at, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(at)].width = width
        for line in chain([first], islice(lines, MAX_ROWS - 1)):
            sheet.append([_cell(sheet, value, line, wrap) for value in line])


def _cell(sheet: Any, value: Any, line: Sequence[Any], wrap: bool) -> Any:
    if value is None or value == "":
        return None
    if isinstance(value, bool):
        return value
    cell = workbook_cell(sheet, value)
    if isinstance(line, _Title):
        cell.font = _BOLD
    if isinstance(line, _Head):
        cell.fill = _WASH
    if wrap:
        cell.alignment = _WRAPPED
    return cell
