"""The weights behind every result's weighted pool."""

from dataclasses import dataclass

from assessment.engine.classical.answers import StudyAnswers
from elicitation.tables import Snapshot
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.questions import Question
from elicitation.tables.rows.settings import Weighting


@dataclass(frozen=True)
class Weights:
    """`by_name` has only those whose weight is above zero."""

    weighting: Weighting
    by_name: dict[str, float]

    def shared_among(self, names: list[str]) -> dict[str, float]:
        """The weights of these panelists, scaled to add up to 1. Empty if none of them has one."""
        own = {name: self.by_name[name] for name in names if name in self.by_name}
        largest = max(own.values(), default=1)
        # Dividing by the largest first keeps the sum of very large weights from overflowing.
        total = sum(weight / largest for weight in own.values())
        return {name: weight / largest / total for name, weight in own.items()}


def panel_weights(snapshot: Snapshot) -> Weights | None:
    """The facilitator's own weights, or else the global performance weights, optimised if the study's weighting is."""
    if own := {row.name: row.weight for row in snapshot.rows(PanelistRow) if row.weight}:
        return Weights("own", own)
    if all(question.realization is None for question in snapshot.rows(Question)):
        return None
    answers = StudyAnswers(snapshot)
    if not answers.calibration:
        return None
    weighting: Weighting = "global_optimised" if snapshot.study.weighting.endswith("optimised") else "global"
    shares = answers.scoring.overall_shares(weighting, answers.scoring.pool(weighting))
    by_name = {name: share for name, share in zip(answers.names, shares.tolist(), strict=True) if share > 0}
    return Weights(weighting, by_name) if by_name else None
