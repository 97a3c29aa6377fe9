from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from assessment.engine.panel import Panel
from assessment.engine.panel.movement import Standing
from elicitation.text.wording import counted, listing, percent, rounded
from reports.blocks import KeyFigure, Section, View
from reports.panel import curves, dissent, intervals, means, movement
from reports.panel.reading import PanelReading
from reports.panel.verdict import against_target
from reports.panel.weighted import Weighted
from reports.topic import Topic


@dataclass
class PanelTopic(Topic):
    """`rationales` holds each panelist's own words, and `causes` the judgements that set an outlier apart."""

    level: ClassVar[str] = "90%"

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

    def headline(self) -> str:
        read, consensus = self.reading, self.reading.quoted
        who = "The consensus" if len(self.panel.panelists) > 1 else "The only answer"
        if self.panel.no_consensus:
            return (
                "The panel has no consensus. Its answers spread from "
                f"{read.with_unit(read.interval(self.panel.mixture))} ({read.level} credibility interval)."
            )
        return (
            f"{who} has a median of {read.with_unit(read.number(consensus.p50))}, with a {read.level} credibility "
            f"interval from {read.interval(consensus)}. {self.agreement()}"
        ).strip()

    def agreement(self) -> str:
        count, outliers = len(self.panel.panelists), self.panel.outliers
        if outliers:
            who = listing(outliers) if len(outliers) <= 4 else f"{len(outliers)} of the {count} panelists"
            if who[0].isdigit() and len(outliers) <= 4:  # a panelist named 14 must not read as a count
                who = f"Panelist{'s' * (len(outliers) > 1)} {who}"
            return f"{who} {'dissents' if len(outliers) == 1 else 'dissent'}."
        return f"None of the {count} panelists is an outlier." if count >= 3 else ""

    def key_figures(self) -> list[KeyFigure]:
        read, panel = self.reading, self.panel
        figures = [
            KeyFigure("Consensus median", read.number(read.quoted.p50), f"{read.level}: {read.interval(read.quoted)}"),
            KeyFigure("Consensus mean", read.mean(read.quoted), f"Full spread: {read.mean(panel.mixture)}"),
        ]
        return [*figures, *self.verdict_figures()]

    def verdict_figures(self) -> list[KeyFigure]:
        panel, quoted, figures = self.panel, self.reading.quoted, []
        if quoted.above_target is not None and panel.mixture.above_target is not None:
            figures.append(
                KeyFigure(
                    "Chance above target",
                    percent(quoted.above_target),
                    f"Full spread: {percent(panel.mixture.above_target)}. Target: {rounded(panel.target, 6)}",
                )
            )
        count = counted(len(panel.panelists), "panelist")
        if len(panel.panelists) < 3 and not panel.outliers:
            return [*figures, KeyFigure("Agreement", "Not tested", f"Only {count}")]
        verdict = "No consensus" if panel.no_consensus else counted(len(panel.outliers), "outlier")
        return [
            *figures,
            KeyFigure(
                "Agreement", verdict if panel.outliers else "No outliers", f"Among {count}", bool(panel.outliers)
            ),
        ]

    def verdict(self) -> str:
        return against_target(self.reading)

    def warnings(self) -> list[str]:
        panel, found = self.panel, []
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
        read = self.reading
        return [intervals.section(read, view), dissent.section(read, view, self.rationales, self.causes)]

    def closing(self, view: View) -> list[Section]:
        read = self.reading
        return [
            *([movement.section(read, view, self.rounds)] if len(self.rounds) > 1 else []),
            *([intervals.three_views(read)] if len(self.panel.panelists) > 1 else []),
            curves.section(read, view),
            means.section(read, self.snapshot.study.truncation),
        ]


@dataclass
class RiskTopic(PanelTopic):
    """A total risk, which leads with its expected value and a 95% interval."""

    level: ClassVar[str] = "95%"

    def headline(self) -> str:
        if self.panel.no_consensus:
            return super().headline()
        read, consensus = self.reading, self.reading.quoted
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
        read, consensus, spread = self.reading, self.reading.quoted, self.panel.mixture
        several = len(self.panel.panelists) > 1
        return [
            KeyFigure(
                "Expected risk", read.number(consensus.mean), f"Full spread: {read.number(spread.mean)}" * several
            ),
            KeyFigure(
                f"{read.level} interval", read.interval(consensus), f"Full spread: {read.interval(spread)}" * several
            ),
            *self.verdict_figures(),
        ]
