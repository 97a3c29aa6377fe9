import json
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import segno
from django import template
from django.conf import settings
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe

from elicitation.models import Study
from elicitation.text import wording
from frontend.expert.tasks.choices import NUMBER, Choice
from reports.blocks import Table
from reports.charts.plotly import figure
from reports.charts.shapes import Chart

# Label, route, and the first path segments of the pages under it.
_TABS = (
    ("Overview", "study", ""),
    ("Set-up", "setup", "setup"),
    ("Panel", "panel", "panel"),
    ("Answers", "answers", "answers", "history"),
    ("Results", "results", "results", "runs", "reports", "outliers"),
    ("Access", "people", "people"),
    ("Settings", "settings", "settings", "delete"),
)
_STATE_CELLS = {
    state: f'<td class="{state}"><span role="img" aria-label="{state}">{mark}</span></td>'
    for state, mark in {"answered": "●", "draft": "◐", "declined": "–", "open": "○"}.items()
}

register = template.Library()
register.filter("counted", wording.counted)
register.filter("plural", wording.plural)


@register.filter
def plotly(chart: Chart) -> dict[str, Any]:
    drawn = figure(chart)
    return {"json": json.dumps(drawn, separators=(",", ":"), allow_nan=False), "height": drawn["layout"]["height"]}


@register.filter
def table_rows(table: Table) -> SafeString:
    """In Python, because a template loop over thousands of cells is slow."""
    kinds = {
        at: ' class="words long"' if any(len(row[at]) > 24 for row in table.rows) else ' class="words"'
        for at in table.prose
    }
    opening = [
        f'<td data-label="{escape(heading)}"{kinds.get(at, "")}>' for at, heading in enumerate(table.head[1:], 1)
    ]
    return mark_safe(
        "".join(
            f'<tr><th scope="row">{escape(first)}</th>'
            + "".join(f"{start}{escape(cell)}</td>" for start, cell in zip(opening, rest, strict=True))
            + "</tr>"
            for first, *rest in table.rows
        )
    )


@register.filter
def dots(places: Sequence[float]) -> str:
    """An SVG path with a dot at each place along a strip."""
    return "".join(f"M{place:.1f} 7h0" for place in places)


@register.filter
def state_cells(states: list[str]) -> SafeString:
    return mark_safe("".join(_STATE_CELLS[state] for state in states))


@register.filter
def heading(column: str) -> str:
    return column.replace("_", " ").capitalize() if column.islower() else column


@register.inclusion_tag("parts/tabs.html", takes_context=True)
def tabs(context: template.RequestContext, study: Study) -> dict[str, Any]:
    page = context.request.path.removeprefix(reverse("study", args=[study.pk])).partition("/")[0]
    return {"tabs": [(label, reverse(route, args=[study.pk]), page in pages) for label, route, *pages in _TABS]}


@register.filter
def qr_code(address: str) -> SafeString:
    return mark_safe(segno.make(address, error="m").svg_inline(omitsize=True, border=3, light="#fff", svgclass="qr"))


@register.filter
def entry(mapping: Any, key: Any) -> Any:
    return mapping.get(key, "") if mapping else ""


@register.simple_tag
def options(choice: Choice, typed: dict[str, str]) -> SafeString:
    """In Python, because a grid has thousands of them."""

    def listed(entries: Mapping[str, str]) -> str:
        return "".join(
            f'<option value="{escape(value)}"{" selected" * (value == typed[choice.name])}>{escape(label)}</option>'
            for value, label in entries.items()
        )

    groups = (
        f'<optgroup label="{escape(title)}">{listed(entries)}</optgroup>' if title else listed(entries)
        for title, entries in choice.groups.items()
    )
    return mark_safe(listed({"": choice.blank}) + "".join(groups) + listed({NUMBER: "A number…"}))


@register.simple_tag
def is_demo() -> bool:
    return settings.DEMO
