"""A simulator's estimates as text, with no digit that their sampling error does not support."""

import math
from dataclasses import dataclass

from assessment.engine.simulator.results import Chaos, Estimate, Limits, SmallSample
from reports.numbers import decimals, extent, supported_digits, together

# Beyond this, a logarithm's exponential is near the limits of a float.
LARGEST_LN = 700
_RISK_DIGITS = 2
_LN_PLACES = 2
# Half a 95% confidence interval, in standard errors.
_HALF_WIDTH = 1.96


@dataclass(frozen=True)
class LnRisk:
    """A figure with its standard error from sampling, which is None if the sample is too small to tell."""

    value: float
    error: float | None = 0

    @classmethod
    def within(cls, value: float, confidence: Limits) -> "LnRisk":
        low, high = confidence
        if low is None or high is None:
            return cls(value, None)
        return cls(value, (high - low) / (2 * _HALF_WIDTH))

    @property
    def places(self) -> int:
        """The decimal places that the error supports."""
        # Counted from the units: 1.00 has three significant figures and two places.
        return min(supported_digits(1, self.error) - 1, _LN_PLACES)

    @property
    def text(self) -> str:
        return decimals(self.value, self.places)

    @property
    def risk_digits(self) -> int:
        """An error in ln risk is a relative error in the risk."""
        risk = drawn(self.value)
        return min(supported_digits(risk, None if self.error is None else risk * self.error), _RISK_DIGITS)


@dataclass(frozen=True)
class Figures:
    """An estimate's typical risk and the ends of its interval."""

    low: LnRisk
    middle: LnRisk
    high: LnRisk

    @classmethod
    def of(cls, estimate: Estimate) -> "Figures":
        if isinstance(estimate, SmallSample):
            return cls(
                LnRisk.within(estimate.ln_low, estimate.low_confidence),
                LnRisk.within(estimate.ln_mean, estimate.mean_confidence),
                LnRisk.within(estimate.ln_high, estimate.high_confidence),
            )
        # Only the ends of a polynomial's interval are sampled, and a run from 0.1.0 lacks their errors.
        errors = (estimate.low_error or 0, estimate.high_error or 0) if isinstance(estimate, Chaos) else (0, 0)
        return cls(LnRisk(estimate.ln_low, errors[0]), LnRisk(estimate.ln_mean), LnRisk(estimate.ln_high, errors[1]))

    @property
    def _risks(self) -> list[str]:
        figures = (self.low, self.middle, self.high)
        if any(abs(figure.value) >= LARGEST_LN for figure in figures):
            return [f"exp({figure.text})" for figure in figures]
        return together([math.exp(figure.value) for figure in figures], [figure.risk_digits for figure in figures])

    @property
    def typical(self) -> str:
        return self._risks[1]

    @property
    def interval(self) -> str:
        low, _, high = self._risks
        return extent(low, high)

    @property
    def ln_interval(self) -> str:
        places = min(self.low.places, self.high.places)
        low, high = (decimals(end.value, places) for end in (self.low, self.high))
        return extent(low, high)

    @property
    def largest_error(self) -> float | None:
        errors = [figure.error for figure in (self.low, self.middle, self.high) if figure.error is not None]
        return max(errors) if len(errors) == 3 else None


def drawn(ln_risk: float) -> float:
    """The risk, as far as a chart can show it."""
    return math.exp(min(max(ln_risk, -LARGEST_LN), LARGEST_LN))


def confidence_text(value: float, confidence: Limits) -> str:
    """Limits state an error, so they get one place more than the figure that they are about."""
    places = min(LnRisk.within(value, confidence).places + 1, _LN_PLACES)
    return " to ".join("unknown" if limit is None else decimals(limit, places) for limit in confidence)
