"""The mean, which depends on tails that nobody stated, and how sure the pooled mean is."""

from assessment.engine.panel import Summary
from elicitation.fitting.scales import Scale
from elicitation.text.wording import listing, rounded
from reports.blocks import Block, Section, Table, Text
from reports.charts.shapes import Ink
from reports.panel.reading import Line, PanelReading

_MEDIANS = {Scale.LOG: "natural logarithms of the medians", Scale.PROBABILITY: "log-odds of the medians"}


def tail_driven(summary: Summary) -> bool:
    return summary.mean is None or (summary.p95 is not None and summary.mean > summary.p95 + 1e-9 * abs(summary.p95))


def section(read: PanelReading, tail: float) -> Section:
    panel = read.panel
    pools: list[Line] = read.pools()
    if len(panel.panelists) > 1:
        pools.append(("Typical panelist", Ink.PANELIST, panel.typical))
    lines: list[Line] = [*pools, *read.people()]
    blocks: list[Block] = []
    if panel.scale is Scale.LOG:
        blocks.append(
            Text(
                "A mean depends on the far tail, which nobody stated, so it is given as a range: from tails that end "
                "(log-triangular) to tails that go on (lognormal)."
            )
        )
    rows = [
        [label, read.number(each.p50), read.interval(each), read.mean(each), read.number(each.mean_truncated)]
        for label, _, each in lines
    ]
    note = f"The truncated mean leaves out {rounded(100 * tail)}% at each end."
    if len(panel.panelists) > 1:
        note += " The typical panelist has the median of each percentile."
    if driven := [label for label, _, each in lines if tail_driven(each)]:
        note += f" The mean lies above the 95th percentile for {listing(driven)}."
    head = ["Who", "Median", f"{read.level} interval", "Mean", "Truncated mean"]
    blocks.append(Table(f"Means, {read.unit}" if read.unit else "Means", head, rows, note=note))
    if confidence := panel.mean_confidence:
        consensus, spread = (
            f"{read.number(ends.low)} to {read.number(ends.high)}"
            for ends in (confidence.geometric, confidence.mixture)
        )
        rough = " With so few panelists these intervals are rough." if len(panel.panelists) < 8 else ""
        blocks.append(
            Text(
                f"Another panel would give another mean. The {confidence.level:.0%} confidence interval is "
                f"{read.with_unit(consensus)} for the consensus mean, and {spread} for the mean of the full spread "
                f"(BCa bootstrap over panelists).{rough}"
            )
        )
    if panel.diversity is not None:
        medians = _MEDIANS.get(panel.scale, "medians")
        blocks.append(Text(f"Diversity: the {medians} have a standard deviation of {rounded(panel.diversity, 2)}."))
    return Section("means", "The mean", blocks)
