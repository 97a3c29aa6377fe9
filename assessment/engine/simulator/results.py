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
    low_error: Finite = Field(None, description="The standard error of `ln_low` from sampling the polynomial.")
    high_error: Finite = Field(None, description="The same for `ln_high`.")


class Percentile(Result):
    """A plain percentile with its 95% confidence intervals. An end is null where the sample is too small."""

    value: float
    bca: Limits
    order_statistic: Limits


class SampleFit(Result):
    """A normal distribution fitted to ln(−ln risk), and the 95% credibility interval of ln risk that it gives."""

    mean: float
    sd: float
    p_value: float = Field(description="Of the Shapiro–Wilk test that ln(−ln risk) is normal.")
    poor: bool = Field(description="Whether the test rejects the fit at the 5% level.")
    ln_low: float
    ln_high: float
    low_confidence: Limits
    high_confidence: Limits


class Histogram(Result):
    """Of ln risk, in bins of equal width. There is one more edge than there are counts."""

    edges: list[float]
    counts: list[int]


class SmallSample(Estimate):
    runs: int
    fitted: bool = Field(description="Whether the interval is the fit’s. With no fit or a poor one, it is plain.")
    mean_confidence: Limits
    low_confidence: Limits
    high_confidence: Limits
    plain_low: Percentile
    plain_high: Percentile
    mismatched: list[str] = Field(description="Parameters whose sampled values do not follow the present ratings.")
    fit: SampleFit | None = Field(None, description="Null if a risk reaches 1, or if none differ.")
    histogram: Histogram | None = Field(None, description="Null if no risks differ.")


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
