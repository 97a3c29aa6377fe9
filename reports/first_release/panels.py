"""What 0.1.0 said first about a pooled result."""

from assessment.engine.panel.outliers import MIN_PANELISTS
from elicitation.text.wording import counted, listing, percent, rounded
from reports.blocks import KeyFigure, Point, Section
from reports.first_release.reading import FirstReleaseReading
from reports.first_release.sections import FirstReleaseDissent, three_views
from reports.first_release.verdict import against_target
from reports.model.parts import Finding
from reports.panel import means, pools
from reports.panel.topic import PanelTopic
from reports.sources import ATWOOD

_MAX_NAMED_OUTLIERS = 4
_FEW_PANELISTS = 8
POOLING = Point(
    "Pooling and dissent",
    "The consensus averages the panelists’ percentiles, on the scale of the quantity. The full spread averages their "
    "distribution functions. In a panel of three or more, an outlier is anyone whose 90% interval does not overlap "
    "that of the consensus. On a log scale, so is anyone whose mean is at least 100 times the consensus mean or 10 "
    "times every other panelist’s. This rule is Riskpanel’s own, and the facilitator may override it with a reason. "
    "Outliers are never dropped from the consensus or the full spread.",
    [ATWOOD],
)


class FirstReleasePanel(PanelTopic):
    also_on_summary = (pools.ANCHOR,)
    dissent_words = FirstReleaseDissent()

    @property
    def reading(self) -> FirstReleaseReading:
        return FirstReleaseReading(
            self.panel, self.unit, self.level, self.model_risk, self.pool, weighted=self.weighted
        )

    def with_first_screen(self, finding: Finding) -> Finding:
        return finding

    def drivers_section(self) -> Section | None:
        return None

    def pools_section(self) -> Section:
        return three_views(self.reading)

    def means_section(self) -> Section:
        few = len(self.panel.panelists) < _FEW_PANELISTS
        caveat = "With so few panelists these intervals are rough." if few else ""
        return means.section(self.reading, self.snapshot.study.truncation, self.about_means(), caveat)

    def about_means(self) -> str:
        return means.UNSTATED_TAILS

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
        if driven := [name for name, pool in pools.items() if self.reading.tail_driven(pool)]:
            found.append(
                f"The mean of the {listing(driven, 'and of the')} lies above its 95th percentile. "
                "It is driven by a tail that nobody stated."
            )
        return [*found, *panel.notes, *self.own_warnings()]


class FirstReleaseRisk(FirstReleasePanel):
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
