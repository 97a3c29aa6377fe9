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
from reports.charts.shapes import Ink, Intervals, Key, Span
from reports.method import MethodReport
from reports.methods.covariance import reasons
from reports.numbers import significant
from reports.sources import CHENG
from reports.topic import Topic

CHARTED = 60


def topics(snapshot: Snapshot, results: Results) -> list[Topic]:
    if results.injuries is None:
        return []
    return [InjuryTopic(snapshot, "injuries", "", "The chance of injury", results.injuries)]


@dataclass
class InjuryTopic(Topic):
    found: Injuries

    @property
    def members(self) -> dict[str, InjuryModel]:
        return self.found.panelists | ({AGREED: self.found.agreed} if self.found.agreed else {})

    def headline(self) -> str:
        first = next(iter(self.members.values()))
        means = sorted(first.rule_sets.values())
        extent = " to ".join(dict.fromkeys(map(rounded, means[:1] + means[-1:])))
        return (
            f"{counted(len(first.atoms), 'injury atom')} and {counted(len(means), 'rule set')}, judged by "
            f"{counted(len(self.found.panelists), 'panelist')}."
        ) + f" A rule set’s mean chance of hurting a person is {extent}." * bool(means)

    def warnings(self) -> list[str]:
        return self.found.notes

    def sections(self, view: View) -> list[Section]:
        found = [self._atoms(), self._rule_sets(), reasons(self.snapshot, [InjuryBound])]
        return [section for section in found if section.blocks]

    def _atoms(self) -> Section:
        spans, rows = [], []
        for code in next(iter(self.members.values())).atoms:
            for name, member in self.members.items():
                atom = member.atoms[code]
                low, middle, high = map(Beta(atom.alpha, atom.beta).quantile, (0.05, 0.5, 0.95))
                label = f"{code}: {name}" if len(self.members) > 1 else code
                spans.append(Span(label, Ink.PANELIST, low, middle, high, tip=f"{rounded(low)} to {rounded(high)}"))
                rows.append([code, name, *map(significant, (atom.mean, low, high, atom.p99, atom.alpha, atom.beta))])
        head = ["Atom", "Panelist", "Mean", "90% from", "90% to", "99th percentile", "α", "β"]
        ends = [end for span in spans[:CHARTED] for end in (span.low, span.high)]
        axis = Axis.around("chance of harm (log axis)", ends, log=True)
        chart = Intervals(axis, spans[:CHARTED], [Key("Median and 90% interval", Ink.PANELIST, "interval")])
        caption = "Each atom is a beta variable with its given mean and the panelist’s 99th percentile."
        caption += f" The first {CHARTED} of {len(spans):,} are drawn." * (len(spans) > CHARTED)
        return Section("atoms", "Injury atoms", [Figure(chart, Table("Fitted atoms", head, rows, (1,)), caption)])

    def _rule_sets(self) -> Section:
        models, rows = list(self.found.panelists.values()), []
        levels = INJURY_LEVELS[1:] if models[0].levels else ()
        for row in self.snapshot.rows(RuleSet):
            weights = ", ".join(f"{atom} {weight:g}" for atom, weight in sorted(row.numbers.items()) if weight)
            chances = [[model.rule_sets[row.code] for model in models]]
            chances += [[model.levels[row.code][level] for model in models if row.hazards] for level in levels]
            means = [significant(sum(some) / len(some)) if some else "" for some in chances]
            rows.append([row.code, " then ".join(row.hazards) or weights or "No harm", *means])
        head = ["Rule set", "Made of", "Any injury", *(level.capitalize() for level in levels)]
        table = Table("Mean chance for each person exposed", head, rows, (1,))
        return Section("rule-sets", "Rule sets", [table] if rows else [])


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
