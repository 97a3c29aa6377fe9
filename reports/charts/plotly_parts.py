"""What the Plotly charts share: the frame, axes, lines and escaped text."""

import html
import math
from collections.abc import Iterable, Sequence
from typing import Any

from reports.charts.axes import Axis
from reports.charts.labels import break_at
from reports.charts.shapes import Style

Json = dict[str, Any]
_TEXT = "#1c2430"
_GRID = "#e3e7ec"
_FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"


def framed(traces: list[Json], height: int, **layout: Any) -> Json:
    return {
        "data": [{"type": "scatter", **trace} for trace in traces],
        "layout": {
            "height": height,
            "margin": {"l": 8, "r": 20, "t": 8, "b": 8},
            "font": {"family": _FONT, "size": 13, "color": _TEXT},
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "showlegend": False,
            "dragmode": False,
            "hovermode": "closest",
            "hoverlabel": {"bgcolor": "white", "font": {"color": _TEXT}},
            **layout,
        },
    }


def axis_layout(axis: Axis, title_width: int = 38) -> Json:
    ticks = axis.ticks()
    return {
        "type": "log" if axis.log else "linear",
        "range": [math.log10(end) if axis.log else end for end in (axis.low, axis.high)],
        "title": {
            "text": wrapped(axis.label.replace("(log axis)", "(log\xa0axis)"), title_width, lines=3),
            "standoff": 10,
            "font": {"size": 13},
        },
        "tickvals": [value for value, _ in ticks],
        "ticktext": [label for _, label in ticks],
        "tickangle": 0,
        "gridcolor": _GRID,
        "linecolor": "#aab2bd",
        "zeroline": False,
        "automargin": True,
        "fixedrange": True,
    }


def segments(rows: Sequence[tuple[float, Sequence[float | None]]], style: Style, width: float) -> Json:
    """One trace with a horizontal line for each row, which gives its height and its ends."""
    x: list[float | None] = []
    y: list[float] = []
    for height, ends in rows:
        # None lifts the pen.
        points = [*ends, None]
        x += points
        y += [height] * len(points)
    return {"x": x, "y": y, "mode": "lines", "line": {"color": style.colour, "width": width}, "hoverinfo": "skip"}


def mark_lines(marks: Iterable[tuple[float, Style]]) -> list[Json]:
    shapes = []
    for value, style in marks:
        line = {"color": style.colour, "dash": style.dash, "width": 1.5}
        shapes.append(upright(value, value, type="line", layer="above", line=line))
    return shapes


def upright(left: float, right: float, **options: Any) -> Json:
    return {"xref": "x", "yref": "paper", "x0": left, "x1": right, "y0": 0, "y1": 1, "layer": "below", **options}


def faint(style: Style, opacity: float = 0.1) -> str:
    red, green, blue = bytes.fromhex(style.colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


def wrapped(text: str, width: int, lines: int | None = None) -> str:
    """Plotly reads a subset of HTML in labels, so users' text is escaped."""
    rows = []
    for rest in map(str.strip, text.split("\n")):
        while rest:
            count = len(rest) if len(rest) <= width else break_at(rest, width)
            rows.append(rest[:count].rstrip())
            rest = rest[count:].lstrip()
    if lines and len(rows) > lines:
        # Long names often differ only at the end.
        rows = [*rows[: lines - 1], "…" + text[-(width - 1) :].lstrip()]
    return "<br>".join(html.escape(row, quote=False) for row in rows)
