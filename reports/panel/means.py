"""The mean, which depends on tails that nobody stated, and how sure the pooled mean is."""

from assessment.engine.panel import Summary
from elicitation.fitting.scales import Scale
from elicitation.text.wording import listing, rounded
from reports.blocks import Block, Section, Table, Text, titled
from reports.charts.shapes import Style
from reports.panel.reading import Line, PanelReading

_MEDIANS = {Scale.LOG: "natural logarithms of the medians", Scale.PROBABILITY: "log-odds of the medians"}
_FEW_PANELISTS = 8
UNSTATED_TAILS = (
    "A mean depends on the far tail, which nobody stated, so it is given as a range: from tails that end "
    "(log-triangular) to tails that go on (lognormal)."
)


def tail_driven(summary: Summary) -> bool:
    """Whether the mean lies above the 95th percentile by more than rounding, or is too large to state."""
    if summary.mean is None:
        return True
    return summary.p95 is not None and summary.mean > summary.p95 + 1e-9 * abs(summary.p95)


def section(read: PanelReading, tail: float, range_reason: str) -> Section:
    """`tail` is the share that a truncated mean leaves out at each end. `range_reason` says why a mean is a range."""
    panel = read.panel
    blocks: list[Block] = []
    if panel.scale is Scale.LOG:
        blocks.append(Text(range_reason))
    blocks.append(_table(read, tail))
    blocks += _confidence(read)
    if panel.diversity is not None:
        medians = _MEDIANS.get(panel.scale, "medians")
        blocks.append(Text(f"Diversity: the {medians} have a standard deviation of {rounded(panel.diversity, 2)}."))
    return Section("means", "The mean", blocks)


def _table(read: PanelReading, tail: float) -> Table:
    lines = read.pools()
    notes = [f"The truncated mean leaves out {rounded(100 * tail)}% at each end."]
    if read.several:
        lines.append(Line("Typical panelist", Style.PANELIST, read.panel.typical))
        notes.append("The typical panelist has the median of each percentile.")
    lines += read.people()
    if driven := [line.label for line in lines if tail_driven(line.summary)]:
        notes.append(f"The mean lies above the 95th percentile for {listing(driven)}.")
    rows = []
    for line in lines:
        summary = line.summary
        truncated = read.number(summary.mean_truncated)
        rows.append([line.label, read.number(summary.p50), read.interval(summary), read.mean(summary), truncated])
    head = ["Who", "Median", f"{read.level} interval", "Mean", "Truncated mean"]
    return Table(titled("Means", read.unit), head, rows, note=" ".join(notes))


def _confidence(read: PanelReading) -> list[Text]:
    confidence = read.panel.mean_confidence
    if not confidence:
        return []
    consensus = f"{read.number(confidence.geometric.low)} to {read.number(confidence.geometric.high)}"
    spread = f"{read.number(confidence.mixture.low)} to {read.number(confidence.mixture.high)}"
    text = (
        f"Another panel would give another mean. The {confidence.level:.0%} confidence interval is "
        f"{read.with_unit(consensus)} for the consensus mean, and {spread} for the mean of the full spread "
        "(BCa bootstrap over panelists)."
    )
    if len(read.panel.panelists) < _FEW_PANELISTS:
        text += " With so few panelists these intervals are rough."
    return [Text(text)]
