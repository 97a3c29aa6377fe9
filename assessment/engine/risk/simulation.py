"""Monte Carlo samples of the risk, in bounded memory. It shares no formula with the exact moments."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse
from scipy.special import betainccinv, betaincinv, ndtr

from assessment.engine.covariance.matrix import Indices
from assessment.engine.covariance.sampling import RateSampler, dense_if_faster
from assessment.engine.risk.model import Belief, Model, literals
from elicitation.fitting.injury import Beta
from elicitation.fitting.scales import Array

# Samples are made a batch at a time, in arrays of about this many cells, which stay in the processor's cache.
_CELLS = 130_000
_MAX_EXPANDED_ATOMS = 8
# An atom is read from a table of its quantiles at evenly spaced normal scores. Linear interpolation in it moves the
# atom's mean by under 0.01% of its standard deviation, far below the sampling error of the largest run.
_SCORE, _KNOTS = 6.0, 513


@dataclass(frozen=True)
class Draw:
    """Inputs by samples. `crowds` holds the number of people over its mean, for each outcome where it is uncertain."""

    rates: Array
    atoms: Array
    events: Array
    crowds: Array


class Simulation:
    """Every panelist turns the same normal scores into their own rates and atoms, so noise does not set them apart."""

    def __init__(self, model: Model, belief: Belief) -> None:
        self.model, self.belief = model, belief
        self._rates = RateSampler(belief.rates, model.lognormal)
        self._quantiles = np.array([quantile_table(atom) for atom in belief.atoms]).reshape(-1)
        self._steps = np.diff(self._quantiles, append=0)
        self.crowded = np.flatnonzero(model.crowding)
        self.normals = self._rates.normals + len(belief.atoms)
        self.width = max(self.normals, *model.matrix.shape, len(model.branches.means))

    def batches(self, rng: np.random.Generator, count: int, width: int = 0) -> Iterator[Draw]:
        size = int(np.clip(_CELLS // max(self.width, width), 16 if self.width > 20_000 else 128, 4096))
        for start in range(0, count, size):
            yield self._draw(rng, min(size, count - start))

    def sample(self, rng: np.random.Generator, count: int, progress: Callable[[float], None]) -> tuple[Array, int, int]:
        """Risks in the model's unit, the number of negative rates, and the number of samples that had one."""
        risks, done, negative, affected = np.empty(count), 0, 0, 0
        for draw in self.batches(rng, count):
            size = draw.rates.shape[1]
            risks[done : done + size] = self._risks(draw)
            if (below := draw.rates < 0).any():
                negative += int(np.count_nonzero(below))
                affected += int(np.count_nonzero(below.any(axis=0)))
            done += size
            progress(done / count)
        return risks, negative, affected

    def terms(self, draw: Draw) -> Array:
        model = self.model
        if self._single is not None:
            products = draw.rates[self._single]
        else:
            products = _multiplied(literals(draw.rates), model.products)
        return products[model.term_product] * self.paths(draw) if model.paths.size else products

    def paths(self, draw: Draw) -> Array:
        return _multiplied(literals(draw.events), self.model.paths)[self.model.term_path]

    def harms(self, draw: Draw) -> Array:
        used, place = self._rule_sets
        harms = np.array([self.model.rules.harm(rule_set, draw.atoms) for rule_set in used])[place]
        harms[self.crowded] *= draw.crowds
        return harms

    def _draw(self, rng: np.random.Generator, count: int) -> Draw:
        scores = rng.standard_normal((self.normals, count))
        rates, atoms = self._rates(scores[: self._rates.normals]), scores[self._rates.normals :]
        shapes = 1 / self.model.crowding[self.crowded, None]
        crowds = rng.gamma(shapes, 1 / shapes, (len(shapes), count))
        return Draw(rates, self._atoms(atoms), self.model.branches.sample(rng, count), crowds)

    def _atoms(self, scores: Array) -> Array:
        place = (scores.clip(-_SCORE, _SCORE) + _SCORE) * ((_KNOTS - 1) / (2 * _SCORE))
        knot = place.astype(np.intp)
        place -= knot
        knot += _KNOTS * np.arange(len(scores))[:, None]
        return self._quantiles.take(knot) + place * self._steps.take(knot)

    def _risks(self, draw: Draw) -> Array:
        expanded = self._expanded
        if expanded is None:
            return np.einsum("ts,ts->s", self.terms(draw), self._matrix @ self.harms(draw))
        monomials = np.empty((2 ** len(draw.atoms), draw.atoms.shape[1]))
        monomials[0] = 1
        for at, atom in enumerate(draw.atoms):
            np.multiply(monomials[: 2**at], atom, out=monomials[2**at : 2 ** (at + 1)])
        return np.einsum("ts,ts->s", self.terms(draw), expanded @ monomials)

    @cached_property
    def _expanded(self) -> Array | None:
        """With few atoms, 1 − Π(1 − weight·A) is multiplied out, and the rule sets fold into one matrix product."""
        model = self.model
        monomials = 2 ** len(self.belief.atoms)
        if model.rules.steps or len(self.crowded) or len(self.belief.atoms) > _MAX_EXPANDED_ATOMS:
            return None
        if not isinstance(self._matrix, np.ndarray) and model.matrix.shape[0] * monomials > 20 * model.matrix.nnz:
            return None
        coefficients = -np.ones((len(model.rule_set), 1))
        for weights in model.rules.weights[model.rule_set].T:
            coefficients = np.hstack([coefficients, -weights[:, None] * coefficients])
        coefficients[:, 0] = 0
        return model.matrix @ coefficients

    @cached_property
    def _matrix(self) -> Array | sparse.csr_array:
        return dense_if_faster(self.model.matrix)

    @cached_property
    def _single(self) -> Indices | None:
        """Each product's precursor, when that is all that any of them holds."""
        products = self.model.products
        return products[:, 0] // 2 if products.shape[1] == 1 and not (products % 2).any() else None

    @cached_property
    def _rule_sets(self) -> tuple[Indices, Indices]:
        return np.unique(self.model.rule_set, return_inverse=True)


def _multiplied(values: Array, rows: Indices) -> Array:
    product = np.ones((len(rows), values.shape[1]))
    for column in rows.T:
        product *= values[column]
    return product


@lru_cache(maxsize=1024)
def quantile_table(atom: Beta) -> Array:
    tails = ndtr(np.linspace(-_SCORE, 0, _KNOTS // 2 + 1))
    return np.r_[betaincinv(atom.alpha, atom.beta, tails), betainccinv(atom.alpha, atom.beta, tails[-2::-1])]
