"""A question's weighted pool, which has percentiles but no mean."""

from dataclasses import dataclass

from assessment.engine.classical.results import WeightedAnswer
from assessment.engine.panel import Summary


class WeightedSummary(Summary):
    """Its empty fields are not computed, where those of another summary are too large to state."""


@dataclass(frozen=True)
class Weighted:
    """`label` names the weighting, and `explanation` says who has how much weight."""

    label: str
    answer: WeightedAnswer
    explanation: str

    @property
    def summary(self) -> Summary:
        known = self.answer.model_dump(include={"p5", "p50", "p95", "extrapolated"})
        return WeightedSummary(**dict.fromkeys(Summary.model_fields) | known)
