"""Everyone's credibility intervals."""

from elicitation.text.wording import listing
from reports.blocks import Figure, Section, View
from reports.charts.axes import Axis
from reports.charts.shapes import Intervals, Key, Style
from reports.panel.reading import Line, PanelReading


def section(read: PanelReading, view: View) -> Section:
    """The pools' and the panelists' intervals, against a band for that of the quoted pool."""
    lines = read.drawn_pools() + read.people()
    axis = read.axis(view)
    band = _quoted_band(read)
    spans = [read.span(line) for line in lines]
    chart = Intervals(axis, spans, _keys(read, has_band=band is not None), band, read.marks())
    figure = Figure(chart, read.table("Credibility intervals", lines), _caption(read, lines, axis), read.switches)
    return Section("intervals", "Credibility intervals", [figure])


def _quoted_band(read: PanelReading) -> tuple[float, float] | None:
    low, high = read.ends(read.quoted)
    if low is None or high is None or not read.several:
        return None
    return low, high


def _keys(read: PanelReading, has_band: bool) -> list[Key]:
    keys = [Key(f"Median and {read.level} interval", Style.PANELIST, "interval")]
    if read.panel.outliers:
        keys.append(Key("Outlier", Style.OUTLIER, "interval"))
    keys.append(Key("Mean", Style.PANELIST, "mean"))
    if has_band:
        keys.append(Key(f"{read.pool_label(read.pool)} interval", Style.CONSENSUS, "area"))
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
