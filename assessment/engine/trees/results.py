"""The shape of the sections `fault_trees` and `event_trees` (the model's own values) and `models` (the panel's)."""

from pydantic import Field

from assessment.engine.job import Finite, Result
from assessment.engine.panel import Panel

# The key of the sum over the tied sequences. A name in a model cannot hold a space.
TOTAL = "total risk"


class Importance(Result):
    """The ratios are null where the top gate or sequence is impossible."""

    label: str
    source: str = Field(description="The basic event itself, or the common-cause group that this event is part of.")
    probability: Finite
    birnbaum: Finite
    criticality: Finite
    achievement_worth: Finite
    reduction_worth: Finite = Field(description="Null if it is infinite.")
    reduction_worth_infinite: bool = Field(description="Whether the outcome is impossible without this event.")


class Quantified(Result):
    """A top gate or a sequence. `mean`, `sd` and the percentiles are null if the model has no random deviate."""

    label: str
    probability: Finite = Field(description="Exact, with every random deviate at its mean.")
    mean: Finite = None
    sd: Finite = None
    p5: Finite = None
    p50: Finite = None
    p95: Finite = None
    importance: dict[str, Importance] = Field(description="The events that matter most, most critical first.")


class TreeResults(Result):
    fault_trees: dict[str, Quantified]
    event_trees: dict[str, dict[str, Quantified]]
    notes: list[str]


class ModelPanel(Panel):
    label: str
    frequency: bool = Field(description="Whether the initiating event’s frequency is part of it.")
    reached: bool = Field(True, description="Whether anything that the panel judged can change it.")
    differences: dict[str, dict[str, Finite]] = Field(
        description="For each dissenter, by question: their answer’s factor against the panel average, at the means."
    )
    elasticities: dict[str, Finite] = Field(
        description="By question: the slope of ln(result) against ln(answer), at the panel average’s means."
    )
    shares: dict[str, Finite] = Field(
        description="For the total risk: each tied sequence’s share, at the panel average’s means."
    )
