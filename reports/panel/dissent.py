"""Who dissents and why they were flagged, in words."""

from collections.abc import Mapping

from assessment.engine.panel.outliers import FEWEST, OVER_CONSENSUS, OVER_OTHERS
from assessment.engine.panel.results import Rule
from elicitation.text.wording import counted, listing, rounded
from reports.blocks import Block, Figure, Point, Points, Section, Text, View
from reports.charts.shapes import Ink, Intervals
from reports.panel.reading import Line, PanelReading

_CAUSES_TITLE = "Why does this panelist differ?"
_CAUSES_INTRO = "The effect of each judgement on their expected risk, as an agenda for the next discussion:"


def section(read: PanelReading, view: View, rationales: Mapping[str, str], causes: Mapping[str, list[str]]) -> Section:
    panel = read.panel
    blocks: list[Block] = []
    if not panel.outliers:
        few = len(panel.panelists) < FEWEST
        quiet = (
            "Nobody is an outlier."
            if panel.dissent
            else "Nobody: every panelist’s range overlaps that of the consensus."
        )
        blocks.append(Text(f"Outliers are looked for only in panels of {FEWEST} or more." if few else quiet))
    points = [
        Point(_title(read, name), explanation(read, name), causes.get(name, ()), rationales.get(name, ""))
        for name, *_ in read.people()
        if name in panel.dissent
    ]
    if points:
        blocks.append(Points(points, dissent=True, details_title=_CAUSES_TITLE, details_intro=_CAUSES_INTRO))
    if panel.central or panel.groups:
        blocks.append(_figure(read, view))
    return Section("dissent", "Who disagrees", blocks)


def explanation(read: PanelReading, name: str) -> str:
    entry = read.panel.dissent[name]
    sentences = [_why(read, name, rule) for rule in entry.rules]
    if entry.reason:
        if not entry.outlier:
            decision = "counts them among the central panelists"
        else:
            decision = "confirmed them as an outlier" if entry.rules else "marked them as an outlier"
        sentences.append(f"The facilitator {decision}: “{entry.reason}”")
    return " ".join(sentences)


def _title(read: PanelReading, name: str) -> str:
    entry = read.panel.dissent[name]
    if not entry.outlier:
        return f"{name} is not counted as an outlier"
    if "above" in entry.rules or "below" in entry.rules:
        stance = f"is far {entry.rules[0]} the consensus"
    else:
        stance = "has a much larger mean" if entry.rules else "is shown apart"
    return f"{name} {stance}" + (f" (group “{entry.group}”)" if entry.group else "")


def _why(read: PanelReading, name: str, rule: Rule) -> str:
    own, consensus = read.panel.panelists[name], read.panel.geometric
    if rule in ("above", "below"):
        return (
            f"Their 90% interval, {read.number(own.p5)} to {read.number(own.p95)}, lies wholly {rule} that of the "
            f"consensus, {read.number(consensus.p5)} to {read.number(consensus.p95)}."
        )
    if rule == "mean_over_consensus":
        other, what, least = consensus.mean, "the consensus mean", OVER_CONSENSUS
    else:
        other = max(each.mean or 0 for who, each in read.panel.panelists.items() if who != name)
        what, least = "the next largest", OVER_OTHERS
    times = rounded(own.mean / other, 2) if own.mean and other else f"at least {least}"
    if rule == "mean_over_others" and "mean_over_consensus" in read.panel.dissent[name].rules:
        return f"It is also {times} times {what}."
    return f"Their mean, {read.number(own.mean)}, is {times} times {what}."


def _figure(read: PanelReading, view: View) -> Figure:
    panel = read.panel
    lines: list[Line] = [
        (name, ink, each) for name, ink, each in read.people() if ink is Ink.OUTLIER and not panel.dissent[name].group
    ]
    lines += [(name, Ink.OUTLIER, group.mixture) for name, group in panel.groups.items()]
    remarks = [f"“{name}” is {listing(group.members)}." for name, group in panel.groups.items()]
    if panel.central:
        lines.append(("Central panelists", Ink.SPREAD, panel.central.mixture))
        count = counted(len(panel.central.members), "central panelist")
        remarks.insert(0, f"The full spread of the {count}, with the outliers beside it.")
    lines.sort(key=lambda line: -(line[2].p50 or 0))
    chart = Intervals(read.axis(view), [read.span(*line) for line in lines], read.mark_keys(), marks=read.marks())
    remarks.append("Outliers are never dropped from the consensus or the full spread.")
    return Figure(chart, read.table("Dissent", lines), " ".join(remarks))
