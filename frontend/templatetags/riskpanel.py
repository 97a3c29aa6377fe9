"""The tags and filters that every template can use."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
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
from frontend.reader.blocks import PageRenderer
from reports import markup
from reports.blocks import Block, Figure, KeyFigure, Point, Section
from reports.charts.legends import legend_of
from reports.charts.plotly import figure
from reports.charts.shapes import Chart


@dataclass(frozen=True)
class _Tab:
    label: str
    route: str
    # The first path segments of the pages under it.
    pages: tuple[str, ...]


_TABS = (
    _Tab("Overview", "study", ("",)),
    _Tab("Set-up", "setup", ("setup",)),
    _Tab("Panel", "panel", ("panel",)),
    _Tab("Answers", "answers", ("answers", "history")),
    _Tab("Results", "results", ("results", "runs", "reports", "outliers")),
    _Tab("Access", "people", ("people",)),
    _Tab("Settings", "settings", ("settings", "delete")),
)

register = template.Library()
register.filter("counted", wording.counted)
register.filter("plural", wording.plural)
register.filter(legend_of)


@register.filter
def plotly(chart: Chart) -> dict[str, Any]:
    """A chart's Plotly figure as JSON, and the height to keep free for it."""
    drawn = figure(chart)
    return {"json": json.dumps(drawn, separators=(",", ":"), allow_nan=False), "height": drawn["layout"]["height"]}


@register.simple_tag(takes_context=True)
def blocks_of(context: template.Context, section: Section) -> SafeString:
    """A section's blocks as HTML."""
    return _drawn(context, section.title, section.blocks)


@register.simple_tag(takes_context=True)
def figure_of(context: template.Context, title: str, item: Figure) -> SafeString:
    """A figure that stands in no section."""
    return _drawn(context, title, [item])


def _drawn(context: template.Context, title: str, blocks: Sequence[Block]) -> SafeString:
    def draw_chart(item: Figure) -> str:
        assert context.template
        with context.push(item=item):
            return context.template.engine.get_template("blocks/figure.html").render(context)

    renderer = PageRenderer(title, draw_chart)
    return mark_safe("\n".join(renderer.block(block) for block in blocks))


@register.filter
def key_figures(figures: Sequence[KeyFigure]) -> SafeString:
    return mark_safe(markup.key_figures(figures))


@register.filter
def statements(points: Sequence[Point]) -> SafeString:
    return mark_safe(markup.statements(points))


@register.filter
def badge(text: str, region: str) -> SafeString:
    return mark_safe(markup.badge(text, region))


@register.filter
def dots(places: Sequence[float]) -> str:
    """An SVG path with a dot at each place along a strip."""
    return "".join(f"M{place:.1f} 7h0" for place in places)


@register.filter
def heading(column: str) -> str:
    """A column's name as a heading. One with capitals is a user's own code, and stays as it is."""
    return column.replace("_", " ").capitalize() if column.islower() else column


@register.inclusion_tag("parts/tabs.html", takes_context=True)
def tabs(context: template.RequestContext, study: Study) -> dict[str, Any]:
    page = context.request.path.removeprefix(reverse("study", args=[study.pk])).partition("/")[0]
    return {"tabs": [(tab.label, reverse(tab.route, args=[study.pk]), page in tab.pages) for tab in _TABS]}


@register.filter
def qr_code(address: str) -> SafeString:
    return mark_safe(segno.make(address, error="m").svg_inline(omitsize=True, border=3, light="#fff", svgclass="qr"))


@register.filter
def entry(mapping: Any, key: Any) -> Any:
    """Looks up a key that is in a variable, which a template cannot do by itself."""
    return mapping.get(key, "") if mapping else ""


@register.simple_tag
def options(choice: Choice, typed: dict[str, str]) -> SafeString:
    """A menu's options. In Python, because a grid has thousands of them."""

    def listed(entries: Mapping[str, str]) -> str:
        tags = []
        for value, label in entries.items():
            selected = " selected" if value == typed[choice.name] else ""
            tags.append(f'<option value="{escape(value)}"{selected}>{escape(label)}</option>')
        return "".join(tags)

    parts = [listed({"": choice.blank})]
    for title, entries in choice.groups.items():
        if title:
            parts.append(f'<optgroup label="{escape(title)}">{listed(entries)}</optgroup>')
        else:
            parts.append(listed(entries))
    parts.append(listed({NUMBER: "A number…"}))
    return mark_safe("".join(parts))


@register.simple_tag
def is_demo() -> bool:
    return settings.DEMO
