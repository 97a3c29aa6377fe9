"""The mean, which depends on tails that nobody stated, and how sure the pooled mean is."""

from elicitation.fitting.scales import Scale
from elicitation.text.wording import listing, rounded
from reports.blocks import Block, Section, Table, Text, titled
from reports.charts.shapes import Style
from reports.panel.reading import Line, PanelReading

_MEDIANS = {Scale.LOG: "natural logarithms of the medians", Scale.PROBABILITY: "log-odds of the medians"}
_FEW_PANELISTS = 8
# From this standard deviation of the ln medians, the bootstrap of a full spread's mean falls well short.
_DIVERSE = 1
UNSTATED_TAILS = (
    "A mean depends on the far tail, which nobody stated, so it is given as a range: from tails that end "
    "(log-triangular) to tails that go on (lognormal)."
)


def section(read: PanelReading, tail: float, about: str, caveat: str) -> Section:
    """`tail` is the share that a truncated mean leaves out at each end.

    On a log scale the section opens with `about`. `caveat` follows the confidence intervals.
    """
    panel = read.panel
    blocks: list[Block] = []
    if panel.scale is Scale.LOG:
        blocks.append(Text(about))
    blocks.append(_table(read, tail))
    blocks += _confidence(read, caveat)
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
    if driven := [line.label for line in lines if read.tail_driven(line.summary)]:
        notes.append(f"The mean lies above the 95th percentile for {listing(driven)}.")
    rows = []
    for line in lines:
        summary = line.summary
        median, truncated = read.figures(summary, "p50", "mean_truncated")
        rows.append([line.label, median, read.interval(summary), read.mean(summary), truncated])
    head = ["Who", "Median", f"{read.level} interval", "Mean", "Truncated mean"]
    return Table(titled("Means", read.unit), head, rows, note=" ".join(notes))


def _confidence(read: PanelReading, caveat: str) -> list[Text]:
    confidence = read.panel.mean_confidence
    if not confidence:
        return []
    average = " to ".join(read.numbers([confidence.geometric.low, confidence.geometric.high]))
    spread = " to ".join(read.numbers([confidence.mixture.low, confidence.mixture.high]))
    text = (
        f"Another panel would give another mean. The {confidence.level:.0%} confidence interval is "
        f"{read.with_unit(average)} for the {read.average_adjective} mean, and {spread} for the mean of the full "
        f"spread (BCa bootstrap over panelists). {caveat}"
    )
    return [Text(text.strip())]


def confidence_caveat(read: PanelReading) -> str:
    """Why the bootstrap's intervals may hold the true mean less often than they say."""
    panel = read.panel
    sentences = []
    if len(panel.panelists) < _FEW_PANELISTS:
        sentences.append("With so few panelists these intervals are too narrow: they know only the views in the room.")
    if panel.scale is Scale.LOG and (panel.diversity or 0) >= _DIVERSE:
        sentences.append(
            "The interval for the full spread falls short in a panel this diverse. With nine panelists whose ln "
            "medians had a standard deviation of 2, it held the true mean in only 64 of 100 trials."
        )
    return " ".join(sentences)
