"""The F–N curve and the smooth density of a risk model."""

import re

import numpy as np

from assessment.engine.risk.curves import SAMPLES
from assessment.engine.risk.results import FnCurve, RiskPanel
from elicitation.tables.rows.settings import StudyInfo
from elicitation.text.wording import listing, rounded
from reports.blocks import Figure, Section, Table, Text
from reports.charts.axes import Axis
from reports.charts.shapes import Band, Curve, Curves, Ink, Key
from reports.numbers import decimals, significant
from reports.panel.reading import PanelReading

_TITLE = "Frequency of accidents by size (F–N)"
_DECADES = 6


def fn_section(panel: RiskPanel, study: StudyInfo) -> Section:
    fn, several = panel.fn, len(panel.panelists) > 1
    n, mean, low, high = (np.array(values, dtype=float) for values in (fn.n, fn.mean, fn.low, fn.high))
    if not (mean > 0).any():
        return Section(
            "fn", _TITLE, [Text("No scenario is expected to kill one or more people, so there is no curve.")]
        )
    # The table ends with the first size that nothing reaches.
    n, mean, low, high = (values[: max(np.flatnonzero(mean > 0)[-1] + 2, 2)] for values in (n, mean, low, high))
    criteria = {
        name: (ink, anchor * n**study.fn_slope)
        for name, ink, anchor in (
            ("Intolerable", Ink.OUTLIER, study.fn_intolerable),
            ("Broadly acceptable", Ink.SPREAD, study.fn_acceptable),
        )
        if anchor
    }
    per = found[0] if (found := re.search(r"\bper\b.*", study.unit)) else ""
    shown = [*high, *mean[mean > mean.max() / 10**_DECADES], *(line[0] for _, line in criteria.values())]
    y_axis = Axis.around(
        f"frequency of N or more {per}".strip(), [y for y in shown if y > mean.max() / 10**_DECADES], True
    )
    label = "Panel’s mean" if several else "Mean"
    curves = [_line(name, Ink.PANELIST, each.fn) for name, each in panel.panelists.items() if several]
    curves += [Curve(name, ink, n.tolist(), line.tolist()) for name, (ink, line) in criteria.items()]
    curves.append(_line(label, Ink.CONSENSUS, fn))
    band = Band(Ink.CONSENSUS, n.tolist(), *(edge.clip(y_axis.low).tolist() for edge in (low, high)))
    keys = [Key(label, Ink.CONSENSUS), Key("95% credibility band", Ink.CONSENSUS, "area")]
    keys += [Key("Panelist", Ink.PANELIST)] * several + [Key(name, ink) for name, (ink, _) in criteria.items()]
    chart = Curves(Axis("fatalities, N (log axes)", 1, n[-1], log=True), y_axis, curves, keys, bands=[band])
    columns = [n, mean, low, high, *(line for _, line in criteria.values())]
    table = Table(
        f"Frequency of N or more fatalities {per}".strip(),
        ["N", label, "95% from", "95% to", *criteria],
        [[significant(value) for value in row] for row in zip(*columns, strict=True)],
    )
    sentences = [f"A scenario counts with its expected fatalities, in each of {SAMPLES:,} samples."]
    sentences += ["The band is the average of the panelists’ bands."] * several
    for name, (_, line) in criteria.items():
        above = [rounded(size) for size in n[mean > line]]
        where = f"for N from {above[0]} to {above[-1]}" if above[1:] else f"at N = {listing(above)}"
        standing = f"above the “{name.lower()}” line"
        sentences.append(f"The mean is {standing} {where}." if above else f"The mean is nowhere {standing}.")
    if not criteria:
        sentences.append("The study sets no criterion lines.")
    return Section("fn", _TITLE, [Figure(chart, table, " ".join(sentences))])


def _line(label: str, ink: Ink, fn: FnCurve) -> Curve:
    points = [(n, mean) for n, mean in zip(fn.n, fn.mean, strict=True) if mean and mean > 0]
    return Curve(label, ink, [n for n, _ in points], [mean for _, mean in points])


def density_section(panel: RiskPanel, read: PanelReading) -> Section:
    found = {
        name: each.density for name, each in panel.panelists.items() if each.density and None not in each.density.y
    }
    if len(found) < len(panel.panelists):
        return Section("density", "", [])
    axis = Axis.around(
        read.unit or "risk", [x for each in found.values() for x in each.x], False, [panel.target], pad=0.01
    )
    x, several = axis.grid(161), len(found) > 1
    lines = {name: np.interp(x, each.x, np.array(each.y, dtype=float), 0, 0) for name, each in found.items()}
    top, whole = max(y.max() for y in lines.values()) or 1, np.mean(list(lines.values()), axis=0)
    inks = {name: Ink.OUTLIER if name in panel.outliers else Ink.PANELIST for name in found}
    curves = [Curve(name, inks[name], x.tolist(), (y / top).tolist()) for name, y in lines.items() if several]
    label, ink = ("Full spread", Ink.SPREAD) if several else (next(iter(found)), Ink.CONSENSUS)
    curves.append(Curve(label, ink, x.tolist(), (whole / top).tolist()))
    keys = [Key(ink.name.capitalize(), ink) for ink in dict.fromkeys(inks.values()) if several]
    keys += [Key(label, ink), *read.mark_keys()]
    rows = [[read.number(x[at]), decimals(whole[at] / top, 2)] for at in range(0, len(x), 10)]
    figure = Figure(
        Curves(axis, Axis("relative likelihood", 0, 1.05), curves, keys, read.marks()),
        Table("Relative likelihood of each risk", [read.unit or "Risk", label], rows),
        "Given the injury atoms, the risk is exactly normal. A curve is the average of those normals.",
    )
    return Section("density", "The risk distribution", [figure])
