"""Exact means and covariances of the rule sets, over independent beta atoms."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from assessment.engine.injuries.rules import Rules
from elicitation.fitting.injury import Beta
from elicitation.fitting.scales import Array

Powers = tuple[int, ...]


def polynomial(rules: Rules, rule_set: int) -> dict[Powers, Array]:
    """A four-level rule set's levels as a polynomial in the atoms: a vector for each tuple of powers."""
    terms = {(0,) * len(rules.atoms): np.array([1.0, 0, 0, 0])}
    for atom, moves in rules.steps[rule_set]:
        after: dict[Powers, Array] = defaultdict(lambda: np.zeros(4), terms)
        for powers, levels in terms.items():
            if (moved := levels @ moves).any():
                raised = (*powers[:atom], powers[atom] + 1, *powers[atom + 1 :])
                after[raised] = after[raised] + moved
        terms = dict(after)
    return terms


def power_means(atom: Beta, highest: int) -> Array:
    """E Aᵏ for k from 0 to `highest`."""
    steps = np.arange(highest)
    return np.cumprod([1, *((atom.alpha + steps) / (atom.alpha + atom.beta + steps))])


def mean_levels(rules: Rules, rule_set: int, atoms: Sequence[Beta]) -> Array:
    means = [power_means(atom, len(rules.steps[rule_set])) for atom in atoms]
    terms = polynomial(rules, rule_set).items()
    return np.sum([levels * np.prod([m[k] for m, k in zip(means, powers, strict=True)]) for powers, levels in terms], 0)


class Expansion:
    """Each rule set's harm as a sum of products Π Aᵏ(1 − wA), whose moments factor over the atoms.

    A two-level rule set is 1 minus one such product, with k = 0. A four-level one is a polynomial, with w = 0.
    """

    def __init__(self, rules: Rules, rule_sets: Iterable[int]) -> None:
        count = len(rules.atoms)
        products: dict[tuple[float, ...], int] = {}
        rows, columns, values, two_level = [], [], [], []
        for row, rule_set in enumerate(rule_sets):
            two_level.append(rule_set not in rules.steps)
            if two_level[-1]:
                terms = {(0,) * count + tuple(rules.weights[rule_set]): -1.0}
            else:
                terms = {k + (0,) * count: at @ rules.severity for k, at in polynomial(rules, rule_set).items()}
            for product, value in terms.items():
                rows.append(row)
                columns.append(products.setdefault(product, len(products)))
                values.append(value)
        table = np.array(list(products), dtype=float).reshape(len(products), 2 * count)
        self.powers, self.weights = table[:, :count].astype(int), table[:, count:]
        self.two_level = np.array(two_level)
        self.mixing = sparse.csr_array((values, (rows, columns)), shape=(len(two_level), len(products)))


class Harms:
    """The moments of an expansion for one panelist's atoms.

    For two products, Cov = E·E′·(Π(1 + c/(e·e′)) − 1), where e, e′ and c are the means and covariance of their factors
    in one atom. This equals E[πᵣπₛ] − E πᵣ·E πₛ from the usual formula, without its loss of digits for small π.
    """

    def __init__(self, expansion: Expansion, atoms: Sequence[Beta]) -> None:
        self.expansion, self.atoms = expansion, atoms
        logs = np.zeros(len(expansion.powers))
        for at, atom in enumerate(atoms):
            powers = expansion.powers[:, at]
            logs += np.log(power_means(atom, powers.max())[powers]) + np.log1p(-expansion.weights[:, at] * atom.mean)
        self._products = np.exp(logs)
        mixing = expansion.mixing
        self.mean = np.where(expansion.two_level, mixing @ np.expm1(logs), mixing @ self._products)

    @cached_property
    def covariance(self) -> Array:
        logs = np.zeros((len(self._products),) * 2)
        for at in range(len(self.atoms)):
            logs += np.log1p(self._relative(at))
        scaled = self.expansion.mixing * self._products
        return scaled @ (scaled @ np.expm1(logs)).T

    def variance_from(self, atom: int, frequencies: Array) -> float:
        """Var E[Σ frequency·harm | this atom]."""
        weights = (frequencies @ self.expansion.mixing) * self._products
        return float(weights @ self._relative(atom) @ weights)

    def _relative(self, at: int) -> Array:
        """c/(e·e′) for each pair of products. Each factor is a constant plus a multiple of one power of the atom."""
        atom, powers, weights = self.atoms[at], self.expansion.powers[:, at], self.expansion.weights[:, at]
        slopes = np.where(powers > 0, 1, -weights * atom.mean / (1 - weights * atom.mean))
        powers = np.maximum(powers, 1)
        # E[Aʲ⁺ᵏ]/(E Aʲ·E Aᵏ) = Π over i < k of 1 + jβ/((α + i)(α + β + j + i)).
        j, i = np.ogrid[1 : powers.max() + 1, : powers.max()]
        table = np.expm1(np.log1p(j * atom.beta / ((atom.alpha + i) * (atom.alpha + atom.beta + j + i))).cumsum(axis=1))
        return np.outer(slopes, slopes) * (table[0, 0] if table.size == 1 else table[np.ix_(powers - 1, powers - 1)])
