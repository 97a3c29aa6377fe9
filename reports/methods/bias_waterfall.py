"""From the model's risk to the expected risk, a step at a time."""

import math
from dataclasses import dataclass
from typing import ClassVar

from assessment.engine.bias.results import BiasMember, BiasPanel
from elicitation.tables import Snapshot
from elicitation.tables.rows.bias import Assumption
from elicitation.text.wording import times
from reports.blocks import Figure, Section, Table
from reports.charts.axes import Axis
from reports.charts.shapes import Bar, Bars, Key, Style
from reports.methods.bias_sections import DIRECTIONS, direction, factor_of, ln_of, mean_ln_bias
from reports.panel.reading import PanelReading

_TITLE = "From model risk to expected risk"
# In ln of the risk. A last step below this would read as ×1.
_SMALLEST_STEP = 0.001
_LAST_STEPS = {"weighted": "Disagreement and weights", "agreed": "To the agreed answer"}


@dataclass(frozen=True)
class Waterfall:
    caption: ClassVar[str] = (
        "The factors from assumptions and parameters are the panel’s geometric means. Uncertainty raises the expected "
        "risk, because a factor up weighs more than the same factor down."
    )

    snapshot: Snapshot
    panel: BiasPanel
    read: PanelReading

    def section(self) -> Section | None:
        start = self.panel.model_risk
        end = self.read.quoted.mean
        if not start or not end:
            return None
        steps = self.ln_steps(math.log(end) - math.log(start))
        bars = [Bar("Model risk", Style.REFERENCE, start, start, self.read.number(start))]
        for name, ln_factor in steps.items():
            factor = factor_of(ln_factor)
            reached = bars[-1].end
            bars.append(Bar(name, direction(factor), reached, reached * factor, times(factor)))
        bars.append(Bar("Expected risk", Style.CONSENSUS, end, end, self.read.number(end)))
        rows = [[bar.label, bar.text if bar.label in steps else "", self.read.number(bar.end)] for bar in bars]
        table = Table(_TITLE, ["Step", "Factor", "Risk after it"], rows)
        return Section("waterfall", _TITLE, [Figure(self._chart(bars), table, self.caption)])

    def ln_steps(self, ln_total: float) -> dict[str, float]:
        """The logarithm of each step's factor. Pooling gives what is left, so the steps add up to the total."""
        steps = self.ln_biases()
        if self.panel.parameters:
            members = self.panel.panelists.values()
            steps["Parameter uncertainty"] = sum(map(self._ln_uncertainty, members)) / len(members)
        left = ln_total - sum(steps.values())
        if abs(left) > _SMALLEST_STEP:
            steps[_LAST_STEPS.get(self.read.pool, "Disagreement")] = left
        return steps

    def ln_biases(self) -> dict[str, float]:
        """The steps for each type of assumption, and for the parameters' biases."""
        steps: dict[str, float] = {}
        for row in self.snapshot.rows(Assumption):
            if row.code in self.panel.assumptions:
                name = row.type.capitalize() or "Assumptions"
                steps[name] = steps.get(name, 0) + ln_of(self.panel.assumptions[row.code].bias_factor)
        if self.panel.parameters:
            steps["Parameter bias"] = mean_ln_bias(self.panel)
        return steps

    def _ln_uncertainty(self, member: BiasMember) -> float:
        """U/8, or for a sum of contributions what takes its place. A skipper's mean holds the others' disagreement."""
        if member.skipped_parameters or member.skipped_assumptions:
            return (member.u or 0) / 8
        return ln_of(member.mean) - ln_of(member.psi) - ln_of(member.b) - ln_of(self.panel.model_risk)

    def _chart(self, bars: list[Bar]) -> Bars:
        target = self.panel.target
        ends = [bar.end for bar in bars]
        axis = Axis.around(f"{self.read.unit or 'risk'} (log axis)", [*ends, target], log=True)
        if not target:
            return Bars(axis, bars, DIRECTIONS)
        return Bars(axis, bars, [*DIRECTIONS, Key("Target", Style.REFERENCE)], [(target, Style.REFERENCE)])
