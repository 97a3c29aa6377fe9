"""The `classical` section. Readers see it, so it holds no realization, range or count of hits."""

from typing import cast

from pydantic import ConfigDict, Field

from assessment.engine.job import Finite, Result
from elicitation.tables.rows.settings import ScoredAnswer, Weighting


class Score(Result):
    """Null where there is nothing to score."""

    calibration: Finite = None
    information: Finite = Field(None, description="The average over the calibration questions that were answered.")
    combined: Finite = Field(None, description="Calibration × information.")


class PanelistScore(Score):
    answered: int = Field(description="Calibration questions with a full answer to score.")
    weights: dict[Weighting, float] = Field(
        description="The share under each weighting. Item weights are averaged over the calibration questions."
    )


class PoolScore(Score):
    alpha: Finite = Field(None, description="The cut-off that was set or found.")


class Omission(PoolScore):
    left_out: list[str]


class Robustness(Result):
    """The chosen weighting's scores with something left out."""

    depth: int = Field(description="The most that were left out at once.")
    complete: bool = Field(description="False if cases were skipped to bound the work.")
    cases: list[Omission]


class WeightedAnswer(Result):
    p5: Finite
    p50: Finite
    p95: Finite
    percentiles: dict[str, Finite] = Field(description="At the levels that the panel stated, with keys such as p25.")
    extrapolated: list[str] = Field(description="Those of p5, p50 and p95 that lie beyond the stated levels.")
    weights: dict[str, float] = Field(description="The shares on this question, for those who have one.")


class PanelWeights(Result):
    """The weights behind the `weighted` pool of every panel."""

    weighting: Weighting
    shares: dict[str, float] = Field(description="Of those who have a weight. Each panel shares them among its own.")


class Classical(Result):
    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    weighting: Weighting = Field(description="The weighting behind `questions` and the robustness tables.")
    calibration_questions: int
    effective_questions: int = Field(description="N: the fewest that any scored panelist answered.")
    levels: list[float] = Field(description="The levels at which calibration questions were scored.")
    panelists: dict[str, PanelistScore]
    equal: PoolScore | None = None
    global_: PoolScore | None = Field(None, alias="global")
    global_optimised: PoolScore | None = None
    item: PoolScore | None = None
    item_optimised: PoolScore | None = None
    own: PoolScore | None = None
    questions: dict[str, WeightedAnswer] = Field(description="The classical model’s pool of the latest answers.")
    without_panelists: Robustness | None
    without_questions: Robustness | None
    scored_answer: ScoredAnswer | None = Field(
        None, description="Which answers were scored, if anyone revised an answer to a calibration question."
    )
    panel_weights: PanelWeights | None = None
    notes: list[str]

    @property
    def pools(self) -> dict[Weighting, PoolScore]:
        """The weightings that were scored, by their names in the settings."""
        return {cast(Weighting, name.rstrip("_")): value for name, value in self if isinstance(value, PoolScore)}
