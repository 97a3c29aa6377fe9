"""The small drawings on an expert's pages, as coordinates for their templates."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from django.utils.safestring import SafeString, mark_safe

from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Array, Scale
from elicitation.tables.rows.bounds import Bounds
from reports.charts.axes import Axis

# In the units of the templates' viewBox, where y runs downwards.
_LEFT = 18
_WIDTH = 324
_DOT_FLOOR = 118
_CURVE_FLOOR = 135
_CURVE_HEIGHT = 100

_DOTS = 20
_DOT_COLUMNS = 18
_CURVE_POINTS = 120
# An axis needs finite ends, with room for its padding.
_LARGEST = 1e305


@dataclass(frozen=True)
class Tick:
    x: float
    label: str


@dataclass(frozen=True)
class Dot:
    """`inside` says whether it lies between the outer stated percentiles."""

    x: float
    y: float
    inside: bool


@dataclass(frozen=True)
class DotPlot:
    """For `expert/picture.html`. `stated` has the x of each stated percentile, from `low` to `high`."""

    dots: list[Dot]
    radius: float
    low: float
    high: float
    stated: list[float]
    ticks: list[Tick]
    label: str

    @property
    def circles(self) -> SafeString:
        """The dots as SVG. In Python, because they are drawn for every save and a template loop is slow."""
        circles = []
        for dot in self.dots:
            style = "" if dot.inside else ' class="outside"'
            circles.append(f'<circle cx="{dot.x}" cy="{dot.y}" r="{self.radius}"{style} />')
        return mark_safe("".join(circles))


@dataclass(frozen=True)
class Mark:
    """A named value on a curve. `anchor` is the end of the name that touches it."""

    x: float
    y: int
    name: str
    anchor: str


@dataclass(frozen=True)
class CurvePlot:
    """For `expert/curve.html`. `outline` is an SVG path."""

    outline: str
    marks: list[Mark]
    ticks: list[Tick]
    label: str


@dataclass(frozen=True)
class Bar:
    """A 90% interval and its median, in percent of the axis."""

    label: str
    low: float
    middle: float
    width: float
    highlighted: bool


@dataclass(frozen=True)
class RangePlot:
    """For `expert/peers.html`. The ticks are in percent of the axis too."""

    bars: list[Bar]
    ticks: list[Tick]
    label: str


def dot_plot(distribution: Distribution, stated: Mapping[float, float], unit: str, bounds: Bounds) -> DotPlot:
    """An answer as twenty equally likely dots, which people read more accurately than a density curve."""
    levels = (np.arange(_DOTS) + 0.5) / _DOTS
    values = _finite_quantiles(distribution, levels).tolist()
    low = stated[min(stated)]
    high = stated[max(stated)]
    log = _needs_log_axis(distribution.scale, low, high)
    axis = _ending_at(bounds, Axis.around(unit, [*values, low, high], log, pad=0.06))

    columns = [_column(axis, value) for value in values]
    tallest_stack = max(Counter(columns).values())
    spacing = min(_WIDTH / _DOT_COLUMNS, (_DOT_FLOOR - 6) / tallest_stack)
    stacked: Counter[int] = Counter()
    dots = []
    for column, level in zip(columns, (100 * levels).tolist(), strict=True):
        stacked[column] += 1
        x = round(_LEFT + (column + 0.5) * _WIDTH / _DOT_COLUMNS, 1)
        y = round(_DOT_FLOOR - (stacked[column] - 0.5) * spacing, 1)
        dots.append(Dot(x, y, inside=min(stated) < level < max(stated)))
    return DotPlot(
        dots=dots,
        radius=round(spacing / 2 - 1, 1),
        low=_x(axis, low),
        high=_x(axis, high),
        stated=[_x(axis, value) for value in stated.values()],
        ticks=_ticks(axis),
        label=_axis_label(unit, log),
    )


def curve_plot(distribution: Any, marked: Mapping[str, float], label: str) -> CurvePlot:
    """A fitted density. `distribution` is one of SciPy's, and `marked` are values to name."""
    ends = [*distribution.ppf([0.001, 0.998]), *marked.values()]
    axis = Axis(label, min(ends), max(ends))
    # Differences of the distribution function stay finite where the density does not.
    densities = np.diff(distribution.cdf(axis.grid(_CURVE_POINTS + 1)))
    xs = _LEFT + _WIDTH * (np.arange(_CURVE_POINTS) + 0.5) / _CURVE_POINTS
    ys = _CURVE_FLOOR - _CURVE_HEIGHT * (densities / densities.max())
    points = " ".join(f"{x:.1f} {y:.1f}" for x, y in zip(xs, ys, strict=True))
    outline = f"M{xs[0]:.1f} {_CURVE_FLOOR}L{points} {xs[-1]:.1f} {_CURVE_FLOOR}"

    marks = []
    for line, (name, value) in enumerate(marked.items()):
        anchor = "end" if axis.share(value) > 0.5 else "start"
        marks.append(Mark(_x(axis, value), 12 + 15 * line, name, anchor))
    return CurvePlot(outline, marks, _ticks(axis), label)


def range_plot(distributions: Mapping[str, Distribution], unit: str, highlighted: Collection[str]) -> RangePlot:
    """Each labelled distribution's 5th, 50th and 95th percentiles, along a shared axis."""
    percentiles = {label: _finite_quantiles(each, [0.05, 0.5, 0.95]) for label, each in distributions.items()}
    all_values = np.concatenate(list(percentiles.values()))
    scale = next(iter(distributions.values())).scale
    log = _needs_log_axis(scale, all_values.min(), all_values.max())
    axis = Axis.around(unit, all_values, log, pad=0.08)

    def percent(value: float) -> float:
        return round(100 * axis.share(value), 1)

    bars = []
    for label, values in percentiles.items():
        low, middle, high = map(percent, values)
        bars.append(Bar(label, low, middle, round(high - low, 1), label in highlighted))
    ticks = [Tick(percent(value), label) for value, label in axis.ticks()]
    title = f"Median and 90% interval, {unit}" if unit else "Median and 90% interval"
    return RangePlot(bars, ticks, _axis_label(title, log))


def _finite_quantiles(distribution: Distribution, levels: Array | Sequence[float]) -> Array:
    return np.clip(distribution.quantile(levels), -_LARGEST, _LARGEST)


def _needs_log_axis(scale: Scale, low: float, high: float) -> bool:
    return scale is Scale.LOG or (scale is Scale.PROBABILITY and bool(high > 100 * low))


def _axis_label(title: str, log: bool) -> str:
    return f"{title} (log axis)" if log else title


def _ending_at(bounds: Bounds, axis: Axis) -> Axis:
    """Or else the column that a dot is put in could lie beyond a bound."""
    low = axis.low if bounds.lower is None else max(axis.low, bounds.lower)
    high = axis.high if bounds.upper is None else min(axis.high, bounds.upper)
    return replace(axis, low=low, high=high)


def _column(axis: Axis, value: float) -> int:
    return int(min(max(axis.share(value) * _DOT_COLUMNS, 0), _DOT_COLUMNS - 1))


def _x(axis: Axis, value: float) -> float:
    return round(_LEFT + _WIDTH * axis.share(value), 1)


def _ticks(axis: Axis) -> list[Tick]:
    return [Tick(_x(axis, value), label) for value, label in axis.ticks()]
