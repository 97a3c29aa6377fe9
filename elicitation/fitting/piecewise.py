"""Arithmetic on quantile functions that are piecewise linear in z, the standard normal score.

`z` holds k increasing knots and `y` the transformed values there, with shape (..., k), so one call serves a
panelist, a panel or thousands of bootstrap pools. The end pieces extend to infinity.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, log_ndtr, logsumexp, ndtr, ndtri

from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import zero_if_noise

Z95 = float(ndtri(0.95))
Z_5_50_95 = np.array([-Z95, 0.0, Z95])
# A triangular tail ends this many times as far from the median as its 95th percentile.
TRIANGLE_REACH = 1 / (1 - np.sqrt(0.1))
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


def value_at(z: Array, y: Array, scores: ArrayLike) -> Array:
    """The transformed value at each normal score."""
    scores = np.asarray(scores, dtype=float)
    piece = np.clip(np.searchsorted(z, scores, side="right") - 1, 0, len(z) - 2)
    along = (scores - z[piece]) / (z[piece + 1] - z[piece])
    return y[..., piece] + along * (y[..., piece + 1] - y[..., piece])


def cdf(z: Array, y: Array, values: Array) -> Array:
    """P(Y ≤ value), for a vector of transformed values."""
    return ndtr(score_of(z, y, values))


def score_of(z: Array, y: Array, values: Array) -> Array:
    """The normal score of P(Y ≤ value), for a vector of values. A flat piece is a point mass."""
    knots_reached = (y[..., None, :] <= values[:, None]).sum(axis=-1)
    piece = np.clip(knots_reached - 1, 0, len(z) - 2)
    start = np.take_along_axis(y, piece, axis=-1)
    end = np.take_along_axis(y, piece + 1, axis=-1)
    with np.errstate(all="ignore"):
        along_flat_piece = np.where(values >= start, np.inf, -np.inf)
        along = np.where(end > start, (values - start) / (end - start), along_flat_piece)
        return z[piece] + along * (z[piece + 1] - z[piece])


def mean(scale: Scale, z: Array, y: Array, tail: float = 0.0) -> Array:
    """The mean of the untransformed quantity, after cutting probability `tail` from each end."""
    if scale is Scale.LOG:
        return scale.inverse(log_mean(z, y, tail))
    if scale is Scale.PROBABILITY:
        return _probability_mean(z, y, tail)
    # On a piece, E[a + bZ] = a·ΔΦ − b·Δφ.
    intercept, slope, edges = _pieces(z, y, tail)
    masses = np.diff(ndtr(edges))
    densities = np.diff(_density(edges))
    size = np.abs(intercept) @ masses + np.abs(slope) @ np.abs(densities)
    return zero_if_noise(intercept @ masses - slope @ densities, size) / (1 - 2 * tail)


def log_mean(z: Array, y: Array, tail: float = 0.0) -> Array:
    """ln E[exp Y]. A piece a + bZ on [u, v] adds exp(a + b²/2)·[Φ(v − b) − Φ(u − b)] (Atwood 2004, appendix B)."""
    intercept, slope, edges = _pieces(z, y, tail)
    upper = log_ndtr(edges[1:] - slope)
    lower = log_ndtr(edges[:-1] - slope)
    with np.errstate(divide="ignore", invalid="ignore"):
        mass = np.where(upper > lower, upper + np.log(-np.expm1(lower - upper)), -np.inf)
    return logsumexp(intercept + slope**2 / 2 + mass, axis=-1) - np.log1p(-2 * tail)


def log_triangular_mean(z: Array, y: Array) -> Array:
    """ln of the mean of the split log-triangular with the same 5th, 50th and 95th percentiles L, M and U.

    The mean is M·[g(−bL) + g(bU)] with g(b) = (eᵇ − 1 − b)/b², bL = k·ln(M/L), bU = k·ln(U/M) and
    k = 1/(1 − √0.1) (Atwood 2004, section 3.3.2).
    """
    percentiles = value_at(z, y, Z_5_50_95)
    median = percentiles[..., 1]
    b = (percentiles[..., ::2] - median[..., None]) * TRIANGLE_REACH
    with np.errstate(all="ignore"):
        log_g = np.select(
            [np.abs(b) < 1e-3, b > 50],  # the direct form cancels near zero and overflows far from it
            [np.log(1 / 2 + b / 6 + b**2 / 24 + b**3 / 120), b - 2 * np.log(b)],
            np.log((np.expm1(b) - b) / b**2),
        )
    return median + np.logaddexp(log_g[..., 0], log_g[..., 1])


def _pieces(z: Array, y: Array, tail: float) -> tuple[Array, Array, Array]:
    """Each piece's intercept and slope, and the scores at which the pieces meet once the tails are cut."""
    slope = np.diff(y) / np.diff(z)
    intercept = y[..., :-1] - slope * z[:-1]
    cut = -ndtri(tail)
    edges = np.clip([-np.inf, *z[1:-1], np.inf], -cut, cut)
    return intercept, slope, edges


def _density(scores: Array) -> Array:
    return np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi)


def _probability_mean(z: Array, y: Array, tail: float) -> Array:
    """Gauss–Legendre quadrature on strips that end at the knots and are narrow enough for the steepest piece."""
    steepest = float(np.max(np.diff(y) / np.diff(z)))
    cut = -ndtri(tail)
    low = max(-8.0, -cut)
    # For a tiny probability the integrand peaks near z = slope, far out in the tail.
    high = min(8 + steepest, 38.0, cut)
    strip_width = np.clip(2 / max(steepest, 1), 0.05, 0.75)
    strips = np.arange(low, high, strip_width)
    edges = np.unique(np.clip([*strips, *z, high], low, high))
    half = np.diff(edges)[:, None] / 2
    scores = (edges[:-1, None] + half * (1 + _NODES)).ravel()
    weights = (half * _WEIGHTS).ravel() * _density(scores)
    return np.minimum(expit(value_at(z, y, scores)) @ weights / weights.sum(), 1)
