"""Estimates straight from a few hundred random runs (Nurdin 2002)."""

import warnings
from itertools import compress

import numpy as np
from scipy.special import nctdtrit, ndtr, ndtri, stdtrit

from assessment.engine.simulator.design import Design
from assessment.engine.simulator.results import Limits, Percentile, SmallSample
from elicitation.fitting.scales import Array
from elicitation.rounding import merge_ties

LEAST, ENOUGH = 30, 300
_ENDS = np.array([0.025, 0.975])
_RESAMPLES = 2000
# The chance of calling a sound sample mismatched.
_FALSE_ALARM = 1e-4


def small_sample(design: Design, rng: np.random.Generator) -> SmallSample | None:
    """Fit a normal to ln(−y) by maximum likelihood, and transform its 2.5th and 97.5th percentiles back.

    Their confidence intervals are the exact ones for normal percentiles, from the noncentral t distribution.
    The mean is the sample's, with Student's interval. Only runs with the purpose `sample` count.
    """
    sample = design.done[design.done.purposes == "sample"]
    if (n := len(sample)) < LEAST:
        return None
    y = np.sort(merge_ties(sample.y))
    plain_low, plain_high = (_percentile(y, level, rng) for level in _ENDS)
    ends = [(each.value, each.order_statistic) for each in (plain_low, plain_high)]
    if fitted := bool(y[0] < y[-1] < 0):
        ends = [_fitted(np.log(-y), score) for score in -ndtri(_ENDS)]
    (low, low_confidence), (high, high_confidence) = ends
    scores = design.scores(sample.points, design.varied)
    return SmallSample(
        ln_mean=y.mean(),
        ln_low=low,
        ln_high=high,
        runs=n,
        fitted=fitted,
        mean_confidence=tuple(y.mean() + stdtrit(n - 1, _ENDS) * y.std(ddof=1) / np.sqrt(n)),
        low_confidence=low_confidence,
        high_confidence=high_confidence,
        plain_low=plain_low,
        plain_high=plain_high,
        mismatched=list(compress(design.named(design.varied), _mismatched(scores))),
    )


def _fitted(z: Array, score: float) -> tuple[float, Limits]:
    root = np.sqrt(len(z))
    high, low = -np.exp(z.mean() + nctdtrit(len(z) - 1, score * root, _ENDS) * z.std(ddof=1) / root)
    return -np.exp(z.mean() + score * z.std()), (low, high)


def _percentile(y: Array, level: float, rng: np.random.Generator) -> Percentile:
    from scipy import stats  # slow to import, and few studies need it

    def statistic(values: Array, axis: int = -1) -> Array:
        return np.quantile(values, level, axis=axis)

    # Measured from the percentile, runs that tie with it are exactly 0, and so is their average in the jackknife.
    value = float(statistic(y))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # tied runs leave BCa undefined, which the results show as null
        bca = stats.bootstrap((y - value,), statistic, n_resamples=_RESAMPLES, batch=200, method="BCa", rng=rng)
    ranks = stats.quantile_test(y, p=level).confidence_interval(0.95)
    low, high = bca.confidence_interval
    return Percentile(value=value, bca=(value + low, value + high), order_statistic=tuple(ranks))


def _mismatched(scores: Array) -> Array:
    """Whether each column's mean, spread or shape is not that of a standard normal."""
    from scipy import stats

    n = len(scores)
    spread = stats.chi2.cdf((scores**2).sum(axis=0), n)
    chances = [
        2 * ndtr(-np.abs(scores.mean(axis=0)) * np.sqrt(n)),
        2 * np.minimum(spread, 1 - spread),
        np.array([stats.ks_1samp(column, ndtr).pvalue for column in scores.T]),
    ]
    return np.min(chances, axis=0) * 3 * scores.shape[1] < _FALSE_ALARM
