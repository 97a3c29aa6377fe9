"""What a page adds to the HTML of a report's blocks: live charts, and tables that scroll and stack."""

from collections.abc import Callable
from dataclasses import dataclass
from html import escape

from django.template.defaultfilters import linebreaksbr

from elicitation.text.wording import counted
from reports.blocks import Figure, Points, Table
from reports.markup import MAX_UNSCROLLED_ROWS, HtmlRenderer, element


@dataclass
class PageRenderer(HtmlRenderer):
    """Draws the blocks of one section. `draw_chart` gives a figure's chart with its legend, switches and caption."""

    point_title_tag = "h3"

    section_title: str
    draw_chart: Callable[[Figure], str]

    def figure(self, figure: Figure) -> str:
        numbers = f'<details class="behind"><summary>Show the numbers</summary>{self.table(figure.table)}</details>'
        return f"{self.draw_chart(figure)}{numbers}"

    def frame_attributes(self, table: Table) -> str:
        return f'role="region" aria-label="{escape(self.section_title)}: {escape(table.title)}"'

    def caption(self, table: Table) -> str:
        """A table that scrolls says how long it is."""
        if len(table.rows) <= MAX_UNSCROLLED_ROWS:
            return escape(table.title)
        return f'{escape(table.title)} <span class="muted">({counted(len(table.rows), "row")})</span>'

    def cell_attributes(self, heading: str) -> str:
        """A stacked table has no row of headings, so each cell shows its own."""
        return f' data-label="{escape(heading)}"'

    def details_intro(self, points: Points) -> str:
        if not points.details_title:
            return ""
        return f"<p>{element('b', points.details_title)} {escape(points.details_intro)}</p>"

    def quote(self, text: str) -> str:
        return f"<blockquote>{linebreaksbr(text)}</blockquote>" if text else ""
