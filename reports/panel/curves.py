"""Whole distributions, cumulative or as densities."""

from dataclasses import dataclass, replace

import numpy as np

from assessment.engine.panel import Member
from elicitation.fitting.scales import Array, Scale
from elicitation.text.wording import percent
from reports.blocks import Figure, Section, Table, View
from reports.charts.axes import Axis
from reports.charts.shapes import Curve, Curves, Key, Style
from reports.panel.reading import PanelReading

ANCHOR = "curves"
_POINTS = 161
# Each outlier is named at another height, so that equal curves keep separate labels.
_LABEL_HEIGHTS = (0.72, 0.6, 0.48, 0.36, 0.24)
# As a multiple of the highest density among the pools.
_TALLEST_DENSITY = 2.5
_STATED_DENSITIES = (
    "The area under a curve is probability. Curves step at the stated percentiles, and tall ones are cut."
)
_COMPUTED_DENSITIES = "The area under a curve is probability. Tall curves are cut."


@dataclass(frozen=True)
class _Cdf:
    """A panelist's or a pool's distribution function, at each point of the axis."""

    label: str
    style: Style
    chances: Array


def section(read: PanelReading, view: View) -> Section:
    """A curve for each panelist and each pool."""
    axis = _axis(read, view)
    grid = axis.grid(_POINTS)
    people = _panelists(read, grid)
    pools = _pools(read, grid, people)
    tabulated = pools or people
    if view.density:
        curves = _densities(axis, people + pools, tabulated)
        tallest = max(max(curve.y) for curve in curves)
        y_axis = Axis("relative likelihood", 0, min(_TALLEST_DENSITY, 1.05 * tallest) or 1)
        caption = _STATED_DENSITIES if read.panel.drivers is None else _COMPUTED_DENSITIES
    else:
        curves = _cumulative(grid, people, _label_heights(read)) + _cumulative(grid, pools, {})
        y_axis = Axis("chance of a lower value", -0.01, 1.01, percent=True)
        caption = "Each curve gives the chance that the true value is below the value on the axis."
    chart = Curves(axis, y_axis, curves, _keys(people, pools) + read.mark_keys(), read.marks())
    figure = Figure(chart, _table(read, grid, tabulated), caption, [*read.switches, "curve"])
    return Section(ANCHOR, "Distribution curves", [figure])


def _axis(read: PanelReading, view: View) -> Axis:
    """Its margins stop short of impossible values."""
    axis = read.axis(view, pad=0.12)
    if read.panel.scale is not Scale.LINEAR:
        axis = replace(axis, low=max(axis.low, 0))
    if read.panel.scale is Scale.PROBABILITY:
        axis = replace(axis, high=min(axis.high, 1))
    return axis


def _panelists(read: PanelReading, grid: Array) -> list[_Cdf]:
    found = []
    for line in read.people():
        # Alone, the thin grey of one among many would hardly show.
        style = line.style if read.several else Style.CONSENSUS
        distribution = read.panel.panelists[line.label].distribution(read.panel.scale)
        found.append(_Cdf(line.label, style, distribution.cdf(grid)))
    return found


def _pools(read: PanelReading, grid: Array, people: list[_Cdf]) -> list[_Cdf]:
    found = []
    for line in read.pools():
        if isinstance(line.summary, Member):
            chances = line.summary.distribution(read.panel.scale).cdf(grid)
        else:
            # A mixture is not stored as a distribution. It is the average of the panelists'.
            weights = (
                [read.panel.weights.get(person.label, 0) for person in people] if line.pool == "weighted" else None
            )
            chances = np.average([person.chances for person in people], axis=0, weights=weights)
        found.append(_Cdf(line.label, line.style, chances))
    return found


def _keys(people: list[_Cdf], pools: list[_Cdf]) -> list[Key]:
    styles = {person.style for person in people}
    roles = [Key("Panelist", Style.PANELIST), Key("Outlier", Style.OUTLIER)]
    return [key for key in roles if key.ink in styles] + [Key(pool.label, pool.style) for pool in pools]


def _densities(axis: Axis, drawn: list[_Cdf], reference: list[_Cdf]) -> list[Curve]:
    """Relative to the highest density in `reference`.

    They are differences of the distribution function, which also show a point mass, although that has no density.
    """
    middles = axis.grid(2 * _POINTS - 1)[1::2].tolist()
    top = max(np.diff(cdf.chances).max() for cdf in reference) or 1
    return [Curve(cdf.label, cdf.style, middles, _as_drawn(np.diff(cdf.chances) / top)) for cdf in drawn]


def _label_heights(read: PanelReading) -> dict[str, float]:
    """Where each outlier's curve is named. If there are too many for that, none is."""
    if len(read.panel.outliers) > len(_LABEL_HEIGHTS):
        return {}
    return dict(zip(read.panel.outliers, _LABEL_HEIGHTS, strict=False))


def _cumulative(grid: Array, drawn: list[_Cdf], label_heights: dict[str, float]) -> list[Curve]:
    curves = []
    for cdf in drawn:
        named_at = None
        if cdf.label in label_heights:
            named_at = int(np.abs(cdf.chances - label_heights[cdf.label]).argmin())
        curves.append(Curve(cdf.label, cdf.style, grid.tolist(), _as_drawn(cdf.chances), named_at))
    return curves


def _table(read: PanelReading, grid: Array, columns: list[_Cdf]) -> Table:
    rows = []
    places = range(0, _POINTS, _POINTS // 10)
    for at, value in zip(places, read.numbers(grid[places].tolist()), strict=True):
        rows.append([value, *(percent(cdf.chances[at]) for cdf in columns)])
    labels = [cdf.label for cdf in columns]
    return Table("Chance of a lower value", [read.unit or "Value", *labels], rows)


def _as_drawn(heights: Array) -> list[float]:
    """To four significant figures, which is all that a chart shows. Further digits would triple a stored report."""
    powers = np.floor(np.log10(np.maximum(np.abs(heights), 1e-300)))
    scale = 10.0 ** (3 - powers)
    return (np.round(heights * scale) / scale).tolist()
