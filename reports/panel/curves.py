"""Whole distributions, cumulative or as densities."""

from dataclasses import replace

import numpy as np

from assessment.engine.panel import Member
from elicitation.fitting.scales import Array, Scale
from elicitation.text.wording import percent
from reports.blocks import Figure, Section, Table, View
from reports.charts.axes import Axis
from reports.charts.shapes import Curve, Curves, Ink, Key
from reports.panel.reading import PanelReading

_POINTS = 161
_HEIGHTS = (0.72, 0.6, 0.48, 0.36, 0.24)


def section(read: PanelReading, view: View) -> Section:
    panel = read.panel
    axis = read.axis(view, pad=0.12)
    if panel.scale is not Scale.LINEAR:  # the margin must not reach impossible values
        axis = replace(
            axis, low=max(axis.low, 0), high=min(axis.high, 1 if panel.scale is Scale.PROBABILITY else np.inf)
        )
    x = axis.grid(_POINTS)
    lines = [(name, ink, each.distribution(panel.scale).cdf(x)) for name, ink, each in read.people()]
    if len(lines) == 1:  # the thin grey of one among many would hardly show
        lines = [(name, Ink.CONSENSUS, y) for name, _, y in lines]
    keys = [Key(label, ink) for label, ink in (("Panelist", Ink.PANELIST), ("Outlier", Ink.OUTLIER))]
    keys = [key for key in keys if any(ink is key.ink for _, ink, _ in lines)]
    pools = [
        (
            label,
            ink,
            each.distribution(panel.scale).cdf(x)
            if isinstance(each, Member)
            else np.mean([y for *_, y in lines], axis=0),
        )
        for label, ink, each in read.pools()
    ]
    keys += [*(Key(label, ink) for label, ink, _ in pools), *read.mark_keys()]
    shown = pools or lines
    if view.density:
        # Differences of the distribution function also show a point mass, which has no density.
        middles = axis.grid(2 * _POINTS - 1)[1::2].tolist()
        top = max(np.diff(y).max() for *_, y in shown) or 1
        curves = [Curve(label, ink, middles, _as_drawn(np.diff(y) / top)) for label, ink, y in (*lines, *pools)]
        y_axis = Axis("relative likelihood", 0, min(2.5, 1.05 * max(max(curve.y) for curve in curves)) or 1)
        caption = "The area under a curve is probability. Curves step at the stated percentiles, and tall ones are cut."
    else:
        # Each outlier is named at another height, so that equal curves keep separate labels.
        heights = dict(zip(panel.outliers, _HEIGHTS, strict=False)) if len(panel.outliers) <= len(_HEIGHTS) else {}
        named = {label: int(np.abs(y - heights[label]).argmin()) for label, _, y in lines if label in heights}
        curves = [Curve(label, ink, x.tolist(), _as_drawn(y), named.get(label)) for label, ink, y in lines]
        curves += [Curve(label, ink, x.tolist(), _as_drawn(y)) for label, ink, y in pools]
        y_axis = Axis("chance of a lower value", -0.01, 1.01, percent=True)
        caption = "Each curve gives the chance that the true value is below the value on the axis."
    rows = [[read.number(x[at]), *(percent(y[at]) for *_, y in shown)] for at in range(0, _POINTS, _POINTS // 10)]
    table = Table("Chance of a lower value", [read.unit or "Value", *(label for label, *_ in shown)], rows)
    figure = Figure(Curves(axis, y_axis, curves, keys, read.marks()), table, caption, [*read.switches, "curve"])
    return Section("curves", "Distribution curves", [figure])


def _as_drawn(heights: Array) -> list[float]:
    """To four significant figures, which is all that a chart shows. Further digits would triple a stored report."""
    powers = np.floor(np.log10(np.maximum(np.abs(heights), 1e-300)))
    scale = 10.0 ** (3 - powers)
    return (np.round(heights * scale) / scale).tolist()
