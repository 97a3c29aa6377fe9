"""The verdict as a picture: the quoted pool and its rivals, against the regions of tolerability."""

from dataclasses import replace

from reports.blocks import Figure, View
from reports.charts.axes import Axis
from reports.charts.shapes import Intervals, Key, Region, Style
from reports.panel.reading import Line, PanelReading, axis_label
from reports.panel.verdict import VerdictWords


def picture(words: VerdictWords, second_reading: Line | None) -> Figure:
    """`second_reading` is the quoted pool read in another way, which stands right below it."""
    lines = _lines(words)
    if second_reading:
        lines.insert(1, second_reading)
    return intervals_against_target(words, lines, "The result" if words.panel.target is None else "The verdict")


def intervals_against_target(words: VerdictWords, lines: list[Line], title: str) -> Figure:
    read = words.read
    panel = read.panel
    values: list[float | None] = [panel.target, panel.acceptable]
    for line in lines:
        values += [*read.ends(line.summary), line.summary.mean]
    log = read.is_log(View()) and all(value is None or value > 0 for value in values)
    # Room for the names of the regions at either end.
    axis = Axis.around(axis_label(read.unit, panel.scale, log), values, log, pad=0.05 if panel.target is None else 0.15)
    keys = [
        Key(f"Median and {read.level} interval", Style.CONSENSUS, "interval"),
        Key(words.mean_name.capitalize(), Style.CONSENSUS, "mean"),
    ]
    marks = [] if panel.target is None else [(panel.target, Style.REFERENCE)]
    if marks:
        keys.append(Key("Target", Style.REFERENCE))
    # Only the mean that decides the verdict is given here, and not its range.
    read = replace(read, mean_is_range=False)
    spans = [read.span(line) for line in lines]
    chart = Intervals(axis, spans, keys, marks=marks, regions=regions(read, axis), large_means=True)
    return Figure(chart, read.table(title, lines))


def _lines(words: VerdictWords) -> list[Line]:
    read = words.read
    panel = read.panel
    if not read.several:
        ((name, member),) = panel.panelists.items()
        if read.pool == "agreed":
            return [*read.pools(), Line(name, Style.PANELIST, member)]
        return [Line(name, Style.CONSENSUS, member), *read.pools()]
    quoted, other, *_ = read.pools()
    lines = [quoted, other]
    if panel.central:
        lines.append(Line("Without outliers", Style.PANELIST, panel.central.pool(read.pool) or panel.central.mixture))
    if worst := words.verdict.least_favourable:
        style = Style.OUTLIER if worst in panel.outliers else Style.PANELIST
        lines.append(Line(f"Least favourable: {worst}", style, panel.panelists[worst]))
    return lines


def regions(read: PanelReading, axis: Axis) -> list[Region]:
    """The stretches of the axis either side of the target. Empty without one."""
    target = read.panel.target
    acceptable = read.panel.acceptable
    if target is None:
        return []
    above = Region("Above the target", "above", target, axis.high)
    if acceptable is None:
        return [Region("Below the target", "below", axis.low, target), above]
    return [
        Region("Broadly acceptable", "acceptable", axis.low, acceptable),
        Region("Below the target", "below", acceptable, target),
        above,
    ]
