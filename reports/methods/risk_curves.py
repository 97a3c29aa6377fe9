"""The F–N curve and the smooth density of a risk model."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np

from assessment.engine.risk.curves import SAMPLES
from assessment.engine.risk.results import FnCurve, RiskMember, RiskPanel
from elicitation.fitting.scales import Array
from elicitation.tables.rows.settings import StudyInfo
from reports.blocks import Figure, Section, Table, Text
from reports.charts.axes import Axis
from reports.charts.shapes import Band, Curve, Curves, Key, Style
from reports.methods.risk_statements import curve_pool, fn_statement, stated_risk_statement
from reports.numbers import decimals, significant, whole
from reports.panel.reading import PanelReading

__all__ = ["density_section", "fn_section", "fn_statement", "stated_risk_statement"]

FN_TITLE = "Frequency of accidents by size (F–N)"
# How far below its highest point the F–N curve is drawn, in powers of ten.
DECADES = 6
_DENSITY_POINTS = 161
# Frequencies that differ by less than this share differ only by rounding.
_SAME = 1e-6
_DENSITY_CAPTION = "Given all inputs but the precursors’ rates, the risk is normal. A curve averages those normals."
_COUNTING = {
    "people": f"Each person exposed may die by chance. The curves come from {SAMPLES:,} samples of the inputs.",
    "expected": (
        f"In each of {SAMPLES:,} samples, an accident counts at its expected deaths. That leaves out the chance that "
        "it kills more or fewer."
    ),
}
_NO_CURVE = {
    "people": "No scenario has both a frequency and a chance of killing anyone, so there is no curve.",
    "expected": (
        f"Counted at its expected deaths, no accident kills one or more people in any of {SAMPLES:,} samples, so there "
        "is no curve. That does not mean that nobody can die."
    ),
}


@dataclass(frozen=True)
class Frequencies:
    """For each number of fatalities in `sizes`, how often accidents reach it: the mean and its 95% band."""

    sizes: Array
    mean: Array
    low: Array
    high: Array

    @classmethod
    def of(cls, curve: FnCurve, count: int) -> Self:
        """The first `count` levels."""
        return cls(*(np.array(values[:count], dtype=float) for values in (curve.n, curve.mean, curve.low, curve.high)))


@dataclass(frozen=True)
class Labels:
    mean: str
    band: str = "95% credibility band"


@dataclass(frozen=True)
class Criterion:
    """A line that the study compares the F–N curve with."""

    name: str
    style: Style
    frequencies: Array


def fn_section(panel: RiskPanel, study: StudyInfo, pool: str = "mixture") -> Section:
    """How often accidents kill N or more people under one pool, against the study's criterion lines."""
    pool = curve_pool(panel, pool)
    curve = panel.fn_pools.get(pool, panel.fn)
    everyone = [curve, *(member.fn for member in panel.panelists.values())]
    means = np.array([each.mean for each in everyone], dtype=float)
    if not (means > 0).any():
        return Section("fn", FN_TITLE, [Text(_NO_CURVE[panel.fn_counting])])
    lowest = _lowest_shown(means, criteria_of(study, np.array(curve.n)))
    # The levels run to the first at which every curve has left the chart.
    fn = Frequencies.of(curve, np.flatnonzero((means > lowest).any(axis=0))[-1] + 2)
    criteria = criteria_of(study, fn.sizes)
    labels = _labels(panel, pool)
    exposure = exposure_of(study.unit)
    heights = [*fn.high, *means.ravel(), *(criterion.frequencies[0] for criterion in criteria)]
    y_axis = frequency_axis(exposure, [height for height in heights if height > lowest])
    chart = fn_chart(panel, curve, fn, criteria, labels, y_axis)
    table = _fn_table(fn, criteria, labels.mean, exposure)
    return Section("fn", FN_TITLE, [Figure(chart, table, _fn_caption(panel, study, pool, fn))])


def _labels(panel: RiskPanel, pool: str) -> Labels:
    if pool == "agreed":
        return Labels("Agreed mean")
    if len(panel.panelists) == 1:
        return Labels("Mean")
    return Labels("Weighted mean" if pool == "weighted" else "Panel’s mean", "Average of the 95% bands")


def _lowest_shown(means: Array, criteria: list[Criterion]) -> float:
    """Low enough to show every point that is above a line. `means` are curves by levels."""
    lowest = means.max() / 10**DECADES
    for criterion in criteria:
        lowest = means[means > criterion.frequencies].min(initial=2 * lowest) / 2
    return float(lowest)


def criteria_of(study: StudyInfo, sizes: Array) -> list[Criterion]:
    criteria = []
    if study.fn_intolerable:
        criteria.append(Criterion("Intolerable", Style.OUTLIER, study.fn_intolerable * sizes**study.fn_slope))
    if study.fn_acceptable:
        criteria.append(Criterion("Broadly acceptable", Style.SPREAD, study.fn_acceptable * sizes**study.fn_slope))
    return criteria


def exposure_of(unit: str) -> str:
    """Such as "per year", from "fatalities per year"."""
    found = re.search(r"\bper\b.*", unit)
    return found[0] if found else ""


def frequency_axis(exposure: str, heights: list[float]) -> Axis:
    return Axis.around(f"frequency of N or more {exposure}".strip(), heights, log=True)


def fn_chart(
    panel: RiskPanel, mean: FnCurve, fn: Frequencies, criteria: list[Criterion], labels: Labels, y_axis: Axis
) -> Curves:
    x_axis = Axis("fatalities, N (log axes)", 1, fn.sizes[-1], log=True)

    curves = []
    keys = [Key(labels.mean, Style.CONSENSUS), Key(labels.band, Style.CONSENSUS, "area")]
    if len(panel.panelists) > 1:
        for name, member in panel.panelists.items():
            key = _panelist_key(member)
            curves.append(_fn_curve(name, key.ink, member.fn))
            if key not in keys:
                keys.append(key)
    for criterion in criteria:
        curves.append(Curve(criterion.name, criterion.style, fn.sizes.tolist(), criterion.frequencies.tolist()))
        keys.append(Key(criterion.name, criterion.style))
    curves.append(_fn_curve(labels.mean, Style.CONSENSUS, mean))
    # A log axis has no place for an edge at zero.
    band = Band(Style.CONSENSUS, fn.sizes.tolist(), fn.low.clip(y_axis.low).tolist(), fn.high.clip(y_axis.low).tolist())
    return Curves(x_axis, y_axis, curves, keys, bands=[band])


def _panelist_key(member: RiskMember) -> Key:
    if member.fn_standing and member.fn_standing.region == "above":
        return Key("Panelist above the intolerable line", Style.EXTRA)
    return Key("Panelist", Style.PANELIST)


def _fn_curve(label: str, style: Style, fn: FnCurve) -> Curve:
    points = [(size, mean) for size, mean in zip(fn.n, fn.mean, strict=True) if mean and mean > 0]
    return Curve(label, style, [size for size, _ in points], [mean for _, mean in points])


def _fn_table(fn: Frequencies, criteria: list[Criterion], label: str, exposure: str) -> Table:
    head = ["N", label, "95% from", "95% to"] + [criterion.name for criterion in criteria]
    columns = [fn.mean, fn.low, fn.high] + [criterion.frequencies for criterion in criteria]
    rows = [[whole(int(size)), *map(significant, row)] for size, *row in zip(fn.sizes, *columns, strict=True)]
    return Table(f"Frequency of N or more fatalities {exposure}".strip(), head, rows)


def _fn_caption(panel: RiskPanel, study: StudyInfo, pool: str, fn: Frequencies) -> str:
    sentences = [fn_statement(panel, study, pool) or "The study sets no criterion lines.", _COUNTING[panel.fn_counting]]
    if len(panel.panelists) > 1 and pool != "agreed":
        sentences.append("The band averages the panelists’ own bands, so it does not show how far they disagree.")
    if (fn.mean > fn.high * (1 + _SAME)).any():
        sentences.append("Where the mean is above the band, rare and extreme values of the inputs lift it.")
    if (fn.low < 0).any():
        sentences.append("The band reaches below zero because normal rates can be negative.")
    return " ".join(sentences)


def density_section(panel: RiskPanel, read: PanelReading, caption: str = _DENSITY_CAPTION) -> Section | None:
    """Each panelist's smooth density, and their average. None unless everyone has one."""
    densities = {}
    for name, member in panel.panelists.items():
        if not member.density or None in member.density.y:
            return None
        densities[name] = member.density
    risks = [risk for density in densities.values() for risk in density.x]
    axis = Axis.around(read.unit or "risk", risks, log=False, if_near=[panel.target], pad=0.01)
    grid = axis.grid(_DENSITY_POINTS)
    heights = {
        name: np.interp(grid, density.x, np.array(density.y, dtype=float), left=0, right=0)
        for name, density in densities.items()
    }
    curves, keys = _density_curves(panel, grid, heights)
    average = curves[-1]
    rows = [[read.number(grid[at]), decimals(average.y[at], 2)] for at in range(0, len(grid), 10)]
    figure = Figure(
        Curves(axis, Axis("relative likelihood", 0, 1.05), curves, keys + read.mark_keys(), read.marks()),
        Table("Relative likelihood of each risk", [read.unit or "Risk", average.label], rows),
        caption,
    )
    return Section("density", "The risk distribution", [figure])


def _density_curves(panel: RiskPanel, grid: Array, heights: dict[str, Array]) -> tuple[list[Curve], list[Key]]:
    """Relative to the highest point of any. The last curve is the average."""
    top = max(own.max() for own in heights.values()) or 1
    average = (np.mean(list(heights.values()), axis=0) / top).tolist()
    if len(heights) == 1:
        (name,) = heights
        return [Curve(name, Style.CONSENSUS, grid.tolist(), average)], [Key(name, Style.CONSENSUS)]
    curves = []
    keys = []
    for name, own in heights.items():
        key = Key("Outlier", Style.OUTLIER) if name in panel.outliers else Key("Panelist", Style.PANELIST)
        curves.append(Curve(name, key.ink, grid.tolist(), (own / top).tolist()))
        if key not in keys:
            keys.append(key)
    curves.append(Curve("Full spread", Style.SPREAD, grid.tolist(), average))
    keys.append(Key("Full spread", Style.SPREAD))
    return curves, keys
