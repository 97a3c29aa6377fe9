"""The `simulation` section. Its estimates are all of ln risk."""

from typing import Literal

from pydantic import Field

from assessment.engine.job import Finite, Result

# The keys of the estimates that can be recommended.
Choice = Literal["first_order", "chaos", "chaos3", "small_sample"]
Quality = Literal["accurate", "rough", "poor", "unchecked"]
# The lower and the upper end of a confidence interval.
Limits = tuple[Finite, Finite]


class Slopes(Result):
    """Of ln risk against ln value. A side is null where its run is missing."""

    up: Finite
    down: Finite
    average: float


class MeasuredSensitivity(Slopes):
    rated: Finite = Field(description="The agreed or else the panel’s rating.")
    signed: bool = Field(description="Whether the rating gives a direction.")
    contributions: dict[str, Slopes]


class Estimate(Result):
    """The mean of ln risk, and its 95% credibility interval."""

    ln_mean: float
    ln_low: float
    ln_high: float


class Surrogate(Estimate):
    runs: int = Field(description="Used in the fit.")
    error: Finite = Field(description="The mean squared error of ln risk on runs not used in the fit.")
    checks: int = Field(description="The number of runs behind the error.")
    quality: Quality
    shares: dict[str, float] = Field(description="Of the variance of ln risk, from each parameter alone.")


class FirstOrder(Surrogate):
    omitted: list[str] = Field(description="Parameters that other runs vary, but the sweep does not.")


class Chaos(Surrogate):
    order: int
    terms: int
    total_shares: dict[str, float] = Field(description="Sobol shares with interactions included.")


class Percentile(Result):
    """A plain percentile with its 95% confidence intervals. An end is null where the sample is too small."""

    value: float
    bca: Limits
    order_statistic: Limits


class SmallSample(Estimate):
    runs: int
    fitted: bool = Field(description="False if a risk reaches 1 or none differ. The plain percentiles then stand in.")
    mean_confidence: Limits
    low_confidence: Limits
    high_confidence: Limits
    plain_low: Percentile
    plain_high: Percentile
    mismatched: list[str] = Field(description="Parameters whose sampled values do not follow the present ratings.")


class Simulation(Result):
    """An estimate is null until there are runs enough for it."""

    runs: int = Field(description="With a usable risk.")
    waiting: int
    failed: int
    parameters: list[str] = Field(description="Those that the runs vary.")
    sensitivities: dict[str, MeasuredSensitivity]
    first_order: FirstOrder | None
    conservative: FirstOrder | None
    chaos: Chaos | None = Field(description="Of order 2.")
    chaos3: Chaos | None
    small_sample: SmallSample | None
    recommended: Choice
    provisional: bool = Field(description="Whether the recommended estimate needs more runs before it is trusted.")
    recommendation: str
    warnings: list[str]
