"""Topics in which each panelist has a distribution, and these are pooled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from assessment.engine.panel import Panel
from assessment.engine.panel.movement import Standing
from assessment.engine.panel.outliers import MIN_PANELISTS
from elicitation.tables.rows import JudgementRow
from elicitation.text.wording import counted, listing, percent, rounded
from reports.blocks import KeyFigure, Section, View
from reports.panel import curves, dissent, intervals, means, movement
from reports.panel.effects import Effect, percentile_effect
from reports.panel.reading import PanelReading
from reports.panel.verdict import against_target
from reports.panel.weighted import Weighted
from reports.topic import Topic

_MAX_NAMED_OUTLIERS = 4


@dataclass
class PanelTopic(Topic):
    """`rationales` holds each panelist's own words, and `causes` the judgements that set an outlier apart."""

    also_on_summary = (intervals.VIEWS_ANCHOR,)
    kept_in_short = (dissent.ANCHOR, intervals.VIEWS_ANCHOR)
    overrides_link_at = dissent.ANCHOR
    fits_link_at = curves.ANCHOR
    # Of its credibility intervals.
    level: ClassVar[str] = "90%"
    # Whether the summary page gives it a line under "All questions", instead of one under "All results".
    in_question_list: ClassVar[bool] = False

    panel: Panel
    unit: str
    rationales: Mapping[str, str] = field(default_factory=dict)
    causes: Mapping[str, list[str]] = field(default_factory=dict)
    model_risk: float | None = None
    rounds: Sequence[Standing] = ()
    weighted: Weighted | None = None
    pool: str = "geometric"

    @property
    def reading(self) -> PanelReading:
        return PanelReading(self.panel, self.unit, self.level, self.model_risk, self.weighted, self.pool)

    @property
    def adjusted_for_overconfidence(self) -> bool:
        """Whether the panelists' percentiles are wider than those that they stated."""
        return False

    def headline(self) -> str:
        read = self.reading
        if self.panel.no_consensus:
            spread = read.with_unit(read.interval(self.panel.mixture))
            return f"The panel has no consensus. Its answers spread from {spread} ({read.level} credibility interval)."
        subject = "The consensus" if read.several else "The only answer"
        median = read.with_unit(read.number(read.quoted.p50))
        return (
            f"{subject} has a median of {median}, with a {read.level} credibility interval from "
            f"{read.interval(read.quoted)}. {self.agreement()}"
        ).strip()

    def agreement(self) -> str:
        """Who dissents, in a sentence. Empty if the panel is too small to tell."""
        count = len(self.panel.panelists)
        outliers = self.panel.outliers
        if not outliers:
            return f"None of the {count} panelists is an outlier." if count >= MIN_PANELISTS else ""
        if len(outliers) > _MAX_NAMED_OUTLIERS:
            return f"{len(outliers)} of the {count} panelists dissent."
        names = listing(outliers)
        # A panelist named 14 must not read as a count.
        numbered = names[0].isdigit()
        if len(outliers) == 1:
            return f"Panelist {names} dissents." if numbered else f"{names} dissents."
        return f"Panelists {names} dissent." if numbered else f"{names} dissent."

    def key_figures(self) -> list[KeyFigure]:
        read = self.reading
        return [
            KeyFigure("Consensus median", read.number(read.quoted.p50), f"{read.level}: {read.interval(read.quoted)}"),
            KeyFigure("Consensus mean", read.mean(read.quoted), f"Full spread: {read.mean(self.panel.mixture)}"),
            *self.verdict_figures(),
        ]

    def verdict_figures(self) -> list[KeyFigure]:
        """The chance above the target, if there is one, and whether the panel agrees."""
        chance = self.reading.quoted.above_target
        spread_chance = self.panel.mixture.above_target
        figures = []
        if chance is not None and spread_chance is not None:
            detail = f"Full spread: {percent(spread_chance)}. Target: {rounded(self.panel.target, 6)}"
            figures.append(KeyFigure("Chance above target", percent(chance), detail))
        figures.append(self._agreement_figure())
        return figures

    def _agreement_figure(self) -> KeyFigure:
        panel = self.panel
        panelists = counted(len(panel.panelists), "panelist")
        if panel.outliers:
            verdict = "No consensus" if panel.no_consensus else counted(len(panel.outliers), "outlier")
            return KeyFigure("Agreement", verdict, f"Among {panelists}", alert=True)
        if len(panel.panelists) < MIN_PANELISTS:
            return KeyFigure("Agreement", "Not tested", f"Only {panelists}")
        return KeyFigure("Agreement", "No outliers", f"Among {panelists}")

    def verdict(self) -> str:
        return against_target(self.reading)

    def warnings(self) -> list[str]:
        panel = self.panel
        found = []
        if panel.no_consensus:
            found.append(
                f"There is no consensus: {len(panel.outliers)} of the {len(panel.panelists)} panelists are outliers. "
                "The “consensus” figures are a compromise that few of them hold."
            )
        pools = {"consensus": panel.geometric, "full spread": panel.mixture}
        if driven := [name for name, pool in pools.items() if means.tail_driven(pool)]:
            found.append(
                f"The mean of the {listing(driven, 'and of the')} lies above its 95th percentile. "
                "It is driven by a tail that nobody stated."
            )
        return [*found, *panel.notes]

    def sections(self, view: View) -> list[Section]:
        return [*self.opening(view), *self.closing(view)]

    def opening(self, view: View) -> list[Section]:
        """The sections that come before a method's own."""
        read = self.reading
        return [intervals.section(read, view), dissent.section(read, view, self.rationales, self.causes)]

    def closing(self, view: View) -> list[Section]:
        """The sections that come after a method's own."""
        read = self.reading
        sections = []
        if len(self.rounds) > 1:
            sections.append(movement.section(read, view, self.rounds))
        if read.several:
            sections.append(intervals.three_views(read))
        sections.append(curves.section(read, view))
        sections.append(means.section(read, self.snapshot.study.truncation, self.why_means_are_ranges()))
        return sections

    def why_means_are_ranges(self) -> str:
        """Opens the section on the mean, on a log scale."""
        return means.UNSTATED_TAILS

    def effect_of(self, row: JudgementRow, before: "PanelTopic") -> Effect:
        """How a changed judgement moved its panelist's result since `before`. The panelist is pooled in both."""
        name = row.panelist
        effect = percentile_effect(before.panel.panelists[name], self.panel.panelists[name], self.panel.scale)
        if self.code == "".join(row.subject):
            return effect
        # The result has other inputs, whose changes cannot be told apart from this one.
        return Effect(effect.size, f"{effect.text}, together")


@dataclass
class RiskTopic(PanelTopic):
    """A total risk, which leads with its expected value and a 95% interval."""

    level: ClassVar[str] = "95%"

    def headline(self) -> str:
        if self.panel.no_consensus:
            return super().headline()
        read = self.reading
        consensus = read.quoted
        sentences = [
            f"The expected risk is {read.with_unit(read.number(consensus.mean))}, with a {read.level} credibility "
            f"interval from {read.interval(consensus)}."
        ]
        if self.model_risk:
            sentences.append(f"The model alone gives {read.number(self.model_risk)}.")
        if consensus.above_target is not None:
            sentences.append(f"The chance that it exceeds the target is {percent(consensus.above_target)}.")
        return " ".join([*sentences, self.agreement()]).strip()

    def key_figures(self) -> list[KeyFigure]:
        read = self.reading
        spread = self.panel.mixture
        spread_mean = f"Full spread: {read.number(spread.mean)}" if read.several else ""
        spread_interval = f"Full spread: {read.interval(spread)}" if read.several else ""
        return [
            KeyFigure("Expected risk", read.number(read.quoted.mean), spread_mean),
            KeyFigure(f"{read.level} interval", read.interval(read.quoted), spread_interval),
            *self.verdict_figures(),
        ]
