"""Monte Carlo samples of the risk, in bounded memory. It shares no formula with the exact moments."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse
from scipy.special import betainccinv, betaincinv, ndtr

from assessment.engine.covariance.matrix import Indices
from assessment.engine.covariance.sampling import RateSampler, dense_if_faster
from assessment.engine.risk.model import Belief, RiskModel, literals
from elicitation.fitting.injury import Beta
from elicitation.fitting.scales import Array

# Samples are made a batch at a time, in arrays of about this many cells, which stay in the processor's cache.
_CELLS = 130_000
_MAX_EXPANDED_ATOMS = 8
# An atom is read from a table of its quantiles at evenly spaced normal scores. Linear interpolation in it moves the
# atom's mean by under 0.01% of its standard deviation, far below the sampling error of the largest run.
MAX_SCORE = 6.0
_KNOTS = 513


@dataclass(frozen=True)
class Draw:
    """Inputs by samples. `crowds` holds the number of people over its mean, for each outcome where it is uncertain."""

    rates: Array
    atoms: Array
    events: Array
    crowds: Array


@dataclass(frozen=True)
class RiskSample:
    """Risks in the model's unit, the number of negative rates, and the number of samples that had one."""

    risks: Array
    negative_rates: int
    negative_samples: int


class RiskSampler:
    """Every panelist turns the same normal scores into their own rates and atoms, so noise does not set them apart."""

    def __init__(self, model: RiskModel, belief: Belief) -> None:
        self.model = model
        self.belief = belief
        # The outcomes whose number of people is uncertain.
        self.crowded = np.flatnonzero(model.crowding)
        self._rates = RateSampler(belief.rates, model.lognormal)
        # All the atoms' tables end to end, so that one look-up serves them all.
        self._quantiles = np.array([quantile_table(atom) for atom in belief.atoms]).reshape(-1)
        self._steps = np.diff(self._quantiles, append=0)
        self._normals = self._rates.normals + len(belief.atoms)
        # The rows of the tallest array that a batch needs.
        self._width = max(self._normals, *model.matrix.shape, len(model.branches.means))

    def batches(self, rng: np.random.Generator, count: int, width: int = 0) -> Iterator[Draw]:
        """`count` samples of the inputs. A caller that makes taller arrays from them gives their rows as `width`."""
        smallest = 16 if self._width > 20_000 else 128
        size = int(np.clip(_CELLS // max(self._width, width), smallest, 4096))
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

    def terms(self, draw: Draw) -> Array:
        """Terms by samples."""
        model = self.model
        if self._only_precursors is not None:
            products = draw.rates[self._only_precursors]
        else:
            products = _multiplied(literals(draw.rates), model.products)
        if not model.paths.size:  # with no uncertain event, the terms are the products
            return products
        return products[model.term_product] * self.paths(draw)

    def some_terms(self, draw: Draw, terms: Indices) -> Array:
        """Those terms by samples."""
        model = self.model
        products = _multiplied(literals(draw.rates), model.products[model.term_product[terms]])
        return products * _multiplied(literals(draw.events), model.paths[model.term_path[terms]])

    def paths(self, draw: Draw) -> Array:
        """The probability of each term's path, as terms by samples."""
        return _multiplied(literals(draw.events), self.model.paths)[self.model.term_path]

    def harms(self, draw: Draw) -> Array:
        """Outcomes by samples."""
        used, place = self._rule_sets
        harms = np.array([self.model.rules.harm(rule_set, draw.atoms) for rule_set in used])[place]
        harms[self.crowded] *= draw.crowds
        return harms

    def _draw(self, rng: np.random.Generator, count: int) -> Draw:
        scores = rng.standard_normal((self._normals, count))
        rates = self._rates(scores[: self._rates.normals])
        shapes = 1 / self.model.crowding[self.crowded, None]
        crowds = rng.gamma(shapes, 1 / shapes, (len(shapes), count))
        atoms = self._atoms(scores[self._rates.normals :])
        return Draw(rates, atoms, self.model.branches.sample(rng, count), crowds)

    def _atoms(self, scores: Array) -> Array:
        """Interpolates in the quantile tables. For speed, `place` and `knot` are changed in place."""
        place = (scores.clip(-MAX_SCORE, MAX_SCORE) + MAX_SCORE) * ((_KNOTS - 1) / (2 * MAX_SCORE))
        knot = place.astype(np.intp)
        place -= knot
        knot += _KNOTS * np.arange(len(scores))[:, None]
        return self._quantiles.take(knot) + place * self._steps.take(knot)

    def risks(self, draw: Draw) -> Array:
        if self._expanded_matrix is None:
            harm_by_term = self._matrix @ self.harms(draw)
        else:
            harm_by_term = self._expanded_matrix @ _monomials(draw.atoms)
        return np.einsum("ts,ts->s", self.terms(draw), harm_by_term)

    @cached_property
    def _expanded_matrix(self) -> Array | None:
        """With few atoms, 1 − Π(1 − weight·A) is multiplied out, and the rule sets fold into one matrix product."""
        model = self.model
        monomials = 2 ** len(self.belief.atoms)
        if model.rules.steps or len(self.crowded) or len(self.belief.atoms) > _MAX_EXPANDED_ATOMS:
            return None
        if not isinstance(self._matrix, np.ndarray) and model.matrix.shape[0] * monomials > 20 * model.matrix.nnz:
            return None
        # Each atom doubles the columns, in the order of `_monomials`. The constant term cancels against the 1.
        coefficients = -np.ones((len(model.rule_set), 1))
        for weights in model.rules.weights[model.rule_set].T:
            coefficients = np.hstack([coefficients, -weights[:, None] * coefficients])
        coefficients[:, 0] = 0
        return model.matrix @ coefficients

    @cached_property
    def _matrix(self) -> Array | sparse.csr_array:
        return dense_if_faster(self.model.matrix)

    @cached_property
    def _only_precursors(self) -> Indices | None:
        """Each product's precursor, when that is all that any of them holds."""
        products = self.model.products
        if products.shape[1] != 1 or (products % 2).any():  # complements and padding are odd
            return None
        return products[:, 0] // 2

    @cached_property
    def _rule_sets(self) -> tuple[Indices, Indices]:
        """The distinct rule sets, and each outcome's place among them."""
        return np.unique(self.model.rule_set, return_inverse=True)


def _monomials(atoms: Array) -> Array:
    """The product of every subset of the atoms, by samples. The bits of a row's number say which atoms it has."""
    monomials = np.empty((2 ** len(atoms), atoms.shape[1]))
    monomials[0] = 1
    for index, atom in enumerate(atoms):
        done = 2**index
        np.multiply(monomials[:done], atom, out=monomials[done : 2 * done])
    return monomials


def _multiplied(values: Array, rows: Indices) -> Array:
    """For each row of literals, the product of their values."""
    product = np.ones((len(rows), values.shape[1]))
    for column in rows.T:
        product *= values[column]
    return product


@lru_cache(maxsize=1024)
def quantile_table(atom: Beta) -> Array:
    """The atom's quantiles at evenly spaced normal scores. Each half comes from its own tail, to keep the digits."""
    tails = ndtr(np.linspace(-MAX_SCORE, 0, _KNOTS // 2 + 1))
    up_to_median = betaincinv(atom.alpha, atom.beta, tails)
    above_median = betainccinv(atom.alpha, atom.beta, tails[-2::-1])
    return np.concatenate([up_to_median, above_median])
