"""Who dissents and why they were flagged, in words."""

from collections.abc import Mapping

from assessment.engine.panel import Summary
from assessment.engine.panel.outliers import MIN_PANELISTS, OVER_OTHERS, OVER_TYPICAL
from assessment.engine.panel.results import Rule
from elicitation.text.wording import counted, listing, rounded
from reports.blocks import Block, Figure, Point, Points, Section, Text, View
from reports.charts.shapes import Intervals, Style
from reports.panel.reading import Line, PanelReading

ANCHOR = "dissent"
_CAUSES_TITLE = "Why does this panelist differ?"


class DissentWords:
    """Words the section. Outliers are compared with the `reference`."""

    reference_name = "the typical panelist"
    reference_mean = "the typical panelist’s"
    causes_intro = "The effect of each judgement on their result, as an agenda for the next discussion:"
    never_dropped = "Outliers stay in every other pool."

    def reference(self, read: PanelReading) -> Summary:
        return read.panel.typical

    def section(
        self, read: PanelReading, view: View, rationales: Mapping[str, str], causes: Mapping[str, list[str]]
    ) -> Section:
        """Everyone whom the rule or the facilitator set apart, with their reasons, and the panel without them."""
        panel = read.panel
        blocks: list[Block] = []
        if not panel.outliers:
            blocks.append(Text(self.why_nobody(read)))
        names = [line.label for line in read.people() if line.label in panel.dissent]
        points = [
            Point(self._title(read, name), self.explanation(read, name), causes.get(name, ()), rationales.get(name, ""))
            for name in names
        ]
        if points:
            blocks.append(Points(points, dissent=True, details_title=_CAUSES_TITLE, details_intro=self.causes_intro))
        if panel.central or panel.groups:
            blocks.append(self._figure(read, view))
        return Section(ANCHOR, "Who disagrees", blocks)

    def why_nobody(self, read: PanelReading) -> str:
        panel = read.panel
        if panel.no_consensus:
            return "The two panelists’ 90% intervals do not overlap. With only two, neither can be called the outlier."
        if len(panel.panelists) < MIN_PANELISTS:
            return f"Outliers are looked for only in panels of {MIN_PANELISTS} or more."
        if panel.dissent:
            return "Nobody is an outlier."
        return (
            "Nobody is an outlier: every panelist’s 90% interval overlaps that of the typical panelist, who has the "
            "median of each percentile. They may still differ by enough to matter."
        )

    def explanation(self, read: PanelReading, name: str) -> str:
        """Which rules flagged a panelist, and what the facilitator decided."""
        entry = read.panel.dissent[name]
        sentences = [self._why(read, name, rule) for rule in entry.rules]
        if entry.reason:
            if not entry.outlier:
                sentences.append(f"The facilitator counts them among the central panelists: “{entry.reason}”")
            elif entry.rules:
                sentences.append(f"The facilitator confirmed them as an outlier: “{entry.reason}”")
            else:
                sentences.append(f"The facilitator marked them as an outlier: “{entry.reason}”")
        return " ".join(sentences)

    def _title(self, read: PanelReading, name: str) -> str:
        entry = read.panel.dissent[name]
        if not entry.outlier:
            return f"{name} is not counted as an outlier"
        if "above" in entry.rules or "below" in entry.rules:
            title = f"{name} is far {entry.rules[0]} {self.reference_name}"
        elif entry.rules:
            title = f"{name} has a much larger mean"
        else:
            title = f"{name} is shown apart"
        return f"{title} (group “{entry.group}”)" if entry.group else title

    def _why(self, read: PanelReading, name: str, rule: Rule) -> str:
        panel = read.panel
        own = panel.panelists[name]
        reference = self.reference(read)
        if rule in ("above", "below"):
            theirs, typical = (" to ".join(read.figures(each, "p5", "p95")) for each in (own, reference))
            return f"Their 90% interval, {theirs}, lies wholly {rule} that of {self.reference_name}, {typical}."
        mean = read.figure(own, "mean")
        if rule == "mean_over_consensus":
            return (
                f"Their mean, {mean}, is {_ratio(own.mean, reference.mean, OVER_TYPICAL)} times {self.reference_mean}."
            )
        next_largest = max(member.mean or 0 for other, member in panel.panelists.items() if other != name)
        ratio = _ratio(own.mean, next_largest, OVER_OTHERS)
        if "mean_over_consensus" in panel.dissent[name].rules:
            return f"It is also {ratio} times the next largest."
        return f"Their mean, {mean}, is {ratio} times the next largest."

    def _figure(self, read: PanelReading, view: View) -> Figure:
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
        remarks.append(self.never_dropped)
        lines.sort(key=lambda line: -(line.summary.p50 or 0))
        chart = Intervals(read.axis(view), [read.span(line) for line in lines], read.mark_keys(), marks=read.marks())
        return Figure(chart, read.table("Dissent", lines), " ".join(remarks))


def _ratio(mean: float | None, other: float | None, threshold: float) -> str:
    """Where the ratio cannot be computed, it is known only to reach the rule's threshold."""
    return rounded(mean / other, 2) if mean and other else f"at least {threshold}"
