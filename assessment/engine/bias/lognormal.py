"""One panelist's realistic risk (Everdij, Blom and Stroeve 2006; Everdij and Blom 2005, section 5)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logsumexp, ndtr, softmax

from assessment.engine.bias.model import RiskModel
from assessment.engine.bias.ratings import Ratings
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import zero_if_noise

# The most random numbers that are held at once.
_BLOCK = 2_000_000


@dataclass(frozen=True)
class Assessment:
    """Contribution κ has risk Rκ and sensitivities sκ.

    With Gκλ = Σ sκ·sλ·(ln l)², mκ = Rκ·Π b^sκ·exp(Gκκ/8), u₁ = Σ mκ and u₂ = Σ mκ·mλ·exp(Gκλ/4), the
    Fenton–Wilkinson lognormal has mean Ψu₁ and σ² = ln(u₂/u₁²), where Ψ = Π[1 + p(q − 1)].

    One contribution makes this exact: the median is ΨRB with B = Π b^s, and σ = √U/2 with U = Σ (s·ln l)².
    The bias b is a median over the model's value, although the 2006 paper writes the mean. Items without a rating
    add nothing here, and the caller reports them.
    """

    model: RiskModel
    ratings: Ratings

    @cached_property
    def slopes(self) -> Array:
        """s, by contribution and parameter."""
        return np.nan_to_num(self.model.sensitivities(self.ratings.sensitivity))

    @cached_property
    def spreads(self) -> Array:
        """s·ln l, by contribution and parameter."""
        return self.slopes * np.nan_to_num(self.ratings.ln_uncertainty)

    @cached_property
    def shifts(self) -> Array:
        """s·ln b, by contribution and parameter."""
        return self.slopes * np.nan_to_num(self.ratings.ln_bias)

    @cached_property
    def ln_assumptions(self) -> Array:
        """ln[1 + p(q − 1)], written as ln[(1 − p) + pq] so that a tiny q survives."""
        p = np.nan_to_num(self.ratings.probability)
        q = np.exp(np.nan_to_num(self.ratings.ln_effect))
        return np.log(1 - p + p * q)

    @cached_property
    def ln_medians(self) -> Array:
        """ln(Rκ·Π b^sκ), for each contribution."""
        return self.model.ln_starts + self.shifts.sum(axis=1)

    @cached_property
    def ln_means(self) -> Array:
        """ln mκ, for each contribution."""
        return self.ln_medians + (self.spreads**2).sum(axis=1) / 8

    @cached_property
    def weights(self) -> Array:
        """Each contribution's share of the expected risk."""
        return softmax(self.ln_means)

    def weighted(self, by_contribution: Array) -> Array:
        """The mean over the contributions, each with its share of the expected risk."""
        return zero_if_noise(self.weights @ by_contribution, self.weights @ np.abs(by_contribution))

    @cached_property
    def covariance(self) -> Array:
        """G/4: the covariance of the contributions' logarithms."""
        return self.spreads @ self.spreads.T / 4

    @cached_property
    def variance(self) -> float:
        """σ² = ln(u₂/u₁²)."""
        if not self.covariance.any():  # the weights add up to 1 only to within rounding
            return 0.0
        ln_weights = self.ln_means - logsumexp(self.ln_means)
        return max(float(logsumexp(ln_weights[:, None] + ln_weights + self.covariance)), 0)

    @property
    def ln_bias(self) -> float:
        """ln B: the sum of the contributions' medians, over the model's risk."""
        return float(logsumexp(self.ln_medians) - logsumexp(self.model.ln_risks))

    def distribution(self) -> Distribution:
        """The lognormal, with knots at its median and at the ends of its 95% credibility interval."""
        ln_median = self.ln_assumptions.sum() + logsumexp(self.ln_means) - self.variance / 2
        z = np.array([-2.0, 0.0, 2.0])
        return Distribution(Scale.LOG, z, ln_median + np.sqrt(self.variance) * z)

    def sample_sum(self, samples: int, rng: np.random.Generator) -> Array:
        """ln of the sum of the contributions at the levels Φ(−2), ½ and Φ(2), with no approximation."""
        eigenvalues, eigenvectors = np.linalg.eigh(self.covariance)
        # The covariance is often singular, and rounding leaves its zero eigenvalues a little off zero.
        kept = eigenvalues > 1e-12 * eigenvalues.max()
        axes = eigenvectors[:, kept]
        spreads = np.sqrt(eigenvalues[kept])
        step = max(1, _BLOCK // len(axes))
        sums = []
        for done in range(0, samples, step):
            scores = rng.standard_normal((min(step, samples - done), len(axes)))
            # The symmetric root is unique. The eigenvectors' signs and directions depend on the processor.
            offsets = (scores @ axes * spreads) @ axes.T
            sums.append(logsumexp(self.ln_medians + offsets, axis=1))
        return self.ln_assumptions.sum() + np.quantile(np.concatenate(sums), ndtr([-2, 0, 2]))
