"""The injury model in a report."""

from dataclasses import dataclass

from assessment.engine import Results
from assessment.engine.injuries.results import Injuries, InjuryModel
from elicitation.fitting.injury import Beta
from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.injuries import INJURY_LEVELS, InjuryBound, RuleSet
from elicitation.tables.rows.injuries import METHOD as TABLES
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
        means = first.rule_sets.values()
        text = (
            f"{counted(len(first.atoms), 'injury atom')} and {counted(len(means), 'rule set')}, judged by "
            f"{counted(len(self.found.panelists), 'panelist')}."
        )
        if means:
            chances = extent(rounded(min(means)), rounded(max(means)))
            text += f" A rule set’s mean chance of hurting a person is {chances}."
        return text

    def warnings(self) -> list[str]:
        return self.found.notes

    def sections(self, view: View) -> list[Section]:
        return with_blocks(self._atoms(), self._rule_sets(), reasons(self.snapshot, [InjuryBound]))

    def _atoms(self) -> Section:
        spans = []
        rows = []
        for code in next(iter(self.members.values())).atoms:
            for name, member in self.members.items():
                atom = member.atoms[code]
                low, middle, high = map(Beta(atom.alpha, atom.beta).quantile, (0.05, 0.5, 0.95))
                label = f"{code}: {name}" if len(self.members) > 1 else code
                spans.append(Span(label, Style.PANELIST, low, middle, high, tip=f"{rounded(low)} to {rounded(high)}"))
                rows.append([code, name, *map(significant, (atom.mean, low, high, atom.p99, atom.alpha, atom.beta))])
        head = ["Atom", "Panelist", "Mean", "90% from", "90% to", "99th percentile", "α", "β"]
        ends = [end for span in spans[:CHARTED] for end in (span.low, span.high)]
        axis = Axis.around("chance of harm (log axis)", ends, log=True)
        chart = Intervals(axis, spans[:CHARTED], [Key("Median and 90% interval", Style.PANELIST, "interval")])
        caption = "Each atom is a beta variable with its given mean and the panelist’s 99th percentile."
        if len(spans) > CHARTED:
            caption += f" The first {CHARTED} of {len(spans):,} are drawn."
        table = Table("Fitted atoms", head, rows, prose=(1,))
        return Section("atoms", "Injury atoms", [Figure(chart, table, caption)])

    def _rule_sets(self) -> Section:
        """Each chance is the panelists' average."""
        models = list(self.found.panelists.values())
        # The first level is no injury.
        levels = INJURY_LEVELS[1:] if models[0].levels else ()
        rows = []
        for rule_set in self.snapshot.rows(RuleSet):
            row = [rule_set.code, _made_of(rule_set), _average([model.rule_sets[rule_set.code] for model in models])]
            for level in levels:
                # Only hazards say how severe an injury is.
                if rule_set.hazards:
                    row.append(_average([model.levels[rule_set.code][level] for model in models]))
                else:
                    row.append("")
            rows.append(row)
        head = ["Rule set", "Made of", "Any injury"] + [level.capitalize() for level in levels]
        table = Table("Mean chance for each person exposed", head, rows, prose=(1,))
        return Section("rule-sets", "Rule sets", [table] if rows else [])


def _made_of(rule_set: RuleSet) -> str:
    if rule_set.hazards:
        return " then ".join(rule_set.hazards)
    weights = [f"{atom} {weight:g}" for atom, weight in sorted(rule_set.numbers.items()) if weight]
    return ", ".join(weights) or "No harm"


def _average(chances: list[float]) -> str:
    return significant(sum(chances) / len(chances))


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
