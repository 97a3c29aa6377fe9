"""Charts for documents. Every label is measured before it is placed, so none overlaps another or is cut off."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise, product
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.image import BboxImage

from reports.charts.axes import Axis
from reports.charts.shapes import Bar, Bars, Chart, Curves, HeatMap, Ink, Intervals, Key, Span
from reports.documents.canvas import EDGE, GRID, LEADING, MUTED, SIZE, Box, Canvas, Drawing, fitted, width_of

WIDTH = 468
_TALLEST_ROWS, _SMALL = 540, 6.5
_MARKERS = {"circle": "o", "diamond": "D", "square": "s", "star": "*"}
_DASHES = {"solid": "-", "dot": ":", "dash": "--", "dashdot": "-."}
_WEIGHTS = {Ink.OUTLIER: 1.1, Ink.REFERENCE: 1}
_SHADES = LinearSegmentedColormap.from_list("signed", [Ink.OUTLIER.colour, "white", Ink.CONSENSUS.colour], 255)


def draw(chart: Chart, width: float = WIDTH) -> list[Drawing]:
    """One drawing, `width` points wide, or several when the rows would not fit on a page."""
    match chart:
        case Intervals():
            return list(_rows(chart, chart.spans, _span, width))
        case Bars():
            return list(_rows(chart, chart.bars, _bar, width))
    with Canvas(width) as canvas:
        top = _legend(canvas, chart.keys)
        bottom = _curves(canvas, chart, top) if isinstance(chart, Curves) else _heat_map(canvas, chart, top)
        return [canvas.finish(bottom)]


@dataclass(frozen=True)
class _Ruler:
    """An axis laid between two places on the canvas."""

    axis: Axis
    start: float
    end: float

    def __call__(self, value: float) -> float:
        return self.start + (self.end - self.start) * min(max(self.axis.share(value), -50), 50)

    def within(self, value: float) -> float:
        return min(max(self(value), self.start), self.end)

    def shows(self, value: float) -> bool:
        return -1e-9 <= self.axis.share(value) <= 1 + 1e-9


def _rows(
    chart: Intervals | Bars, rows: Sequence[Any], paint: Callable[[Canvas, _Ruler, Any, float], None], width: float
) -> Iterator[Drawing]:
    size, least, gap = (SIZE, 17, 6) if len(rows) <= 24 else (_SMALL, 10.5, 2.3)
    labels = [fitted(row.label, width * (0.42 if width > 300 else 0.36), 3, size) for row in rows]
    texts = [fitted(getattr(row, "text", ""), width * 0.25, 3, size) for row in rows]
    left, beside = (
        max((width_of(line, size) for each in side for line in each), default=0) for side in (labels, texts)
    )
    ruler = _Ruler(chart.axis, left + 8, width - beside - 8)
    heights = [max(least, size * LEADING * max(map(len, each)) + gap) for each in zip(labels, texts, strict=True)]
    for shown in _pages(heights):
        with Canvas(width) as canvas:
            top = _legend(canvas, chart.keys)
            bottom = top + sum(heights[at] for at in shown) + 6
            if isinstance(chart, Intervals) and chart.band:
                low, high = map(ruler.within, chart.band)
                canvas.box((low, top, high, bottom), color=Ink.CONSENSUS.colour, alpha=0.1)
            height = _across(canvas, ruler, top, bottom)
            y = top + 2
            for at in shown:
                middle, y = y + heights[at] / 2, y + heights[at]
                canvas.text(left + 1, middle, labels[at], "right", size)
                canvas.text(width - 1, middle, [line for line in texts[at] if line], "right", size)
                paint(canvas, ruler, rows[at], middle)
            _marks(canvas, ruler, chart.marks, top, bottom)
            drawing = canvas.finish(height)
        yield drawing


def _pages(heights: Sequence[float]) -> list[list[int]]:
    """The rows, in runs of about the same height."""
    count = math.ceil(sum(heights) / _TALLEST_ROWS) or 1
    pages: list[list[int]] = [[] for _ in range(count)]
    for at, end in enumerate(accumulate(heights)):
        pages[int(count * (end - heights[at] / 2) / sum(heights))].append(at)
    return pages


def _span(canvas: Canvas, ruler: _Ruler, span: Span, y: float) -> None:
    bold = span.ink not in (Ink.PANELIST, Ink.OUTLIER)
    # An end that is too large to state runs to the edge.
    if span.low is not None:
        ends = [ruler.within(span.low), ruler.end if span.high is None else ruler.within(span.high)]
        canvas.line(ends, [y, y], span.ink.colour, linewidth=3 if bold else 1.4)
    if shown := [at for at, mean in enumerate(span.means) if ruler.shows(mean)]:
        x = [ruler.within(mean) for mean in span.means]
        canvas.line(x, [y + 4] * len(x), span.ink.colour, marker="^", markersize=2.4, markevery=shown)
    if span.middle is not None and ruler.shows(span.middle):
        _dots(canvas, [ruler(span.middle)], [y], span.ink, 6.5 if bold else 5.5)


def _bar(canvas: Canvas, ruler: _Ruler, bar: Bar, y: float) -> None:
    start, end = sorted(map(ruler.within, (bar.start, bar.end)))
    if bar.start == bar.end:
        canvas.line([end], [y], bar.ink.colour, marker="o", markersize=5.5)
    else:
        canvas.box((start, y - 4, max(end, start + 0.5), y + 4), color=bar.ink.colour)


def _curves(canvas: Canvas, chart: Curves, top: float) -> float:
    bottom, ticks = top + 185, chart.y_axis.ticks()
    title = fitted(chart.y_axis.label, bottom - top, 3)
    left = len(title) * SIZE * LEADING + 10 + max((width_of(label) for _, label in ticks), default=0)
    across, up = _Ruler(chart.axis, left, canvas.width - 8), _Ruler(chart.y_axis, bottom, top)
    plot = (left, top, across.end, bottom)
    canvas.upright_text(0, (top + bottom) / 2, title)
    for value, label in ticks:
        canvas.line([left, across.end], [up(value)] * 2, GRID)
        canvas.text(left - 4, up(value), [label], "right", colour=MUTED)
    height = _across(canvas, across, top, bottom)
    for band in chart.bands:
        if band.x:
            outline = [*map(across, [*band.x, *reversed(band.x)])], [*map(up, [*band.low, *reversed(band.high)])]
            canvas.area(*outline, plot, color=band.ink.colour, alpha=0.18)
    names = []
    for curve in chart.curves:
        x, y, ink = list(map(across, curve.x)), list(map(up, curve.y)), curve.ink
        if curve.dots:
            _dots(canvas, x, y, ink, 6.5 if len(x) < 30 else 3.5, (left - 4, top - 4, across.end + 4, bottom + 4))
        else:
            faint = ink is Ink.PANELIST and len(chart.curves) > 1
            style = {"linewidth": 0.6 if faint else _WEIGHTS.get(ink, 1.8), "alpha": 0.7 if faint else 1}
            canvas.line(x, y, ink.colour, plot, linestyle=_DASHES[ink.dash], **style)
        if curve.named_at is not None:
            names.append((curve.label, ink, x[curve.named_at], y[curve.named_at]))
    _marks(canvas, across, chart.marks, top, bottom)
    _names(canvas, names, plot)
    return height


def _names(canvas: Canvas, names: Sequence[tuple[str, Ink, float, float]], plot: Box) -> None:
    """Each name takes the nearest free place beside its point. One that finds none is left to the table."""
    taken: list[Box] = [(x - 3, y - 3, x + 3, y + 3) for *_, x, y in names]
    for label, ink, x, y in names:
        lines = fitted(label, 70, 2, _SMALL)
        wide, half = max(width_of(line, _SMALL) for line in lines) + 3, 1 + len(lines) * _SMALL * LEADING / 2
        # Outwards first, because the other curves tend to run through the middle.
        sides = (x + 6, x - 6 - wide)[:: 1 if 2 * x > plot[0] + plot[2] else -1]
        for shift, left in product((0, -11, 11, -22, 22, -33, 33, -44, 44), sides):
            box = (left, y + shift - half, left + wide, y + shift + half)
            inside = plot[0] <= box[0] and plot[1] <= box[1] and box[2] <= plot[2] and box[3] <= plot[3]
            if inside and not any(box[0] < r and a < box[2] and box[1] < b and t < box[3] for a, t, r, b in taken):
                taken.append(box)
                canvas.line([x, left if left > x else box[2]], [y, y + shift], ink.colour, linewidth=0.4)
                canvas.box(box, color="white", alpha=0.85)
                canvas.text(left + 1.5, y + shift, lines, size=_SMALL, colour=ink.colour)
                break


def _heat_map(canvas: Canvas, chart: HeatMap, top: float) -> float:
    names = [fitted(name, canvas.width * 0.3) for name, *_ in chart.names]
    left = max((width_of(name) for (name,) in names), default=0) + 6
    side = min(canvas.width - left - 8, 340)
    left += (canvas.width - left - 8 - side) / 2
    cell, free = side / max(len(chart.labels), 1), top - 4
    _shade(canvas, chart.values or [[0]], (left, top, left + side, top + side))
    for _, start, end in chart.spans:
        canvas.box((left + start * cell, top + start * cell, left + end * cell, top + end * cell), fill=False, lw=0.5)
    for name, (_, start, end) in zip(names, chart.names, strict=True):
        if (y := top + cell * (start + end) / 2) - SIZE * 0.6 >= free:
            canvas.text(left - 4, y, name, "right")
            free = y + SIZE * 0.6
    canvas.box((left, top, left + side, top + side), fill=False, edgecolor=EDGE, lw=0.6)
    x, y = left + side / 2 - 60, top + side + 10
    _shade(canvas, [np.linspace(-1, 1, 121).tolist()], (x, y, x + 120, y + 6))
    for at, label in enumerate(("−1", "0", "1")):
        canvas.text(x + 60 * at, y + 13, [label], "center", colour=MUTED)
    return y + 20


def _shade(canvas: Canvas, values: Sequence[Sequence[float]], box: Box) -> None:
    image = BboxImage(canvas.region(box), cmap=_SHADES, norm=Normalize(-1, 1), interpolation="nearest")
    image.set_data(np.array(values, dtype=float))
    canvas.add(image)


def _across(canvas: Canvas, ruler: _Ruler, top: float, bottom: float) -> float:
    """Draws the horizontal axis with its grid, and returns where it ends."""
    ticks = []
    for value, label in ruler.axis.ticks():
        half = width_of(label) / 2
        canvas.line([ruler(value)] * 2, [top, bottom + 2], GRID)
        ticks.append((min(max(ruler(value), half), canvas.width - half - 1), half, label))
    step = 1
    while any(x + half + 5 > then - other for (x, half, _), (then, other, _) in pairwise(ticks[::step])):
        step += 1
    for x, _, label in ticks[::step]:
        canvas.text(x, bottom + 9, [label], "center", colour=MUTED)
    canvas.line([ruler.start, ruler.end], [bottom, bottom], EDGE)
    middle = (ruler.start + ruler.end) / 2
    title = fitted(ruler.axis.label, 2 * min(middle, canvas.width - middle) - 2, 3)
    canvas.text(middle, bottom + 17 + len(title) * SIZE * LEADING / 2, title, "center")
    return bottom + 19 + len(title) * SIZE * LEADING


def _marks(canvas: Canvas, ruler: _Ruler, marks: Iterable[tuple[float, Ink]], top: float, bottom: float) -> None:
    for value, ink in marks:
        if ruler.shows(value):
            canvas.line([ruler(value)] * 2, [top, bottom], ink.colour, linewidth=1, linestyle=_DASHES[ink.dash])


def _dots(canvas: Canvas, x: list[float], y: list[float], ink: Ink, size: float, clip: Box | None = None) -> None:
    size *= {"star": 1.6, "diamond": 0.9}.get(ink.marker, 1)
    style = {"marker": _MARKERS[ink.marker], "markeredgecolor": "white", "markeredgewidth": 0.5, "linestyle": ""}
    canvas.line(x, y, ink.colour, clip, markersize=size, **style)


def _legend(canvas: Canvas, keys: Sequence[Key]) -> float:
    """Returns where the plot can start."""
    x, y = 1.0, 6.0
    for key in keys:
        (label,), ink = fitted(key.label, canvas.width - 26), key.ink
        if x > 1 and x + 22 + width_of(label) > canvas.width:
            x, y = 1, y + 12
        if key.shape in ("area", "bar"):
            canvas.box((x + 2, y - 4, x + 18, y + 4), color=ink.colour, alpha=0.18 if key.shape == "area" else 1)
        elif key.shape == "mean":
            canvas.line([x + 4, x + 16], [y, y], ink.colour, marker="^", markersize=2.4)
        elif key.shape != "dot":
            dash = "-" if key.shape == "interval" else _DASHES[ink.dash]
            canvas.line([x, x + 18], [y, y], ink.colour, linewidth=1.3, linestyle=dash)
        if key.shape in ("interval", "dot"):
            _dots(canvas, [x + 9], [y], ink, 5.5)
        canvas.text(x + 22, y, [label])
        x += 34 + width_of(label)
    return y + 13 if keys else 6
