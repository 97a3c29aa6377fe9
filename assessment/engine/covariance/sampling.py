"""Precursors' rates from standard normal scores, in factor form."""

import numpy as np
from scipy import sparse

from assessment.engine.covariance.matrix import Rates
from elicitation.fitting.scales import Array


class RateSampler:
    """Rates are normal, unless `lognormal` is set or their family has a gamma rate.

    A lognormal rate keeps its mean and standard deviation, and the correlation holds for its logarithm.
    """

    def __init__(self, rates: Rates, lognormal: bool) -> None:
        positive = rates.lognormal(lognormal)
        self._lognormal = np.flatnonzero(positive)
        sd = np.where(positive, rates.log_sd, rates.sd)
        with np.errstate(divide="ignore"):  # a mean of 0 gives −∞, and so rates of 0
            self._centre = np.where(positive, np.log(rates.layout.mean) - rates.log_sd**2 / 2, rates.layout.mean)
        self._common = dense_if_faster(sparse.diags_array(sd) @ rates.correlation.common)
        self._own = (sd * np.sqrt(rates.correlation.own))[:, None]
        # One normal score for each common column, and one for each precursor's own residual.
        self.normals = sum(self._common.shape)

    def __call__(self, scores: Array) -> Array:
        """Precursors by samples, from `normals` rows of scores, which it overwrites."""
        common, rates = np.split(scores, [self._common.shape[1]])
        rates *= self._own
        rates += self._common @ common
        rates += self._centre[:, None]
        if len(self._lognormal) == len(rates):
            return np.exp(rates, out=rates)
        rates[self._lognormal] = np.exp(rates[self._lognormal])
        return rates


def dense_if_faster(matrix: sparse.csr_array) -> Array | sparse.csr_array:
    """A small or well-filled matrix multiplies faster as a dense one, as long as that fits in memory."""
    cells = matrix.shape[0] * matrix.shape[1]
    small_or_full = cells <= max(20_000, 12 * matrix.nnz)
    return matrix.toarray() if small_or_full and cells <= 5e6 else matrix
