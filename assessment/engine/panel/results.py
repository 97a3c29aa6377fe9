"""The shape of a panel in the results."""

from typing import Literal

import numpy as np
from pydantic import Field

from assessment.engine.job import Finite, Result
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Scale
from elicitation.tables.rows.settings import PoolKey, Weighting

# The grounds on which `outliers.proposed` flags a panelist. The first three are against the typical panelist.
Rule = Literal["above", "below", "mean_over_consensus", "mean_over_others"]
# Above the target, below the broadly acceptable level, or else below the target.
Region = Literal["above", "below", "acceptable"]


class SamplingError(Result):
    """Two standard errors of each figure, in its own unit. 0 where the figure is exact."""

    p5: Finite
    p50: Finite
    p95: Finite
    low: Finite
    high: Finite
    mean: Finite
    mean_lower: Finite
    mean_truncated: Finite
    above_target: Finite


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
    sampling_error: SamplingError | None = Field(None, description="Null if nothing was simulated.")


class Member(Summary):
    """A summary with its whole distribution: the transformed values `y` at the normal scores `z`."""

    z: list[float]
    y: list[float]
    stated_z: list[float] | None = Field(None, description="The scores that were stated, if bounds added others.")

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
    weighted: Summary | None = None

    def pool(self, key: PoolKey) -> Summary | None:
        """None if these panelists have no such pool."""
        return getattr(self, key, None)


class Driver(Result):
    """An input's shares of the variance of the transformed result, under the full spread."""

    uncertainty: Finite = Field(description="From each panelist’s own uncertainty about it.")
    disagreement: Finite = Field(description="From their disagreement on it. Negative where it offsets others.")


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
    acceptable: Finite = Field(None, description="The broadly acceptable level, below the target.")
    panelists: dict[str, Member]
    geometric: Member = Field(description="The panel average.")
    mixture: Summary = Field(description="The full spread.")
    weighted: Summary | None = Field(None, description="The mixture with `weights`.")
    weights: dict[str, float] = Field({}, description="Shared among those in this panel who have one.")
    weighting: Weighting | None = Field(None, description="Where the weights come from.")
    outliers: list[str]
    no_consensus: bool = Field(description="Most panelists are outliers, or a panel of two does not overlap.")
    dissent: dict[str, Dissent]
    central: Group | None = Field(description="The others pooled, when there are outliers.")
    groups: dict[str, Group]
    typical: Member
    agreed: Member | None
    mean_confidence: MeanConfidence | None
    diversity: Finite = Field(description="The standard deviation of the transformed medians.")
    disagreement: Finite = Field(description="The full spread’s 90% width over the panel average’s, on the scale.")
    between_panelists: Finite = Field(None, description="For a computed result, that share of its variance.")
    drivers: dict[str, Driver] | None = Field(None, description="By `TABLE:CODE`, with the largest sum first.")
    own_effects: dict[str, dict[str, Finite]] = Field(
        {},
        description="For each dissenter in a formula or a model, by input: how far their judgement of it moves their "
        "result from what the panel average’s gives, on the transformed scale. The largest come first.",
    )
    left_out: list[str] = Field([], description="Panelists who judged the inputs, but whose result is often undefined.")
    dropped_above: dict[str, float] = Field({}, description="Each panelist’s share of samples dropped for passing 1.")
    has_no_mean: bool = Field(False, description="A formula divides by something that can be zero.")
    notes: list[str]

    def pool(self, key: PoolKey) -> Summary | None:
        """None if this panel has no such pool."""
        return getattr(self, key)

    @property
    def readings(self) -> list["Panel"]:
        """This panel, and any other way in which its method reads the same judgements."""
        return [self]

    def fn_region(self, pool: PoolKey) -> Region | None:
        """Where the result's F–N curve lies against its lines, if it has any."""
        return None

    def above_fn_line(self) -> list[str]:
        """The panelists whose own F–N curve is above the intolerable line."""
        return []
