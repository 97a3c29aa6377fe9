"""The bias and uncertainty assessment in a report."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

from assessment.engine import Results
from assessment.engine.bias.results import BiasPanel
from assessment.engine.panel import Summary
from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED, JudgementRow
from elicitation.tables.rows.bias import METHOD as TABLES
from elicitation.tables.rows.bias import AssumptionRating, ParameterRating
from elicitation.text.wording import listing, times
from reports.blocks import Figure, Point, Section
from reports.charts.shapes import Style
from reports.method import MethodReport
from reports.methods.bias_classes import CLASSES, SETTING_PREFIXES
from reports.methods.bias_differences import PHRASES, PHRASES_FOR_TWO, explain
from reports.methods.bias_sections import BiasSections, factor_of, ln_of
from reports.methods.bias_waterfall import Waterfall
from reports.panel import drivers
from reports.panel.effects import Effect
from reports.panel.reading import SECOND_READING, Line
from reports.panel.topic import PanelTopic, RiskTopic
from reports.topic import Topic, with_blocks

_MAX_CAUSES = 6
# The two readings of the assumptions differ if their chances of exceeding the target are this far apart, or if one is
# twice the other and can be seen at all. Without a target, the ends of their intervals must differ by this factor.
_CHANCE_GAP = 0.02
_VISIBLE_CHANCE = 0.001
_END_FACTOR = 1.25


def topics(snapshot: Snapshot, results: Results) -> list[Topic]:
    """One topic, for the realistic risk."""
    panel = results.bias
    if panel is None:
        return []
    title = "Realistic risk, after bias and uncertainty"
    topic = BiasTopic(snapshot, "bias", "", title, panel, snapshot.study.unit, model_risk=panel.model_risk)
    if results.simulation and results.simulation.first_order:
        topic.linearity = results.simulation.first_order.quality
    return [topic]


@dataclass
class BiasTopic(RiskTopic):
    """The model's risk, corrected for the biases and uncertainties that the panel sees in it."""

    mean_is_range = False
    waterfall: ClassVar[type[Waterfall]] = Waterfall

    panel: BiasPanel
    # How well first order, on which this assessment rests, fits the simulator's runs. Empty without such runs.
    linearity: str = ""

    def own_warnings(self) -> list[str]:
        found = []
        if self.linearity in ("rough", "poor"):
            found.append(
                f"This assessment takes each sensitivity to be constant, which is a {self.linearity} fit to the "
                "simulator’s runs. Compare it with the risk from those runs."
            )
        panel = self.panel
        either_or = panel.either_or
        has_no_width = all(member.p5 == member.p95 for member in panel.panelists.values())
        if either_or and has_no_width and (panel.outliers or panel.no_consensus) and not either_or.no_consensus:
            outliers = listing(either_or.outliers, limit=4) or "nobody"
            found.append(
                "No parameter is uncertain, so the published method gives each panelist one value, and any difference "
                f"counts as dissent. With each assumption true or false, the rule sets {outliers} apart."
            )
        return found

    def own_statements(self) -> list[Point]:
        read = self.reading
        points = []
        if self.model_risk:
            text = f"Before the panel’s judgements, the model gives {read.with_unit(read.number(self.model_risk))}."
            points.append(Point("Model risk", text))
        if either_or := self._differing_reading():
            points.append(Point("Assumptions", self._two_readings(either_or)))
        return points

    def second_reading(self) -> Line | None:
        either_or = self._differing_reading()
        return Line("With assumptions true or false", Style.EXTRA, either_or, SECOND_READING) if either_or else None

    def _differing_reading(self) -> Summary | None:
        """The quoted pool with each assumption true or false, if that would change what a reader concludes."""
        either_or = self.panel.either_or.pool(self.pool) if self.panel.either_or else None
        published = self.reading.quoted
        if either_or is None:
            return None
        if either_or.above_target is not None and published.above_target is not None:
            lower, higher = sorted([either_or.above_target, published.above_target])
            differ = higher - lower >= _CHANCE_GAP or (higher >= _VISIBLE_CHANCE and higher >= 2 * lower)
        else:
            ends = zip(self.reading.ends(either_or), self.reading.ends(published), strict=True)
            differ = any(abs(ln_of(one) - ln_of(other)) > math.log(_END_FACTOR) for one, other in ends)
        return either_or if differ else None

    def _two_readings(self, either_or: Summary) -> str:
        read = self.reading
        opening = "The published method averages over whether each assumption holds, as the interval above does."
        if self.panel.target is None:
            return f"{opening} If each is simply true or false, the interval is {read.interval(either_or)}."
        return (
            f"{opening} That puts the chance of exceeding the target at {read.chance(read.quoted)}. If each is simply "
            f"true or false, the chance is {read.chance(either_or)} and the interval {read.interval(either_or)}. "
            "The verdict takes the higher chance."
        )

    def drivers_figure(self, most: int) -> Figure | None:
        """An assumption is uncertain only if it is true or false, so that reading is used where it matters."""
        if self.panel.either_or is None or not self._differing_reading():
            return super().drivers_figure(most)
        figure = drivers.figure(self.panel.either_or, self.input_in_words, most)
        return figure and replace(figure, caption=f"{figure.caption} Each assumption counts as true or false.")

    @cached_property
    def causes(self) -> dict[str, list[str]]:
        """What they skipped is no judgement of theirs, unless it makes them follow the agreed answer."""
        causes: dict[str, list[str]] = {}
        phrases = PHRASES if len(self.panel.panelists) > 2 else PHRASES_FOR_TWO
        for name in self.panel.dissent:
            causes[name] = []
            for difference in self.panel.panelists[name].differences[:_MAX_CAUSES]:
                kind = AssumptionRating if difference.aspect == "assumption" else ParameterRating
                if {name, AGREED} & self.snapshot.answers(kind, difference.code).keys():
                    causes[name].append(explain(self.snapshot, name, difference, phrases))
        return causes

    def own_sections(self) -> list[Section]:
        build = BiasSections(self.snapshot, self.panel, self.reading)
        return with_blocks(
            self.waterfall(self.snapshot, self.panel, self.reading).section(),
            build.contributions(),
            build.parameters(),
            build.assumptions(),
            build.panelists(),
            build.reasons(),
        )

    def effect_of(self, row: JudgementRow, before: PanelTopic) -> Effect:
        """Each judgement has its own term in ln of the expected risk, so its effect is known apart from others."""
        assert isinstance(before, BiasTopic)
        change = self._ln_term(row) - before._ln_term(row)
        return Effect(abs(change), f"expected risk {times(factor_of(change))}")

    def _ln_term(self, row: JudgementRow) -> float:
        """With several contributions it uses the overall sensitivity."""
        member = self.panel.panelists[row.panelist]
        code = row.subject[0]
        if isinstance(row, AssumptionRating):
            assumption = member.assumptions.get(code)
            return math.log(assumption.bias_factor or 1) if assumption else 0
        parameter = member.parameters.get(code)
        if parameter is None:
            return 0
        return math.log(parameter.bias_factor or 1) + math.log(parameter.uncertainty_factor or 1) ** 2 / 8


PUBLISHED_METHOD = Point(
    "Bias and uncertainty",
    "Panelists rate each parameter’s bias b, uncertainty l and sensitivity s, and for each assumption the "
    "probability p that it is false and its effect q. With Ψ the product of 1 + p(q − 1), B the product of b "
    "to the power s, and U the sum of (s ln l)², the risk is lognormal with median Ψ × B × the model risk. "
    "Its mean is exp(U/8) times the median, and its 95% interval is a factor exp(√U) either way. A sum of "
    "contributions is approximated by the Fenton–Wilkinson lognormal, and checked by simulation.",
    [
        "Everdij, M. H. C., Blom, H. A. P. and Stroeve, S. H. (2006). Structured assessment of bias and "
        "uncertainty in Monte Carlo simulated accident risk. NLR-TP-2006-686.",
        "Everdij, M. H. C. and Blom, H. A. P. (2005). Bias and uncertainty modelling in accident risk "
        "assessment. HYBRIDGE deliverable D8.4.",
    ],
)
_EITHER_OR = (
    "Ψ averages over the assumptions, so it moves the interval and never widens it. The assessment is therefore also "
    "made with each assumption independently true or false, which gives the same mean for each panelist."
)
METHOD = MethodReport(
    TABLES,
    topics,
    {"bias": replace(PUBLISHED_METHOD, text=f"{PUBLISHED_METHOD.text} {_EITHER_OR}")},
    scales=[CLASSES],
    setting_prefixes=SETTING_PREFIXES,
)
