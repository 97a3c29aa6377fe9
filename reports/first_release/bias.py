"""How 0.1.0 reported a bias and uncertainty assessment."""

from functools import cached_property

from elicitation import rounding
from elicitation.text.wording import times
from reports.first_release.panels import FirstReleaseRisk
from reports.methods import bias
from reports.methods.bias_differences import Phrases, explain
from reports.methods.bias_sections import factor_of, ln_of, mean_ln_bias
from reports.methods.bias_waterfall import Waterfall

_MAX_CAUSES = 6
# In ln of the expected risk, so about 1%.
_SMALLEST_DRIVER = 0.01
_PHRASES = Phrases(
    median="the panel’s median is",
    most_see="most of the panel sees",
    most_say="most of the panel says",
    skipped="Skipped it, and was given",
)


class _Waterfall(Waterfall):
    caption = (
        "Assumptions are grouped by type, and each factor is the panel’s geometric mean. "
        "Uncertainty raises the expected risk, because a factor up weighs more than the same factor down."
    )

    def ln_steps(self, ln_total: float) -> dict[str, float]:
        steps = self.ln_biases()
        if self.panel.parameters:
            steps["Parameter uncertainty"] = ln_total - sum(steps.values())
        return steps


class BiasTopic(FirstReleaseRisk, bias.BiasTopic):
    waterfall = _Waterfall

    @cached_property
    def causes(self) -> dict[str, list[str]]:
        causes = {}
        for name in self.panel.dissent:
            differences = self.panel.panelists[name].differences[:_MAX_CAUSES]
            causes[name] = [explain(self.snapshot, name, each, _PHRASES) for each in differences]
        return causes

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


TOPICS = (BiasTopic,)
DESCRIPTIONS = {"bias": bias.PUBLISHED_METHOD}
