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

# Where the mixture's distribution function is within this of the wanted probability, it counts as flat.
_FLAT = 1e-12


class Pool:
    """Distributions on one scale, restated at the union of their levels, which changes none of them."""

    def __init__(self, members: Sequence[Distribution]) -> None:
        self.members = members
        self.scale = members[0].scale
        z = np.unique(np.concatenate([member.z for member in members]))
        self.z = z[np.diff(z, prepend=-np.inf) > 1e-9]
        self.y = np.array([member.transformed(self.z) for member in members])

    @cached_property
    def consensus(self) -> Distribution:
        """The average of the quantile functions on the transformed scale.

        On a log scale these are the geometric means of the percentiles. Its mean is that distribution's own,
        which is not the geometric mean of the panelists' means.
        """
        return self.members[0] if len(self.members) == 1 else Distribution(self.scale, self.z, self.y.mean(axis=0))

    @cached_property
    def typical(self) -> Distribution:
        """The median of each percentile. With an even count, the middle two are averaged on the transformed scale."""
        z = np.union1d(self.z, [s for s in piecewise.Z_5_50_95 if np.abs(self.z - s).min() > 1e-9])
        y = np.median(piecewise.value_at(self.z, self.y, z), axis=0)
        return self.members[0] if len(self.members) == 1 else Distribution(self.scale, z, y)

    def mixture_transformed(self, probabilities: ArrayLike) -> Array:
        """The mixture's quantiles on the transformed scale. A flat stretch gives its middle."""
        wanted = np.asarray(probabilities, dtype=float)
        each = piecewise.value_at(self.z, self.y, ndtri(wanted))
        unanimous = (each == each[0]).all(axis=0)
        if unanimous.all():
            return each[0]
        margin = np.ptp(each) + 1e-9 * np.abs(each).max()
        tolerance = 1e-14 * margin
        ends = elementwise.find_root(
            lambda y, target: self._cdf(y) - target,
            (each.min() - margin, each.max() + margin),
            args=(np.concatenate([wanted - _FLAT, wanted + _FLAT]),),
            tolerances={"xatol": tolerance},
        ).x
        # A root at a point mass is that value exactly.
        knots = self.y.ravel()
        nearest = knots[np.abs(knots - ends[:, None]).argmin(axis=1)]
        ends = np.where(np.isclose(ends, nearest, rtol=1e-14, atol=10 * tolerance), nearest, ends)
        ends = ends.reshape(2, -1)
        middle = ends.mean(axis=0)
        # A root at 0 has an end on either side, and their middle is only the error of the search.
        at_zero = (ends[0] <= 0) & (ends[1] >= 0) & (np.abs(middle) < 1e-9 * margin)
        return np.select([unanimous, at_zero], [each[0], 0.0], middle)

    def _cdf(self, transformed: Array) -> Array:
        return piecewise.cdf(self.z, self.y, transformed).mean(axis=0)
