"""What a chart shows, independent of how it is drawn.

Published reports store these, so no field or style is ever renamed or removed, and a new field needs a default.
That is why a shape's `Style` is in a field called `ink`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from reports.charts.axes import Axis

_MAX_NAMED_ROWS = 14


class Style(Enum):
    """A colour-blind-safe palette. Marker and dash repeat each distinction, so it also survives printing."""

    PANELIST = ("#748091", "circle", "solid")
    OUTLIER = ("#c8500a", "diamond", "dot")
    CONSENSUS = ("#0b5cad", "square", "solid")
    SPREAD = ("#00805e", "square", "dash")
    EXTRA = ("#9a4a90", "star", "dashdot")
    REFERENCE = ("#1c2430", "circle", "dash")

    def __init__(self, colour: str, marker: str, dash: str) -> None:
        self.colour = colour
        self.marker = marker
        self.dash = dash

    @property
    def hatched(self) -> bool:
        """Whether it is hatched as a part of a stack, which keeps the parts apart in grey print."""
        return self.dash != "solid"


@dataclass(frozen=True)
class Key:
    """An entry of a chart's legend. `shape` is line, dot, interval, mean, triangle, area, bar or hatched."""

    label: str
    ink: Style
    shape: str = "line"


@dataclass(frozen=True)
class Span:
    """An interval with its middle value. An end is None if it is too large to state. `tip` shows on hovering."""

    label: str
    ink: Style
    low: float | None
    middle: float | None
    high: float | None
    means: Sequence[float] = ()
    tip: str = ""


@dataclass(frozen=True)
class Region:
    """A named stretch of an axis. `kind` is above, below or acceptable, as the verdict's `region` is."""

    label: str
    kind: str
    low: float
    high: float


@dataclass(frozen=True)
class Intervals:
    """One row for each span. `band` shades a range behind them all, and `marks` are vertical lines.

    `regions` divide the axis by how tolerable a value is. `large_means` draws it as a verdict even without them.
    """

    axis: Axis
    spans: Sequence[Span]
    keys: Sequence[Key] = ()
    band: tuple[float, float] | None = None
    marks: Sequence[tuple[float, Style]] = ()
    regions: Sequence[Region] = ()
    large_means: bool = False

    @property
    def is_verdict(self) -> bool:
        """Whether it is drawn as on a first page, where the mean must be plain to see."""
        return self.large_means or bool(self.regions)


@dataclass(frozen=True)
class Curve:
    """With `named_at`, the label is printed beside the point with that index. `dots` draws no line."""

    label: str
    ink: Style
    x: Sequence[float]
    y: Sequence[float]
    named_at: int | None = None
    dots: bool = False


@dataclass(frozen=True)
class Band:
    ink: Style
    x: Sequence[float]
    low: Sequence[float]
    high: Sequence[float]


@dataclass(frozen=True)
class Curves:
    axis: Axis
    y_axis: Axis
    curves: Sequence[Curve]
    keys: Sequence[Key] = ()
    marks: Sequence[tuple[float, Style]] = ()
    bands: Sequence[Band] = ()


@dataclass(frozen=True)
class Bar:
    """`text` is printed in a column beside the bars."""

    label: str
    ink: Style
    start: float
    end: float
    text: str


@dataclass(frozen=True)
class Bars:
    """One row for each bar. Bars that start where the last one ended make a waterfall."""

    axis: Axis
    bars: Sequence[Bar]
    keys: Sequence[Key] = ()
    marks: Sequence[tuple[float, Style]] = ()


@dataclass(frozen=True)
class Stack:
    """A bar in parts, each a value and a style. `label` may be a whole sentence, and `text` is printed beside it."""

    label: str
    parts: Sequence[tuple[float, Style]]
    text: str

    @property
    def pieces(self) -> list[Bar]:
        """Each part that has a length, starting where the last one on its side of zero ended."""
        pieces = []
        left = right = 0.0
        for value, style in self.parts:
            if value > 0:
                pieces.append(Bar(self.label, style, right, right + value, ""))
                right += value
            elif value < 0:
                pieces.append(Bar(self.label, style, left + value, left, ""))
                left += value
        return pieces


@dataclass(frozen=True)
class Stacks:
    """One row for each stack. Positive parts are stacked to the right of zero, and negative ones to the left."""

    axis: Axis
    stacks: Sequence[Stack]
    keys: Sequence[Key] = ()


@dataclass(frozen=True)
class RowRange:
    """Consecutive rows of a heat map, from `start` up to but not including `end`."""

    name: str
    start: int
    end: int


@dataclass(frozen=True)
class HeatMap:
    """A square matrix of values from −1 to 1. `groups` names consecutive runs of rows and gives their lengths."""

    labels: Sequence[str]
    values: Sequence[Sequence[float]]
    groups: Sequence[tuple[str, int]]
    keys: Sequence[Key] = ()

    @property
    def frames(self) -> list[RowRange]:
        """The rows of each group."""
        frames = []
        start = 0
        for name, count in self.groups:
            frames.append(RowRange(name, start, start + count))
            start += count
        return frames

    @property
    def names(self) -> list[RowRange]:
        """What is written beside the rows: each one's label while there is room, and otherwise the groups."""
        if self.groups and len(self.labels) > _MAX_NAMED_ROWS:
            return self.frames
        return [RowRange(label, at, at + 1) for at, label in enumerate(self.labels)]


Chart = Intervals | Curves | Bars | Stacks | HeatMap
