"""Exact means and covariances of the rule sets, over independent beta atoms."""

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from assessment.engine.injuries.rules import Rules
from elicitation.fitting.injury import Beta
from elicitation.fitting.scales import Array

Powers = tuple[int, ...]


def polynomial(rules: Rules, rule_set: int) -> dict[Powers, Array]:
    """A four-level rule set's levels as a polynomial in the atoms: a vector for each tuple of powers."""
    uninjured = np.array([1.0, 0, 0, 0])
    terms = {(0,) * len(rules.atoms): uninjured}
    for atom, moves in rules.steps[rule_set]:
        # Multiplying by I + A·G keeps every term, and adds one with a higher power of A.
        after = dict(terms)
        for powers, levels in terms.items():
            moved = levels @ moves
            if moved.any():
                raised = _raised(powers, atom)
                after[raised] = after.get(raised, np.zeros(4)) + moved
        terms = after
    return terms


def _raised(powers: Powers, atom: int) -> Powers:
    raised = list(powers)
    raised[atom] += 1
    return tuple(raised)


def power_means(atom: Beta, highest: int) -> Array:
    """E Aᵏ = Π over i < k of (α + i)/(α + β + i), for k from 0 to `highest`."""
    i = np.arange(highest)
    ratios = (atom.alpha + i) / (atom.alpha + atom.beta + i)
    return np.cumprod([1, *ratios])


def mean_levels(rules: Rules, rule_set: int, atoms: Sequence[Beta]) -> Array:
    """The mean chance of each level of a four-level rule set. The atoms are independent, so each term factors."""
    highest = len(rules.steps[rule_set])
    means = [power_means(atom, highest) for atom in atoms]
    terms = []
    for powers, levels in polynomial(rules, rule_set).items():
        factors = [means[atom][power] for atom, power in enumerate(powers)]
        terms.append(levels * np.prod(factors))
    return np.sum(terms, axis=0)


class _Product(NamedTuple):
    """Π Aᵏ(1 − wA) over the atoms, by its k and its w for each."""

    powers: Powers
    weights: tuple[float, ...]


def _products(rules: Rules, rule_set: int) -> dict[_Product, float]:
    """The coefficient of each product in a rule set's harm. The 1 that starts a two-level rule set is left out."""
    zeros = (0,) * len(rules.atoms)
    if not rules.has_four_levels(rule_set):
        return {_Product(zeros, tuple(rules.weights[rule_set])): -1.0}
    terms = polynomial(rules, rule_set)
    return {_Product(powers, zeros): float(levels @ rules.severity) for powers, levels in terms.items()}


class Expansion:
    """Each rule set's harm as a sum of products Π Aᵏ(1 − wA), whose moments factor over the atoms.

    A two-level rule set is 1 minus one such product, with k = 0. A four-level one is a polynomial, with w = 0.
    `powers` and `weights` are products by atoms, and `mixing` holds the coefficients, as rule sets by products.
    """

    def __init__(self, rules: Rules, rule_sets: Collection[int]) -> None:
        column_of: dict[_Product, int] = {}
        rows, columns, values = [], [], []
        for row, rule_set in enumerate(rule_sets):
            for product, coefficient in _products(rules, rule_set).items():
                rows.append(row)
                columns.append(column_of.setdefault(product, len(column_of)))
                values.append(coefficient)
        shape = (len(column_of), len(rules.atoms))
        self.powers = np.array([product.powers for product in column_of], dtype=int).reshape(shape)
        self.weights = np.array([product.weights for product in column_of], dtype=float).reshape(shape)
        self.two_level = np.array([not rules.has_four_levels(rule_set) for rule_set in rule_sets])
        self.mixing = sparse.csr_array((values, (rows, columns)), shape=(len(rule_sets), len(column_of)))


class Harms:
    """The moments of an expansion for one panelist's atoms.

    For two products, Cov = E·E′·(Π(1 + c/(e·e′)) − 1), where e, e′ and c are the means and covariance of their factors
    in one atom. This equals E[πᵣπₛ] − E πᵣ·E πₛ from the usual formula, without its loss of digits for small π.
    """

    def __init__(self, expansion: Expansion, atoms: Sequence[Beta]) -> None:
        self.expansion = expansion
        self.atoms = atoms
        log_means = np.zeros(len(expansion.powers))
        for index, atom in enumerate(atoms):
            powers = expansion.powers[:, index]
            weights = expansion.weights[:, index]
            log_means += np.log(power_means(atom, powers.max())[powers]) + np.log1p(-weights * atom.mean)
        self._product_means = np.exp(log_means)
        # With its coefficient of −1, expm1 gives a two-level rule set's 1 − product without loss of digits.
        mixing = expansion.mixing
        self.mean = np.where(expansion.two_level, mixing @ np.expm1(log_means), mixing @ self._product_means)

    @cached_property
    def covariance(self) -> Array:
        """Between the rule sets' harms."""
        count = len(self._product_means)
        logs = np.zeros((count, count))
        for atom in range(len(self.atoms)):
            logs += np.log1p(self._relative_covariance(atom))
        scaled = self.expansion.mixing * self._product_means
        return scaled @ (scaled @ np.expm1(logs)).T

    def variance_from(self, atom: int, frequencies: Array) -> float:
        """Var E[Σ frequency·harm | this atom]."""
        weights = (frequencies @ self.expansion.mixing) * self._product_means
        return float(weights @ self._relative_covariance(atom) @ weights)

    def _relative_covariance(self, index: int) -> Array:
        """c/(e·e′) for each pair of products. Each factor is a constant plus a multiple of one power of the atom."""
        atom = self.atoms[index]
        powers = self.expansion.powers[:, index]
        weights = self.expansion.weights[:, index]
        slopes = np.where(powers > 0, 1, -weights * atom.mean / (1 - weights * atom.mean))
        powers = np.maximum(powers, 1)
        table = _relative_power_covariances(atom, powers.max())
        if table.size == 1:  # the usual case, which needs no look-up for each pair
            return np.outer(slopes, slopes) * table[0, 0]
        return np.outer(slopes, slopes) * table[np.ix_(powers - 1, powers - 1)]


def _relative_power_covariances(atom: Beta, highest: int) -> Array:
    """Cov(Aʲ, Aᵏ)/(E Aʲ·E Aᵏ), for j and k from 1 to `highest`.

    E[Aʲ⁺ᵏ]/(E Aʲ·E Aᵏ) = Π over i < k of 1 + jβ/((α + i)(α + β + j + i)).
    """
    j, i = np.ogrid[1 : highest + 1, :highest]
    excess = j * atom.beta / ((atom.alpha + i) * (atom.alpha + atom.beta + j + i))
    return np.expm1(np.log1p(excess).cumsum(axis=1))
