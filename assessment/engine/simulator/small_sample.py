"""Estimates straight from a few hundred random runs (Nurdin 2002)."""

import math
import warnings
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.special import nctdtrit, ndtr, ndtri, stdtrit

from assessment.engine.masks import Mask
from assessment.engine.simulator.design import Design
from assessment.engine.simulator.results import Histogram, Limits, Percentile, SampleFit, SmallSample
from elicitation.fitting.scales import Array
from elicitation.rounding import merge_ties

# The runs that it takes to make an estimate at all, and to trust it.
MIN_RUNS = 30
ENOUGH_RUNS = 300
# The levels at the ends of a 95% interval.
_LOW = 0.025
_HIGH = 0.975
_RESAMPLES = 2000
# The chance of calling a sound sample mismatched.
_FALSE_ALARM = 1e-4
# A fit whose test gives less is poor. Rejecting a good fit costs little, since the plain percentiles hold anyway.
POOR_FIT = 0.05
_MAX_BINS = 30


class _End(NamedTuple):
    """One end of the credibility interval of ln risk, with its own 95% confidence interval."""

    value: float
    confidence: Limits


def small_sample(design: Design, rng: np.random.Generator) -> SmallSample | None:
    """Fit a normal to ln(−y) by maximum likelihood, and transform its 2.5th and 97.5th percentiles back.

    Their confidence intervals are the exact ones for normal percentiles, from the noncentral t distribution.
    Where there is no fit, or it fails its test, the plain percentiles give the interval (Nurdin, section 5.3).
    The mean is the sample's, with Student's interval. Only runs with the purpose `sample` count.
    """
    sample = design.done.with_purpose("sample")
    if len(sample) < MIN_RUNS:
        return None
    y = np.sort(merge_ties(sample.y))
    plain_low = _plain_percentile(y, _LOW, rng)
    plain_high = _plain_percentile(y, _HIGH, rng)

    fit = _fit(y)
    if fit and not fit.poor:
        low = _End(fit.ln_low, fit.low_confidence)
        high = _End(fit.ln_high, fit.high_confidence)
    else:
        low = _End(plain_low.value, plain_low.order_statistic)
        high = _End(plain_high.value, plain_high.order_statistic)

    mismatched = _mismatched(design.scores(sample.points, design.varied))
    return SmallSample(
        ln_mean=y.mean(),
        ln_low=low.value,
        ln_high=high.value,
        runs=len(y),
        fitted=fit is not None and not fit.poor,
        mean_confidence=_mean_confidence(y),
        low_confidence=low.confidence,
        high_confidence=high.confidence,
        plain_low=plain_low,
        plain_high=plain_high,
        mismatched=list(compress(design.named(design.varied), mismatched)),
        fit=fit,
        histogram=_histogram(y),
    )


def _fit(y: Array) -> SampleFit | None:
    """`y` is in order. The test is Shapiro and Wilk's, which allows for a mean and a spread from the same runs."""
    # ln(−y) needs every risk below 1, and the normal needs risks that differ.
    if not y[0] < y[-1] < 0:
        return None
    z = np.log(-y)
    # SciPy warns that the p-value is approximate beyond 5,000 runs. By then the plain percentiles are as good.
    with warnings.catch_warnings(action="ignore"):
        p_value = float(stats.shapiro(z).pvalue)
    low = _fitted_percentile(y, _LOW)
    high = _fitted_percentile(y, _HIGH)
    return SampleFit(
        mean=z.mean(),
        sd=z.std(),
        p_value=p_value,
        poor=p_value < POOR_FIT,
        ln_low=low.value,
        ln_high=high.value,
        low_confidence=low.confidence,
        high_confidence=high.confidence,
    )


def _histogram(y: Array) -> Histogram | None:
    """About √n bins from the lowest run to the highest. `y` is in order."""
    if y[0] == y[-1]:
        return None
    bins = min(_MAX_BINS, math.ceil(math.sqrt(len(y))))
    # Rounded, so that the last bit does not choose the bin of a run that lies on an edge.
    places = np.round(bins * (y - y[0]) / (y[-1] - y[0]), 8)
    counts = np.bincount(np.minimum(places.astype(int), bins - 1), minlength=bins)
    return Histogram(edges=np.linspace(y[0], y[-1], bins + 1).tolist(), counts=counts.tolist())


def _mean_confidence(y: Array) -> Limits:
    n = len(y)
    low, high = y.mean() + stdtrit(n - 1, [_LOW, _HIGH]) * y.std(ddof=1) / np.sqrt(n)
    return low, high


def _fitted_percentile(y: Array, level: float) -> _End:
    """z = ln(−y) falls as y rises, so the level's score changes sign, and the confidence limits change places."""
    n = len(y)
    z = np.log(-y)
    score = -ndtri(level)
    t = nctdtrit(n - 1, score * np.sqrt(n), [_LOW, _HIGH])
    high, low = -np.exp(z.mean() + t * z.std(ddof=1) / np.sqrt(n))
    return _End(-np.exp(z.mean() + score * z.std()), (low, high))


def _plain_percentile(y: Array, level: float, rng: np.random.Generator) -> Percentile:
    """The sample's own percentile, with confidence intervals from a BCa bootstrap and from order statistics."""

    def statistic(values: Array, axis: int = -1) -> Array:
        return np.quantile(values, level, axis=axis)

    value = float(statistic(y))
    # Measured from the percentile, runs that tie with it are exactly 0, and so is their average in the jackknife.
    offsets = y - value
    # Tied runs leave BCa undefined, which the results show as null.
    with warnings.catch_warnings(action="ignore"):
        bca = stats.bootstrap((offsets,), statistic, n_resamples=_RESAMPLES, batch=200, method="BCa", rng=rng)
    low, high = bca.confidence_interval
    order_statistic = stats.quantile_test(y, p=level).confidence_interval(0.95)
    return Percentile(value=value, bca=(value + low, value + high), order_statistic=tuple(order_statistic))


def _mismatched(scores: Array) -> Mask:
    """Whether each column's mean, spread or shape is not that of a standard normal.

    The three tests are two-sided, and Bonferroni's correction shares the chance of a false alarm among them all.
    """
    n, parameters = scores.shape
    p_mean = 2 * ndtr(-np.abs(scores.mean(axis=0)) * np.sqrt(n))
    spread_cdf = stats.chi2.cdf((scores**2).sum(axis=0), n)
    p_spread = 2 * np.minimum(spread_cdf, 1 - spread_cdf)
    p_shape = np.array([stats.ks_1samp(column, ndtr).pvalue for column in scores.T])
    return np.min([p_mean, p_spread, p_shape], axis=0) * 3 * parameters < _FALSE_ALARM
