"""How the panel moved between rounds."""

from collections.abc import Sequence

from assessment.engine.panel.movement import Standing
from elicitation.text.wording import listing
from reports.blocks import Block, Figure, Section, Table, Text, View
from reports.charts.axes import Axis
from reports.charts.shapes import Intervals, Key, Style
from reports.panel.reading import Line, PanelReading, axis_label


def section(read: PanelReading, view: View, rounds: Sequence[Standing]) -> Section:
    """The pools and each panelist's median, round by round."""
    blocks: list[Block] = [
        Text(_story(read, rounds[0], rounds[-1])),
        _figure(read, view, rounds),
        _medians(read, rounds),
    ]
    return Section("movement", "How the panel moved", blocks)


def _story(read: PanelReading, first: Standing, last: Standing) -> str:
    was, now = read.numbers([read.supported(each.geometric, "p50") for each in (first, last)])
    return (
        f"From round {first.round} to round {last.round}, the {read.average_adjective} median went from "
        f"{was} to {read.with_unit(now)}, and the full spread "
        f"from “{read.interval(first.mixture)}” to “{read.interval(last.mixture)}”. The outliers were "
        f"{listing(first.outliers, limit=6) or 'nobody'}, and are now {listing(last.outliers, limit=6) or 'nobody'}."
    )


def _figure(read: PanelReading, view: View, rounds: Sequence[Standing]) -> Figure:
    lines: list[Line] = []
    for pool in ("geometric", "mixture") if read.pool == "geometric" else ("mixture", "geometric"):
        style = Style.SPREAD if lines else Style.CONSENSUS
        lines += [
            Line(f"{read.pool_label(pool)}, round\xa0{each.round}", style, getattr(each, pool)) for each in rounds
        ]
    ends = [end for line in lines for end in read.ends(line.summary)]
    # An earlier round may have reached zero, although the last does not.
    log = read.is_log(view) and all((end or 0) > 0 for end in ends)
    marked = [value for value, _ in read.marks()]
    axis = Axis.around(axis_label(read.unit, read.panel.scale, log), [*ends, *marked], log)
    keys = [Key(f"Median and {read.level} interval", Style.CONSENSUS, "interval"), *read.mark_keys()]
    chart = Intervals(axis, [read.span(line) for line in lines], keys, marks=read.marks())
    return Figure(chart, read.table("By round", lines))


def _medians(read: PanelReading, rounds: Sequence[Standing]) -> Table:
    names = dict.fromkeys(name for each in reversed(rounds) for name in each.medians)
    rows = []
    for name in names:
        medians = [read.number(each.medians[name]) if name in each.medians else "no answer" for each in rounds]
        rows.append([name, *medians])
    head = ["Panelist"] + [f"Round {each.round}" for each in rounds]
    note = "A panelist who did not answer in a round keeps their earlier answer."
    return Table("Each panelist’s median", head, rows, note=note)
