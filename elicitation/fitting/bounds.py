"""Keeps an answer's tails within the bounds of its quantity."""

import numpy as np
from scipy.special import ndtr, ndtri

from elicitation.fitting import piecewise
from elicitation.fitting.scales import Array

# The cut tail is a curve, which is followed through knots at these scores. The reported percentiles are among them,
# so they are exact. Beyond the last lies a chance of 1e-11.
_SCORES = np.union1d(np.arange(-98, 99) * piecewise.Z95 / 24, [-2.0, 2.0])
# Knots closer than this would be one.
_APART = 1e-6
# A bound beyond this score cuts off too little to change the rest of the tail.
_OUT_OF_REACH = -8
# Beyond this score, a chance is too small for a float.
FURTHEST = 40


def cut_below(z: Array, y: Array, bound: float) -> tuple[Array, Array]:
    """Cut the lowest piece at a bound on the transformed scale, and rescale it to keep its probability.

    With G the unbounded distribution function and a the lowest stated level, the quantile at p < a becomes
    G⁻¹(G(bound) + (p/a)·(a − G(bound))). An answer on the bound is a point mass there. An answer beyond the bound is
    left as it is.
    """
    if y[0] < bound or y[0] == y[1] or bound == -np.inf:
        return z, y
    if y[0] == bound:
        return np.array([z[0] - 1, *z]), np.array([bound, *y])
    slope = (y[1] - y[0]) / (z[1] - z[0])
    bound_score = z[0] + (bound - y[0]) / slope
    if bound_score < _OUT_OF_REACH:
        return _ending_far_out(z, y, max(bound_score, -FURTHEST), slope)
    scores = _SCORES[z[0] - _APART > _SCORES]
    beyond = ndtr(bound_score)
    unbounded_scores = ndtri(beyond + ndtr(scores) * (1 - beyond / ndtr(z[0])))
    values = np.clip(y[0] + slope * (unbounded_scores - z[0]), bound, y[0])
    # The last two knots make a flat piece, so that nothing lies beyond the bound.
    return np.array([scores[0] - 2, scores[0] - 1, *scores, *z]), np.array([bound, bound, *values, *y])


def _ending_far_out(z: Array, y: Array, score: float, slope: float) -> tuple[Array, Array]:
    end = y[0] + slope * (score - z[0])
    return np.array([score - 1, score, *z]), np.array([end, end, *y])


def cut_above(z: Array, y: Array, bound: float) -> tuple[Array, Array]:
    """`cut_below` in a mirror."""
    mirrored_z, mirrored_y = cut_below(-z[::-1], -y[::-1], -bound)
    return -mirrored_z[::-1], -mirrored_y[::-1]
