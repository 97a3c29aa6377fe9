"""Each way of pooling the panel, with what it is for."""

from assessment.engine.panel import Summary
from elicitation.rounding import ranked
from elicitation.text.wording import listing, percent
from reports.blocks import Point, Points, Section
from reports.panel.reading import PanelReading
from reports.panel.weighted import Weighted

ANCHOR = "views"
_USES = {
    "mixture": "Everyone’s distribution with an equal share. It holds all that some panelist finds credible.",
    "geometric": (
        "The panelists’ percentiles, averaged. Nobody agreed to it, and it leaves their disagreement out. On 690 "
        "calibration questions from the TU Delft database, its 90% interval held the truth 62% of the time, and that "
        "of the full spread 91%."
    ),
    "agreed": "What the group recorded together. It is not pooled with the panelists’ own answers.",
}
_WITHOUT_OUTLIERS = "The full spread of the other panelists. Use it to see how much rests on the outliers."
_MAX_NAMED_WEIGHTS = 6


def section(read: PanelReading, classical: Weighted | None) -> Section:
    """`classical` is the classical model's own pool of a question."""
    points = []
    for line in read.pools():
        title = f"{line.label} (quoted)" if line.pool == read.pool else line.label
        points.append(Point(title, _stated(read, line.summary), [_USES.get(line.pool) or _about_weights(read)]))
    if read.panel.central:
        points.append(Point("Without the outliers", _stated(read, read.panel.central.mixture), [_WITHOUT_OUTLIERS]))
    if classical:
        median, low, high = read.numbers([classical.answer.p50, classical.answer.p5, classical.answer.p95])
        text = f"Median {read.with_unit(median)}; 90% interval {low} to {high}."
        points.append(Point(classical.label, text, [classical.explanation]))
    return Section(ANCHOR, "Ways to pool the panel", [Points(points)])


def source_of_weights(read: PanelReading) -> str:
    if read.panel.weighting == "own":
        return "the facilitator’s weights"
    return "weights from the panelists’ scores on the calibration questions"


def _about_weights(read: PanelReading) -> str:
    weights = read.panel.weights
    shares = [f"{name} ({_share(share)})" for name, share in ranked(weights.items(), key=lambda entry: entry[1])]
    text = f"The full spread with {source_of_weights(read)}: {listing(shares, limit=_MAX_NAMED_WEIGHTS)}."
    if without := [name for name in read.panel.panelists if name not in weights]:
        text += f" It gives no weight to {listing(without, 'or', limit=_MAX_NAMED_WEIGHTS)}."
    return text


def _share(share: float) -> str:
    return "100%" if share == 1 else percent(share)


def _stated(read: PanelReading, summary: Summary) -> str:
    median, low, high, mean = read.figures(summary, "p50", *read.end_keys, "mean")
    return f"Median {read.with_unit(median)}; {read.level} interval {low} to {high}; mean {mean}."
