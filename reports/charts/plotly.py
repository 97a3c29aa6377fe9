"""Charts as Plotly figures. Plain dictionaries, because building graph objects is slow."""

import html
import math
from collections.abc import Iterable, Sequence
from functools import singledispatch
from typing import Any

from reports.charts.axes import Axis
from reports.charts.labels import break_at
from reports.charts.shapes import Bars, Curves, HeatMap, Ink, Intervals

Json = dict[str, Any]
_TEXT, _GRID = "#1c2430", "#e3e7ec"
_FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"


@singledispatch
def figure(chart: object) -> Json:
    raise TypeError(f"Plotly cannot draw {type(chart).__name__}.")


@figure.register
def _intervals(chart: Intervals) -> Json:
    traces = []
    for ink in dict.fromkeys(span.ink for span in chart.spans):
        rows = [(at, span) for at, span in enumerate(chart.spans) if span.ink is ink]
        bold = ink not in (Ink.PANELIST, Ink.OUTLIER)
        traces += [
            _segments([(at, (span.low, span.high)) for at, span in rows], ink, 5 if bold else 2.5),
            _segments([(at + 0.3, span.means) for at, span in rows], ink, 1.2)
            | {"mode": "lines+markers", "marker": {"symbol": "triangle-up", "size": 6, "color": ink.colour}},
            {
                "x": [span.middle for _, span in rows],
                "y": [at for at, _ in rows],
                "mode": "markers",
                "marker": {
                    "symbol": ink.marker,
                    "size": 12 if bold else 10,
                    "color": ink.colour,
                    "line": {"color": "white", "width": 1},
                },
                "hovertext": [f"<b>{_text(span.label, 40)}</b><br>{_text(span.tip, 40)}" for _, span in rows],
                "hoverinfo": "text",
            },
        ]
    shapes = _marks(chart.marks)
    if chart.band:
        shapes.append(_upright(*chart.band, type="rect", fillcolor=_faint(Ink.CONSENSUS), line={"width": 0}))
    return _rows_figure(traces, chart.axis, [span.label for span in chart.spans], shapes)


@figure.register
def _curves(chart: Curves) -> Json:
    traces = [
        {
            "x": _short(curve.x, 9),
            "y": _short(curve.y, 4),
            "mode": "markers" if curve.dots else "lines",
            "marker": {"color": curve.ink.colour, "symbol": curve.ink.marker, "size": 10 if len(curve.x) < 30 else 5},
            "line": {"color": curve.ink.colour, "dash": curve.ink.dash, "width": _WIDTHS.get(curve.ink, 3)},
            "opacity": 0.55 if curve.ink is Ink.PANELIST and not curve.dots else 1,
            "hovertemplate": _text(curve.label, 40).replace("%", "&#37;") + "<br>%{x:.3g}, %{y:.3g}<extra></extra>",
        }
        for curve in chart.curves
    ]
    bands = [
        {
            "x": _short([*band.x, *reversed(band.x)], 9),
            "y": _short([*band.low, *reversed(band.high)], 4),
            "mode": "none",
            "fill": "toself",
            "fillcolor": _faint(band.ink, 0.18),
            "hoverinfo": "skip",
        }
        for band in chart.bands
    ]
    names = [
        {
            "xref": "x domain",
            "yref": "y domain",
            "x": (along := chart.axis.share(curve.x[curve.named_at])),
            "y": chart.y_axis.share(curve.y[curve.named_at]),
            "xanchor": "right" if along > 0.5 else "left",
            "xshift": (-7 if along > 0.5 else 7) * curve.dots,
            "text": _text(curve.label, 14, lines=1),
            "font": {"color": curve.ink.colour},
            "bgcolor": "rgba(255,255,255,0.8)",
            "showarrow": False,
        }
        for curve in chart.curves
        if curve.named_at is not None
    ]
    axes = {"xaxis": _axis(chart.axis), "yaxis": _axis(chart.y_axis)}
    return _figure([*bands, *traces], 360, **axes, shapes=_marks(chart.marks), annotations=names)


@figure.register
def _bars(chart: Bars) -> Json:
    # Thick lines, because Plotly's own bars cannot start at a value on a log axis.
    traces = [
        _segments(
            [
                (at, (bar.start, bar.end))
                for at, bar in enumerate(chart.bars)
                if bar.ink is ink and bar.start != bar.end
            ],
            ink,
            16,
        )
        for ink in dict.fromkeys(bar.ink for bar in chart.bars)
    ]
    traces += [
        {
            "x": [bar.end],
            "y": [at],
            "mode": "markers",
            "marker": {"color": bar.ink.colour, "size": 11},
            "hoverinfo": "skip",
        }
        for at, bar in enumerate(chart.bars)
        if bar.start == bar.end
    ]
    drawn = _rows_figure(traces, chart.axis, [bar.label for bar in chart.bars], _marks(chart.marks))
    place = {"xref": "paper", "x": 1, "xanchor": "left", "xshift": 4, "showarrow": False}
    drawn["layout"]["annotations"] = [
        {**place, "y": at, "text": _text(bar.text, 20)} for at, bar in enumerate(chart.bars)
    ]
    drawn["layout"]["margin"]["r"] = 16 + 8 * max((len(bar.text) for bar in chart.bars), default=0)
    return drawn


@figure.register
def _heat_map(chart: HeatMap) -> Json:
    labels = [_text(label, 40) for label in chart.labels]
    trace = {
        "type": "heatmap",
        "z": [[round(value, 3) for value in row] for row in chart.values],
        "text": [[f"{first}<br>{second}" for second in labels] for first in labels],
        "hovertemplate": "%{text}<br>%{z}<extra></extra>",
        "zmin": -1,
        "zmax": 1,
        "colorscale": [[0, Ink.OUTLIER.colour], [0.5, "#ffffff"], [1, Ink.CONSENSUS.colour]],
        "colorbar": {"orientation": "h", "thickness": 10, "len": 240, "lenmode": "pixels", "y": 0, "yanchor": "top"},
    }
    side = {"showgrid": False, "zeroline": False, "fixedrange": True, "constrain": "domain", "automargin": True}
    names = {
        "tickvals": [(start + end - 1) / 2 for _, start, end in chart.names],
        "ticktext": [_text(name, 14, lines=1) for name, *_ in chart.names],
        "tickfont": {"size": 11},
    }
    frames = [
        {"type": "rect", "x0": start - 0.5, "x1": end - 0.5, "y0": start - 0.5, "y1": end - 0.5, "line": {"width": 1}}
        for _, start, end in chart.spans
    ]
    across = side | {"showticklabels": False, "ticks": ""}
    down = side | names | {"autorange": "reversed", "scaleanchor": "x"}
    return _figure([trace], 480, meta={"square": True}, xaxis=across, yaxis=down, shapes=frames)


_WIDTHS = {Ink.PANELIST: 1, Ink.OUTLIER: 1.8, Ink.REFERENCE: 1.5}


def _figure(traces: list[Json], height: int, **layout: Any) -> Json:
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


def _rows_figure(traces: list[Json], axis: Axis, labels: Sequence[str], shapes: list[Json]) -> Json:
    texts = [_text(label, 16, lines=2) for label in labels]
    step = 38 if any("<br>" in text for text in texts) else 32 if len(labels) < 20 else 24
    rows = {
        "tickvals": list(range(len(labels))),
        "ticktext": texts,
        "range": [len(labels) - 0.3, -0.7],
        "showgrid": False,
        "zeroline": False,
        "automargin": True,
        "fixedrange": True,
        "ticklabelstandoff": 6,
    }
    # A tall chart repeats its scale at the top.
    across = _axis(axis)
    extra = {"xaxis2": {**across, "title": None, "overlaying": "x", "side": "top"}} if len(labels) > 20 else {}
    traces = [*traces, *({"x": [], "y": [], "xaxis": "x2"} for _ in extra)]
    # The page uses these where it has the room.
    meta = {"wide": [_text(label, 36, lines=2) for label in labels]}
    return _figure(traces, 70 + step * max(len(labels), 2), xaxis=across, yaxis=rows, shapes=shapes, meta=meta, **extra)


def _axis(axis: Axis) -> Json:
    ticks = axis.ticks()
    return {
        "type": "log" if axis.log else "linear",
        "range": [math.log10(end) if axis.log else end for end in (axis.low, axis.high)],
        "title": {
            "text": _text(axis.label.replace("(log axis)", "(log\xa0axis)"), 38, lines=3),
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


def _segments(rows: Sequence[tuple[float, Sequence[float | None]]], ink: Ink, width: float) -> Json:
    return {
        "x": [x for _, ends in rows for x in (*ends, None)],
        "y": [at for at, ends in rows for _ in (*ends, None)],
        "mode": "lines",
        "line": {"color": ink.colour, "width": width},
        "hoverinfo": "skip",
    }


def _marks(marks: Iterable[tuple[float, Ink]]) -> list[Json]:
    return [
        _upright(value, value, type="line", layer="above", line={"color": ink.colour, "dash": ink.dash, "width": 1.5})
        for value, ink in marks
    ]


def _upright(left: float, right: float, **style: Any) -> Json:
    return {"xref": "x", "yref": "paper", "x0": left, "x1": right, "y0": 0, "y1": 1, "layer": "below", **style}


def _faint(ink: Ink, opacity: float = 0.1) -> str:
    return "rgba({},{},{},{})".format(*bytes.fromhex(ink.colour[1:]), opacity)


def _short(values: Sequence[float], digits: int) -> list[float | None]:
    return [float(f"{value:.{digits}g}") if math.isfinite(value) else None for value in values]


def _text(text: str, width: int, lines: int | None = None) -> str:
    """Plotly reads a subset of HTML in labels, so users' text is escaped."""
    wrapped = []
    for rest in map(str.strip, text.split("\n")):
        while rest:
            count = len(rest) if len(rest) <= width else break_at(rest, width)
            wrapped.append(rest[:count].rstrip())
            rest = rest[count:].lstrip()
    if lines and len(wrapped) > lines:
        # Long names often differ only at the end.
        wrapped = [*wrapped[: lines - 1], "…" + text[-(width - 1) :].lstrip()]
    return "<br>".join(html.escape(line, quote=False) for line in wrapped)
