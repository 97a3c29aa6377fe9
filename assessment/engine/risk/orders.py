"""Products of correlated precursors, rewritten as sums of parts whose covariances are simple."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import sparse

from assessment.engine.covariance.matrix import Indices, Mask, Rates
from assessment.engine.risk.model import RiskModel, literals, precursors_and_signs
from elicitation.fitting.scales import Array

# Positions within a product, in ascending order.
Subset = tuple[int, ...]


@dataclass(frozen=True)
class Order:
    """The parts whose sets of precursors have one size.

    Its *rows* are the distinct pairs of a set of `precursors` and a `path`. Its *entries* are the parts themselves:
    each comes from a `term`, and adds to a `row`.
    """

    precursors: Indices
    path: Indices
    row: Indices
    term: Indices

    def collect(self, coefficients: Array, matrix: sparse.csr_array) -> sparse.csr_array:
        """Rows by outcomes, from a coefficient for each entry and a matrix of terms by outcomes."""
        return sparse.csr_array((coefficients, (self.row, self.term)), (len(self.path), matrix.shape[0])) @ matrix


class _SameSize(NamedTuple):
    """The terms that hold one number of precursors, and their products' literals without padding."""

    terms: Indices
    products: Indices


class Orders:
    """Splits each term by the subsets of its precursors. `orders[k]` holds the subsets of size k.

    Normal rates: with Z the standard scores, a product is Σ over subsets S of E[the other literals]·Π±sd·:Z_S:, where
    :Z_S: is the Wick product. By Isserlis' theorem, Wick products of different sizes are uncorrelated, and those of
    one size have as covariance the permanent of their cross-correlations.

    Lognormal rates: complements are multiplied out, and each monomial is its mean times 1 + a centred variable.

    Both kinds: a part is the Wick product of the normal members' Z and the lognormal members' exp(log_sd·Z).
    """

    def __init__(self, model: RiskModel) -> None:
        self.model = model
        sizes = model.term_sizes()
        self._groups = []
        for size in np.unique(sizes):
            terms = np.flatnonzero(sizes == size)
            self._groups.append(_SameSize(terms, model.products[model.term_product[terms], :size]))
        self.orders = [self._order(size) for size in range(model.products.shape[1] + 1)]

    def _order(self, size: int) -> Order:
        terms = []
        precursors = []
        for group in self._groups:
            for subset in combinations(range(group.products.shape[1]), size):
                terms.append(group.terms)
                precursors.append(group.products[:, list(subset)] // 2)
        term = np.concatenate(terms)
        keys = np.column_stack([np.concatenate(precursors), self.model.term_path[term]])
        row = np.zeros(len(keys), dtype=np.intp)
        for column in keys.T:  # numbers the distinct keys a column at a time, which is much faster than all at once
            _, first, row = np.unique(row * (column.max() + 1) + column, return_index=True, return_inverse=True)
        return Order(precursors=keys[first, :-1], path=keys[first, -1], row=row, term=term)

    def coefficients(self, rates: Rates) -> list[Array]:
        """For each order, the coefficient of each of its entries. Those of order 0 are the products' means."""
        found: list[list[Array]] = [[] for _ in self.orders]
        lognormal = self.model.lognormal_precursors(rates)
        for group in self._groups:
            if lognormal.any():
                parts = _mixed_parts(group.products, rates, lognormal)
            else:
                parts = _normal_parts(group.products, rates)
            for subset, values in parts:
                found[len(subset)].append(values)
        return [np.concatenate(values) for values in found]


def without(subset: Subset, position: int) -> Subset:
    return tuple(other for other in subset if other != position)


def _subsets(size: int) -> list[Subset]:
    """The smaller ones first."""
    return [subset for count in range(size + 1) for subset in combinations(range(size), count)]


def _covariances(members: Indices, spreads: Array, rates: Rates) -> dict[tuple[int, int], Array]:
    """For each pair of positions in a product, the covariance in every product."""
    return {
        (i, j): spreads[i] * spreads[j] * rates.correlation.between(members[i], members[j])
        for i, j in combinations(range(len(members)), 2)
    }


def _normal_parts(products: Indices, rates: Rates) -> Iterator[tuple[Subset, Array]]:
    """For each subset, the coefficient of its Wick product in every product."""
    members, signs = precursors_and_signs(products.T)
    means = literals(rates.layout.mean)[products.T]
    spreads = signs * rates.sd[members]
    covariance = _covariances(members, spreads, rates)
    subsets = _subsets(len(members))

    expected: dict[Subset, Array] = {(): np.ones(len(products))}
    for subset in subsets[1:]:
        # E[X·rest] = E X·E[rest] + Σ Cov(X, Y)·E[rest without Y]
        first, rest = subset[0], subset[1:]
        total = means[first] * expected[rest]
        for other in rest:
            total += covariance[first, other] * expected[without(rest, other)]
        expected[subset] = total

    for subset in subsets:
        others = tuple(position for position in range(len(members)) if position not in subset)
        yield subset, expected[others] * spreads[list(subset)].prod(axis=0)


def _mixed_parts(products: Indices, rates: Rates, lognormal: Mask) -> Iterator[tuple[Subset, Array]]:
    """For each subset, the coefficient of its part in every product. The empty subset gets the whole product's mean.

    A literal is constant + slope·W, where W is Z for a normal rate and the rate over its mean for a lognormal one.
    """
    members, signs = precursors_and_signs(products.T)
    is_lognormal = lognormal[members]
    constants = np.where(is_lognormal, products.T % 2, literals(rates.layout.mean)[products.T])
    slopes = signs * np.where(lognormal, rates.layout.mean, rates.sd)[members]
    covariance = _covariances(members, np.where(lognormal, rates.log_sd, 1)[members], rates)

    parts: dict[Subset, Array] = {(): np.ones(len(products))}
    for position in range(len(members)):
        with_earlier = [covariance[earlier, position] for earlier in range(position)]
        grown = defaultdict(lambda: np.zeros(len(products)), {key: constants[position] * parts[key] for key in parts})
        for subset, values in parts.items():
            for result, factor in _times_next(subset, with_earlier, is_lognormal):
                grown[result] += slopes[position] * values * factor
        parts = grown

    # A part has mean 1 if all its members are lognormal, and otherwise 0.
    parts[()] = np.sum([values * is_lognormal[list(subset)].all(axis=0) for subset, values in parts.items()], axis=0)
    for subset in _subsets(len(members)):
        yield subset, parts[subset]


def _times_next(subset: Subset, covariances: list[Array], is_lognormal: Mask) -> Iterator[tuple[Subset, Array]]:
    """A part times the next position's W, as a sum of parts. `covariances` are with each earlier position."""
    position = len(covariances)
    lognormal = is_lognormal[position]
    tilt = sum((covariances[member] * is_lognormal[member] for member in subset), np.zeros(len(lognormal)))
    pairings = {member: covariances[member] * ~is_lognormal[member] for member in subset}
    normal_members = [member for member in subset if not is_lognormal[member].all()]

    # A normal W joins the part, or pairs off with one member: a normal one leaves, and a lognormal one stays.
    yield (*subset, position), 1.0 * ~lognormal
    yield subset, tilt * ~lognormal
    for member in normal_members:
        yield without(subset, member), pairings[member] * ~lognormal

    # A lognormal W always joins, and takes any of the normal members away.
    growth = np.exp(tilt * lognormal) * lognormal
    for count in range(len(normal_members) + 1):
        for leaving in combinations(normal_members, count):
            staying = [member for member in subset if member not in leaving]
            yield (*staying, position), growth * np.prod([pairings[member] for member in leaving], axis=0)
