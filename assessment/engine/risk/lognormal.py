"""The covariances of the parts of products in which some or all of the rates are lognormal."""

import math
from collections import defaultdict
from functools import partial

import numpy as np

from assessment.engine.covariance.matrix import Indices, Mask, Rates
from elicitation.fitting.scales import Array


class LognormalKernel:
    """Two lognormal monomials have covariance exp(Σ covariances of their members' logarithms) − 1.

    With normal members, that exponential multiplies a sum over the ways of pairing each of them with a normal member
    of the other part, or else with its lognormal members (Isserlis' theorem, after tilting by the exponentials).
    """

    def __init__(self, rates: Rates, lognormal: Mask) -> None:
        # The −1 that pads a short set picks an added row and column of zeros.
        scale = np.where(lognormal, rates.log_sd, 1)
        self._covariance = np.pad(rates.correlation.dense() * np.outer(scale, scale), (0, 1))
        self._lognormal = np.append(lognormal, False)
        self._normal = np.append(~lognormal, False)

    def __call__(self, first: Indices, second: Indices) -> Array:
        """The covariance of each set in `first` with each set in `second`."""
        tilts = self._tilts(first)
        of_logarithms = tilts * self._lognormal
        exponent = sum(of_logarithms[:, column] for column in second.T)
        centred = self._normal[first].any(axis=1, keepdims=True) | self._normal[second].any(axis=1)
        if not centred.any():
            return np.expm1(exponent)
        return np.where(centred, np.exp(exponent) * self._pairings(first, second, tilts), np.expm1(exponent))

    def _tilts(self, sets: Indices) -> Array:
        """Sets by precursors: the covariance with the logarithm of the set's lognormal members."""
        return (self._covariance[sets] * self._lognormal[sets, None]).sum(axis=1)

    def _pairings(self, first: Indices, second: Indices, tilts: Array) -> Array:
        """Goes through the members of `first`, keeping one sum for each choice of the members of `second` in pairs."""
        normal = self._normal
        zeros = partial(np.zeros, (len(first), len(second)))
        their_tilts = self._tilts(second)
        sums: dict[frozenset[int], Array] = {frozenset(): np.ones((len(first), len(second)))}
        for row in first.T:
            unpaired = np.where(normal[row], their_tilts[:, row], 1).T
            longer = defaultdict(zeros, {taken: total * unpaired for taken, total in sums.items()})
            for place, column in enumerate(second.T):
                paired = self._covariance[np.ix_(row, column)] * np.outer(normal[row], normal[column])
                for taken, total in sums.items():
                    if place not in taken:
                        longer[taken | {place}] += total * paired
            sums = longer
        left_over = {place: np.where(normal[column], tilts[:, column], 1) for place, column in enumerate(second.T)}
        result = zeros()
        for taken, total in sums.items():
            result += total * math.prod(left_over[place] for place in left_over if place not in taken)
        return result
