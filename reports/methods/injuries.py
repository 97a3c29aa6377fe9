"""The injury model in a report."""

from dataclasses import dataclass

from assessment.engine import Results
from assessment.engine.injuries.results import Injuries, InjuryModel
from elicitation.fitting.injury import Beta
from elicitation.rounding import ranked
from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.injuries import INJURY_LEVELS, InjuryBound, RuleSet
from elicitation.tables.rows.injuries import METHOD as TABLES
from elicitation.text.chances import digits_for_chances
from elicitation.text.wording import counted, rounded
from reports.blocks import Figure, Point, Section, Table, View
from reports.charts.axes import Axis
from reports.charts.shapes import Intervals, Key, Span, Style
from reports.method import MethodReport
from reports.methods.reasons import reasons
from reports.numbers import extent, significant
from reports.sources import CHENG
from reports.topic import Topic, with_blocks

CHARTED = 60
_SPREADS_CHARTED = 20


def topics(snapshot: Snapshot, results: Results) -> list[Topic]:
    """One topic, for the injury atoms and the rule sets."""
    if results.injuries is None:
        return []
    return [InjuryTopic(snapshot, "injuries", "", "The chance of injury", results.injuries)]


@dataclass
class InjuryTopic(Topic):
    """The chance that a person who is exposed to a hazard is hurt."""

    found: Injuries

    @property
    def members(self) -> dict[str, InjuryModel]:
        """The panelists, and the agreed answer if there is one."""
        members = dict(self.found.panelists)
        if self.found.agreed:
            members[AGREED] = self.found.agreed
        return members

    def headline(self) -> str:
        first = next(iter(self.members.values()))
        judges = "the group" if list(self.members) == [AGREED] else counted(len(self.found.panelists), "panelist")
        text = (
            f"{counted(len(first.atoms), 'injury atom')} and {counted(len(first.rule_sets), 'rule set')}, "
            f"judged by {judges}."
        )
        # With four levels, an atom can strike twice, so the mean depends on the panelist.
        if means := [mean for member in self.members.values() for mean in member.rule_sets.values()]:
            digits = self._digits(max(means))
            chances = extent(rounded(min(means), digits), rounded(max(means), digits))
            text += f" A rule set’s mean chance of hurting a person is {chances}."
        return text

    def warnings(self) -> list[str]:
        return self.found.notes

    def sections(self, view: View) -> list[Section]:
        return with_blocks(self._atoms(), self._rule_sets(), self._spreads(), reasons(self.snapshot, [InjuryBound]))

    def _atoms(self) -> Section:
        spans = []
        rows = []
        for code in next(iter(self.members.values())).atoms:
            for name, member in self.members.items():
                atom = member.atoms[code]
                low, middle, high = map(Beta(atom.alpha, atom.beta).quantile, (0.05, 0.5, 0.95))
                label = self._label(code, name)
                digits = self._digits(low, high)
                tip = f"{rounded(low, digits)} to {rounded(high, digits)}"
                spans.append(Span(label, Style.PANELIST, low, middle, high, tip=tip))
                chances = [significant(chance, digits) for chance in (atom.mean, low, high, atom.p99)]
                rows.append([code, name, *chances, significant(atom.alpha), significant(atom.beta)])
        head = ["Atom", "Panelist", "Mean", "90% from", "90% to", "99th percentile", "α", "β"]
        ends = [end for span in spans[:CHARTED] for end in (span.low, span.high)]
        axis = Axis.around("chance of harm (log axis)", ends, log=True)
        chart = Intervals(axis, spans[:CHARTED], [Key("Median and 90% interval", Style.PANELIST, "interval")])
        caption = self._atoms_caption()
        if len(spans) > CHARTED:
            caption += f" The first {CHARTED} of {len(spans):,} are drawn."
        table = Table("Fitted atoms", head, rows, prose=(1,))
        return Section("atoms", "Injury atoms", [Figure(chart, table, caption)])

    def _atoms_caption(self) -> str:
        caption = "Each atom is a beta variable with its given mean and the panelist’s 99th percentile."
        if self.found.notes:
            caption += " Where a panelist gave none, the agreed answer or else the panel’s average stands in."
        return caption

    def _label(self, code: str, name: str) -> str:
        return f"{code}: {name}" if len(self.members) > 1 else code

    def _digits(self, *chances: float) -> int:
        return digits_for_chances(*chances)

    def _average(self, chances: list[float]) -> str:
        mean = sum(chances) / len(chances)
        return significant(mean, self._digits(mean))

    def _rule_sets_title(self) -> str:
        if len(self.found.panelists) > 1:
            return "Mean chance for each person exposed, averaged over the panelists"
        return "Mean chance for each person exposed"

    def _spreads(self) -> Section | None:
        """None for a run from before the spreads were computed."""
        spans: dict[str, list[Span]] = {}
        rows = []
        for name, member in self.members.items():
            for code, spread in member.spreads.items():
                digits = self._digits(spread.p5, spread.p95)
                mean, low, high = (
                    significant(each, digits) for each in (member.rule_sets[code], spread.p5, spread.p95)
                )
                span = Span(
                    self._label(code, name), Style.PANELIST, spread.p5, spread.p50, spread.p95, tip=f"{low} to {high}"
                )
                spans.setdefault(code, []).append(span)
                rows.append([code, name, mean, low, high])
        widest = self._widest()
        if not widest:
            return None
        drawn = [span for code in widest for span in spans[code]][:CHARTED]
        axis = Axis.around("chance of any injury", [end for span in drawn for end in (span.low, span.high)], log=False)
        chart = Intervals(axis, drawn, [Key("Median and 90% interval", Style.PANELIST, "interval")])
        order = {code: place for place, code in enumerate(spans)}
        rows.sort(key=lambda row: order[row[0]])
        table = Table("Chance of any injury", ["Rule set", "Panelist", "Mean", "90% from", "90% to"], rows, prose=(1,))
        caption = "Each interval follows from the panelist’s atoms."
        if len(drawn) < len(rows):
            caption += (
                f" The chart has {len(drawn)} of the {len(rows):,} intervals. It starts from the most uncertain rule"
                " set, and leaves out any that repeats another."
            )
        return Section("rule-set-spreads", "How uncertain each rule set is", [Figure(chart, table, caption)])

    def _widest(self) -> list[str]:
        """As many different rule sets as fit in a chart, by the average width of their intervals."""
        widths: dict[str, tuple[str, float]] = {}
        for rule_set in self.snapshot.rows(RuleSet):
            spreads = [member.spreads[rule_set.code] for member in self.members.values() if member.spreads]
            if width := sum(spread.p95 - spread.p5 for spread in spreads):
                widths.setdefault(_made_of(rule_set), (rule_set.code, width))
        widest = ranked(list(widths.values()), key=lambda pair: pair[1])
        return [code for code, _ in widest[: max(_SPREADS_CHARTED // len(self.members), 1)]]

    def _rule_sets(self) -> Section:
        """Each chance is the panelists' average."""
        models = list(self.found.panelists.values())
        # The first level is no injury.
        levels = INJURY_LEVELS[1:] if models[0].levels else ()
        rows = []
        for rule_set in self.snapshot.rows(RuleSet):
            row = [
                rule_set.code,
                _made_of(rule_set),
                self._average([model.rule_sets[rule_set.code] for model in models]),
            ]
            for level in levels:
                # Only hazards say how severe an injury is.
                if rule_set.hazards:
                    row.append(self._average([model.levels[rule_set.code][level] for model in models]))
                else:
                    row.append("")
            rows.append(row)
        head = ["Rule set", "Made of", "Any injury"] + [level.capitalize() for level in levels]
        table = Table(self._rule_sets_title(), head, rows, prose=(1,))
        return Section("rule-sets", "Rule sets", [table] if rows else [])


def _made_of(rule_set: RuleSet) -> str:
    if rule_set.hazards:
        return " then ".join(rule_set.hazards)
    weights = [f"{atom} {weight:g}" for atom, weight in sorted(rule_set.numbers.items()) if weight]
    return ", ".join(weights) or "No harm"


METHOD = MethodReport(
    TABLES,
    topics,
    {
        "injuries": Point(
            "Injuries",
            "Each injury atom is an independent beta variable with the model’s mean and the panelist’s 99th "
            "percentile. A rule set combines the atoms of its hazards, so that worse hazards never give a lower "
            "chance of injury.",
            [CHENG.format(4)],
        ),
    },
)
