"""The classical model's own pool of a question, which has percentiles but no mean."""

from dataclasses import dataclass

from assessment.engine.classical.results import WeightedAnswer


@dataclass(frozen=True)
class Weighted:
    """`label` names the weighting, and `explanation` says who has how much weight."""

    label: str
    answer: WeightedAnswer
    explanation: str
