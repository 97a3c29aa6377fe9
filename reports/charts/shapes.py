"""What a chart shows, independent of how it is drawn.

Published reports store these, so no field or ink is ever renamed or removed, and a new field needs a default.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import accumulate

from reports.charts.axes import Axis


class Ink(Enum):
    """A colour-blind-safe palette. Marker and dash repeat each distinction, so it also survives printing."""

    PANELIST = ("#748091", "circle", "solid")
    OUTLIER = ("#c8500a", "diamond", "dot")
    CONSENSUS = ("#0b5cad", "square", "solid")
    SPREAD = ("#00805e", "square", "dash")
    EXTRA = ("#9a4a90", "star", "dashdot")
    REFERENCE = ("#1c2430", "circle", "dash")

    def __init__(self, colour: str, marker: str, dash: str) -> None:
        self.colour, self.marker, self.dash = colour, marker, dash


@dataclass(frozen=True)
class Key:
    """An entry of a chart's legend. `shape` is line, dot, interval, mean, area or bar."""

    label: str
    ink: Ink
    shape: str = "line"


@dataclass(frozen=True)
class Span:
    label: str
    ink: Ink
    low: float | None
    middle: float | None
    high: float | None
    means: Sequence[float] = ()
    tip: str = ""


@dataclass(frozen=True)
class Intervals:
    """One row for each span. `band` shades a range behind them all, and `marks` are vertical lines."""

    axis: Axis
    spans: Sequence[Span]
    keys: Sequence[Key] = ()
    band: tuple[float, float] | None = None
    marks: Sequence[tuple[float, Ink]] = ()


@dataclass(frozen=True)
class Curve:
    """With `named_at`, the label is printed beside the point with that index. `dots` draws no line."""

    label: str
    ink: Ink
    x: Sequence[float]
    y: Sequence[float]
    named_at: int | None = None
    dots: bool = False


@dataclass(frozen=True)
class Band:
    ink: Ink
    x: Sequence[float]
    low: Sequence[float]
    high: Sequence[float]


@dataclass(frozen=True)
class Curves:
    axis: Axis
    y_axis: Axis
    curves: Sequence[Curve]
    keys: Sequence[Key] = ()
    marks: Sequence[tuple[float, Ink]] = ()
    bands: Sequence[Band] = ()


@dataclass(frozen=True)
class Bar:
    """`text` is printed in a column beside the bars."""

    label: str
    ink: Ink
    start: float
    end: float
    text: str


@dataclass(frozen=True)
class Bars:
    """One row for each bar. Bars that start where the last one ended make a waterfall."""

    axis: Axis
    bars: Sequence[Bar]
    keys: Sequence[Key] = ()
    marks: Sequence[tuple[float, Ink]] = ()


@dataclass(frozen=True)
class HeatMap:
    """A square matrix of values from −1 to 1. `groups` names consecutive runs of rows and gives their lengths."""

    labels: Sequence[str]
    values: Sequence[Sequence[float]]
    groups: Sequence[tuple[str, int]]
    keys: Sequence[Key] = ()

    @property
    def spans(self) -> list[tuple[str, int, int]]:
        ends = list(accumulate(count for _, count in self.groups))
        return [(name, end - count, end) for (name, count), end in zip(self.groups, ends, strict=True)]

    @property
    def names(self) -> list[tuple[str, int, int]]:
        """What is written beside the rows: each one's label while there is room, and otherwise the groups."""
        if self.groups and len(self.labels) > 14:
            return self.spans
        return [(label, at, at + 1) for at, label in enumerate(self.labels)]


Chart = Intervals | Curves | Bars | HeatMap
