"""Precursors' rates from standard normal scores, in factor form."""

import numpy as np
from scipy import sparse

from assessment.engine.covariance.matrix import Rates
from elicitation.fitting.scales import Array


class RateSampler:
    """Lognormal rates keep each mean and standard deviation, and the correlation holds between their logarithms."""

    def __init__(self, rates: Rates, lognormal: bool) -> None:
        self._lognormal, self._centre, spread = lognormal, rates.layout.mean, rates.sd
        if lognormal:
            spread = np.sqrt(np.log1p((spread / np.where(self._centre > 0, self._centre, 1)) ** 2))
            with np.errstate(divide="ignore"):
                self._centre = np.log(self._centre) - spread**2 / 2
        self._common = dense_if_faster(sparse.diags_array(spread) @ rates.correlation.common)
        self._own = (spread * np.sqrt(rates.correlation.own))[:, None]
        self.normals = sum(self._common.shape)

    def __call__(self, scores: Array) -> Array:
        """Precursors by samples, from `normals` rows of scores, which it overwrites."""
        common, rates = np.split(scores, [self._common.shape[1]])
        rates *= self._own
        rates += self._common @ common
        rates += self._centre[:, None]
        return np.exp(rates, out=rates) if self._lognormal else rates


def dense_if_faster(matrix: sparse.csr_array) -> Array | sparse.csr_array:
    cells = matrix.shape[0] * matrix.shape[1]
    return matrix.toarray() if cells <= min(max(12 * matrix.nnz, 20_000), 5e6) else matrix
