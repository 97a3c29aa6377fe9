"""The F–N curve and the smooth density of a risk model."""

import re
from dataclasses import dataclass

import numpy as np

from assessment.engine.risk.curves import SAMPLES
from assessment.engine.risk.results import FnCurve, RiskPanel
from elicitation.fitting.scales import Array
from elicitation.tables.rows.settings import StudyInfo
from elicitation.text.wording import rounded
from reports.blocks import Figure, Section, Table, Text
from reports.charts.axes import Axis
from reports.charts.shapes import Band, Curve, Curves, Key, Style
from reports.numbers import decimals, significant
from reports.panel.reading import PanelReading

_TITLE = "Frequency of accidents by size (F–N)"
# How far below its highest point the F–N curve is drawn, in powers of ten.
_DECADES = 6
_DENSITY_POINTS = 161


@dataclass(frozen=True)
class _Frequencies:
    """For each number of fatalities in `sizes`, how often accidents reach it: the mean and its 95% band."""

    sizes: Array
    mean: Array
    low: Array
    high: Array


@dataclass(frozen=True)
class _Criterion:
    """A line that the study compares the F–N curve with."""

    name: str
    style: Style
    frequencies: Array


def fn_section(panel: RiskPanel, study: StudyInfo) -> Section:
    """How often accidents kill N or more people, against the study's criterion lines."""
    fn = _frequencies(panel.fn)
    if fn is None:
        nothing = Text("No scenario is expected to kill one or more people, so there is no curve.")
        return Section("fn", _TITLE, [nothing])
    several = len(panel.panelists) > 1
    label = "Panel’s mean" if several else "Mean"
    criteria = _criteria(study, fn.sizes)
    exposure = _exposure(study.unit)
    chart = _fn_chart(panel, fn, criteria, label, exposure)
    table = _fn_table(fn, criteria, label, exposure)
    return Section("fn", _TITLE, [Figure(chart, table, _fn_caption(fn, criteria, several))])


def _frequencies(curve: FnCurve) -> _Frequencies | None:
    """Up to the first size that nothing reaches. None if nothing reaches any."""
    reached = np.flatnonzero(np.array(curve.mean, dtype=float) > 0)
    if not len(reached):
        return None
    count = reached[-1] + 2
    return _Frequencies(
        sizes=np.array(curve.n[:count], dtype=float),
        mean=np.array(curve.mean[:count], dtype=float),
        low=np.array(curve.low[:count], dtype=float),
        high=np.array(curve.high[:count], dtype=float),
    )


def _criteria(study: StudyInfo, sizes: Array) -> list[_Criterion]:
    criteria = []
    if study.fn_intolerable:
        criteria.append(_Criterion("Intolerable", Style.OUTLIER, study.fn_intolerable * sizes**study.fn_slope))
    if study.fn_acceptable:
        criteria.append(_Criterion("Broadly acceptable", Style.SPREAD, study.fn_acceptable * sizes**study.fn_slope))
    return criteria


def _exposure(unit: str) -> str:
    """Such as "per year", from "fatalities per year"."""
    found = re.search(r"\bper\b.*", unit)
    return found[0] if found else ""


def _fn_chart(panel: RiskPanel, fn: _Frequencies, criteria: list[_Criterion], label: str, exposure: str) -> Curves:
    lowest = fn.mean.max() / 10**_DECADES
    heights = [*fn.high, *fn.mean] + [criterion.frequencies[0] for criterion in criteria]
    shown = [height for height in heights if height > lowest]
    y_axis = Axis.around(f"frequency of N or more {exposure}".strip(), shown, log=True)
    x_axis = Axis("fatalities, N (log axes)", 1, fn.sizes[-1], log=True)

    curves = []
    keys = [Key(label, Style.CONSENSUS), Key("95% credibility band", Style.CONSENSUS, "area")]
    if len(panel.panelists) > 1:
        curves += [_fn_curve(name, Style.PANELIST, member.fn) for name, member in panel.panelists.items()]
        keys.append(Key("Panelist", Style.PANELIST))
    for criterion in criteria:
        curves.append(Curve(criterion.name, criterion.style, fn.sizes.tolist(), criterion.frequencies.tolist()))
        keys.append(Key(criterion.name, criterion.style))
    curves.append(_fn_curve(label, Style.CONSENSUS, panel.fn))
    # A log axis has no place for an edge at zero.
    band = Band(Style.CONSENSUS, fn.sizes.tolist(), fn.low.clip(y_axis.low).tolist(), fn.high.clip(y_axis.low).tolist())
    return Curves(x_axis, y_axis, curves, keys, bands=[band])


def _fn_curve(label: str, style: Style, fn: FnCurve) -> Curve:
    points = [(size, mean) for size, mean in zip(fn.n, fn.mean, strict=True) if mean and mean > 0]
    return Curve(label, style, [size for size, _ in points], [mean for _, mean in points])


def _fn_table(fn: _Frequencies, criteria: list[_Criterion], label: str, exposure: str) -> Table:
    head = ["N", label, "95% from", "95% to"] + [criterion.name for criterion in criteria]
    columns = [fn.sizes, fn.mean, fn.low, fn.high] + [criterion.frequencies for criterion in criteria]
    rows = [[significant(value) for value in row] for row in zip(*columns, strict=True)]
    return Table(f"Frequency of N or more fatalities {exposure}".strip(), head, rows)


def _fn_caption(fn: _Frequencies, criteria: list[_Criterion], several: bool) -> str:
    sentences = [f"A scenario counts with its expected fatalities, in each of {SAMPLES:,} samples."]
    if several:
        sentences.append("The band is the average of the panelists’ bands.")
    sentences += [_against(fn, criterion) for criterion in criteria]
    if not criteria:
        sentences.append("The study sets no criterion lines.")
    return " ".join(sentences)


def _against(fn: _Frequencies, criterion: _Criterion) -> str:
    name = criterion.name.lower()
    above = [rounded(size) for size in fn.sizes[fn.mean > criterion.frequencies]]
    if not above:
        return f"The mean is nowhere above the “{name}” line."
    if len(above) == 1:
        return f"The mean is above the “{name}” line at N = {above[0]}."
    return f"The mean is above the “{name}” line for N from {above[0]} to {above[-1]}."


def density_section(panel: RiskPanel, read: PanelReading) -> Section | None:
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
        "Given the injury atoms, the risk is exactly normal. A curve is the average of those normals.",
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
