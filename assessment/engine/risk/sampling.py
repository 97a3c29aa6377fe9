"""Monte Carlo samples of the risk, in bounded memory. It shares no formula with the exact moments."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import betainccinv, betaincinv, ndtr

from assessment.engine.covariance.sampling import RateSampler
from assessment.engine.risk.formula import Draw, RiskFormula, batch_size
from assessment.engine.risk.model import Belief, RiskModel
from elicitation.fitting.injury import Beta
from elicitation.fitting.scales import Array

# An atom is read from a table of its quantiles at evenly spaced normal scores. Linear interpolation in it moves the
# atom's mean by under 0.01% of its standard deviation, far below the sampling error of the largest run.
MAX_SCORE = 6.0
_KNOTS = 513


@dataclass(frozen=True)
class RiskSample:
    """Risks in the model's unit, the number of negative rates, and the number of samples that had one."""

    risks: Array
    negative_rates: int
    negative_samples: int


class RiskSampler(RiskFormula):
    """Every panelist turns the same normal scores into their own rates and atoms, so noise does not set them apart."""

    def __init__(self, model: RiskModel, belief: Belief) -> None:
        super().__init__(model)
        self.belief = belief
        self._rates = RateSampler(belief.rates, model.lognormal)
        # All the atoms' tables end to end, so that one look-up serves them all.
        self._quantiles = np.array([quantile_table(atom) for atom in belief.atoms]).reshape(-1)
        self._steps = np.diff(self._quantiles, append=0)
        self._normals = self._rates.normals + len(belief.atoms)

    def batches(self, rng: np.random.Generator, count: int, width: int = 0) -> Iterator[Draw]:
        """`count` samples of the inputs. A caller that makes taller arrays from them gives their rows as `width`."""
        size = batch_size(max(self._normals, self.width), width)
        for start in range(0, count, size):
            yield self._draw(rng, min(size, count - start))

    def sample(self, rng: np.random.Generator, count: int, progress: Callable[[float], None]) -> RiskSample:
        risks = np.empty(count)
        done = negative_rates = negative_samples = 0
        for draw in self.batches(rng, count):
            size = draw.rates.shape[1]
            risks[done : done + size] = self.risks(draw)
            negative = draw.rates < 0
            if negative.any():
                negative_rates += int(np.count_nonzero(negative))
                negative_samples += int(np.count_nonzero(negative.any(axis=0)))
            done += size
            progress(done / count)
        return RiskSample(risks, negative_rates, negative_samples)

    def _draw(self, rng: np.random.Generator, count: int) -> Draw:
        scores = rng.standard_normal((self._normals, count))
        rates = self._rates(scores[: self._rates.normals])
        crowds = self.crowds(rng, count)
        atoms = self._atoms(scores[self._rates.normals :])
        return Draw(rates, atoms, self.model.branches.sample(rng, count), crowds)

    def _atoms(self, scores: Array) -> Array:
        """Interpolates in the quantile tables. For speed, `place` and `knot` are changed in place."""
        place = (scores.clip(-MAX_SCORE, MAX_SCORE) + MAX_SCORE) * ((_KNOTS - 1) / (2 * MAX_SCORE))
        knot = place.astype(np.intp)
        place -= knot
        knot += _KNOTS * np.arange(len(scores))[:, None]
        return self._quantiles.take(knot) + place * self._steps.take(knot)


@lru_cache(maxsize=1024)
def quantile_table(atom: Beta) -> Array:
    """The atom's quantiles at evenly spaced normal scores. Each half comes from its own tail, to keep the digits."""
    tails = ndtr(np.linspace(-MAX_SCORE, 0, _KNOTS // 2 + 1))
    up_to_median = betaincinv(atom.alpha, atom.beta, tails)
    above_median = betainccinv(atom.alpha, atom.beta, tails[-2::-1])
    return np.concatenate([up_to_median, above_median])
