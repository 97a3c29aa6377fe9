"""How far the pooled mean could move with another panel (Atwood 2004, section 5.2)."""

import warnings

import numpy as np
from scipy.stats import bootstrap

from assessment.engine.panel.pools import Pool
from assessment.engine.panel.results import Interval, MeanConfidence
from elicitation.fitting import piecewise
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import TIE, merge_ties, zero_if_noise

LEVEL = 0.95
RESAMPLES = 4999
MIN_PANELISTS = 3


def mean_confidence(pool: Pool, rng: np.random.Generator) -> MeanConfidence | None:
    """A BCa bootstrap over panelists (Efron and Tibshirani 1993, section 14.3), for both pools.

    On a log scale each interval is the union of those from `mean` and from `mean_lower`.

    BCa corrects for the share of resamples below the estimate, in which a tie counts half. Ties are common: of three
    panelists, two resamples in nine only reorder the panel. So they are found here, and not left to rounding.
    """
    if len(pool.members) < MIN_PANELISTS:
        return None
    # A mean may overflow, and BCa may be undefined. The results show either as null.
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        ends = _Bootstrap(pool).interval_ends(rng)
    if pool.scale is Scale.LINEAR:
        smallest_answer = np.abs(pool.y).max(axis=1).min()
        ends = zero_if_noise(ends, smallest_answer)
    # The log-triangular mean knows nothing of bounds.
    ends = np.minimum(ends, pool.scale.inverse(max(member.top for member in pool.members)))
    average_ends, mixture_ends = np.hsplit(ends, 2)
    return MeanConfidence(level=LEVEL, geometric=_union(average_ends), mixture=_union(mixture_ends))


def _union(ends: Array) -> Interval:
    lows, highs = ends
    return Interval(low=lows.min(), high=highs.max())


class _Bootstrap:
    """Resamples the panelists, and follows several means at once: first the panel average's, then the mixture's.

    Each pool has a `mean`, and on a log scale a `mean_lower` after it.
    """

    def __init__(self, pool: Pool) -> None:
        order = _order_by_answer(pool)
        self.scale = pool.scale
        self.z = pool.z
        self.y = pool.y[order]
        self.count = len(order)
        self.own_means = np.array([_own_means(pool.members[index]) for index in order])
        self.corrections = pool.mean_corrections[order]
        self.equal_shares = np.full((1, self.count), 1 / self.count)
        self.estimate = self._pooled_means(self.equal_shares)[0]
        self.unit, self.tolerance = _unit_and_tolerance(pool, self.estimate)

    def interval_ends(self, rng: np.random.Generator) -> Array:
        """A row of lower ends and a row of upper ends, with a column for each mean."""
        result = bootstrap(
            (np.arange(self.count, dtype=float),),
            self._statistic,
            n_resamples=RESAMPLES,
            batch=1000,
            confidence_level=LEVEL,
            rng=rng,
        )
        # When all panelists have one mean, BCa is undefined and the interval is that point.
        constant = np.ptp(result.bootstrap_distribution, axis=-1) < self.tolerance
        return np.where(constant, self.estimate, np.array(result.confidence_interval) * self.unit)

    def _statistic(self, drawn: Array, axis: int) -> Array:
        """The means of each resample, in their units. The last axis of `drawn` holds a resample's panelists."""
        resample_size = drawn.shape[-1]
        shares = _counts(drawn, self.count) / resample_size
        # The whole panel goes in too, since a probability's mean is integrated on a grid that depends on the batch.
        means = self._pooled_means(np.vstack([self.equal_shares, shares])) / self.unit
        whole_panel = means[0]
        resampled = means[1:]
        # The jackknife leaves a panelist out. It counts no ties, and needs even the smallest differences.
        is_jackknife = resample_size < self.count
        if not is_jackknife:
            tied = np.abs(resampled - whole_panel) < self.tolerance
            resampled = np.where(tied, self.estimate / self.unit, resampled)
        return resampled.T.reshape(-1, *drawn.shape[:-1])

    def _pooled_means(self, shares: Array) -> Array:
        """A row for each row of shares, and a column for each mean."""
        average = shares @ self.y
        means = piecewise.mean(self.scale, self.z, average)
        if self.corrections.any():
            means = self.scale.inverse(self.scale.forward(means) + shares @ self.corrections)
        columns = [means]
        if self.scale is Scale.LOG:
            columns.append(self.scale.inverse(piecewise.log_triangular_mean(self.z, average)))
        columns.append(shares @ self.own_means)
        return np.column_stack(columns)


def _own_means(member: Distribution) -> list[float]:
    if member.scale is Scale.LOG:
        return [member.mean(), member.mean_lower()]
    return [member.mean()]


def _order_by_answer(pool: Pool) -> list[int]:
    """The panelists in order of their answers, so that the order in which they were listed has no effect."""
    sizes = pool.scale.error_size(np.abs(pool.y).max(axis=1))
    return np.lexsort([merge_ties(level, sizes) for level in pool.y.T]).tolist()


def _unit_and_tolerance(pool: Pool, estimate: Array) -> tuple[Array, float]:
    """A unit for each mean, and the distance in that unit within which two means tie.

    The acceleration cubes the statistic, which without a unit underflows for means such as 1e-150.
    """
    largest = float(np.abs(pool.y).max())
    if pool.scale is Scale.LINEAR:
        return np.full_like(estimate, largest or 1), TIE
    unit = np.where(np.isfinite(estimate) & (estimate != 0), estimate, 1)
    # An absolute error in a logarithm is a relative error in the value.
    return unit, TIE * max(largest, 1)


def _counts(drawn: Array, panelists: int) -> Array:
    """How often each panelist is in each resample."""
    resamples = drawn.reshape(-1, drawn.shape[-1]).astype(int)
    # Each resample gets its own stretch of bins, so that one call counts them all.
    bins = resamples + panelists * np.arange(len(resamples))[:, None]
    counts = np.bincount(bins.ravel(), minlength=panelists * len(resamples))
    return counts.reshape(-1, panelists).astype(float)
