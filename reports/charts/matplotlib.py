"""Charts for documents. Every label is measured before it is placed, so none overlaps another or is cut off."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate, product
from typing import TypeVar, assert_never

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.image import BboxImage

from reports.charts.furniture import DASHES, Ruler, draw_dots, draw_legend, draw_marks, draw_x_axis
from reports.charts.legends import legend_of
from reports.charts.matplotlib_first_page import draw_regions, draw_stack, draw_verdict_span, name_regions
from reports.charts.shapes import Bar, Bars, Chart, Curve, Curves, HeatMap, Intervals, Span, Stack, Stacks, Style
from reports.documents.canvas import EDGE, GRID, LEADING, MUTED, SIZE, Box, Canvas, Drawing, fitted, width_of

WIDTH = 468
_TALLEST_ROWS = 540
_MANY_ROWS = 24
_SMALL_TEXT = 6.5
_ROW_WITH_MEAN = 22
_LINE_WIDTHS = {Style.OUTLIER: 1.1, Style.REFERENCE: 1}
# How far above or below its point a curve's name may stand, the nearest first.
_NAME_SHIFTS = (0, -11, 11, -22, 22, -33, 33, -44, 44)
_SHADES = LinearSegmentedColormap.from_list("signed", [Style.OUTLIER.colour, "white", Style.CONSENSUS.colour], 255)

Row = TypeVar("Row", Span, Bar, Stack)


def draw(chart: Chart, width: float = WIDTH) -> list[Drawing]:
    """One drawing, `width` points wide, or several when the rows would not fit on a page."""
    match chart:
        case Intervals() if chart.is_verdict:
            return _rows(chart, chart.spans, partial(draw_verdict_span, chart), width)
        case Stacks():
            return _rows(chart, chart.stacks, draw_stack, width)
        case Intervals():
            return _rows(chart, chart.spans, _span, width)
        case Bars():
            return _rows(chart, chart.bars, _bar, width)
        case Curves():
            with Canvas(width) as canvas:
                return [_curves(canvas, chart)]
        case HeatMap():
            with Canvas(width) as canvas:
                return [_heat_map(canvas, chart)]
        case _:
            assert_never(chart)


@dataclass(frozen=True)
class _RowText:
    """The lines to the left and to the right of a row, their size, and the height that they need."""

    left: list[str]
    right: list[str]
    size: float
    height: float


def _rows(
    chart: Intervals | Bars | Stacks,
    rows: Sequence[Row],
    paint: Callable[[Canvas, Ruler, Row, float], None],
    width: float,
) -> list[Drawing]:
    texts = [_row_text(row, width, crowded=len(rows) > _MANY_ROWS) for row in rows]
    if isinstance(chart, Intervals) and chart.is_verdict:
        texts = [replace(text, height=max(text.height, _ROW_WITH_MEAN)) for text in texts]
    left = max((_widest(text.left, text.size) for text in texts), default=0)
    right = max((_widest(text.right, text.size) for text in texts), default=0)
    ruler = Ruler(chart.axis, left + 8, width - right - 8)
    drawings = []
    for page in _pages([text.height for text in texts]):
        with Canvas(width) as canvas:
            top = draw_legend(canvas, legend_of(chart))
            if isinstance(chart, Intervals):
                top = name_regions(canvas, ruler, chart, top)
            bottom = top + sum(texts[at].height for at in page) + 6
            _draw_background(canvas, ruler, chart, top, bottom)
            height = draw_x_axis(canvas, ruler, top, bottom, grid=not (isinstance(chart, Intervals) and chart.regions))
            y = top + 2
            for at in page:
                text = texts[at]
                middle = y + text.height / 2
                canvas.text(left + 1, middle, text.left, "right", text.size)
                canvas.text(width - 1, middle, text.right, "right", text.size)
                paint(canvas, ruler, rows[at], middle)
                y += text.height
            if isinstance(chart, Stacks):
                canvas.line([ruler.within(0)] * 2, [top, bottom], MUTED)
            else:
                draw_marks(canvas, ruler, chart.marks, top, bottom)
            drawings.append(canvas.finish(height))
    return drawings


def _draw_background(canvas: Canvas, ruler: Ruler, chart: Chart, top: float, bottom: float) -> None:
    if not isinstance(chart, Intervals):
        return
    draw_regions(canvas, ruler, chart, top, bottom)
    if chart.band:
        low, high = map(ruler.within, chart.band)
        canvas.box((low, top, high, bottom), color=Style.CONSENSUS.colour, alpha=0.1)


def _row_text(row: Span | Bar | Stack, width: float, crowded: bool) -> _RowText:
    if crowded:
        size = _SMALL_TEXT
        lowest = 10.5
        gap = 2.3
    else:
        size = SIZE
        lowest = 17
        gap = 6
    if isinstance(row, Stack):  # its label may be a whole sentence
        left = fitted(row.label, width * 0.55, 6, size)
    else:
        left = fitted(row.label, width * (0.42 if width > 300 else 0.36), 3, size)
    right = []
    if isinstance(row, Bar | Stack) and row.text:
        right = fitted(row.text, width * 0.25, 3, size)
    height = size * LEADING * max(len(left), len(right)) + gap
    return _RowText(left, right, size, max(lowest, height))


def _widest(lines: Iterable[str], size: float = SIZE) -> float:
    return max((width_of(line, size) for line in lines), default=0)


def _pages(heights: Sequence[float]) -> list[list[int]]:
    """The rows, in runs of about the same height."""
    total = sum(heights)
    count = math.ceil(total / _TALLEST_ROWS) or 1
    pages: list[list[int]] = [[] for _ in range(count)]
    for at, end in enumerate(accumulate(heights)):
        middle = end - heights[at] / 2
        pages[int(count * middle / total)].append(at)
    return pages


def _span(canvas: Canvas, ruler: Ruler, span: Span, y: float) -> None:
    bold = span.ink not in (Style.PANELIST, Style.OUTLIER)
    if span.low is not None:
        # An end that is too large to state runs to the edge.
        end = ruler.end if span.high is None else ruler.within(span.high)
        canvas.line([ruler.within(span.low), end], [y, y], span.ink.colour, linewidth=3 if bold else 1.4)
    if shown := [at for at, mean in enumerate(span.means) if ruler.shows(mean)]:
        x = [ruler.within(mean) for mean in span.means]
        canvas.line(x, [y + 4] * len(x), span.ink.colour, marker="^", markersize=2.4, markevery=shown)
    if span.middle is not None and ruler.shows(span.middle):
        draw_dots(canvas, [ruler.place(span.middle)], [y], span.ink, 6.5 if bold else 5.5)


def _bar(canvas: Canvas, ruler: Ruler, bar: Bar, y: float) -> None:
    start, end = sorted([ruler.within(bar.start), ruler.within(bar.end)])
    if bar.start == bar.end:
        canvas.line([end], [y], bar.ink.colour, marker="o", markersize=5.5)
    else:
        canvas.box((start, y - 4, max(end, start + 0.5), y + 4), color=bar.ink.colour)


@dataclass(frozen=True)
class _Plot:
    """The area between two axes."""

    across: Ruler
    up: Ruler

    @property
    def box(self) -> Box:
        return self.across.start, self.up.end, self.across.end, self.up.start


@dataclass(frozen=True)
class _NamedPoint:
    label: str
    style: Style
    x: float
    y: float


def _curves(canvas: Canvas, chart: Curves) -> Drawing:
    top = draw_legend(canvas, chart.keys)
    bottom = top + 185
    plot = _draw_y_axis(canvas, chart, top, bottom)
    height = draw_x_axis(canvas, plot.across, top, bottom)
    for band in chart.bands:
        if band.x:
            # Out along the lower edge, and back along the upper.
            x = [plot.across.place(value) for value in [*band.x, *reversed(band.x)]]
            y = [plot.up.place(value) for value in [*band.low, *reversed(band.high)]]
            canvas.area(x, y, plot.box, color=band.ink.colour, alpha=0.18)
    named = []
    for curve in chart.curves:
        _curve(canvas, plot, curve, alone=len(chart.curves) == 1)
        at = curve.named_at
        if at is not None:
            named.append(
                _NamedPoint(curve.label, curve.ink, plot.across.place(curve.x[at]), plot.up.place(curve.y[at]))
            )
    draw_marks(canvas, plot.across, chart.marks, top, bottom)
    _names(canvas, named, plot.box)
    return canvas.finish(height)


def _draw_y_axis(canvas: Canvas, chart: Curves, top: float, bottom: float) -> _Plot:
    """Returns the area that the axis leaves for the curves."""
    ticks = chart.y_axis.ticks()
    title = fitted(chart.y_axis.label, bottom - top, max_lines=3)
    left = len(title) * SIZE * LEADING + 10 + _widest(label for _, label in ticks)
    plot = _Plot(Ruler(chart.axis, left, canvas.width - 8), Ruler(chart.y_axis, bottom, top))
    canvas.upright_text(0, (top + bottom) / 2, title)
    for value, label in ticks:
        y = plot.up.place(value)
        canvas.line([left, plot.across.end], [y, y], GRID)
        canvas.text(left - 4, y, [label], "right", colour=MUTED)
    return plot


def _curve(canvas: Canvas, plot: _Plot, curve: Curve, alone: bool) -> None:
    style = curve.ink
    x = [plot.across.place(value) for value in curve.x]
    y = [plot.up.place(value) for value in curve.y]
    dash = DASHES[style.dash]
    if curve.dots:
        # A dot on the edge is drawn whole.
        draw_dots(canvas, x, y, style, 6.5 if len(x) < 30 else 3.5, clip=_grown(plot.box, 4))
    elif style is Style.PANELIST and not alone:
        canvas.line(x, y, style.colour, plot.box, linestyle=dash, linewidth=0.6, alpha=0.7)
    else:
        canvas.line(x, y, style.colour, plot.box, linestyle=dash, linewidth=_LINE_WIDTHS.get(style, 1.8), alpha=1)


def _names(canvas: Canvas, points: Sequence[_NamedPoint], plot: Box) -> None:
    """Each name takes the nearest free place beside its point. One that finds none is left to the table."""
    taken = [_grown((point.x, point.y, point.x, point.y), 3) for point in points]
    for point in points:
        lines = fitted(point.label, 70, 2, _SMALL_TEXT)
        for y, box in _places_for(point, lines, plot):
            if _contains(plot, box) and not any(_overlap(box, other) for other in taken):
                taken.append(box)
                left, _, right, _ = box
                near_edge = left if left > point.x else right
                canvas.line([point.x, near_edge], [point.y, y], point.style.colour, linewidth=0.4)
                canvas.box(box, color="white", alpha=0.85)
                canvas.text(left + 1.5, y, lines, size=_SMALL_TEXT, colour=point.style.colour)
                break


def _places_for(point: _NamedPoint, lines: Sequence[str], plot: Box) -> Iterator[tuple[float, Box]]:
    """Where a name could stand, the best first: the height of its middle, and its box."""
    width = _widest(lines, _SMALL_TEXT) + 3
    half_height = 1 + len(lines) * _SMALL_TEXT * LEADING / 2
    plot_left, _, plot_right, _ = plot
    # Outwards first, because the other curves tend to run through the middle.
    lefts = [point.x - 6 - width, point.x + 6]
    if 2 * point.x > plot_left + plot_right:
        lefts.reverse()
    for shift, left in product(_NAME_SHIFTS, lefts):
        y = point.y + shift
        yield y, (left, y - half_height, left + width, y + half_height)


def _grown(box: Box, margin: float) -> Box:
    left, top, right, bottom = box
    return left - margin, top - margin, right + margin, bottom + margin


def _contains(outer: Box, inner: Box) -> bool:
    left, top, right, bottom = outer
    inner_left, inner_top, inner_right, inner_bottom = inner
    return left <= inner_left and top <= inner_top and inner_right <= right and inner_bottom <= bottom


def _overlap(one: Box, other: Box) -> bool:
    left, top, right, bottom = one
    other_left, other_top, other_right, other_bottom = other
    return left < other_right and other_left < right and top < other_bottom and other_top < bottom


def _heat_map(canvas: Canvas, chart: HeatMap) -> Drawing:
    top = draw_legend(canvas, chart.keys)
    names = [fitted(rows.name, canvas.width * 0.3)[0] for rows in chart.names]
    left = _widest(names) + 6
    side = min(canvas.width - left - 8, 340)
    left += (canvas.width - left - 8 - side) / 2
    cell = side / max(len(chart.labels), 1)
    square = (left, top, left + side, top + side)
    _shade(canvas, chart.values or [[0]], square)
    for rows in chart.frames:
        start = rows.start * cell
        end = rows.end * cell
        canvas.box((left + start, top + start, left + end, top + end), fill=False, lw=0.5)
    free_from = top - 4
    for name, rows in zip(names, chart.names, strict=True):
        y = top + cell * (rows.start + rows.end) / 2
        # A name that would run into the one above is left out.
        if y - SIZE * 0.6 >= free_from:
            canvas.text(left - 4, y, [name], "right")
            free_from = y + SIZE * 0.6
    canvas.box(square, fill=False, edgecolor=EDGE, lw=0.6)
    return canvas.finish(_colour_bar(canvas, left + side / 2 - 60, top + side + 10))


def _colour_bar(canvas: Canvas, left: float, top: float) -> float:
    """Returns how far down it reaches."""
    _shade(canvas, [np.linspace(-1, 1, 121).tolist()], (left, top, left + 120, top + 6))
    for at, label in enumerate(("−1", "0", "1")):
        canvas.text(left + 60 * at, top + 13, [label], "center", colour=MUTED)
    return top + 20


def _shade(canvas: Canvas, values: Sequence[Sequence[float]], box: Box) -> None:
    image = BboxImage(canvas.region(box), cmap=_SHADES, norm=Normalize(-1, 1), interpolation="nearest")
    image.set_data(np.array(values, dtype=float))
    canvas.add(image)
