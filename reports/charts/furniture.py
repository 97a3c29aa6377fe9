"""What the charts of documents share: axes, legends, marks and dots. Places are in points from the top left."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from reports.charts.axes import Axis
from reports.charts.shapes import Key, Style
from reports.documents.canvas import EDGE, GRID, LEADING, MUTED, SIZE, Box, Canvas, fitted, width_of

DASHES = {"solid": "-", "dot": ":", "dash": "--", "dashdot": "-."}
_MARKERS = {"circle": "o", "diamond": "D", "square": "s", "star": "*"}
# These make all markers look about as large.
_MARKER_SCALES = {"star": 1.6, "diamond": 0.9}


@dataclass(frozen=True)
class Ruler:
    """An axis laid between two places on the canvas."""

    axis: Axis
    start: float
    end: float

    def place(self, value: float) -> float:
        """It may lie off the axis, but not so far that a renderer would fail on it."""
        return self.at_share(min(max(self.axis.share(value), -50), 50))

    def at_share(self, share: float) -> float:
        return self.start + (self.end - self.start) * share

    def within(self, value: float) -> float:
        """The value's place, or the nearer end of the axis."""
        return min(max(self.place(value), self.start), self.end)

    def shows(self, value: float) -> bool:
        return -1e-9 <= self.axis.share(value) <= 1 + 1e-9


@dataclass(frozen=True)
class _TickLabel:
    text: str
    middle: float
    half_width: float


def draw_x_axis(canvas: Canvas, ruler: Ruler, top: float, bottom: float, grid: bool = True) -> float:
    """Draws the horizontal axis with its grid, and returns how far down its title reaches."""
    labels = []
    for value, text in ruler.axis.ticks():
        x = ruler.place(value)
        canvas.line([x, x], [top if grid else bottom, bottom + 2], GRID if grid else EDGE)
        half = width_of(text) / 2
        labels.append(_TickLabel(text, min(max(x, half), canvas.width - half - 1), half))
    step = 1
    while _collide(labels[::step]):
        step += 1
    for label in labels[::step]:
        canvas.text(label.middle, bottom + 9, [label.text], "center", colour=MUTED)
    canvas.line([ruler.start, ruler.end], [bottom, bottom], EDGE)
    middle = (ruler.start + ruler.end) / 2
    title = fitted(ruler.axis.label, 2 * min(middle, canvas.width - middle) - 2, max_lines=3)
    title_height = len(title) * SIZE * LEADING
    canvas.text(middle, bottom + 17 + title_height / 2, title, "center")
    return bottom + 19 + title_height


def _collide(labels: Sequence[_TickLabel]) -> bool:
    return any(left.middle + left.half_width + 5 > right.middle - right.half_width for left, right in pairwise(labels))


def draw_marks(canvas: Canvas, ruler: Ruler, marks: Iterable[tuple[float, Style]], top: float, bottom: float) -> None:
    """A vertical line for each mark that lies on the axis."""
    for value, style in marks:
        if ruler.shows(value):
            x = ruler.place(value)
            canvas.line([x, x], [top, bottom], style.colour, linewidth=1, linestyle=DASHES[style.dash])


def draw_dots(
    canvas: Canvas, x: list[float], y: list[float], style: Style, size: float, clip: Box | None = None
) -> None:
    canvas.line(
        x,
        y,
        style.colour,
        clip,
        linestyle="",
        marker=_MARKERS[style.marker],
        markersize=size * _MARKER_SCALES.get(style.marker, 1),
        markeredgecolor="white",
        markeredgewidth=0.5,
    )


def draw_hatched(canvas: Canvas, box: Box, colour: str) -> None:
    """With plain lines, because the programs that show an SVG differ in how they draw its patterns."""
    left, top, right, bottom = box
    canvas.box(box, color=colour)
    slant = bottom - top
    x: list[float] = []
    y: list[float] = []
    for start in range(round(left - slant), round(right), 4):
        # A point that is not a number lifts the pen.
        x += [start, start + slant, math.nan]
        y += [bottom, top, math.nan]
    canvas.line(x, y, "white", box, linewidth=0.5)


def draw_legend(canvas: Canvas, keys: Sequence[Key]) -> float:
    """Draws the keys in rows along the top, and returns where the plot can start."""
    x = 1.0
    y = 6.0
    for key in keys:
        (label,) = fitted(key.label, canvas.width - 26)
        if x > 1 and x + 22 + width_of(label) > canvas.width:
            x = 1
            y += 12
        _draw_symbol(canvas, key, x, y)
        canvas.text(x + 22, y, [label])
        x += 34 + width_of(label)
    return y + 13 if keys else 6


def _draw_symbol(canvas: Canvas, key: Key, x: float, y: float) -> None:
    colour = key.ink.colour
    match key.shape:
        case "area":
            canvas.box((x + 2, y - 4, x + 18, y + 4), color=colour, alpha=0.18)
        case "bar":
            canvas.box((x + 2, y - 4, x + 18, y + 4), color=colour, alpha=1)
        case "mean":
            canvas.line([x + 4, x + 16], [y, y], colour, marker="^", markersize=2.4)
        case "triangle":
            canvas.line([x + 12], [y], colour, marker="^", markersize=6.5)
        case "hatched":
            draw_hatched(canvas, (x + 2, y - 4, x + 18, y + 4), colour)
        case "line":
            canvas.line([x, x + 18], [y, y], colour, linewidth=1.3, linestyle=DASHES[key.ink.dash])
        case "interval":
            canvas.line([x, x + 18], [y, y], colour, linewidth=1.3, linestyle="-")
            draw_dots(canvas, [x + 9], [y], key.ink, 5.5)
        case "dot":
            draw_dots(canvas, [x + 9], [y], key.ink, 5.5)
        case _:
            raise ValueError(f"A legend has no shape “{key.shape}”.")
