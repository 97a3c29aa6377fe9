"""Who dissents and why they were flagged, in words."""

from collections.abc import Mapping

from assessment.engine.panel.outliers import MIN_PANELISTS, OVER_CONSENSUS, OVER_OTHERS
from assessment.engine.panel.results import Rule
from elicitation.text.wording import counted, listing, rounded
from reports.blocks import Block, Figure, Point, Points, Section, Text, View
from reports.charts.shapes import Intervals, Style
from reports.panel.reading import Line, PanelReading

ANCHOR = "dissent"
_CAUSES_TITLE = "Why does this panelist differ?"
_CAUSES_INTRO = "The effect of each judgement on their expected risk, as an agenda for the next discussion:"


def section(read: PanelReading, view: View, rationales: Mapping[str, str], causes: Mapping[str, list[str]]) -> Section:
    """Everyone whom the rule or the facilitator set apart, with their reasons, and the panel without them."""
    panel = read.panel
    blocks: list[Block] = []
    if not panel.outliers:
        blocks.append(Text(_why_nobody(read)))
    names = [line.label for line in read.people() if line.label in panel.dissent]
    points = [
        Point(_title(read, name), explanation(read, name), causes.get(name, ()), rationales.get(name, ""))
        for name in names
    ]
    if points:
        blocks.append(Points(points, dissent=True, details_title=_CAUSES_TITLE, details_intro=_CAUSES_INTRO))
    if panel.central or panel.groups:
        blocks.append(_figure(read, view))
    return Section(ANCHOR, "Who disagrees", blocks)


def explanation(read: PanelReading, name: str) -> str:
    """Which rules flagged a panelist, and what the facilitator decided."""
    entry = read.panel.dissent[name]
    sentences = [_why(read, name, rule) for rule in entry.rules]
    if entry.reason:
        if not entry.outlier:
            sentences.append(f"The facilitator counts them among the central panelists: “{entry.reason}”")
        elif entry.rules:
            sentences.append(f"The facilitator confirmed them as an outlier: “{entry.reason}”")
        else:
            sentences.append(f"The facilitator marked them as an outlier: “{entry.reason}”")
    return " ".join(sentences)


def _why_nobody(read: PanelReading) -> str:
    if len(read.panel.panelists) < MIN_PANELISTS:
        return f"Outliers are looked for only in panels of {MIN_PANELISTS} or more."
    if read.panel.dissent:
        return "Nobody is an outlier."
    return "Nobody: every panelist’s range overlaps that of the consensus."


def _title(read: PanelReading, name: str) -> str:
    entry = read.panel.dissent[name]
    if not entry.outlier:
        return f"{name} is not counted as an outlier"
    if "above" in entry.rules or "below" in entry.rules:
        title = f"{name} is far {entry.rules[0]} the consensus"
    elif entry.rules:
        title = f"{name} has a much larger mean"
    else:
        title = f"{name} is shown apart"
    return f"{title} (group “{entry.group}”)" if entry.group else title


def _why(read: PanelReading, name: str, rule: Rule) -> str:
    panel = read.panel
    own = panel.panelists[name]
    consensus = panel.geometric
    if rule in ("above", "below"):
        return (
            f"Their 90% interval, {read.number(own.p5)} to {read.number(own.p95)}, lies wholly {rule} that of the "
            f"consensus, {read.number(consensus.p5)} to {read.number(consensus.p95)}."
        )
    if rule == "mean_over_consensus":
        ratio = _ratio(own.mean, consensus.mean, OVER_CONSENSUS)
        return f"Their mean, {read.number(own.mean)}, is {ratio} times the consensus mean."
    next_largest = max(member.mean or 0 for other, member in panel.panelists.items() if other != name)
    ratio = _ratio(own.mean, next_largest, OVER_OTHERS)
    if "mean_over_consensus" in panel.dissent[name].rules:
        return f"It is also {ratio} times the next largest."
    return f"Their mean, {read.number(own.mean)}, is {ratio} times the next largest."


def _ratio(mean: float | None, other: float | None, threshold: float) -> str:
    """Where the ratio cannot be computed, it is known only to reach the rule's threshold."""
    return rounded(mean / other, 2) if mean and other else f"at least {threshold}"


def _figure(read: PanelReading, view: View) -> Figure:
    panel = read.panel
    outliers = [line for line in read.people() if line.style is Style.OUTLIER]
    lines = [line for line in outliers if not panel.dissent[line.label].group]
    remarks = []
    for name, group in panel.groups.items():
        lines.append(Line(name, Style.OUTLIER, group.mixture))
        remarks.append(f"“{name}” is {listing(group.members)}.")
    if panel.central:
        lines.append(Line("Central panelists", Style.SPREAD, panel.central.mixture))
        central = counted(len(panel.central.members), "central panelist")
        remarks.insert(0, f"The full spread of the {central}, with the outliers beside it.")
    remarks.append("Outliers are never dropped from the consensus or the full spread.")
    lines.sort(key=lambda line: -(line.summary.p50 or 0))
    chart = Intervals(read.axis(view), [read.span(line) for line in lines], read.mark_keys(), marks=read.marks())
    return Figure(chart, read.table("Dissent", lines), " ".join(remarks))
