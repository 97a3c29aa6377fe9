"""Charts as Plotly figures. Plain dictionaries, because building graph objects is slow."""

import math
from collections.abc import Sequence
from typing import assert_never

from reports.charts import plotly_first_page
from reports.charts.axes import Axis
from reports.charts.plotly_parts import Json, axis_layout, faint, framed, mark_lines, segments, upright, wrapped
from reports.charts.shapes import Band, Bar, Bars, Chart, Curve, Curves, HeatMap, Intervals, Span, Stacks, Style

_LINE_WIDTHS = {Style.PANELIST: 1, Style.OUTLIER: 1.8, Style.REFERENCE: 1.5}
_MANY_ROWS = 20


def figure(chart: Chart) -> Json:
    """The `data` and `layout` that plotly.js takes."""
    match chart:
        case Intervals() if chart.is_verdict:
            return plotly_first_page.verdict(chart)
        case Stacks():
            return plotly_first_page.stacks(chart)
        case Intervals():
            return _intervals(chart)
        case Curves():
            return _curves(chart)
        case Bars():
            return _bars(chart)
        case HeatMap():
            return _heat_map(chart)
        case _:
            assert_never(chart)


def _intervals(chart: Intervals) -> Json:
    traces = []
    # Traces for each style, not for each row, because Plotly slows down with many.
    for style in dict.fromkeys(span.ink for span in chart.spans):
        rows = {at: span for at, span in enumerate(chart.spans) if span.ink is style}
        traces += _span_traces(rows, style)
    shapes = mark_lines(chart.marks)
    if chart.band:
        low, high = chart.band
        shapes.append(upright(low, high, type="rect", fillcolor=faint(Style.CONSENSUS), line={"width": 0}))
    return _rows_figure(traces, chart.axis, [span.label for span in chart.spans], shapes)


def _span_traces(rows: dict[int, Span], style: Style) -> list[Json]:
    """The intervals, the means just below them, and the medians."""
    bold = style not in (Style.PANELIST, Style.OUTLIER)
    intervals = segments([(at, (span.low, span.high)) for at, span in rows.items()], style, 5 if bold else 2.5)
    means = segments([(at + 0.3, span.means) for at, span in rows.items()], style, 1.2)
    means["mode"] = "lines+markers"
    means["marker"] = {"symbol": "triangle-up", "size": 6, "color": style.colour}
    medians = {
        "x": [span.middle for span in rows.values()],
        "y": list(rows),
        "mode": "markers",
        "marker": {
            "symbol": style.marker,
            "size": 12 if bold else 10,
            "color": style.colour,
            "line": {"color": "white", "width": 1},
        },
        "hovertext": [f"<b>{wrapped(span.label, 40)}</b><br>{wrapped(span.tip, 40)}" for span in rows.values()],
        "hoverinfo": "text",
    }
    return [intervals, means, medians]


def _curves(chart: Curves) -> Json:
    traces = [_band_trace(band) for band in chart.bands] + [_curve_trace(curve) for curve in chart.curves]
    names = [_curve_name(chart, curve, curve.named_at) for curve in chart.curves if curve.named_at is not None]
    return framed(
        traces,
        360,
        xaxis=axis_layout(chart.axis),
        yaxis=axis_layout(chart.y_axis),
        shapes=mark_lines(chart.marks),
        annotations=names,
    )


def _curve_trace(curve: Curve) -> Json:
    style = curve.ink
    # A per cent sign in a user's label would start a placeholder.
    label = wrapped(curve.label, 40).replace("%", "&#37;")
    return {
        "x": _short(curve.x, 9),
        "y": _short(curve.y, 4),
        "mode": "markers" if curve.dots else "lines",
        "marker": {"color": style.colour, "symbol": style.marker, "size": 10 if len(curve.x) < 30 else 5},
        "line": {"color": style.colour, "dash": style.dash, "width": _LINE_WIDTHS.get(style, 3)},
        "opacity": 0.55 if style is Style.PANELIST and not curve.dots else 1,
        "hovertemplate": label + "<br>%{x:.3g}, %{y:.3g}<extra></extra>",
    }


def _band_trace(band: Band) -> Json:
    """A polygon, out along the lower edge and back along the upper."""
    return {
        "x": _short([*band.x, *reversed(band.x)], 9),
        "y": _short([*band.low, *reversed(band.high)], 4),
        "mode": "none",
        "fill": "toself",
        "fillcolor": faint(band.ink, 0.18),
        "hoverinfo": "skip",
    }


def _curve_name(chart: Curves, curve: Curve, at: int) -> Json:
    """The label runs towards the middle of the chart, and leaves room for a dot."""
    along = chart.axis.share(curve.x[at])
    on_right = along > 0.5
    gap = 7 if curve.dots else 0
    return {
        "xref": "x domain",
        "yref": "y domain",
        "x": along,
        "y": chart.y_axis.share(curve.y[at]),
        "xanchor": "right" if on_right else "left",
        "xshift": -gap if on_right else gap,
        "text": wrapped(curve.label, 14, lines=1),
        "font": {"color": curve.ink.colour},
        "bgcolor": "rgba(255,255,255,0.8)",
        "showarrow": False,
    }


def _bars(chart: Bars) -> Json:
    traces = []
    # Thick lines, because Plotly's own bars cannot start at a value on a log axis.
    for style in dict.fromkeys(bar.ink for bar in chart.bars):
        rows = []
        for at, bar in enumerate(chart.bars):
            if bar.ink is style and bar.start != bar.end:
                rows.append((at, (bar.start, bar.end)))
        traces.append(segments(rows, style, 16))
    traces += [_dot_for(bar, at) for at, bar in enumerate(chart.bars) if bar.start == bar.end]
    drawn = _rows_figure(traces, chart.axis, [bar.label for bar in chart.bars], mark_lines(chart.marks))
    place = {"xref": "paper", "x": 1, "xanchor": "left", "xshift": 4, "showarrow": False}
    layout = drawn["layout"]
    layout["annotations"] = [{**place, "y": at, "text": wrapped(bar.text, 20)} for at, bar in enumerate(chart.bars)]
    layout["margin"]["r"] = 16 + 8 * max((len(bar.text) for bar in chart.bars), default=0)
    return drawn


def _dot_for(bar: Bar, row: int) -> Json:
    """A bar without length would not show."""
    marker = {"color": bar.ink.colour, "size": 11}
    return {"x": [bar.end], "y": [row], "mode": "markers", "marker": marker, "hoverinfo": "skip"}


def _heat_map(chart: HeatMap) -> Json:
    labels = [wrapped(label, 40) for label in chart.labels]
    trace = {
        "type": "heatmap",
        "z": [[round(value, 3) for value in row] for row in chart.values],
        "text": [[f"{first}<br>{second}" for second in labels] for first in labels],
        "hovertemplate": "%{text}<br>%{z}<extra></extra>",
        "zmin": -1,
        "zmax": 1,
        "colorscale": [[0, Style.OUTLIER.colour], [0.5, "#ffffff"], [1, Style.CONSENSUS.colour]],
        "colorbar": {"orientation": "h", "thickness": 10, "len": 240, "lenmode": "pixels", "y": 0, "yanchor": "top"},
    }
    side = {"showgrid": False, "zeroline": False, "fixedrange": True, "constrain": "domain", "automargin": True}
    names = {
        "tickvals": [(rows.start + rows.end - 1) / 2 for rows in chart.names],
        "ticktext": [wrapped(rows.name, 14, lines=1) for rows in chart.names],
        "tickfont": {"size": 11},
    }
    frames = []
    for rows in chart.frames:
        # A cell is centred on its index.
        start = rows.start - 0.5
        end = rows.end - 0.5
        frames.append({"type": "rect", "x0": start, "x1": end, "y0": start, "y1": end, "line": {"width": 1}})
    across = side | {"showticklabels": False, "ticks": ""}
    down = side | names | {"autorange": "reversed", "scaleanchor": "x"}
    return framed([trace], 480, meta={"square": True}, xaxis=across, yaxis=down, shapes=frames)


def _rows_figure(traces: list[Json], axis: Axis, labels: Sequence[str], shapes: list[Json]) -> Json:
    texts = [wrapped(label, 16, lines=2) for label in labels]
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
    height = 70 + _row_height(texts) * max(len(labels), 2)
    # The page uses these where it has the room.
    meta = {"wide": [wrapped(label, 36, lines=2) for label in labels]}
    across = axis_layout(axis)
    layout: Json = {"xaxis": across, "yaxis": rows, "shapes": shapes, "meta": meta}
    if len(labels) > _MANY_ROWS:
        # A tall chart repeats its scale at the top. Plotly draws an axis only if some trace uses it.
        layout["xaxis2"] = {**across, "title": None, "overlaying": "x", "side": "top"}
        traces = [*traces, {"x": [], "y": [], "xaxis": "x2"}]
    return framed(traces, height, **layout)


def _row_height(labels: Sequence[str]) -> int:
    if any("<br>" in label for label in labels):
        return 38
    return 32 if len(labels) < _MANY_ROWS else 24


def _short(values: Sequence[float], digits: int) -> list[float | None]:
    """Fewer digits make a smaller page. JSON has no infinity, so that becomes a gap."""
    return [float(f"{value:.{digits}g}") if math.isfinite(value) else None for value in values]
