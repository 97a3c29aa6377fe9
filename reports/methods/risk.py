"""The risk of a fault-tree and event-tree model in a report."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from assessment.engine import Results
from assessment.engine.risk.blocks import STANDARD_ERRORS
from assessment.engine.risk.results import RiskMember, RiskPanel
from elicitation import rounding
from elicitation.tables import Snapshot
from elicitation.tables.rows.injuries import Atom
from elicitation.tables.rows.precursors import Factor, Family
from elicitation.tables.rows.risk import METHOD as TABLES
from elicitation.tables.rows.risk import Scenario
from elicitation.text.wording import counted, percent, rounded
from reports.blocks import Block, Figure, Point, Points, Section, Table, Text
from reports.charts.axes import Axis
from reports.charts.shapes import Bar, Bars, Key, Style
from reports.method import MethodReport
from reports.methods import risk_curves, risk_differences
from reports.numbers import significant, whole
from reports.panel.topic import RiskTopic
from reports.sources import CHENG
from reports.topic import Topic, with_blocks

CHARTED = 12
HARM = "equivalent fatalities"
# A smaller share of the variance is rounding error.
_NO_SHARE = 1e-12
# A driver's label, by its table.
_INPUTS = {
    "families": "Rate of precursors: {}",
    "atoms": "Chance of injury: {}",
    "factors": "Correlation of the factors in {}",
    "events": "Uncertain branch probabilities",
    "consequences": "Uncertain numbers of people exposed",
}


def topics(snapshot: Snapshot, results: Results) -> list[Topic]:
    """One topic, for the total risk."""
    panel = results.risk
    if panel is None:
        return []
    unit = snapshot.study.unit or HARM
    return [RiskModelTopic(snapshot, "risk", "", "Risk of all scenarios", panel, unit)]


@dataclass(frozen=True)
class _Source:
    """Something that the risk's variance comes from."""

    label: str
    style: Style
    share: float
    description: str


@dataclass
class RiskModelTopic(RiskTopic):
    """The sum over scenarios of frequency times harm, and where its uncertainty comes from."""

    mean_is_range = False

    panel: RiskPanel

    @cached_property
    def causes(self) -> dict[str, list[str]]:
        return {name: risk_differences.causes(member) for name, member in self.panel.panelists.items()}

    def input_in_words(self, key: str) -> str:
        table, _, code = key.partition(":")
        return _INPUTS[table].format(super().input_in_words(key) if code else "")

    def own_sections(self) -> list[Section]:
        return with_blocks(
            self._differences(),
            self._variance(),
            self._factors(),
            self._scenarios(),
            *self.curves(),
        )

    def curves(self) -> list[Section | None]:
        fn = risk_curves.fn_section(self.panel, self.snapshot.study, self.pool)
        return [fn, risk_curves.density_section(self.panel, self.reading)]

    def own_statements(self) -> list[Point]:
        study = self.snapshot.study
        points = []
        if text := risk_curves.fn_statement(self.panel, study, self.pool):
            points.append(Point("F–N lines", text))
        # A stated risk that does not match is among the warnings.
        if self.panel.stated_risk and self.panel.stated_risk.matches:
            points.append(Point("Model check", risk_curves.stated_risk_statement(self.panel, study)))
        return points

    def last_sections(self) -> list[Section]:
        return [self._check()]

    def about_means(self) -> str:
        return f"Each panelist’s mean is {'exact' if self.panel.exact else 'simulated'}."

    def _differences(self) -> Section | None:
        """Means are given, so panelists differ mostly in their spread, which seldom makes an outlier."""
        points = []
        for name, causes in self.causes.items():
            if causes and name not in self.panel.dissent:
                sd = self.reading.with_unit(rounded(self.panel.panelists[name].sd))
                points.append(Point(name, f"Their standard deviation is {sd}.", causes))
        if not points:
            return None
        intro = Text("Each line swaps one judgement for the panel’s average, and keeps the panelist’s others.")
        return Section("differences", "Why each panelist differs", [intro, Points(points)])

    def _variance(self) -> Section | None:
        shares = self.panel.sources
        if not shares:
            return None
        sources = [
            *self._sources(Family.table, shares.families, Style.CONSENSUS),
            *self._sources(Atom.table, shares.atoms, Style.SPREAD),
            _Source("Events", Style.PANELIST, shares.events, "Uncertain branch probabilities"),
            _Source("People", Style.PANELIST, shares.people, "Uncertain numbers of people exposed"),
            _Source("Interactions", Style.PANELIST, shares.interactions, "Several inputs being high or low together"),
        ]
        kinds = {Style.CONSENSUS: "Family of precursors", Style.SPREAD: "Injury atom", Style.PANELIST: "Other"}
        caption = "The shares add up to 100%."
        if self.reading.several:
            caption += " For the panel’s average of each judgement."
        blocks = _variance_figure("Variance by family and injury atom", sources, kinds, caption)
        return Section("variance", "Where the variance comes from", blocks)

    def _factors(self) -> Section | None:
        shares = self.panel.sources
        if not shares:
            return None
        sources = [
            *self._sources(Factor.table, shares.factors, Style.CONSENSUS),
            _Source(
                "Shared residuals", Style.PANELIST, shares.shared_residuals, "Common to a family, beyond the factors"
            ),
            _Source("Own residuals", Style.PANELIST, shares.own_residuals, "Each precursor’s own uncertainty"),
        ]
        kinds = {Style.CONSENSUS: "Factor", Style.PANELIST: "Residual"}
        caption = (
            f"The families’ {as_share(sum(shares.families.values()))} of the variance, split by its cause instead."
        )
        blocks = _variance_figure("The precursors’ variance by factor", sources, kinds, caption)
        return Section("factors", "The factors behind the precursors’ share", blocks)

    def _sources(self, table: str, shares: Mapping[str, float], style: Style) -> list[_Source]:
        return [_Source(code, style, share, self.description_of(table, code)) for code, share in shares.items()]

    def _scenarios(self) -> Section | None:
        top = self.panel.scenarios
        if not top:
            return None
        rows = [
            [
                whole(rank),
                _unbroken(each.cut_set),
                each.consequence,
                significant(each.mean),
                as_share(each.share),
            ]
            for rank, each in enumerate(top, 1)
        ]
        title = f"The largest {len(top)} of {counted(len(self.snapshot.rows(Scenario)), 'scenario')}"
        note = f"Together they are {as_share(sum(each.share for each in top))} of the expected risk."
        if not self.panel.exact:
            note += " Each is computed with all inputs at their means."
        head = ["Rank", "Cut set", "Consequence", "Expected risk", "Share"]
        return Section("scenarios", "Top scenarios", [Table(title, head, rows, prose=(1, 2), note=note)])

    def _check(self) -> Section:
        """The simulated moments, beside the exact ones where those could be computed."""
        panel = self.panel
        note = "Rates are lognormal." if panel.lognormal else "Rates are normal, and negative ones are kept."
        if not panel.lognormal and any(member.gamma_families for member in panel.panelists.values()):
            note = "Rates are lognormal where a panelist chose a positive rate. Others are normal, and may be negative."
        if panel.exact:
            moments = ["Exact mean", "Simulated mean", "Exact sd", "Simulated sd", "Agree"]
            note += f" The two are computed apart, and agree if they lie within {STANDARD_ERRORS} standard errors."
        else:
            moments = ["Simulated mean", "Simulated sd"]
        rows = []
        for name, member in panel.panelists.items():
            negatives = [
                as_share(member.check.negative_rates),
                as_share(member.check.negative_samples),
            ]
            rows.append([name, *_moments(member, panel.exact), *negatives])
        head = ["Panelist", *moments, "Negative rates", "Samples with one"]
        return Section("check", "Check of the computation", [Table("Moments of the risk", head, rows, note=note)])


def _unbroken(cut_set: str) -> str:
    """A line can break after a hyphen, which would part a complement from its code. It cannot after a minus."""
    return re.sub(r"(^|\. )-", r"\1−", cut_set)


def _moments(member: RiskMember, exact: bool) -> list[str]:
    check = member.check
    if not exact:
        return [significant(check.mean, 4), significant(check.sd, 4)]
    cells = [significant(value, 4) for value in (member.mean, check.mean, member.sd, check.sd)]
    return [*cells, "Yes" if check.agrees else "No"]


def _variance_figure(title: str, sources: list[_Source], kinds: dict[Style, str], caption: str) -> list[Block]:
    """`kinds` says what each style stands for. There is no figure if no source has a share."""
    with_share = [source for source in sources if abs(source.share) > _NO_SHARE]
    ranked = rounding.ranked(with_share, key=lambda source: abs(source.share))
    if not ranked:
        return []
    bars = [
        Bar(source.label, source.style, 0, source.share, f"{source.share:.1%}".replace("-", "−"))
        for source in ranked[:CHARTED]
    ]
    ends = [0] + [1.02 * bar.end for bar in bars]
    axis = Axis("share of the risk’s variance", min(ends), max(ends), percent=True)
    drawn = {bar.ink for bar in bars}
    keys = [Key(label, style, "bar") for style, label in kinds.items() if style in drawn]
    rows = [[source.label, kinds[source.style], source.description, as_share(source.share)] for source in ranked]
    table = Table(title, ["Source", "Kind", "Description", "Share"], rows, prose=(1, 2))
    if len(ranked) > CHARTED:
        caption += f" The largest {CHARTED} of {len(ranked)} are drawn."
    if any(bar.end < 0 for bar in bars):
        caption += " A negative share offsets others."
    return [Figure(Bars(axis, bars, keys), table, caption)]


def as_share(share: float) -> str:
    """Unlike a chance, a share of the variance can be negative, or exactly none or all, or more than all."""
    if share == 0:
        return "0%"
    if 0 < share < 0.999:
        return percent(share)
    digits = 3 if share > 0 else 2
    return f"{rounded(100 * share, digits)}%"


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
