"""One panelist's distribution (Atwood 2004, section 3)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from elicitation.fitting import bounds, piecewise
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import TIE


@dataclass(frozen=True, eq=False)
class Distribution:
    """The transformed value is piecewise linear in z(p) through the knots, and its end pieces extend to infinity.

    With the 5th, 50th and 95th percentiles on a log scale this is the split lognormal. It returns every stated
    percentile exactly. `known_mean` is for a simulated distribution whose mean is known better than its knots give.
    `stated_z` holds the scores that someone stated, where bounds have added knots to those.
    """

    scale: Scale
    z: Array
    y: Array
    known_mean: float | None = None
    stated_z: Array | None = None

    @classmethod
    def from_percentiles(cls, scale: Scale, percentiles: Mapping[float, float]) -> Self:
        """`percentiles` maps at least two levels, in percent, to values that do not decrease."""
        levels = sorted(percentiles)
        values = [percentiles[level] for level in levels]
        if len(levels) < 2 or not 0 < levels[0] < levels[-1] < 100:
            raise ValueError("A distribution needs at least two levels between 0 and 100.")
        if values != sorted(values) or not scale.holds(values):
            raise ValueError(f"Percentiles must not decrease, and must lie on the {scale} scale.")
        return cls(scale, ndtri(np.array(levels) / 100), scale.forward(values))

    def within(self, lower: float | None, upper: float | None) -> Self:
        """With its tails cut at the bounds. A bound that a stated percentile lies beyond is not applied."""
        z, y = self.z, self.y
        if lower is not None:
            z, y = bounds.cut_below(z, y, float(self.scale.forward(lower)))
        if upper is not None:
            z, y = bounds.cut_above(z, y, float(self.scale.forward(upper)))
        return replace(self, z=z, y=y, stated_z=self.stated_scores)

    @property
    def stated_scores(self) -> Array:
        """Beyond the first and the last of these, a percentile is extrapolated."""
        return self.z if self.stated_z is None else self.stated_z

    def on(self, scale: Scale) -> Self:
        """The same knots, joined on another scale."""
        return replace(self, scale=scale, y=scale.forward(self.scale.inverse(self.y)))

    def transformed(self, scores: ArrayLike) -> Array:
        """The value at each normal score, still on the transformed scale."""
        return piecewise.value_at(self.z, self.y, scores)

    def quantile(self, probabilities: ArrayLike) -> Array:
        return self.scale.inverse(self.transformed(ndtri(probabilities)))

    def cdf(self, values: ArrayLike) -> Array:
        return piecewise.cdf(self.z, self.y, np.atleast_1d(self.scale.forward(values)))

    def above(self, value: float) -> float:
        """P(X > value), accurate far into the upper tail. A point mass on the value is not above it."""
        limit = np.atleast_1d(self.scale.forward(value))
        on_limit = np.abs(self.y - limit) < TIE * self.scale.error_size(self.y)
        y = np.where(on_limit, limit, self.y)
        score = piecewise.score_of(self.z, y, limit)
        return float(ndtr(-score)[0])

    def mean(self) -> float:
        if self.known_mean is not None:
            return self.known_mean
        return self.truncated_mean(0)

    def log_mean(self) -> float:
        """ln of the mean on a log scale. It stays finite where the mean overflows."""
        if self.known_mean is not None:
            return float(self.scale.forward(self.known_mean))
        return float(piecewise.log_mean(self.z, self.y))

    def mean_correction(self) -> float:
        """How far the known mean lies from that of the knots, on the transformed scale."""
        if self.known_mean is None:
            return 0.0
        correction = float(self.scale.forward(self.known_mean)) - self._transformed_mean_of_knots()
        return correction if np.isfinite(correction) else 0.0

    def with_mean_correction(self, correction: float) -> Self:
        """With a known mean that lies this far from that of the knots."""
        if not correction:
            return self
        return replace(self, known_mean=float(self.scale.inverse(self._transformed_mean_of_knots() + correction)))

    def _transformed_mean_of_knots(self) -> float:
        if self.scale is Scale.LOG:
            return float(piecewise.log_mean(self.z, self.y))
        return float(self.scale.forward(self.truncated_mean(0)))

    def clipped(self, lower: float, upper: float) -> Self:
        """With every value beyond a limit moved onto it."""
        limits = self.scale.forward([lower, upper])
        crossings = piecewise.score_of(self.z, self.y, limits[np.isfinite(limits)])
        crossings = crossings[np.abs(crossings) < bounds.FURTHEST]
        # A knot on either side makes the piece beyond a crossing flat.
        z = np.unique([*self.z, *crossings, *(crossings - 1), *(crossings + 1)])
        return replace(self, z=z, y=self.transformed(z).clip(*limits), known_mean=None)

    def truncated_mean(self, tail: float) -> float:
        """The mean after cutting probability `tail` from each end."""
        return float(piecewise.mean(self.scale, self.z, self.y, tail))

    def mean_lower(self) -> float:
        """On a log scale, the mean of the split log-triangular, whose tails end.

        Where its upper tail would pass a bound at which this distribution's ends, it is at most the mean itself.
        """
        mean_lower = float(self.scale.inverse(piecewise.log_triangular_mean(self.z, self.y)))
        median, high = self.transformed([0, piecewise.Z95])
        if median + piecewise.TRIANGLE_REACH * (high - median) > self.top:
            return min(mean_lower, self.mean())
        return mean_lower

    @property
    def top(self) -> float:
        """The highest transformed value, which is infinite unless the tail ends."""
        return float(self.y[-1]) if self.y[-1] == self.y[-2] else np.inf
