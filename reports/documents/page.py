"""One HTML file that needs no script, no network and no other file."""

import re
from collections.abc import Iterable, Iterator
from html import escape
from itertools import count
from pathlib import Path

from reports.blocks import Figure, Point, Points, Table, Text
from reports.charts.matplotlib import WIDTH, draw
from reports.documents.columns import with_distinct_rows
from reports.documents.outline import outline
from reports.model.content import ReportCopy
from reports.model.parts import Heading, KeyFigures, Part, Remark

# A chart is drawn twice, because its labels would be unreadable if it were only shrunk to a phone.
_WIDTHS = {"wide": WIDTH, "narrow": 240}
_MAX_COLUMNS = 10
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def write(report: ReportCopy) -> bytes:
    document, page = outline(report, paged=False), _Page()
    contents = "".join(
        f'<li class="level-{each.level}"><a href="#{each.anchor}">{escape(each.numbered)}</a></li>'
        for each in document.contents
    )
    lines = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        _tag("title", f"{document.title} · {document.byline}"),
        f"<style>\n{Path(__file__).with_suffix('.css').read_text('utf-8')}</style>\n</head>\n<body>",
        f"<header>{_tag('p', document.byline, 'muted')}{_tag('h1', document.title)}</header>\n<main>",
        *page.parts(document.opening),
        f'<nav aria-labelledby="contents"><h2 id="contents">Contents</h2><ul>{contents}</ul></nav>',
        *page.parts(document.body),
        f"</main>\n<footer>{_tag('p', document.footer, 'muted')}</footer>\n</body>\n</html>\n",
    ]
    return "\n".join(lines).encode()


class _Page:
    def __init__(self) -> None:
        self.numbers = count(1)

    def parts(self, parts: Iterable[Part]) -> Iterator[str]:
        for part in parts:
            match part:
                case Heading():
                    yield f'<h{part.level + 1} id="{part.anchor}">{escape(part.numbered)}</h{part.level + 1}>'
                case Text():
                    yield _tag("p", part.text)
                case Remark():
                    yield f'<p class="{part.tone}">{_tag("b", part.label)} {escape(part.text)}</p>'
                case KeyFigures():
                    yield _key_figures(part)
                case Points():
                    items = "".join(_point(point, part.dissent) for point in part.points)
                    yield f'<ul class="points{" dissent" * part.dissent}">{items}</ul>'
                case Figure():
                    yield self._figure(part)
                    yield from map(_table, _printable(part.table))
                case Table():
                    yield from map(_table, _printable(part))

    def _figure(self, figure: Figure) -> str:
        alt = escape(f"Chart: {figure.table.title}. Its numbers are in the table that follows.")
        images = "".join(
            f'<div class="{name}">{self._inline(drawing.svg)}</div>'
            for name, width in _WIDTHS.items()
            for drawing in draw(figure.chart, width)
        )
        return f'<figure><div role="img" aria-label="{alt}">{images}</div>{_tag("figcaption", figure.caption)}</figure>'

    def _inline(self, svg: str) -> str:
        """Drawings on one page share a space of ids. Only tags are changed, never the text between them."""
        prefix = f"c{next(self.numbers)}"
        svg = re.sub(r"<style.*?</style>", "", svg, count=1)
        return re.sub(r"<[^>]+>", lambda tag: re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}", tag[0]), svg)


def _printable(table: Table) -> Iterator[Table]:
    """Paper does not scroll, so a wide table is given in parts that each repeat its first column."""
    starts = range(1, len(table.head), _MAX_COLUMNS - 1)
    if len(starts) < 2:
        yield table
        return
    table = with_distinct_rows(table)
    for number, start in enumerate(starts, 1):
        kept = [0, *range(start, min(start + _MAX_COLUMNS - 1, len(table.head)))]
        head, *rows = ([line[at] for at in kept] for line in (table.head, *table.rows))
        prose = [kept.index(at) for at in table.prose if at in kept]
        yield Table(
            f"{table.title} (part {number} of {len(starts)})", head, rows, prose, table.note * (start == starts[-1])
        )


def _table(table: Table) -> str:
    styles = [' class="words"' * (at in table.prose) for at in range(1, len(table.head))]

    def line(cells: Iterable[str], scope: str, tag: str) -> str:
        first, *rest = map(escape, cells)
        opening = '<th scope="col"' if tag == "th" else "<td"
        others = "".join(f"{opening}{style}>{cell}</{tag}>" for style, cell in zip(styles, rest, strict=True))
        return f'<tr><th scope="{scope}">{first}</th>{others}</tr>\n' if first else f"<tr><td></td>{others}</tr>\n"

    return (
        f'<div class="scroll" tabindex="0" role="group" aria-label="{escape(table.title)}">'
        f"<table>{_tag('caption', table.title)}<thead>{line(table.head, 'col', 'th')}</thead>"
        f"<tbody>{''.join(line(row, 'row', 'td') for row in table.rows)}</tbody></table></div>"
        f"{_tag('p', table.note, 'muted')}"
    )


def _key_figures(part: KeyFigures) -> str:
    boxes = "".join(
        f'<div class="{"alert" * each.alert}">{_tag("dt", each.label)}'
        f"<dd>{_tag('b', each.value)}{_tag('small', each.detail)}</dd></div>"
        for each in part.figures
    )
    return f'<dl class="key-figures">{boxes}</dl>'


def _point(point: Point, dissent: bool) -> str:
    details = "".join(_tag("li", each) if dissent else _tag("p", each, "muted") for each in point.details)
    details = f"<ol>{details}</ol>" if dissent and details else details
    return f"<li>{_tag('b', point.title)}{_tag('p', point.text)}{details}{_tag('blockquote', point.quote)}</li>"


def _tag(name: str, text: str, style: str = "") -> str:
    """Nothing, when there is no text."""
    attributes = f' class="{style}"' if style else ""
    return f"<{name}{attributes}>{escape(text)}</{name}>" if text else ""
