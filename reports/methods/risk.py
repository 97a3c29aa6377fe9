"""The risk of a fault-tree and event-tree model in a report."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from assessment.engine import Results
from assessment.engine.risk.blocks import STANDARD_ERRORS
from assessment.engine.risk.results import Difference, RiskMember, RiskPanel, Sources
from elicitation import rounding
from elicitation.fitting.scales import Scale
from elicitation.tables import Snapshot
from elicitation.tables.rows.injuries import Atom
from elicitation.tables.rows.precursors import Factor, Family
from elicitation.tables.rows.risk import METHOD as TABLES
from elicitation.tables.rows.risk import Scenario
from elicitation.text.wording import counted, percent, rounded
from reports.blocks import Block, Figure, Point, Points, Section, Table, Text, View
from reports.charts.axes import Axis
from reports.charts.shapes import Bar, Bars, Ink, Key
from reports.method import MethodReport
from reports.methods import risk_curves
from reports.numbers import significant, whole
from reports.panel.topic import RiskTopic
from reports.sources import CHENG
from reports.topic import Topic

CHARTED = 12
HARM = "equivalent fatalities"
_EXPLAINED = 5
# A bar of a chart of the variance: its label, its ink, its share and a description.
Source = tuple[str, Ink, float, str]


def topics(snapshot: Snapshot, results: Results) -> list[Topic]:
    if (panel := results.risk) is None:
        return []
    causes = {
        name: [_explain(member, each) for each in member.differences[:_EXPLAINED] if _matters(member, each)]
        for name, member in panel.panelists.items()
    }
    unit = snapshot.study.unit or HARM
    return [RiskModelTopic(snapshot, "risk", "", "Risk of all scenarios", panel, unit, causes=causes)]


@dataclass
class RiskModelTopic(RiskTopic):
    panel: RiskPanel

    def drivers(self) -> list[str]:
        if (sources := self.panel.sources) is None:
            return []
        parts = [(f"the family {self.named('families', code)}", share) for code, share in sources.families.items()]
        parts += [(f"the injury atom {self.named('atoms', code)}", share) for code, share in sources.atoms.items()]
        parts += [("the uncertain events", sources.events), ("the number of people exposed", sources.people)]
        ranked = rounding.ranked(parts, key=lambda part: part[1])
        return [f"{name} ({_share(share)} of the variance)" for name, share in ranked if share >= 0.01]

    def sections(self, view: View) -> list[Section]:
        own = [
            self._differences(),
            *(self._sources(self.panel.sources) if self.panel.sources else ()),
            self._scenarios(),
            risk_curves.fn_section(self.panel, self.snapshot.study),
            risk_curves.density_section(self.panel, self.reading),
        ]
        return [*self.opening(view), *(each for each in own if each.blocks), *self.closing(view), self._check()]

    def _differences(self) -> Section:
        """Means are given, so panelists differ mostly in their spread, which seldom makes an outlier."""
        members = self.panel.panelists
        points = [
            Point(name, f"Their standard deviation is {self.reading.with_unit(rounded(members[name].sd))}.", causes)
            for name, causes in self.causes.items()
            if causes and name not in self.panel.dissent
        ]
        intro = Text("Each line swaps one judgement for the panel’s average, and keeps the panelist’s others.")
        return Section("differences", "Why each panelist differs", [intro, Points(points)] if points else [])

    def closing(self, view: View) -> list[Section]:
        """The usual word on unstated tails does not apply, because these means are computed."""
        *others, means = super().closing(view)
        if self.panel.scale is Scale.LOG:
            how = "exact" if self.panel.exact else "simulated"
            said = f"A panelist’s mean is {how}. Where it shows as a range, the other end is for tails that end."
            means = replace(means, blocks=[Text(said), *means.blocks[1:]])
        return [*others, means]

    def _sources(self, sources: Sources) -> list[Section]:
        families = self._named(Family, sources.families.items(), Ink.CONSENSUS)
        whole = _variance_figure(
            "Variance by family and injury atom",
            [*families, *self._named(Atom, sources.atoms.items(), Ink.SPREAD), *_rest(sources)],
            {Ink.CONSENSUS: "Family of precursors", Ink.SPREAD: "Injury atom", Ink.PANELIST: "Other"},
            "The shares add up to 100%." + " For the panel’s average of each judgement." * (len(self.causes) > 1),
        )
        by_factor = _variance_figure(
            "The precursors’ variance by factor",
            [
                *self._named(Factor, sources.factors.items(), Ink.CONSENSUS),
                ("Shared residuals", Ink.PANELIST, sources.shared_residuals, "Common to a family, beyond the factors"),
                ("Own residuals", Ink.PANELIST, sources.own_residuals, "Each precursor’s own uncertainty"),
            ],
            {Ink.CONSENSUS: "Factor", Ink.PANELIST: "Residual"},
            f"The families’ {_share(sum(sources.families.values()))} of the variance, split by its cause instead.",
        )
        return [
            Section("variance", "Where the variance comes from", whole),
            Section("factors", "The factors behind the precursors’ share", by_factor),
        ]

    def _named(self, kind: type[Atom | Family | Factor], shares: Iterable[tuple[str, float]], ink: Ink) -> list[Source]:
        return [(code, ink, share, getattr(self.snapshot.get(kind, code), "text", "")) for code, share in shares]

    def _scenarios(self) -> Section:
        top, count = self.panel.scenarios, len(self.snapshot.rows(Scenario))
        rows = [
            [whole(rank), _unbroken(each.cut_set), each.consequence, significant(each.mean), _share(each.share)]
            for rank, each in enumerate(top, 1)
        ]
        title = f"The largest {len(top)} of {counted(count, 'scenario')}"
        note = f"Together they are {_share(sum(each.share for each in top))} of the expected risk."
        note += "" if self.panel.exact else " Each is computed with all inputs at their means."
        table = Table(title, ["Rank", "Cut set", "Consequence", "Expected risk", "Share"], rows, (1, 2), note)
        return Section("scenarios", "Top scenarios", [table] if top else [])

    def _check(self) -> Section:
        exact, members = self.panel.exact, self.panel.panelists
        rows = [
            [
                name,
                *(significant(value, 4) for value in _moments(each, exact)),
                *(["Yes" if each.check.agrees else "No"] if exact else []),
                *(_share(share) for share in (each.check.negative_rates, each.check.negative_samples)),
            ]
            for name, each in members.items()
        ]
        moments = ["Exact mean", "Simulated mean", "Exact sd", "Simulated sd", "Agree"]
        head = ["Panelist", *(moments if exact else moments[1::2]), "Negative rates", "Samples with one"]
        note = f"Rates are {'lognormal' if self.panel.lognormal else 'normal, and negative ones are kept'}."
        if exact:
            note += f" The two are computed apart, and agree if they lie within {STANDARD_ERRORS} standard errors."
        return Section("check", "Check of the computation", [Table("Moments of the risk", head, rows, note=note)])


def _unbroken(cut_set: str) -> str:
    """A line can break after a hyphen, which would part a complement from its code. It cannot after a minus."""
    return re.sub(r"(^|\. )-", r"\1−", cut_set)


def _moments(member: RiskMember, exact: bool) -> tuple[float | None, ...]:
    check = member.check
    return (member.mean, check.mean, member.sd, check.sd) if exact else (check.mean, check.sd)


def _rest(sources: Sources) -> list[Source]:
    return [
        ("Events", Ink.PANELIST, sources.events, "Uncertain branch probabilities"),
        ("People", Ink.PANELIST, sources.people, "Uncertain numbers of people exposed"),
        ("Interactions", Ink.PANELIST, sources.interactions, "Several inputs being high or low together"),
    ]


def _variance_figure(title: str, sources: list[Source], inks: dict[Ink, str], caption: str) -> list[Block]:
    ranked = rounding.ranked(
        (source for source in sources if abs(source[2]) > 1e-12), key=lambda source: abs(source[2])
    )
    if not ranked:
        return []
    bars = [Bar(label, ink, 0, share, f"{share:.1%}".replace("-", "−")) for label, ink, share, _ in ranked[:CHARTED]]
    ends = [0, *(1.02 * bar.end for bar in bars)]
    axis = Axis("share of the risk’s variance", min(ends), max(ends), percent=True)
    keys = [Key(label, ink, "bar") for ink, label in inks.items() if any(bar.ink is ink for bar in bars)]
    rows = [[label, inks[ink], text, _share(share)] for label, ink, share, text in ranked]
    caption += f" The largest {CHARTED} of {len(ranked)} are drawn." * (len(ranked) > CHARTED)
    caption += " A negative share offsets others." * any(bar.end < 0 for bar in bars)
    return [
        Figure(Bars(axis, bars, keys), Table(title, ["Source", "Kind", "Description", "Share"], rows, (1, 2)), caption)
    ]


def _matters(member: RiskMember, swap: Difference) -> bool:
    return any(
        abs((new or 0) - (old or 0)) >= 0.001 * abs(old or 0)
        for old, new in ((member.sd, swap.sd), (member.mean, swap.mean))
    )


def _explain(member: RiskMember, swap: Difference) -> str:
    own, panel = swap.own or 0, swap.panel or 0
    judgement = {
        "waiting_time": f"Their waiting time for {swap.code} implies a spread of {rounded(100 * own, 2)}%, against the "
        f"panel’s {rounded(100 * panel, 2)}%",
        "injury_bound": f"Their 99th percentile for {swap.code} is {rounded(own)}, "
        f"against the panel’s {rounded(panel)}",
        "loadings": f"They link {swap.code} to the factors differently",
        "family_loadings": f"They link the family {swap.code} to the factors differently",
        "factor_correlations": f"They correlate the factors of {swap.code} differently",
    }[swap.judgement]
    moved = member.mean and abs((swap.mean or 0) / member.mean - 1) >= 0.001
    mean = f" and their mean {_change(member.mean, swap.mean)}" if moved else ""
    return f"{judgement}. With the panel’s, their standard deviation would be {_change(member.sd, swap.sd)}{mean}."


def _change(before: float | None, after: float | None) -> str:
    if not before or after is None:
        return rounded(after)
    return f"{rounded(100 * abs(after / before - 1), 2)}% {'higher' if after > before else 'lower'}"


def _share(share: float) -> str:
    if share == 0:
        return "0%"
    return percent(share) if 0 < share < 0.999 else f"{rounded(100 * share, 3 if share > 0 else 2)}%"


METHOD = MethodReport(
    TABLES,
    topics,
    {
        "risk": Point(
            "Risk of the scenario model",
            "The risk is the sum over scenarios of the cut set’s frequency times the harm that follows. Its mean and "
            "variance are computed exactly for each panelist. Its percentiles are simulated, with the same random "
            "numbers for every panelist, and the simulation is checked against the exact moments.",
            [CHENG.format(5)],
        ),
    },
)
