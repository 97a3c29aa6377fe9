"""Everyone's credibility intervals, and the three views of a panel."""

from assessment.engine.panel import Summary
from elicitation.text.wording import listing
from reports.blocks import Figure, Point, Points, Section, View
from reports.charts.axes import Axis
from reports.charts.shapes import Intervals, Key, Style
from reports.panel.reading import Line, PanelReading

VIEWS_ANCHOR = "views"


def section(read: PanelReading, view: View) -> Section:
    """The pools' and the panelists' intervals, against a band for that of the consensus."""
    lines = read.pools()
    if read.weighted:
        lines.append(Line(read.weighted.label, Style.REFERENCE, read.weighted.summary))
    lines += read.people()
    axis = read.axis(view)
    band = _consensus_band(read)
    spans = [read.span(line) for line in lines]
    chart = Intervals(axis, spans, _keys(read, has_band=band is not None), band, read.marks())
    figure = Figure(chart, read.table("Credibility intervals", lines), _caption(read, lines, axis), read.switches)
    return Section("intervals", "Credibility intervals", [figure])


def _consensus_band(read: PanelReading) -> tuple[float, float] | None:
    low, high = read.ends(read.panel.geometric)
    if low is None or high is None or not read.several:
        return None
    return low, high


def _keys(read: PanelReading, has_band: bool) -> list[Key]:
    keys = [Key(f"Median and {read.level} interval", Style.PANELIST, "interval")]
    if read.panel.outliers:
        keys.append(Key("Outlier", Style.OUTLIER, "interval"))
    keys.append(Key("Mean", Style.PANELIST, "mean"))
    if has_band:
        keys.append(Key("Consensus interval", Style.CONSENSUS, "area"))
    return keys + read.mark_keys()


def _caption(read: PanelReading, lines: list[Line], axis: Axis) -> str:
    off_chart = []
    for line in lines:
        if any(mean is None or mean > axis.high for mean in read.means(line.summary)):
            off_chart.append(line.label)
    sentences = []
    if off_chart:
        sentences.append(f"The mean runs off the chart for {listing(off_chart)}.")
    if any(line.summary.extrapolated for line in lines):
        sentences.append("Some percentiles are extrapolated beyond the stated levels. The table marks them.")
    return " ".join(sentences)


def three_views(read: PanelReading) -> Section:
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
        points.append(Point(read.weighted.label, stated(read.weighted.summary), [read.weighted.explanation]))
    return Section(VIEWS_ANCHOR, "Three views of the panel", [Points(points)])
