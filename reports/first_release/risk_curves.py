"""How 0.1.0 reported the F–N curve and the smooth density."""

import numpy as np

from assessment.engine.risk.results import FnCurve, RiskPanel
from elicitation.tables.rows.settings import StudyInfo
from elicitation.text.wording import rounded
from reports.blocks import Figure, Section, Table, Text
from reports.methods import risk_curves
from reports.methods.risk_curves import (
    DECADES,
    FN_TITLE,
    Criterion,
    Frequencies,
    Labels,
    criteria_of,
    exposure_of,
    fn_chart,
    frequency_axis,
)
from reports.numbers import significant
from reports.panel.reading import PanelReading


def fn_section(panel: RiskPanel, study: StudyInfo) -> Section:
    """How often accidents kill N or more people, against the study's criterion lines."""
    fn = _frequencies(panel.fn)
    if fn is None:
        nothing = Text("No scenario is expected to kill one or more people, so there is no curve.")
        return Section("fn", FN_TITLE, [nothing])
    several = len(panel.panelists) > 1
    label = "Panel’s mean" if several else "Mean"
    criteria = criteria_of(study, fn.sizes)
    exposure = exposure_of(study.unit)
    heights = [*fn.high, *fn.mean] + [criterion.frequencies[0] for criterion in criteria]
    y_axis = frequency_axis(exposure, [height for height in heights if height > fn.mean.max() / 10**DECADES])
    chart = fn_chart(panel, panel.fn, fn, criteria, Labels(label), y_axis)
    table = _fn_table(fn, criteria, label, exposure)
    return Section("fn", FN_TITLE, [Figure(chart, table, _fn_caption(fn, criteria, several))])


def _frequencies(curve: FnCurve) -> Frequencies | None:
    """Up to the first size that nothing reaches. None if nothing reaches any."""
    reached = np.flatnonzero(np.array(curve.mean, dtype=float) > 0)
    if not len(reached):
        return None
    return Frequencies.of(curve, reached[-1] + 2)


def _fn_table(fn: Frequencies, criteria: list[Criterion], label: str, exposure: str) -> Table:
    head = ["N", label, "95% from", "95% to"] + [criterion.name for criterion in criteria]
    columns = [fn.sizes, fn.mean, fn.low, fn.high] + [criterion.frequencies for criterion in criteria]
    rows = [[significant(value) for value in row] for row in zip(*columns, strict=True)]
    return Table(f"Frequency of N or more fatalities {exposure}".strip(), head, rows)


def _fn_caption(fn: Frequencies, criteria: list[Criterion], several: bool) -> str:
    sentences = ["A scenario counts with its expected fatalities, in each of 4,000 samples."]
    if several:
        sentences.append("The band is the average of the panelists’ bands.")
    sentences += [_against(fn, criterion) for criterion in criteria]
    if not criteria:
        sentences.append("The study sets no criterion lines.")
    return " ".join(sentences)


def _against(fn: Frequencies, criterion: Criterion) -> str:
    name = criterion.name.lower()
    above = [rounded(size) for size in fn.sizes[fn.mean > criterion.frequencies]]
    if not above:
        return f"The mean is nowhere above the “{name}” line."
    if len(above) == 1:
        return f"The mean is above the “{name}” line at N = {above[0]}."
    return f"The mean is above the “{name}” line for N from {above[0]} to {above[-1]}."


def density_section(panel: RiskPanel, read: PanelReading) -> Section | None:
    caption = "Given the injury atoms, the risk is exactly normal. A curve is the average of those normals."
    return risk_curves.density_section(panel, read, caption)
