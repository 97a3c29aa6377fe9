"""Products of correlated precursors, rewritten as sums of parts whose covariances are simple."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import sparse

from assessment.engine.covariance.matrix import Indices, Rates
from assessment.engine.risk.model import Model, literals
from elicitation.fitting.scales import Array


@dataclass(frozen=True)
class Order:
    """The distinct pairs of a set of precursors and a path, and the terms that have a part in each."""

    precursors: Indices
    path: Indices
    row: Indices
    term: Indices

    def collect(self, coefficients: Array, matrix: sparse.csr_array) -> sparse.csr_array:
        return sparse.csr_array((coefficients, (self.row, self.term)), (len(self.path), matrix.shape[0])) @ matrix


class Orders:
    """Splits each term by the subsets of its precursors. `orders[k]` holds the subsets of size k.

    Normal rates: with Z the standard scores, a product is Σ over subsets S of E[the other literals]·Π±sd·:Z_S:, where
    :Z_S: is the Wick product. By Isserlis' theorem, Wick products of different sizes are uncorrelated, and those of
    one size have as covariance the permanent of their cross-correlations.

    Lognormal rates: complements are multiplied out, and each monomial is its mean times 1 + a centred variable.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        sizes = (model.products >= 0).sum(axis=1)[model.term_product]
        self._groups = [
            (terms, model.products[model.term_product[terms], :size])
            for size in np.unique(sizes)
            for terms in [np.flatnonzero(sizes == size)]
        ]
        self.orders = [self._order(size) for size in range(model.products.shape[1] + 1)]

    def _order(self, size: int) -> Order:
        parts = [
            (terms, products[:, list(subset)] // 2)
            for terms, products in self._groups
            for subset in combinations(range(products.shape[1]), size)
        ]
        term = np.concatenate([terms for terms, _ in parts])
        keys = np.column_stack([np.concatenate([members for _, members in parts]), self.model.term_path[term]])
        row = np.zeros(len(keys), dtype=np.intp)
        for column in keys.T:  # much faster than finding unique rows at once
            _, first, row = np.unique(row * (column.max() + 1) + column, return_index=True, return_inverse=True)
        return Order(keys[first, :-1], keys[first, -1], row, term)

    def coefficients(self, rates: Rates) -> list[Array]:
        """For each order, the coefficient of each of its entries. Those of order 0 are the products' means."""
        found: list[list[Array]] = [[] for _ in self.orders]
        for _, products in self._groups:
            for subset, values in (_lognormal if self.model.lognormal else _normal)(products, rates):
                found[len(subset)].append(values)
        return [np.concatenate(values) for values in found]


def log_sd(rates: Rates) -> Array:
    """The standard deviation of the logarithm of a lognormal with the same mean and standard deviation."""
    mean = rates.layout.mean
    return np.sqrt(np.log1p((rates.sd / np.where(mean > 0, mean, 1)) ** 2))


def _subsets(size: int) -> list[tuple[int, ...]]:
    return [subset for count in range(size + 1) for subset in combinations(range(size), count)]


def _covariances(members: Indices, spreads: Array, rates: Rates) -> dict[tuple[int, int], Array]:
    return {
        (i, j): spreads[i] * spreads[j] * rates.correlation.between(members[i], members[j])
        for i, j in combinations(range(len(members)), 2)
    }


def _normal(products: Indices, rates: Rates) -> Iterator[tuple[tuple[int, ...], Array]]:
    members, complement = np.divmod(products.T, 2)
    means, spreads = literals(rates.layout.mean)[products.T], (1 - 2 * complement) * rates.sd[members]
    covariance, subsets = _covariances(members, spreads, rates), _subsets(len(members))
    expected: dict[tuple[int, ...], Array] = {(): np.ones(len(products))}
    for first, *rest in subsets[1:]:  # E[X·rest] = E X·E[rest] + Σ Cov(X, Y)·E[rest without Y]
        paired = (covariance[first, j] * expected[tuple(at for at in rest if at != j)] for j in rest)
        expected[first, *rest] = sum(paired, means[first] * expected[tuple(rest)])
    for subset in subsets:
        others = tuple(at for at in range(len(members)) if at not in subset)
        yield subset, expected[others] * spreads[list(subset)].prod(axis=0)


def _lognormal(products: Indices, rates: Rates) -> Iterator[tuple[tuple[int, ...], Array]]:
    members, complement = np.divmod(products.T, 2)
    means = (1 - 2 * complement) * rates.layout.mean[members]
    covariance = _covariances(members, log_sd(rates)[members], rates)
    monomials = {
        subset: np.where(np.isin(np.arange(len(members)), subset)[:, None], means, complement).prod(axis=0)
        * np.exp(sum(covariance[pair] for pair in combinations(subset, 2)))
        for subset in _subsets(len(members))
    }
    yield from (monomials | {(): np.sum(list(monomials.values()), axis=0)}).items()
