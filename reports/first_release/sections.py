"""How 0.1.0 worded the sections that every pooled result has."""

from assessment.engine.panel import Summary
from assessment.engine.panel.outliers import MIN_PANELISTS
from reports.blocks import Point, Points, Section
from reports.first_release.reading import FirstReleaseReading
from reports.panel.dissent import DissentWords
from reports.panel.pools import ANCHOR
from reports.panel.reading import PanelReading


class FirstReleaseDissent(DissentWords):
    reference_name = "the consensus"
    reference_mean = "the consensus mean"
    causes_intro = "The effect of each judgement on their expected risk, as an agenda for the next discussion:"
    never_dropped = "Outliers are never dropped from the consensus or the full spread."

    def reference(self, read: PanelReading) -> Summary:
        return read.panel.geometric

    def why_nobody(self, read: PanelReading) -> str:
        if len(read.panel.panelists) < MIN_PANELISTS:
            return f"Outliers are looked for only in panels of {MIN_PANELISTS} or more."
        if read.panel.dissent:
            return "Nobody is an outlier."
        return "Nobody: every panelist’s range overlaps that of the consensus."


def three_views(read: FirstReleaseReading) -> Section:
    """The consensus, the full spread and the dissent, each with what to use it for."""
    panel = read.panel

    def stated(summary: Summary) -> str:
        return f"Median {read.with_unit(read.number(summary.p50))}; {read.level} interval {read.interval(summary)}."

    if panel.central:
        apart = f"Without the outliers. {stated(panel.central.mixture)}"
    elif panel.outliers:
        apart = "Every panelist is an outlier."
    else:
        apart = "There are no outliers, so it equals the full spread."
    points = [
        Point(
            "Consensus",
            stated(panel.geometric),
            ["The panelists’ percentiles, averaged. Use it for one estimate that is as sharp as a typical panelist’s."],
        ),
        Point(
            "Full spread",
            stated(panel.mixture),
            ["Everyone’s distribution with an equal share. Use it to see all that some panelist finds credible."],
        ),
        Point(
            "Dissent",
            apart,
            ["The central panelists, with the outliers beside them. Use it to ask what follows if one is right."],
        ),
    ]
    if read.weighted:
        points.append(Point(read.weighted.label, stated(read.drawn_pools()[-1].summary), [read.weighted.explanation]))
    return Section(ANCHOR, "Three views of the panel", [Points(points)])
