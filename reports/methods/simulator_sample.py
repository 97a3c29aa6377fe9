"""The small sample: its histogram, the fit and the test of that, and its percentiles."""

import math
from itertools import pairwise

import numpy as np
from scipy import stats

from assessment.engine.simulator.results import Histogram, Limits, Percentile, SampleFit, SmallSample
from assessment.engine.simulator.small_sample import POOR_FIT
from elicitation.fitting.scales import Array
from elicitation.text.wording import counted
from reports.blocks import Block, Figure, Section, Table, Text
from reports.charts.axes import Axis
from reports.charts.shapes import Band, Curve, Curves, Key, Style
from reports.methods.simulator_figures import LnRisk, confidence_text
from reports.numbers import beside_limits, decimals, whole

_CURVE_POINTS = 120
_SMALLEST_P = 0.001


def sample_section(sample: SmallSample | None) -> Section | None:
    if sample is None:
        return None
    blocks: list[Block] = []
    if sample.fit:
        blocks.append(Text(_test_of(sample.fit)))
    if sample.histogram:
        blocks.append(_histogram(sample, sample.histogram))
    return Section("sample", "The small sample", [*blocks, _percentile_table(sample)])


def _test_of(fit: SampleFit) -> str:
    p_value = f"p = {beside_limits(fit.p_value, [POOR_FIT], 2)}"
    if fit.p_value < _SMALLEST_P:
        p_value = f"p below {_SMALLEST_P}"
    if fit.poor:
        return (
            f"The fit is poor: the Shapiro–Wilk test rejects it ({p_value}). "
            "This estimate’s interval is therefore the plain percentiles of the runs."
        )
    return (
        f"The Shapiro–Wilk test does not reject the fit ({p_value}), so the fit gives this estimate’s interval. "
        "The fewer the runs, the more a misfit can escape that test."
    )


def _histogram(sample: SmallSample, histogram: Histogram) -> Figure:
    # Each bar is two points of a stepped outline.
    x = [edge for pair in pairwise(histogram.edges) for edge in pair]
    heights = [float(count) for count in histogram.counts for _ in range(2)]
    curves = [Curve("Runs", Style.PANELIST, [x[0], *x, x[-1]], [0, *heights, 0])]
    keys = [Key("Runs", Style.PANELIST, "area")]
    axis = Axis.around("ln risk", [x[0], x[-1], sample.ln_low, sample.ln_high], log=False)
    if sample.fit:
        grid = axis.grid(_CURVE_POINTS)
        grid = grid[grid < 0]
        bin_width = histogram.edges[1] - histogram.edges[0]
        expected = sample.runs * bin_width * _minus_ln_risk(sample.fit).pdf(-grid)
        curves.append(Curve("Fit", Style.CONSENSUS, grid.tolist(), expected.tolist()))
        keys.append(Key("Fit", Style.CONSENSUS))
    keys.append(Key("95% credibility interval", Style.REFERENCE))
    y_axis = Axis("runs in a bar", 0, 1.1 * max(max(curve.y) for curve in curves))
    marks = [(sample.ln_low, Style.REFERENCE), (sample.ln_high, Style.REFERENCE)]
    chart = Curves(axis, y_axis, curves, keys, marks, [Band(Style.PANELIST, x, [0] * len(x), heights)])
    caption = "The random runs, by the logarithm of their risk."
    if sample.fit:
        caption += " The fit takes ln(−ln risk) to be normal."
    return Figure(chart, _histogram_table(sample, histogram), caption)


def _minus_ln_risk(fit: SampleFit) -> stats.rv_continuous:
    return stats.lognorm(fit.sd, scale=math.exp(fit.mean))


def _histogram_table(sample: SmallSample, histogram: Histogram) -> Table:
    # Enough places to show two figures of a bar's width.
    places = max(0, 1 - math.floor(math.log10(histogram.edges[1] - histogram.edges[0])))
    head = ["ln risk", "Runs"]
    rows = []
    for (low, high), count in zip(pairwise(histogram.edges), histogram.counts, strict=True):
        rows.append([f"{decimals(low, places)} to {decimals(high, places)}", whole(count)])
    if sample.fit:
        head.append("Expected by the fit")
        below: Array = _minus_ln_risk(sample.fit).sf(-np.array(histogram.edges))
        for row, share in zip(rows, np.diff(below).tolist(), strict=True):
            row.append(decimals(sample.runs * share, 1))
    return Table("Histogram of the random runs", head, rows)


def _percentile_table(sample: SmallSample) -> Table:
    rows = [_row("Mean", sample.ln_mean, sample.mean_confidence, "Student’s t")]
    plain = [*_plain_rows("2.5th", sample.plain_low), *_plain_rows("97.5th", sample.plain_high)]
    # The percentiles that give the interval come first. A run from 0.1.0 has no `fit`, but may be fitted.
    if sample.fitted:
        rows += _fitted_rows(sample) + plain
    elif sample.fit:
        rows += plain + _fitted_rows(sample.fit)
    else:
        rows += plain
    note = "A confidence interval says how far another sample of this size might move the figure."
    if sample.fitted or sample.fit:
        note += " Those of the fitted percentiles hold only if ln(−ln risk) is normal."
    head = ["Figure", "ln risk", "95% confidence interval", "Interval by"]
    return Table(f"From {counted(sample.runs, 'random run')}", head, rows, prose=(3,), note=note)


def _fitted_rows(fit: SampleFit | SmallSample) -> list[list[str]]:
    return [
        _row("2.5th percentile, fitted", fit.ln_low, fit.low_confidence, "Noncentral t"),
        _row("97.5th percentile, fitted", fit.ln_high, fit.high_confidence, "Noncentral t"),
    ]


def _plain_rows(level: str, percentile: Percentile) -> list[list[str]]:
    label = f"{level} percentile, plain"
    # The two rows give one figure, so both round it by the interval that needs no approximation.
    value = LnRisk.within(percentile.value, percentile.order_statistic).text
    return [
        [label, value, confidence_text(percentile.value, percentile.bca), "BCa bootstrap"],
        [label, value, confidence_text(percentile.value, percentile.order_statistic), "Order statistics"],
    ]


def _row(label: str, value: float, confidence: Limits, method: str) -> list[str]:
    return [label, LnRisk.within(value, confidence).text, confidence_text(value, confidence), method]
