"""How far the pooled mean could move with another panel (Atwood 2004, section 5.2)."""

import warnings

import numpy as np
from scipy.stats import bootstrap

from assessment.engine.panel.pools import Pool
from assessment.engine.panel.results import Interval, MeanConfidence
from elicitation.fitting import piecewise
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import TIE, merge_ties, zero_if_noise

LEVEL = 0.95
RESAMPLES = 4999
FEWEST = 3


def mean_confidence(pool: Pool, rng: np.random.Generator) -> MeanConfidence | None:
    """A BCa bootstrap over panelists (Efron and Tibshirani 1993, section 14.3), for both pools.

    On a log scale each interval is the union of those from `mean` and from `mean_lower`.

    BCa corrects for the share of resamples below the estimate, in which a tie counts half. Ties are common: of three
    panelists, two resamples in nine only reorder the panel. So they are found here, and not left to rounding.
    """
    if len(pool.members) < FEWEST:
        return None
    order = _by_answer(pool)
    y, members = pool.y[order], [pool.members[index] for index in order]
    count, log = len(members), pool.scale is Scale.LOG
    own = np.array([[member.mean(), *([member.mean_lower()] if log else [])] for member in members])
    equal_shares = np.full((1, count), 1 / count)

    def pooled_means(shares: Array) -> Array:
        """A row for each row of shares, and a column for each kind of mean."""
        consensus = shares @ y
        means = [piecewise.mean(pool.scale, pool.z, consensus)]
        if log:
            means.append(pool.scale.inverse(piecewise.log_triangular_mean(pool.z, consensus)))
        return np.column_stack([*means, shares @ own])

    def statistic(drawn: Array, axis: int) -> Array:
        shares = _counts(drawn, count) / drawn.shape[-1]
        # The whole panel goes in too, since a probability's mean is integrated on a grid that depends on the batch.
        means = pooled_means(np.vstack([equal_shares, shares])) / size
        whole, resampled = means[0], means[1:]
        # The jackknife leaves a panelist out. It counts no ties, and needs even the smallest differences.
        if drawn.shape[-1] == count:
            resampled = np.where(np.abs(resampled - whole) < tolerance, estimate / size, resampled)
        return resampled.T.reshape(-1, *drawn.shape[:-1])

    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        (estimate,) = pooled_means(equal_shares)
        size, tolerance = _size_and_tolerance(pool, estimate)
        result = bootstrap(
            (np.arange(count, dtype=float),),
            statistic,
            n_resamples=RESAMPLES,
            batch=1000,
            confidence_level=LEVEL,
            rng=rng,
        )
        # When all panelists have one mean, BCa is undefined and the interval is that point.
        same = np.ptp(result.bootstrap_distribution, axis=-1) < tolerance
        ends = np.where(same, estimate, np.array(result.confidence_interval) * size)
    if pool.scale is Scale.LINEAR:
        ends = zero_if_noise(ends, np.abs(y).max(axis=1).min())
    low, high = ends.reshape(2, 2, -1)
    geometric, mixture = (Interval(low=low[index].min(), high=high[index].max()) for index in range(2))
    return MeanConfidence(level=LEVEL, geometric=geometric, mixture=mixture)


def _by_answer(pool: Pool) -> list[int]:
    """The panelists in order of their answers, so that the order in which they were listed has no effect."""
    sizes = pool.scale.error_size(np.abs(pool.y).max(axis=1))
    return np.lexsort([merge_ties(level, sizes) for level in pool.y.T]).tolist()


def _size_and_tolerance(pool: Pool, estimate: Array) -> tuple[Array, float]:
    """A unit for each mean, and the distance in that unit within which two means tie.

    The acceleration cubes the statistic, which without a unit underflows for means such as 1e-150.
    """
    largest = float(np.abs(pool.y).max())
    if pool.scale is Scale.LINEAR:
        return np.full_like(estimate, largest or 1), TIE
    # An absolute error in a logarithm is a relative error in the value.
    return np.where(np.isfinite(estimate) & (estimate != 0), estimate, 1), TIE * max(largest, 1)


def _counts(drawn: Array, size: int) -> Array:
    """How often each panelist is in each resample."""
    rows = drawn.reshape(-1, drawn.shape[-1]).astype(int)
    cells = rows + size * np.arange(len(rows))[:, None]
    return np.bincount(cells.ravel(), minlength=size * len(rows)).reshape(-1, size).astype(float)
