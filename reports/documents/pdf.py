"""The PDF. Typst gets the report as JSON data, so nothing that a user wrote is ever read as markup."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any, assert_never, cast

import typst

from reports.blocks import Figure, Points, Table, Text
from reports.charts.labels import shortened
from reports.charts.matplotlib import draw
from reports.documents.assembly import AssembledDocument, assemble
from reports.documents.canvas import Drawing
from reports.documents.columns import breakable, fit
from reports.documents.fonts import typst_fonts, unprintable
from reports.model.content import ReportCopy
from reports.model.parts import Badge, Heading, KeyFigures, Part, Picture, Remark, Statements

_FOLDER = Path(__file__).parent
# The size of a table's text in report.typ.
_TABLE_EM = 7.5
# In ems: of a line of the title, and of a key figure's box.
_LINE = 22
_BOX = 8


def write(report: ReportCopy) -> bytes:
    return typeset(assemble(report, paged=True, caution=unprintable(report)))


def typeset(document: AssembledDocument) -> bytes:
    return cast(bytes, _compile("report.typ", _document_data(document), format="pdf"))


def page_count(document: AssembledDocument) -> int:
    with _compiler("report.typ", _document_data(document)) as compiler:
        return int(compiler.query("<last-page>", field="value", one=True))


def _document_data(document: AssembledDocument) -> dict[str, Any]:
    return {
        "title": breakable(document.title, _LINE),
        "plain_title": document.title,
        "running": breakable(shortened(document.title, 90), _LINE),
        "byline": breakable(document.byline, _LINE),
        "author": document.author,
        "date": document.date and document.date.timetuple()[:3],
        "footer": document.footer,
        "entries": len(document.contents),
        "opening": [each for part in document.opening for each in _data(part)],
        "body": [each for part in document.body for each in _data(part)],
    }


def pictures(drawings: Sequence[Drawing]) -> list[bytes]:
    """Drawings as PNG images, with the same fonts as in the PDF."""
    if not drawings:
        return []
    pages = _compile("pictures.typ", [vars(drawing) for drawing in drawings], format="png", ppi=200)
    return pages if isinstance(pages, list) else [pages]


def _compile(template: str, data: object, **options: Any) -> Any:
    with _compiler(template, data) as compiler:
        return compiler.compile(**options)


@contextmanager
def _compiler(template: str, data: object) -> Iterator[typst.Compiler]:
    inputs = {"data": json.dumps(data, ensure_ascii=False)}
    source = (_FOLDER / template).read_bytes()
    with typst_fonts() as fonts:
        yield typst.Compiler(source, root=_FOLDER, font_paths=fonts, sys_inputs=inputs)


def _data(part: Part) -> Iterator[dict[str, Any]]:
    """A part as report.typ takes it. `kind` chooses the function that sets it."""
    match part:
        case Figure():
            yield _chart(part, part.description)
            yield from _data(part.table)
        case Picture():
            yield _chart(part.figure, part.description, part.title)
        case Table():
            for each in fit(part, _TABLE_EM):
                around = _broken({"title": each.title, "note": each.note}, _LINE)
                yield {"kind": "table", **vars(each.broken(_TABLE_EM)), **around}
        case KeyFigures():
            yield {"kind": part.kind, **_broken(asdict(part), _BOX)}
        case Heading() | Remark() | Text() | Points() | Badge() | Statements():
            yield {"kind": part.kind, **_broken(asdict(part), _LINE)}
        case _:
            assert_never(part)


def _chart(figure: Figure, description: str, title: str = "") -> dict[str, Any]:
    drawings = [vars(drawing) for drawing in draw(figure.chart)]
    caption = breakable(figure.caption, _LINE)
    return {"kind": "figure", "drawings": drawings, "alt": description, "caption": caption, "title": title}


def _broken(value: Any, room: float) -> Any:
    """Lets lines break inside the long words of every text in `value`."""
    if isinstance(value, dict):
        return {key: _broken(each, room) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_broken(each, room) for each in value]
    return breakable(value, room) if isinstance(value, str) else value
