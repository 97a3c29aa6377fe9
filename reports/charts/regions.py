"""How tolerability regions look, and where their labels go, in every medium."""

from collections.abc import Sequence
from dataclasses import dataclass

from reports.charts.axes import Axis
from reports.charts.shapes import Intervals, Region, Style

MEAN_COLOUR = Style.REFERENCE.colour


@dataclass(frozen=True)
class Tint:
    fill: str
    text: str


# Orange, grey and blue stay apart for colour-blind readers. In grey print the labels and the borders tell them apart.
TINTS = {
    "above": Tint("#fbe3cf", "#8a3503"),
    "below": Tint("#f2f4f7", "#424c5b"),
    "acceptable": Tint("#dbeaf8", "#0a4a8c"),
}


@dataclass(frozen=True)
class Stretch:
    """The part of a region that lies on the axis. Its ends are shares of the axis's length."""

    region: Region
    start: float
    end: float

    @property
    def tint(self) -> Tint:
        return TINTS[self.region.kind]


@dataclass(frozen=True)
class LabelPlace:
    """Where a label's middle goes, and in which line above the plot, counting upwards from 0."""

    middle: float
    line: int


def along(axis: Axis, value: float) -> float:
    """The value's share of the axis, or the nearer end."""
    return min(max(axis.share(value), 0.0), 1.0)


def stretches(chart: Intervals) -> list[Stretch]:
    """From left to right, without the regions that lie off the axis."""
    found = [Stretch(each, along(chart.axis, each.low), along(chart.axis, each.high)) for each in chart.regions]
    return sorted((each for each in found if each.end > each.start), key=lambda each: each.start)


def place_labels(middles: Sequence[float], widths: Sequence[float], start: float, end: float) -> list[LabelPlace]:
    """Each label stands over its region as nearly as `start` and `end` allow. One that would collide goes higher."""
    places = []
    taken_up_to: list[float] = []
    for wanted, width in zip(middles, widths, strict=True):
        middle = min(max(wanted, start + width / 2), end - width / 2)
        free = [line for line, edge in enumerate(taken_up_to) if edge <= middle - width / 2]
        if not free:
            free = [len(taken_up_to)]
            taken_up_to.append(start)
        taken_up_to[free[0]] = middle + width / 2
        places.append(LabelPlace(middle, free[0]))
    return places
