"""The bias and uncertainty assessment in a report."""

import math
from dataclasses import dataclass

from assessment.engine import Results
from assessment.engine.bias.results import BiasPanel
from elicitation import rounding
from elicitation.tables import Snapshot
from elicitation.tables.rows import JudgementRow
from elicitation.tables.rows.bias import METHOD as TABLES
from elicitation.tables.rows.bias import AssumptionRating
from elicitation.text.wording import times
from reports.blocks import Point, Section, View
from reports.method import MethodReport
from reports.methods.bias_classes import CLASSES, SETTING_PREFIXES
from reports.methods.bias_differences import explain
from reports.methods.bias_sections import BiasSections, factor_of, ln_of, mean_ln_bias
from reports.panel.effects import Effect
from reports.panel.topic import PanelTopic, RiskTopic
from reports.topic import Topic, with_blocks

_MAX_CAUSES = 6
# In ln of the expected risk, so about 1%.
_SMALLEST_DRIVER = 0.01


def topics(snapshot: Snapshot, results: Results) -> list[Topic]:
    """One topic, for the realistic risk."""
    panel = results.bias
    if panel is None:
        return []
    causes = {}
    for name in panel.dissent:
        differences = panel.panelists[name].differences[:_MAX_CAUSES]
        causes[name] = [explain(snapshot, name, difference) for difference in differences]
    title = "Realistic risk, after bias and uncertainty"
    topic = BiasTopic(
        snapshot, "bias", "", title, panel, snapshot.study.unit, causes=causes, model_risk=panel.model_risk
    )
    if results.simulation and results.simulation.first_order:
        topic.linearity = results.simulation.first_order.quality
    return [topic]


@dataclass
class BiasTopic(RiskTopic):
    """The model's risk, corrected for the biases and uncertainties that the panel sees in it."""

    panel: BiasPanel
    # How well first order, on which this assessment rests, fits the simulator's runs. Empty without such runs.
    linearity: str = ""

    def warnings(self) -> list[str]:
        found = super().warnings()
        if self.linearity in ("rough", "poor"):
            found.append(
                f"This assessment takes each sensitivity to be constant, which is a {self.linearity} fit to the "
                "simulator’s runs. Compare it with the risk from those runs."
            )
        return found

    def drivers(self) -> list[str]:
        """Ranked by their factor on the expected risk."""
        ranked = rounding.ranked(self._ln_effects(), key=lambda effect: abs(effect[1]), size=1)
        return [f"{name} ({times(factor_of(size))})" for name, size in ranked if abs(size) > _SMALLEST_DRIVER]

    def _ln_effects(self) -> list[tuple[str, float]]:
        """Each driver's name, and its term in ln of the expected risk."""
        panel = self.panel
        # Uncertainty adds U/8 to ln of the mean, and the 95% interval is 2√U wide in ln.
        from_uncertainty = (panel.geometric.y[-1] - panel.geometric.y[0]) ** 2 / 32
        effects = []
        for code, assumption in panel.assumptions.items():
            effects.append((f"assumption {self.named('assumptions', code)}", ln_of(assumption.bias_factor)))
        for code, parameter in panel.parameters.items():
            name = self.named("parameters", code)
            effects.append((f"bias in {name}", ln_of(parameter.bias_factor)))
            effects.append((f"uncertainty in {name}", parameter.share * from_uncertainty))
        if self.linearity:
            rated = sum(ln_of(parameter.bias_factor) for parameter in panel.parameters.values())
            effects.append(
                ("the simulator’s base run, against what the model risk predicts", mean_ln_bias(panel) - rated)
            )
        return effects

    def sections(self, view: View) -> list[Section]:
        build = BiasSections(self.snapshot, self.panel, self.reading)
        own = with_blocks(
            build.waterfall(), build.parameters(), build.assumptions(), build.panelists(), build.reasons()
        )
        return self.opening(view) + own + self.closing(view)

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


METHOD = MethodReport(
    TABLES,
    topics,
    {
        "bias": Point(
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
        ),
    },
    scales=[CLASSES],
    setting_prefixes=SETTING_PREFIXES,
)
