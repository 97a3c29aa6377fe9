"""How the panel moved between rounds."""

from collections.abc import Sequence

from assessment.engine.panel.movement import Standing
from elicitation.text.wording import listing
from reports.blocks import Figure, Section, Table, Text, View
from reports.charts.axes import Axis
from reports.charts.shapes import Ink, Intervals, Key
from reports.panel.reading import Line, PanelReading


def section(read: PanelReading, view: View, rounds: Sequence[Standing]) -> Section:
    first, last = rounds[0], rounds[-1]
    lines: list[Line] = [(f"Consensus, round\xa0{each.round}", Ink.CONSENSUS, each.geometric) for each in rounds]
    lines += [(f"Full spread, round\xa0{each.round}", Ink.SPREAD, each.mixture) for each in rounds]
    ends = [end for *_, each in lines for end in read.ends(each)]
    log = read.is_log(view) and all((end or 0) > 0 for end in ends)
    axis = Axis.around(read.axis_label(log), [*ends, *(value for value, _ in read.marks())], log)
    keys = [Key(f"Median and {read.level} interval", Ink.CONSENSUS, "interval"), *read.mark_keys()]
    chart = Intervals(axis, [read.span(*line) for line in lines], keys, marks=read.marks())
    story = (
        f"From round {first.round} to round {last.round}, the consensus median went from "
        f"{read.number(first.geometric.p50)} to {read.with_unit(read.number(last.geometric.p50))}, and the full spread "
        f"from “{read.interval(first.mixture)}” to “{read.interval(last.mixture)}”. The outliers were "
        f"{listing(first.outliers, limit=6) or 'nobody'}, and are now {listing(last.outliers, limit=6) or 'nobody'}."
    )
    medians = [
        [name, *(read.number(each.medians[name]) if name in each.medians else "no answer" for each in rounds)]
        for name in dict.fromkeys(name for each in reversed(rounds) for name in each.medians)
    ]
    note = "A panelist who did not answer in a round keeps their earlier answer."
    table = Table(
        "Each panelist’s median", ["Panelist", *(f"Round {each.round}" for each in rounds)], medians, note=note
    )
    return Section(
        "movement", "How the panel moved", [Text(story), Figure(chart, read.table("By round", lines)), table]
    )
