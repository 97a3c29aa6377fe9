"""The risk as a function of samples of the precursors, the atoms, the events and the numbers of people."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from assessment.engine.covariance.matrix import Indices
from assessment.engine.covariance.sampling import dense_if_faster
from assessment.engine.risk.model import RiskModel, literals
from elicitation.fitting.scales import Array

# Samples are made a batch at a time, in arrays of about this many cells, which stay in the processor's cache.
_CELLS = 130_000
_MAX_EXPANDED_ATOMS = 8


def batch_size(width: int, other_width: int = 0) -> int:
    """For a model whose tallest array has `width` rows, and a caller whose own has `other_width`."""
    smallest = 16 if width > 20_000 else 128
    return int(np.clip(_CELLS // max(width, other_width), smallest, 4096))


@dataclass
class Draw:
    """Inputs by samples. `crowds` holds the number of people over its mean, for each outcome where it is uncertain.

    The `harms` and the `monomials` are kept once they are computed, because all options share them.
    """

    rates: Array
    atoms: Array
    events: Array
    crowds: Array
    harms: Array | None = None

    @cached_property
    def monomials(self) -> Array:
        """The product of every subset of the atoms, by samples. The bits of a row's number say which atoms it has."""
        monomials = np.empty((2 ** len(self.atoms), self.atoms.shape[1]))
        monomials[0] = 1
        for index, atom in enumerate(self.atoms):
            done = 2**index
            np.multiply(monomials[:done], atom, out=monomials[done : 2 * done])
        return monomials


class RiskFormula:
    """In the model's unit. `width` is the number of rows of the tallest array that it needs."""

    def __init__(self, model: RiskModel) -> None:
        self.model = model
        # The outcomes whose number of people is uncertain.
        self.crowded = np.flatnonzero(model.crowding)
        self.width = max(*model.matrix.shape, len(model.branches.means))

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

    def crowds(self, rng: np.random.Generator, count: int) -> Array:
        """Samples of each uncertain number of people over its mean."""
        shapes = 1 / self.model.crowding[self.crowded, None]
        return rng.gamma(shapes, 1 / shapes, (len(shapes), count))

    def risks(self, draw: Draw) -> Array:
        return np.einsum("ts,ts->s", self.terms(draw), self.harm_by_term(draw))

    def harm_by_term(self, draw: Draw) -> Array:
        """What each term is multiplied by, as terms by samples."""
        if self._expanded_matrix is not None:
            return self._expanded_matrix @ draw.monomials
        if draw.harms is None:
            draw.harms = self.harms(draw)
        return self._matrix @ draw.harms

    @cached_property
    def _expanded_matrix(self) -> Array | None:
        """With few atoms, 1 − Π(1 − weight·A) is multiplied out, and the rule sets fold into one matrix product."""
        model = self.model
        monomials = 2 ** len(model.rules.atoms)
        if model.rules.steps or len(self.crowded) or len(model.rules.atoms) > _MAX_EXPANDED_ATOMS:
            return None
        if not isinstance(self._matrix, np.ndarray) and model.matrix.shape[0] * monomials > 20 * model.matrix.nnz:
            return None
        # Each atom doubles the columns, in the order of `Draw.monomials`. The constant term cancels against the 1.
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


def _multiplied(values: Array, rows: Indices) -> Array:
    """For each row of literals, the product of their values."""
    product = np.ones((len(rows), values.shape[1]))
    for column in rows.T:
        product *= values[column]
    return product
