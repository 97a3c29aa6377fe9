"""From samples of a result to a distribution that knows its own sampling error."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtr

from assessment.engine.panel import knots
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import TIE, merge_ties

# A stated sampling error is this many standard errors, so about 19 seeds in 20 come within it of the true figure.
STANDARD_ERRORS = 2
# Samples that leave the result's scale are dropped while they are under this share of a panelist's.
MAX_DROPPED = 0.05
# A percentile is read from the samples while this many lie beyond it. Further out, the tail is fitted.
_TAIL_SAMPLES = 20
# In normal scores: the least and the most that is read from samples, and the stretch to which a tail is fitted.
_NEAREST_END = 1.7
_FURTHEST_END = 20
_FITTED_STRETCH = 1.0
_POINTS_PER_STEP = 32
_SMALLEST_MISFIT = 0.005

Limits = tuple[float | None, float | None]


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulated(Distribution):
    """At the scores `error_z`, the sampling error is `score_errors` in normal scores. `mean_error` is 0 if exact."""

    error_z: Array
    score_errors: Array
    mean_error: float

    def shifted(self, direction: int) -> Distribution:
        """With every percentile moved up or down by its sampling error, and the mean moved with them."""
        errors = np.interp(self.z, self.error_z, self.score_errors)
        y = np.maximum.accumulate(self.transformed(self.z + direction * errors))
        return Distribution(self.scale, self.z, y).with_mean_correction(self.mean_correction())


class SampleTable(NamedTuple):
    """Percentiles of some samples on a transformed scale, at the normal scores `z`, and their errors in scores."""

    z: Array
    y: Array
    score_errors: Array

    @classmethod
    def of(cls, transformed: Array, weights: Array | None = None) -> Self:
        """`weights` are for samples that were drawn more densely in a tail."""
        if weights is None:
            ascending = np.sort(transformed)
            shares = np.full(len(ascending), 1 / len(ascending))
        else:
            order = np.argsort(transformed)
            ascending = transformed[order]
            shares = weights[order] / weights.sum()
        # Each half is counted from its own end, which keeps the digits of a tiny chance.
        lower = _half(ascending, shares)
        upper = _half(ascending[::-1], shares[::-1])
        z = np.concatenate([-lower.z[::-1], upper.z[1:]])
        y = np.concatenate([lower.y[::-1], upper.y[1:]])
        errors = np.concatenate([lower.score_errors[::-1], upper.score_errors[1:]])
        return cls(z, np.maximum.accumulate(y), errors)

    def distribution(self, scale: Scale, mean: float, mean_error: float, limits: Limits = (None, None)) -> Simulated:
        """Its tails go on at the slope of the last stretch of percentiles, and end at the `limits`."""
        # A point mass stays one, although its samples may differ in their last bits.
        values = merge_ties(self.y, scale.error_size(self.y))
        z, y = knots.reduced(self.z, values, np.maximum(self.score_errors, _SMALLEST_MISFIT))
        lowest, highest = _transformed_limits(scale, limits)
        below = max(y[0] - knots.STEP * _tail_slope(-z[::-1], -y[::-1]), min(lowest, y[0]))
        above = min(y[-1] + knots.STEP * _tail_slope(z, y), max(highest, y[-1]))
        distribution = Simulated(
            scale,
            np.array([z[0] - knots.STEP, *z, z[-1] + knots.STEP]),
            np.array([below, *y, above]),
            known_mean=mean,
            error_z=self.z,
            score_errors=self.score_errors,
            mean_error=mean_error,
        )
        return replace(distribution.within(*limits), stated_z=None)


def _half(inwards: Array, shares: Array) -> SampleTable:
    """From the median out to one end. The samples are sorted from that end, and the scores are all positive."""
    beyond = np.cumsum(shares)
    squares = np.cumsum(shares**2)
    scores = knots.scores_between(0, _FURTHEST_END, _POINTS_PER_STEP)
    chances = ndtr(-scores)
    reached = np.minimum(np.searchsorted(beyond, chances * (1 - TIE)), len(beyond) - 1)
    # Weighted samples count for fewer: Kish's effective number is (Σw)²/Σw².
    enough = beyond[reached] ** 2 >= (_TAIL_SAMPLES - 0.5) * squares[reached]
    usable = np.logical_and.accumulate(enough | (scores <= _NEAREST_END))
    scores, chances, reached = scores[usable], chances[usable], reached[usable]

    values = np.interp(chances, beyond - shares / 2, inwards)
    variances = squares[reached] * (1 - chances) ** 2 + (squares[-1] - squares[reached]) * chances**2
    densities = np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi)
    return SampleTable(scores, values, STANDARD_ERRORS * np.sqrt(variances) / densities)


def _tail_slope(z: Array, y: Array) -> float:
    """By least squares over the last stretch. The slope between the two outermost points is mostly noise."""
    if y[-1] == y[-2]:
        return 0.0
    stretch = z >= z[-1] - _FITTED_STRETCH
    offsets = z[stretch] - z[stretch].mean()
    return max(float(offsets @ (y[stretch] - y[-1]) / (offsets @ offsets)), 0.0)


def _transformed_limits(scale: Scale, limits: Limits) -> tuple[float, float]:
    lower, upper = limits
    lowest = -np.inf if lower is None else float(scale.forward(lower))
    highest = np.inf if upper is None else float(scale.forward(upper))
    return lowest, highest


def sample_mean(values: Array, weights: Array | None = None) -> tuple[float, float]:
    """The mean and its sampling error."""
    shares = np.full(len(values), 1 / len(values)) if weights is None else weights / weights.sum()
    mean = float((shares * values).sum())
    deviations = shares * (values - mean)
    # Scaled first, so that no square overflows.
    largest = float(np.abs(deviations).max())
    if not largest or np.ptp(values) <= TIE * abs(mean):
        return mean, 0.0
    return mean, STANDARD_ERRORS * largest * float(np.sqrt(np.square(deviations / largest).sum()))
