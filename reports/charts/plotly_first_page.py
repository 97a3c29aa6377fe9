"""The first page's two charts for Plotly: intervals against regions, and stacked bars.

Plotly cannot wrap text, so each is laid out for several widths, and the page draws the one that fits. A row's label
stands above it on a phone, and beside it where there is room. The vertical axis counts pixels.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from reports.charts.axes import Axis
from reports.charts.plotly_parts import Json, axis_layout, framed, mark_lines, segments, upright, wrapped
from reports.charts.regions import MEAN_COLOUR, Stretch, along, place_labels, stretches
from reports.charts.shapes import Intervals, Span, Stacks, Style

# In pixels. The width of a character is generous, because the font is the reader's own.
_CHARACTER = 7
_LINE = 17
_EDGE = 20
_BAR = 16
_MAX_LINES = 5


@dataclass(frozen=True)
class _Room:
    """The least width that a layout needs, and how much of it the labels take. With none, they go above their rows."""

    width: int
    labels: int = 0

    @property
    def left_margin(self) -> int:
        return self.labels or _EDGE


_VERDICT_ROOMS = (_Room(280), _Room(560, labels=170), _Room(760, labels=190))
_STACKS_ROOMS = (_Room(280), _Room(325), _Room(480), _Room(700, labels=370))


@dataclass(frozen=True)
class _Rows:
    """The labels as annotations, the height at which each row is drawn, and the height of them all."""

    labels: list[Json]
    middles: list[float]
    height: float


def verdict(chart: Intervals) -> Json:
    return _for_each_room(lambda room: _verdict(chart, room), _VERDICT_ROOMS)


def stacks(chart: Stacks) -> Json:
    return _for_each_room(lambda room: _stacks(chart, room), _STACKS_ROOMS)


def _for_each_room(draw: Callable[[_Room], Json], rooms: Sequence[_Room]) -> Json:
    narrowest, *wider = rooms
    figure = draw(narrowest)
    figure["layout"]["meta"] = {"wider": [{"from": room.width, **draw(room)} for room in wider]}
    return figure


def _rows(labels: Sequence[str], room: _Room, thickness: int) -> _Rows:
    """`thickness` is that of what a row draws."""
    characters = ((room.labels or room.width) - _EDGE) // _CHARACTER
    annotations = []
    middles = []
    top = 4.0
    for label in labels:
        text = wrapped(" ".join(label.split()), characters, _MAX_LINES)
        text_height = _LINE * (text.count("<br>") + 1)
        if room.labels:
            height = max(text_height, thickness) + 10
            middle = top + height / 2
            place = {"y": middle, "xanchor": "right", "align": "right", "xshift": -8}
        else:
            height = text_height + thickness + 12
            middle = top + text_height + 3 + thickness / 2
            place = {"y": top + text_height / 2, "xanchor": "left", "align": "left", "bgcolor": "rgba(255,255,255,0.8)"}
        annotations.append({"xref": "paper", "x": 0, "yanchor": "middle", "text": text, "showarrow": False, **place})
        middles.append(middle)
        top += height
    return _Rows(annotations, middles, top + 2)


def _framed(traces: list[Json], axis: Axis, room: _Room, rows: _Rows, margin: Json, **layout: object) -> Json:
    across = axis_layout(axis, title_width=(room.width - room.labels) // _CHARACTER - 2)
    across["automargin"] = False
    below = 50 + _LINE * across["title"]["text"].count("<br>")
    down = {"range": [rows.height, 0], "visible": False, "fixedrange": True}
    height = round(margin["t"] + rows.height + below)
    return framed(traces, height, margin=margin | {"b": below}, xaxis=across, yaxis=down, **layout)


def _verdict(chart: Intervals, room: _Room) -> Json:
    rows = _rows([span.label for span in chart.spans], room, thickness=30)
    traces = []
    for at, (span, middle) in enumerate(zip(chart.spans, rows.middles, strict=True)):
        traces += _span_traces(span, chart.axis, middle - 6, quoted=at == 0)
    regions = stretches(chart)
    names = _region_names(regions, room)
    above = max((name["yshift"] + _LINE for name in names), default=0) + 8
    shapes = _region_shapes(regions) + mark_lines(chart.marks)
    margin = {"l": room.left_margin, "r": _EDGE, "t": above}
    figure = _framed(traces, chart.axis, room, rows, margin, shapes=shapes, annotations=rows.labels + names)
    if regions:
        figure["layout"]["xaxis"] |= {"showgrid": False, "ticks": "outside", "tickcolor": "#aab2bd"}
    return figure


def _span_traces(span: Span, axis: Axis, height: float, quoted: bool) -> list[Json]:
    """The interval, its median, and its mean just below."""
    traces = []
    if span.low is not None:
        # An end that is too large to state runs to the edge.
        ends = (max(span.low, axis.low), axis.high if span.high is None else span.high)
        traces.append(segments([(height, ends)], span.ink, 6 if quoted else 3))
    tip = {"hovertext": f"<b>{wrapped(span.label, 40)}</b><br>{wrapped(span.tip, 40)}", "hoverinfo": "text"}
    outline = {"color": "white", "width": 1}
    median = {"symbol": span.ink.marker, "size": 11 if quoted else 9, "color": span.ink.colour, "line": outline}
    traces.append({"x": [span.middle], "y": [height], "mode": "markers", "marker": median, **tip})
    # Plotly drops a point on the very end of an axis, where rounding may put it outside.
    _, lowest, *_, highest, _ = axis.grid(1001).tolist()
    mean = {"symbol": [_mean_symbol(axis, each) for each in span.means], "size": 18 if quoted else 13}
    traces.append(
        {
            "x": [min(max(each, lowest), highest) for each in span.means],
            "y": [height + (13 if quoted else 9)] * len(span.means),
            "mode": "markers",
            "marker": mean | {"color": MEAN_COLOUR, "line": outline},
            "cliponaxis": False,
            **tip,
        }
    )
    return traces


def _mean_symbol(axis: Axis, mean: float) -> str:
    """A mean that lies off the axis points that way from its end."""
    if mean > axis.high:
        return "triangle-right"
    return "triangle-left" if mean < axis.low else "triangle-up"


def _region_shapes(regions: Sequence[Stretch]) -> list[Json]:
    shapes = []
    for each in regions:
        fill = {"fillcolor": each.tint.fill, "line": {"width": 0}}
        shapes.append(upright(each.start, each.end, type="rect", xref="paper", **fill))
    for each in regions[1:]:
        shapes.append(upright(each.start, each.start, type="line", xref="paper", line={"color": "#7c8796", "width": 1}))
    return shapes


def _region_names(regions: Sequence[Stretch], room: _Room) -> list[Json]:
    """Each is on its region's colour, so that it is still clear when the region is narrower than its name."""
    plot = room.width - room.left_margin - _EDGE
    widths = [(len(each.region.label) * (_CHARACTER - 0.4) + 8) / plot for each in regions]
    middles = [(each.start + each.end) / 2 for each in regions]
    names = []
    for each, width, place in zip(regions, widths, place_labels(middles, widths, 0, 1), strict=True):
        name = {
            "xref": "paper",
            "yref": "paper",
            "y": 1,
            "yanchor": "bottom",
            "yshift": place.line * (_LINE + 4),
            "text": wrapped(each.region.label, 40, lines=1),
            "font": {"size": 12, "color": each.tint.text},
            "bgcolor": each.tint.fill,
            "borderpad": 2,
            "showarrow": False,
        }
        names.append(name | _anchored(place.middle, width))
    return names


def _anchored(middle: float, width: float) -> Json:
    """A name that was moved in from an edge stays at that edge on a wider page."""
    if middle <= width / 2:
        return {"x": 0, "xanchor": "left"}
    if middle >= 1 - width / 2:
        return {"x": 1, "xanchor": "right"}
    return {"x": middle, "xanchor": "center"}


def _stacks(chart: Stacks, room: _Room) -> Json:
    rows = _rows([stack.label for stack in chart.stacks], room, thickness=_BAR)
    traces: dict[Style, Json] = {}
    texts = []
    for stack, middle in zip(chart.stacks, rows.middles, strict=True):
        for piece in stack.pieces:
            trace = traces.setdefault(piece.ink, _empty_bars(piece.ink))
            trace["base"].append(piece.start)
            trace["x"].append(piece.end - piece.start)
            trace["y"].append(middle)
        place = {"xref": "paper", "x": 1, "y": middle, "xanchor": "left", "xshift": 4, "showarrow": False}
        texts.append(place | {"text": wrapped(stack.text, 20)})
    longest = max((len(stack.text) for stack in chart.stacks), default=0)
    margin = {"l": room.left_margin, "r": 16 + 8 * min(longest, 20), "t": 4}
    zero = along(chart.axis, 0)
    shapes = [upright(zero, zero, type="line", xref="paper", line={"color": "#7c8796", "width": 1})]
    layout = {"shapes": shapes, "annotations": rows.labels + texts, "barmode": "overlay"}
    return _framed(list(traces.values()), chart.axis, room, rows, margin, **layout)


def _empty_bars(style: Style) -> Json:
    """A trace for the pieces in one style."""
    marker: Json = {"color": style.colour, "line": {"color": "white", "width": 1}}
    if style.hatched:
        marker["pattern"] = {"shape": "/", "fillmode": "overlay", "fgcolor": "white", "size": 6, "solidity": 0.2}
    bars = {"type": "bar", "orientation": "h", "width": _BAR, "marker": marker, "hoverinfo": "skip"}
    return bars | {"base": [], "x": [], "y": []}
