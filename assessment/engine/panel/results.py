"""The shape of a panel in the results."""

from typing import Literal

import numpy as np
from pydantic import Field

from assessment.engine.job import Finite, Result
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Scale

# The grounds on which `outliers.proposed` flags a panelist.
Rule = Literal["above", "below", "mean_over_consensus", "mean_over_others"]


class Summary(Result):
    p5: Finite
    p50: Finite
    p95: Finite
    low: Finite = Field(description="With `high`, the 95% interval at two standard scores from the median.")
    high: Finite
    mean: Finite
    mean_lower: Finite = Field(description="On a log scale, the mean of the split log-triangular.")
    mean_truncated: Finite
    above_target: Finite = Field(description="The chance of exceeding the target, if there is one.")
    extrapolated: list[str] = Field(description="Those of p5, p50 and p95 that lie beyond the stated levels.")


class Member(Summary):
    """A summary with its whole distribution: the transformed values `y` at the normal scores `z`."""

    z: list[float]
    y: list[float]

    def distribution(self, scale: Scale) -> Distribution:
        """`scale` is the one on which the panel was pooled."""
        return Distribution(scale, np.array(self.z), np.array(self.y), self.mean)

    def summary(self) -> Summary:
        """The figures without the distribution."""
        return Summary.model_validate(self.model_dump(include=set(Summary.model_fields)))


class Dissent(Result):
    """What the outlier rule found about a panelist, and what the facilitator decided."""

    rules: list[Rule]
    outlier: bool
    reason: str = Field("", description="The facilitator’s reason, if they overrode or confirmed the rule.")
    group: str = ""


class Group(Result):
    members: list[str]
    geometric: Member
    mixture: Summary


class Interval(Result):
    low: Finite
    high: Finite


class MeanConfidence(Result):
    level: float
    geometric: Interval
    mixture: Interval


class Panel(Result):
    scale: Scale = Field(description="The scale on which the panel was pooled.")
    target: Finite
    panelists: dict[str, Member]
    geometric: Member = Field(description="The consensus.")
    mixture: Summary = Field(description="The full spread.")
    outliers: list[str]
    no_consensus: bool = Field(description="Most panelists are outliers.")
    dissent: dict[str, Dissent]
    central: Group | None = Field(description="The others pooled, when there are outliers.")
    groups: dict[str, Group]
    typical: Member
    agreed: Member | None
    mean_confidence: MeanConfidence | None
    diversity: Finite = Field(description="The standard deviation of the transformed medians.")
    disagreement: Finite = Field(description="The full spread’s 90% width over the consensus’s, on the scale.")
    notes: list[str]
