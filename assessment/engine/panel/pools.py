"""The pools of a panel (Atwood 2004, sections 1 and 5.1)."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import elementwise
from scipy.special import ndtri

from elicitation.fitting import piecewise
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Array

# Normal scores closer than this belong to the same level.
SAME_SCORE = 1e-9
# Where the mixture's distribution function is within this of the wanted probability, it counts as flat.
_FLAT = 1e-12


class Pool:
    """Distributions on one scale, restated at the union of their levels, which changes none of them.

    `z` holds the normal scores of those levels, and `y` a row of transformed values for each member. `weights`
    are the members' shares of the mixture, which are equal unless they are given.
    """

    def __init__(self, members: Sequence[Distribution], weights: Sequence[float] | None = None) -> None:
        self.members = members
        self.weights = weights
        self.scale = members[0].scale
        z = np.unique(np.concatenate([member.z for member in members]))
        self.z = z[np.diff(z, prepend=-np.inf) > SAME_SCORE]
        self.y = np.array([member.transformed(self.z) for member in members])

    @cached_property
    def average(self) -> Distribution:
        """The average of the quantile functions on the transformed scale.

        On a log scale these are the geometric means of the percentiles. Its mean is that distribution's own,
        which is not the geometric mean of the panelists' means. Where their means are known better than their knots
        give, it gets the average of those corrections, so identical panelists pool to themselves.
        """
        if len(self.members) == 1:
            return self.members[0]
        average = Distribution(self.scale, self.z, self.y.mean(axis=0))
        return average.with_mean_correction(float(self.mean_corrections.mean()))

    @cached_property
    def mean_corrections(self) -> Array:
        return np.array([member.mean_correction() for member in self.members])

    @cached_property
    def typical(self) -> Distribution:
        """The median of each percentile. With an even count, the middle two are averaged on the transformed scale."""
        if len(self.members) == 1:
            return self.members[0]
        # The reported percentiles need knots, because a median between two knots is not on the line that joins them.
        unstated = [score for score in piecewise.Z_5_50_95 if np.abs(self.z - score).min() > SAME_SCORE]
        z = np.union1d(self.z, unstated)
        typical = Distribution(self.scale, z, np.median(piecewise.value_at(self.z, self.y, z), axis=0))
        return typical.with_mean_correction(float(np.median(self.mean_corrections)))

    def mixture_transformed(self, probabilities: ArrayLike) -> Array:
        """The quantiles of the average distribution function, on the transformed scale.

        Where that function is flat at the wanted probability, the quantile is the middle of the flat stretch.
        """
        wanted = np.asarray(probabilities, dtype=float)
        own_quantiles = piecewise.value_at(self.z, self.y, ndtri(wanted))
        unanimous = (own_quantiles == own_quantiles[0]).all(axis=0)
        if unanimous.all():
            return own_quantiles[0]

        # The mixture's quantiles lie among the members' own. The margin puts them strictly inside the bracket.
        margin = np.ptp(own_quantiles) + 1e-9 * np.abs(own_quantiles).max()
        bracket = (own_quantiles.min() - margin, own_quantiles.max() + margin)
        either_side = np.concatenate([wanted - _FLAT, wanted + _FLAT])
        ends = self._invert_cdf(either_side, bracket, tolerance=1e-14 * margin).reshape(2, -1)
        middle = ends.mean(axis=0)
        # A root at 0 has an end on either side, and their middle is only the error of the search.
        at_zero = (ends[0] <= 0) & (ends[1] >= 0) & (np.abs(middle) < 1e-9 * margin)
        return np.select([unanimous, at_zero], [own_quantiles[0], 0.0], middle)

    def _invert_cdf(self, probabilities: Array, bracket: tuple[float, float], tolerance: float) -> Array:
        roots = elementwise.find_root(
            lambda y, probability: self._cdf(y) - probability,
            bracket,
            args=(probabilities,),
            tolerances={"xatol": tolerance},
        ).x
        # A root at a point mass is that value exactly.
        knots = self.y.ravel()
        nearest = knots[np.abs(knots - roots[:, None]).argmin(axis=1)]
        on_knot = np.isclose(roots, nearest, rtol=1e-14, atol=10 * tolerance)
        return np.where(on_knot, nearest, roots)

    def _cdf(self, transformed: Array) -> Array:
        return np.average(piecewise.cdf(self.z, self.y, transformed), axis=0, weights=self.weights)
