"""An injury atom: a beta variable with a given mean and 99th percentile (Cheng 2009, chapter 4)."""

import math
from dataclasses import dataclass
from functools import lru_cache

from scipy.optimize import brentq
from scipy.special import betainc, betaincinv

LEVEL = 0.99
# An atom's mean stays this far from 0 and from 1, where the beta function can still be inverted accurately.
MARGIN = 1e-9


@dataclass(frozen=True)
class Beta:
    """A beta distribution on (0, 1)."""

    alpha: float
    beta: float

    @property
    def mean(self) -> float:
        return self.alpha / (self.alpha + self.beta)

    @property
    def variance(self) -> float:
        total = self.alpha + self.beta
        return self.mean * (self.beta / total) / (total + 1)

    def quantile(self, probability: float) -> float:
        return float(betaincinv(self.alpha, self.beta, probability))


def possible_bounds(mean: float) -> tuple[float, float]:
    """The 99th percentiles between which a beta with this mean has both parameters above 1."""
    to_nearer_end = min(mean, 1 - mean)
    widest = Beta(mean / to_nearer_end, (1 - mean) / to_nearer_end)  # its smaller parameter is 1
    return mean + 1e-4 * to_nearer_end, widest.quantile(LEVEL)


@lru_cache(maxsize=4096)
def fit_beta(mean: float, p99: float) -> Beta:
    """Two betas can match. This is the one with a single peak, found by searching α + β upwards from min(α, β) = 1."""

    def beta_at(log_smaller: float) -> Beta:
        total = math.exp(log_smaller) / min(mean, 1 - mean)
        return Beta(mean * total, (1 - mean) * total)

    def excess(log_smaller: float) -> float:
        candidate = beta_at(log_smaller)
        return float(betainc(candidate.alpha, candidate.beta, p99)) - LEVEL

    if excess(0) >= 0:  # even the widest is narrow enough
        return beta_at(0)
    return beta_at(brentq(excess, 0, 22, xtol=1e-13))
