"""The exact mean and variance of the risk (Cheng 2009, section 5.5, without its loop over pairs of scenarios)."""

import math
from collections.abc import Callable
from functools import cached_property
from itertools import combinations, permutations

import numpy as np
from scipy import sparse

from assessment.engine.covariance.matrix import Correlation, Indices
from assessment.engine.injuries.moments import Expansion, Harms
from assessment.engine.risk.model import Belief, Model, literals
from assessment.engine.risk.orders import Orders, log_sd
from elicitation.fitting.scales import Array
from elicitation.rounding import zero_if_noise

MAX_PRECURSORS = 6
# In multiplications of array elements: a few minutes. Beyond these, the simulation stands alone.
MAX_WORK = 1e11
_MAX_SUBSETS = 2e7
_MAX_PRODUCTS = 8000
_LARGEST_TENSOR = 8e6
_SLICE = 1_000_000
_BLOCK = 100_000

# The covariances between two lists of sets of precursors.
Kernel = Callable[[Indices, Indices], Array]


class TooLargeError(Exception):
    """The exact moments are out of reach. The message completes “… because”."""


class Plan:
    """What the exact moments need that is the same for every panelist. Raises TooLargeError."""

    def __init__(self, model: Model) -> None:
        if (longest := model.products.shape[1]) > MAX_PRECURSORS:
            raise TooLargeError(f"a cut set holds {longest} precursors, and the most for them is {MAX_PRECURSORS}")
        too_many = TooLargeError("the model has too many different products of uncertain inputs")
        if (2.0 ** (model.products >= 0).sum(axis=1))[model.term_product].sum() > _MAX_SUBSETS:
            raise too_many
        self.model, self.orders = model, Orders(model)
        self.expansion = Expansion(model.rules, model.rule_set)
        self.path_means = literals(model.branches.means)[model.paths].prod(axis=1)
        self.matrix = sparse.diags_array(self.path_means[model.term_path]) @ model.matrix
        first, *rest = self.orders.orders
        self.work = 5.0 * self.expansion.powers.size * len(self.expansion.powers)
        self.work += min(self.costs(first.precursors, first.path))
        if model.lognormal:
            rows = sum(len(order.path) for order in rest)
            self.work += rows**2 * (longest**2 + 5 + self._per_pair) / 2
        else:
            self.work += sum(min(self.costs(order.precursors, order.path)) for order in rest)
        if self.work > MAX_WORK or len(self.expansion.powers) > _MAX_PRODUCTS:
            raise too_many

    def costs(self, precursors: Indices, path: Indices) -> tuple[float, float]:
        """The work of one order as a dense tensor, and pair by pair. Matrix products cost a tenth."""
        size, count = precursors.shape[1], len(np.unique(precursors))
        paths, outcomes = len(self.model.paths), len(self.model.rule_set)
        cells = float(count) ** size * paths * outcomes
        as_tensor = cells * (10 * size + (paths + outcomes) / 10) + paths**2 * self._per_pair
        as_pairs = len(path) ** 2 * (size * 2**size + size**2 + self._per_pair) / 2
        return as_tensor if max(cells / outcomes, paths**2) <= _LARGEST_TENSOR else math.inf, as_pairs

    @property
    def _per_pair(self) -> float:
        return 3 + len(self.model.rule_set) / 10 + 5 * len(self.model.branches.groups)


class Moments:
    """One panelist's moments, in the model's unit.

    Precursors, events, people and atoms are independent of each other. So for the parts of one order with coefficients
    W, the second moment is Σ W·W′ × (precursors' kernel) × E[path·path′] × E[harm·harm′]. Order 0 carries the mean,
    and its harms enter by their covariance, so that no digits are lost in subtracting the squared mean.
    """

    def __init__(self, plan: Plan, belief: Belief, checkpoint: Callable[[], None] = lambda: None) -> None:
        """`checkpoint` is called often during long work, and may raise to stop it."""
        self.plan, self.model, self.rates, self.checkpoint = plan, plan.model, belief.rates, checkpoint
        self.harms = Harms(plan.expansion, belief.atoms)
        self._orders = plan.orders.orders
        self._coefficients = plan.orders.coefficients(belief.rates)
        pairs = zip(self._orders, self._coefficients, strict=True)
        self._weights = [order.collect(values, plan.matrix) for order, values in pairs]
        self.frequencies = self._weights[0].sum(axis=0)
        self.mean = float(self.frequencies @ self.harms.mean)

    @cached_property
    def variance(self) -> float:
        squares = np.outer(self.harms.mean, self.harms.mean)
        covariance = self.harms.covariance + np.diag(self.model.crowding * (self.harms.covariance + squares).diagonal())
        total = self._normal(0, self._weights[0], covariance) + self.variance_from_events()
        if self.model.lognormal and self._orders[1:]:
            return max(total + self._lognormal(covariance + squares), 0)
        parts = (self._normal(size, self._weights[size], covariance + squares) for size in range(1, len(self._orders)))
        return max(total + sum(parts), 0)

    def variance_from_events(self) -> float:
        """Var E[risk | events]."""
        if not self.model.paths.size:
            return 0.0
        by_path = sparse.csr_array((self._weights[0] @ self.harms.mean)[:, None])
        square = self._normal(0, by_path, np.ones((1, 1)))
        return max(float(zero_if_noise(square - self.mean**2, square)), 0)

    def slopes(self) -> Array:
        """The mean slope of the risk in each precursor's standard score."""
        slopes = np.zeros(len(self.model.precursors))
        highest = None if self.model.lognormal else 2
        for order, weights in zip(self._orders[1:highest], self._weights[1:highest], strict=True):
            np.add.at(slopes, order.precursors, (weights @ self.harms.mean)[:, None])
        return slopes * log_sd(self.rates) if self.model.lognormal else slopes

    def scenario_means(self) -> Array:
        terms = np.empty(len(self.model.term_path))
        terms[self._orders[0].term] = self._coefficients[0]
        return self.model.scenario_risks(terms * self.plan.path_means[self.model.term_path], self.harms.mean)

    def _normal(self, size: int, weights: sparse.csr_array, harms: Array) -> float:
        order = self._orders[size]
        used, members = np.unique(order.precursors, return_inverse=True)
        correlation = self.rates.correlation.among(used)
        as_tensor, as_pairs = self.plan.costs(order.precursors, order.path)
        if as_tensor <= as_pairs:
            return self._as_tensor(members, order.path, weights, correlation, harms)
        dense = correlation.dense()
        return self._as_pairs(members, order.path, weights, lambda a, b: _permanents(dense, a, b), harms)

    def _lognormal(self, harms: Array) -> float:
        """Two centred monomials have covariance exp(Σ covariances of their members' logarithms) − 1."""
        width, spreads = len(self._orders) - 1, log_sd(self.rates)
        logs = np.pad(self.rates.correlation.dense() * np.outer(spreads, spreads), (0, 1))
        members = [
            np.pad(order.precursors, ((0, 0), (0, width - size)), constant_values=-1)
            for size, order in enumerate(self._orders[1:], 1)
        ]
        weights = sparse.vstack(self._weights[1:], format="csr")
        kept = np.flatnonzero(abs(weights).sum(axis=1))
        path = np.concatenate([order.path for order in self._orders[1:]])

        def kernel(first: Indices, second: Indices) -> Array:
            rows = logs[first].sum(axis=1)
            return np.expm1(sum(rows[:, column] for column in second.T))

        return self._as_pairs(np.concatenate(members)[kept], path[kept], weights[kept], kernel, harms)

    def _as_tensor(
        self, members: Indices, path: Indices, weights: sparse.csr_array, correlation: Correlation, harms: Array
    ) -> float:
        """Applies each matrix along its own axis. Filling in every ordering of a set gives the permanent."""
        size, count, paths = members.shape[1], len(correlation.own), self.model.paths
        shape, total = (*(count,) * size, len(paths)), 0.0
        between_paths = self.model.branches.relative_moments(paths, paths)
        step = max(_SLICE // math.prod(shape), 1)
        for start in range(0, len(harms), step):  # a few outcomes at a time
            some = weights[:, start : start + step].toarray()
            tensor = np.zeros((*shape, some.shape[1]))
            for ordering in permutations(members.T):
                tensor[*ordering, path] = some
            for axis in range(size):
                self.checkpoint()
                moved = np.moveaxis(tensor, axis, 0)
                tensor = np.moveaxis(correlation.times(moved.reshape(count, -1)).reshape(moved.shape), 0, axis)
            if paths.size:
                tensor = between_paths @ tensor
            total += np.sum(tensor[*members.T, path] * (weights @ harms[:, start : start + step]))
        return float(total)

    def _as_pairs(
        self, members: Indices, path: Indices, weights: sparse.csr_array, kernel: Kernel, harms: Array
    ) -> float:
        """Over the upper triangle of the pairs of rows, a block at a time."""
        paths, total, side = self.model.paths[path], 0.0, math.isqrt(_BLOCK)
        for start in range(0, len(path), side):
            rows = slice(start, start + side)
            harmed = (weights[rows] @ harms).T
            for other in range(start, len(path), side):
                self.checkpoint()
                columns = slice(other, other + side)
                block = (weights[columns] @ harmed) * kernel(members[columns], members[rows])
                if paths.size:
                    block *= self.model.branches.relative_moments(paths[columns], paths[rows])
                total += block.sum() * (1 if other == start else 2)
        return float(total)


def _permanents(correlation: Array, first: Indices, second: Indices) -> Array:
    """Expands along the rows, keeping one minor for each set of columns."""
    size = first.shape[1]
    minors: dict[tuple[int, ...], Array] = {(): np.ones((len(first), len(second)))}
    for row in range(size):
        cells = [correlation[np.ix_(first[:, row], column)] for column in second.T]
        minors = {
            columns: np.add.reduce([cells[at] * minors[tuple(c for c in columns if c != at)] for at in columns])
            for columns in combinations(range(size), row + 1)
        }
    return minors[tuple(range(size))]
