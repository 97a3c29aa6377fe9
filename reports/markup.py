"""Blocks as HTML, for the report's pages and for its HTML file.

This is Python, not a template, because the file is written without Django and a table can have thousands of cells.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from html import escape
from typing import ClassVar, assert_never

from reports.blocks import Block, Figure, KeyFigure, Point, Points, Table, Text

# A longer table scrolls within a page, and one with more columns is stacked on a phone.
MAX_UNSCROLLED_ROWS = 25
_MAX_UNSTACKED_COLUMNS = 3
# A column wraps if a cell has more characters than this.
_LONG_CELL = 24


def element(name: str, text: str, css_class: str = "") -> str:
    """An element around escaped text. Nothing, when there is no text."""
    if not text:
        return ""
    return f"<{name}{_classes(css_class)}>{escape(text)}</{name}>"


def key_figures(figures: Sequence[KeyFigure]) -> str:
    """A box for each figure."""
    boxes = []
    for figure in figures:
        opening = '<div class="alert">' if figure.alert else "<div>"
        value = element("b", figure.value) + element("small", figure.detail)
        boxes.append(f"{opening}{element('dt', figure.label)}<dd>{value}</dd></div>")
    return f'<dl class="key-figures">{"".join(boxes)}</dl>'


def badge(text: str, region: str) -> str:
    """A verdict in a few words, in the colour of its region."""
    return element("span", text, f"badge {escape(region)}".strip())


def statements(points: Sequence[Point]) -> str:
    """A line for each, beside its title."""
    lines = [f"<div>{element('dt', each.title)}{element('dd', each.in_full)}</div>" for each in points]
    return f'<dl class="statements">{"".join(lines)}</dl>'


class HtmlRenderer(ABC):
    """Draws any block, and escapes all its text. A subclass draws the charts, and adapts the details to its medium."""

    point_title_tag: ClassVar[str] = "b"

    def block(self, block: Block) -> str:
        match block:
            case Text():
                return element("p", block.text, "lines")
            case Points():
                return self._points(block)
            case Table():
                return self.table(block)
            case Figure():
                return self.figure(block)
            case _:
                assert_never(block)

    @abstractmethod
    def figure(self, figure: Figure) -> str:
        """The chart, its caption and its table."""

    def table(self, table: Table) -> str:
        """In a frame that scrolls sideways, and that the keyboard can reach."""
        frame = "scroll tall" if len(table.rows) > MAX_UNSCROLLED_ROWS else "scroll"
        layout = "numbers stacking" if len(table.head) > _MAX_UNSTACKED_COLUMNS else "numbers"
        return (
            f'<div class="{frame}" tabindex="0" {self.frame_attributes(table)}>'
            f'<table class="{layout}"><caption>{self.caption(table)}</caption>'
            f"<thead>{_head(table)}</thead><tbody>{self._rows(table)}</tbody></table></div>"
            f"{element('p', table.note, 'help')}"
        )

    def frame_attributes(self, table: Table) -> str:
        """How a screen reader announces the table's frame."""
        return f'role="group" aria-label="{escape(table.title)}"'

    def caption(self, table: Table) -> str:
        return escape(table.title)

    def cell_attributes(self, heading: str) -> str:
        """Further attributes for each cell under this heading."""
        return ""

    def details_intro(self, points: Points) -> str:
        """What stands before a numbered list of details."""
        return ""

    def quote(self, text: str) -> str:
        return element("blockquote", text)

    def _rows(self, table: Table) -> str:
        # Each column's opening tag is made once, for speed.
        openings = [
            f"<td{self.cell_attributes(table.head[at])}{_classes(_column_class(table, at))}>"
            for at in range(1, len(table.head))
        ]
        lines = []
        for first, *rest in table.rows:
            cells = [f"{opening}{escape(cell)}</td>" for opening, cell in zip(openings, rest, strict=True)]
            lines.append(f"<tr>{_header_cell(first, 'row')}{''.join(cells)}</tr>\n")
        return "".join(lines)

    def _points(self, points: Points) -> str:
        items = []
        for point in points.points:
            title = element(self.point_title_tag, point.title)
            details = self._details(point, points)
            items.append(f"<li>{title}{element('p', point.text)}{details}{self.quote(point.quote)}</li>\n")
        css_class = "points dissent" if points.dissent else "points"
        return f'<ul class="{css_class}">{"".join(items)}</ul>'

    def _details(self, point: Point, points: Points) -> str:
        if not point.details:
            return ""
        if len(point.details) == 1 and not points.dissent:
            return element("p", point.details[0], "muted")
        items = "".join(element("li", detail) for detail in point.details)
        return f"{self.details_intro(points)}<ol>{items}</ol>"


def _head(table: Table) -> str:
    cells = [
        _header_cell(heading, "col", "words" if at in table.prose else "") for at, heading in enumerate(table.head)
    ]
    return f"<tr>{''.join(cells)}</tr>"


def _header_cell(text: str, scope: str, css_class: str = "") -> str:
    # An empty header would be announced as the name of its row or column.
    if not text:
        return "<td></td>"
    return f'<th scope="{scope}"{_classes(css_class)}>{escape(text)}</th>'


def _column_class(table: Table, at: int) -> str:
    if at not in table.prose:
        return ""
    return "words long" if any(len(row[at]) > _LONG_CELL for row in table.rows) else "words"


def _classes(css_class: str) -> str:
    return f' class="{css_class}"' if css_class else ""
