"""A finely tabulated quantile function, reduced to the knots that a `Distribution` needs to follow it."""

import numpy as np
from numpy.typing import ArrayLike

from assessment.engine.masks import Mask
from elicitation.fitting.piecewise import Z95
from elicitation.fitting.scales import Array
from elicitation.rounding import TIE

# The distance between the usual knots, in normal scores. The reported percentiles lie on them.
STEP = Z95 / 16
# Each pass can add one knot between every two. A jump needs two.
_PASSES = 6


def scores_between(low: float, high: float, per_step: int = 1) -> Array:
    """Evenly spaced normal scores, `per_step` of them to each step between the usual knots."""
    first = np.ceil(low / STEP * per_step)
    last = np.floor(high / STEP * per_step)
    return np.arange(first, last + 1) / per_step * STEP


def reduced(z: Array, y: Array, tolerance: ArrayLike) -> tuple[Array, Array]:
    """The usual knots, and more wherever a line between them would misplace a value by over `tolerance` scores.

    That happens where the panelist's outcomes fall into separate groups, with little chance of anything in between.
    """
    usual = np.union1d(scores_between(z[0], z[-1]), [score for score in (-2.0, 2.0) if z[0] < score < z[-1]])
    scores = np.union1d(z, usual)
    values = np.interp(scores, z, y)
    allowed = np.interp(scores, z, np.broadcast_to(tolerance, z.shape))
    kept = np.isin(scores, usual)
    for _ in range(_PASSES):
        worst = _worst_misfits(scores, values, kept, allowed)
        if not worst:
            break
        kept[worst] = True
    return scores[kept], values[kept]


def _worst_misfits(z: Array, y: Array, kept: Mask, allowed: Array) -> list[int]:
    """In each piece that misplaces a point by more than is allowed there, the point that it misplaces most."""
    knots = np.flatnonzero(kept)
    inner = np.arange(knots[0], knots[-1])
    piece = np.searchsorted(knots, inner, side="right") - 1
    rise = np.diff(y[knots])[piece]
    width = np.diff(z[knots])[piece]
    off_line = np.abs(y[inner] - np.interp(z[inner], z[knots], y[knots]))
    is_flat = rise <= TIE * np.abs(y[inner])
    misfit = np.where(is_flat, 0, off_line * width / np.where(is_flat, 1, rise))
    # Rounded, so that the last bits do not choose between two points that are equally far off.
    excess = np.round(misfit / allowed[inner], 6)
    worst = []
    for each in np.unique(piece[excess > 1]):
        points = np.flatnonzero(piece == each)
        worst.append(int(inner[points[excess[points].argmax()]]))
    return worst
