"""How far the pooled mean could move with another panel (Atwood 2004, section 5.2)."""

import warnings

import numpy as np
from scipy.stats import bootstrap

from assessment.engine.panel.pools import Pool
from assessment.engine.panel.results import Interval, MeanConfidence
from elicitation.fitting import piecewise
from elicitation.fitting.scales import Array, Scale

LEVEL = 0.95
RESAMPLES = 4999
FEWEST = 3


def mean_confidence(pool: Pool, rng: np.random.Generator) -> MeanConfidence | None:
    """A BCa bootstrap over panelists (Efron and Tibshirani 1993, section 14.3), for both pools.

    On a log scale each interval is the union of those from `mean` and from `mean_lower`.
    """
    if len(pool.members) < FEWEST:
        return None
    order = np.lexsort(pool.y.T)  # so that the order in which panelists were listed has no effect
    y, members = pool.y[order], [pool.members[index] for index in order]
    log = pool.scale is Scale.LOG
    own = np.array([[member.mean(), *([member.mean_lower()] if log else [])] for member in members])

    def pooled_means(drawn: Array, axis: int) -> Array:
        shares = _counts(drawn, len(members)) / drawn.shape[-1]
        consensus = shares @ y
        means = [piecewise.mean(pool.scale, pool.z, consensus)]
        if log:
            means.append(pool.scale.inverse(piecewise.log_triangular_mean(pool.z, consensus)))
        return np.stack([*means, *np.moveaxis(shares @ own, -1, 0)])

    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        everyone = np.arange(len(members), dtype=float)
        estimate = pooled_means(everyone, -1)
        # The acceleration cubes the statistic, which underflows for means such as 1e-150.
        size = np.where(np.isfinite(estimate) & (estimate != 0), np.abs(estimate), 1)
        result = bootstrap(
            (everyone,),
            lambda drawn, axis: (pooled_means(drawn, axis).T / size).T,
            n_resamples=RESAMPLES,
            batch=1000,
            confidence_level=LEVEL,
            rng=rng,
        )
        # When all panelists have one mean, BCa is undefined and the interval is that point.
        same = np.ptp(result.bootstrap_distribution, axis=-1) < 1e-12
        low, high = (np.where(same, estimate, end * size).reshape(2, -1) for end in result.confidence_interval)
    geometric, mixture = (Interval(low=low[index].min(), high=high[index].max()) for index in range(2))
    return MeanConfidence(level=LEVEL, geometric=geometric, mixture=mixture)


def _counts(drawn: Array, size: int) -> Array:
    """How often each panelist is in each resample."""
    rows = drawn.reshape(-1, drawn.shape[-1]).astype(int)
    cells = rows + size * np.arange(len(rows))[:, None]
    return np.bincount(cells.ravel(), minlength=size * len(rows)).reshape(*drawn.shape[:-1], size).astype(float)
