"""One HTML file that needs no script, no network and no other file."""

import re
from html import escape
from itertools import count
from pathlib import Path

from reports.blocks import Figure, Table
from reports.charts.matplotlib import WIDTH, draw
from reports.documents.assembly import assemble
from reports.documents.splitting import column_groups, split
from reports.markup import HtmlRenderer, badge, element, key_figures, statements
from reports.model.content import ReportCopy
from reports.model.parts import Badge, Heading, KeyFigures, Part, Picture, Remark, Statements

# A chart is drawn twice, because its labels would be unreadable if it were only shrunk to a phone.
_WIDTHS = {"wide": WIDTH, "narrow": 240}
_MAX_COLUMNS = 10
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def write(report: ReportCopy) -> bytes:
    document = assemble(report, paged=False)
    renderer = FileRenderer()
    contents = "".join(
        f'<li class="level-{each.level}"><a href="#{each.anchor}">{escape(each.numbered)}</a></li>'
        for each in document.contents
    )
    lines = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        element("title", f"{document.title} · {document.byline}"),
        f"<style>\n{Path(__file__).with_suffix('.css').read_text('utf-8')}</style>\n</head>\n<body>",
        f"<header>{element('p', document.byline, 'muted')}{element('h1', document.title)}</header>\n<main>",
        *map(renderer.part, document.opening),
        f'<nav aria-labelledby="contents"><h2 id="contents">Contents</h2><ul>{contents}</ul></nav>',
        *map(renderer.part, document.body),
        f"</main>\n<footer>{element('p', document.footer, 'muted')}</footer>\n</body>\n</html>\n",
    ]
    return "\n".join(lines).encode()


class FileRenderer(HtmlRenderer):
    """Draws the parts of one file. Charts are SVG, and tables are made to be printed."""

    def __init__(self) -> None:
        self._drawing_numbers = count(1)

    def part(self, part: Part) -> str:
        match part:
            case Heading():
                # The document's title is the only h1.
                tag = f"h{part.level + 1}"
                return f'<{tag} id="{part.anchor}">{escape(part.numbered)}</{tag}>'
            case Remark():
                return f'<p class="{part.tone}">{element("b", part.label)} {escape(part.text)}</p>'
            case KeyFigures():
                return key_figures(part.figures)
            case Badge():
                return f"<p>{badge(part.text, part.region)}</p>"
            case Statements():
                return statements(part.points)
            case Picture():
                return element("h3", part.title) + self._chart(part.figure, part.description)
            case _:
                return self.block(part)

    def table(self, table: Table) -> str:
        """Paper does not scroll, so a wide table is given in parts."""
        groups = column_groups([1] * len(table.head), room=_MAX_COLUMNS)
        return "\n".join(map(super().table, split(table, groups)))

    def figure(self, figure: Figure) -> str:
        return f"{self._chart(figure, figure.description)}\n{self.table(figure.table)}"

    def _chart(self, figure: Figure, description: str) -> str:
        images = []
        for css_class, width in _WIDTHS.items():
            for drawing in draw(figure.chart, width):
                images.append(f'<div class="{css_class}">{self._inline(drawing.svg)}</div>')
        chart = f'<div role="img" aria-label="{escape(description)}">{"".join(images)}</div>'
        return f"<figure>{chart}{element('figcaption', figure.caption)}</figure>"

    def _inline(self, svg: str) -> str:
        """Drawings on one page share a space of ids. Only tags are changed, never the text between them."""
        prefix = f"c{next(self._drawing_numbers)}"

        def with_prefix(tag: re.Match[str]) -> str:
            return re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}", tag[0])

        svg = re.sub(r"<style.*?</style>", "", svg, count=1)
        return re.sub(r"<[^>]+>", with_prefix, svg)
