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
        return np.nan_to_num(self.model.sensitivities(self.ratings.parameters[2]))

    @cached_property
    def spreads(self) -> Array:
        """s·ln l, by contribution and parameter."""
        return self.slopes * np.nan_to_num(self.ratings.parameters[0])

    @cached_property
    def shifts(self) -> Array:
        """s·ln b, by contribution and parameter."""
        return self.slopes * np.nan_to_num(self.ratings.parameters[1])

    @cached_property
    def ln_assumptions(self) -> Array:
        """ln[1 + p(q − 1)], written as ln[(1 − p) + pq] so that a tiny q survives."""
        chance, ln_effect = np.nan_to_num(self.ratings.assumptions)
        return np.log(1 - chance + chance * np.exp(ln_effect))

    @cached_property
    def ln_medians(self) -> Array:
        return self.model.ln_starts + self.shifts.sum(axis=1)

    @cached_property
    def ln_means(self) -> Array:
        return self.ln_medians + (self.spreads**2).sum(axis=1) / 8

    @cached_property
    def weights(self) -> Array:
        return softmax(self.ln_means)

    def weighted(self, by_contribution: Array) -> Array:
        """The mean over the contributions, each with its share of the expected risk."""
        return zero_if_noise(self.weights @ by_contribution, self.weights @ np.abs(by_contribution))

    @cached_property
    def covariance(self) -> Array:
        return self.spreads @ self.spreads.T / 4

    @cached_property
    def variance(self) -> float:
        if not self.covariance.any():  # the weights add up to 1 only to within rounding
            return 0.0
        ln_weights = self.ln_means - logsumexp(self.ln_means)
        return max(float(logsumexp(ln_weights[:, None] + ln_weights + self.covariance)), 0)

    @property
    def ln_bias(self) -> float:
        return float(logsumexp(self.ln_medians) - logsumexp(self.model.ln_risks))

    def distribution(self) -> Distribution:
        ln_median = self.ln_assumptions.sum() + logsumexp(self.ln_means) - self.variance / 2
        z = np.array([-2.0, 0.0, 2.0])
        return Distribution(Scale.LOG, z, ln_median + np.sqrt(self.variance) * z)

    def simulate(self, samples: int, rng: np.random.Generator) -> Array:
        """ln of the sum of the contributions at the levels Φ(−2), ½ and Φ(2), with no approximation."""
        values, vectors = np.linalg.eigh(self.covariance)
        kept = values > 1e-12 * values.max()
        axes, spreads = vectors[:, kept], np.sqrt(values[kept])
        step = max(1, _BLOCK // len(axes))
        sums = []
        for done in range(0, samples, step):
            scores = rng.standard_normal((min(step, samples - done), len(axes)))
            # The symmetric root is unique. The eigenvectors' signs and directions depend on the processor.
            offsets = (scores @ axes * spreads) @ axes.T
            sums.append(logsumexp(self.ln_medians + offsets, axis=1))
        return self.ln_assumptions.sum() + np.quantile(np.concatenate(sums), ndtr([-2, 0, 2]))
