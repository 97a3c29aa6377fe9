"""How 0.1.0 reported questions, a risk model and the panel's view of a fault tree."""

import math
from functools import cached_property

from elicitation import rounding
from elicitation.tables.rows.questions import Percentiles
from elicitation.text.wording import times
from reports.blocks import Point, Section
from reports.first_release import derived
from reports.first_release.panels import FirstReleasePanel, FirstReleaseRisk
from reports.first_release.risk_curves import density_section, fn_section
from reports.methods import questions, risk, trees
from reports.methods.reasons import with_rationale
from reports.methods.risk import as_share
from reports.sources import ATWOOD

_MAX_CAUSES = 6
# In ln of the result, so about 2%.
_SMALLEST_CAUSE = 0.02


class QuestionTopic(FirstReleasePanel, questions.QuestionTopic):
    @cached_property
    def causes(self) -> dict[str, list[str]]:
        return {name: derived.causes(self.snapshot, self.question, self.panels, name) for name in self.panel.dissent}

    def drivers(self) -> list[str]:
        read = self.reading
        return [
            f"{self.named('questions', code)} (across its 90% interval, the result goes from "
            f"{read.number(first)} to {read.number(last)})"
            for code, (first, last) in derived.swings(self.question, self.panels).items()
        ]


class RiskModelTopic(FirstReleaseRisk, risk.RiskModelTopic):
    def drivers(self) -> list[str]:
        """Ranked by their share of the variance."""
        sources = self.panel.sources
        if sources is None:
            return []
        parts = [(f"the family {self.named('families', code)}", share) for code, share in sources.families.items()]
        parts += [(f"the injury atom {self.named('atoms', code)}", share) for code, share in sources.atoms.items()]
        parts += [("the uncertain events", sources.events), ("the number of people exposed", sources.people)]
        ranked = rounding.ranked(parts, key=lambda part: part[1])
        return [f"{name} ({as_share(share)} of the variance)" for name, share in ranked if share >= 0.01]

    def curves(self) -> list[Section | None]:
        return [fn_section(self.panel, self.snapshot.study), density_section(self.panel, self.reading)]

    def about_means(self) -> str:
        how = "exact" if self.panel.exact else "simulated"
        return f"A panelist’s mean is {how}. Where it shows as a range, the other end is for tails that end."


class OutputTopic(FirstReleasePanel, trees.OutputTopic):
    @cached_property
    def causes(self) -> dict[str, list[str]]:
        return {name: self._answers_apart(name, factors) for name, factors in self.panel.differences.items()}

    def _answers_apart(self, name: str, factors: dict[str, float | None]) -> list[str]:
        """The answers that set a panelist's result apart, the largest first, each with their reasons."""
        sizes = {code: abs(math.log(factor)) for code, factor in factors.items() if factor and factor > 0}
        causes = []
        for code in rounding.ranked(sizes, key=lambda code: sizes[code], size=1)[:_MAX_CAUSES]:
            if sizes[code] > _SMALLEST_CAUSE:
                sentence = f"Their answer on {code}, against the consensus: {times(factors[code])}."
                causes.append(with_rationale(sentence, self.snapshot.answer(Percentiles, name, code)))
        return causes

    def warnings(self) -> list[str]:
        found = super().warnings()
        first, *others = self.panel.panelists.values()
        if others and all(member.y == first.y for member in others):
            alike = "No judgement on which the panelists differ affects this result, so all have the same distribution."
            found.insert(0, alike)
        return found

    def drivers(self) -> list[str]:
        """Ranked by their elasticity: the slope of ln result against ln input."""
        slopes = {code: slope for code, slope in self.panel.elasticities.items() if slope and abs(slope) >= 0.01}
        return [
            f"{self.named('questions', code)} (10% more gives {1.1 ** slopes[code] - 1:+.1%})"
            for code in rounding.ranked(slopes, key=lambda code: abs(slopes[code]), size=1)
        ]


class TotalTopic(OutputTopic, FirstReleaseRisk, trees.TotalTopic):
    shares_caption = "With every input at its consensus mean."


TOPICS = (QuestionTopic, RiskModelTopic, OutputTopic, TotalTopic)
DESCRIPTIONS = {
    "questions": Point(
        "Questions answered with percentiles",
        "A panelist’s distribution passes exactly through their stated percentiles. On the question’s scale it is "
        "piecewise linear in the normal score, so three percentiles on a log scale give a split lognormal. The "
        "mean depends on tails that nobody stated, so on a log scale it is given as a range. A derived question "
        "is computed for each panelist from a stratified sample of their other answers, and then pooled.",
        [ATWOOD],
    ),
}
