"""Everyone's credibility intervals, and the three views of a panel."""

from assessment.engine.panel import Summary
from elicitation.text.wording import listing
from reports.blocks import Figure, Point, Points, Section, View
from reports.charts.shapes import Ink, Intervals, Key
from reports.panel.reading import Line, PanelReading


def section(read: PanelReading, view: View) -> Section:
    weighted = [(read.weighted.label, Ink.REFERENCE, read.weighted.summary)] if read.weighted else []
    lines: list[Line] = [*read.pools(), *weighted, *read.people()]
    low, high = read.ends(read.panel.geometric)
    band = (low, high) if low is not None and high is not None and len(read.panel.panelists) > 1 else None
    keys = [
        Key(f"Median and {read.level} interval", Ink.PANELIST, "interval"),
        *([Key("Outlier", Ink.OUTLIER, "interval")] if read.panel.outliers else []),
        Key("Mean", Ink.PANELIST, "mean"),
        *([Key("Consensus interval", Ink.CONSENSUS, "area")] if band else []),
        *read.mark_keys(),
    ]
    axis = read.axis(view)
    chart = Intervals(axis, [read.span(*line) for line in lines], keys, band, read.marks())
    remarks = []
    if beyond := [label for label, _, each in lines if any(m is None or m > axis.high for m in read.means(each))]:
        remarks.append(f"The mean runs off the chart for {listing(beyond)}.")
    if any(each.extrapolated for *_, each in lines):
        remarks.append("Some percentiles are extrapolated beyond the stated levels. The table marks them.")
    figure = Figure(chart, read.table("Credibility intervals", lines), " ".join(remarks), read.switches)
    return Section("intervals", "Credibility intervals", [figure])


def three_views(read: PanelReading) -> Section:
    panel = read.panel

    def stated(summary: Summary) -> str:
        return f"Median {read.with_unit(read.number(summary.p50))}; {read.level} interval {read.interval(summary)}."

    if panel.central:
        apart = f"Without the outliers. {stated(panel.central.mixture)}"
    else:
        apart = (
            "Every panelist is an outlier."
            if panel.outliers
            else "There are no outliers, so it equals the full spread."
        )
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
        points.append(Point(read.weighted.label, stated(read.weighted.summary), [read.weighted.explanation]))
    return Section("views", "Three views of the panel", [Points(points)])
