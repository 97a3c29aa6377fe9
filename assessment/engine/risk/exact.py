"""The exact mean and variance of the risk (Cheng 2009, section 5.5, without its loop over pairs of scenarios)."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from itertools import combinations, permutations

import numpy as np
from scipy import sparse

from assessment.engine.covariance.matrix import Correlation, Indices
from assessment.engine.injuries.moments import Expansion, Harms
from assessment.engine.risk.lognormal import LognormalKernel
from assessment.engine.risk.model import Belief, RiskModel
from assessment.engine.risk.orders import Order, Orders, Subset, without
from elicitation.fitting.scales import Array
from elicitation.rounding import zero_if_noise

MAX_PRECURSORS = 6
# In multiplications of array elements: a few minutes. Beyond these, the simulation stands alone.
MAX_WORK = 1e11
_MAX_SUBSETS = 2e7
_MAX_PRODUCTS = 8000
_TOO_MANY_PRODUCTS = "the model has too many different products of uncertain inputs"
# In array elements: one outcome's tensor, the outcomes' tensors that are in hand at once, and a block of pairs.
_LARGEST_TENSOR = 8e6
_SLICE = 1_000_000
_BLOCK = 100_000

# The covariances between two lists of sets of precursors.
Kernel = Callable[[Indices, Indices], Array]


class TooLargeError(Exception):
    """The exact moments are out of reach. The message completes “… because”."""


class MomentStructure:
    """What the exact moments need that is the same for every panelist. Raises TooLargeError.

    `work` estimates the multiplications that one variance takes.
    """

    def __init__(self, model: RiskModel) -> None:
        longest = model.products.shape[1]
        if longest > MAX_PRECURSORS:
            raise TooLargeError(f"a cut set holds {longest} precursors, and the most for them is {MAX_PRECURSORS}")
        if (2.0 ** model.term_sizes()).sum() > _MAX_SUBSETS:
            raise TooLargeError(_TOO_MANY_PRODUCTS)
        self.model = model
        self.orders = Orders(model)
        self.expansion = Expansion(model.rules, model.rule_set)
        self.path_means = model.path_means()
        self.matrix = sparse.diags_array(self.path_means[model.term_path]) @ model.matrix
        self.work = self._estimated_work()
        if self.work > MAX_WORK or len(self.expansion.powers) > _MAX_PRODUCTS:
            raise TooLargeError(_TOO_MANY_PRODUCTS)

    def costs(self, order: Order) -> tuple[float, float]:
        """The work of one order as a dense tensor, and pair by pair. Matrix products cost a tenth."""
        size = order.precursors.shape[1]
        precursors = len(np.unique(order.precursors))
        paths = len(self.model.paths)
        outcomes = len(self.model.rule_set)
        as_pairs = len(order.path) ** 2 * (size * 2**size + size**2 + self._work_per_pair) / 2
        cells = float(precursors) ** size * paths * outcomes
        if max(cells / outcomes, paths**2) > _LARGEST_TENSOR:
            return math.inf, as_pairs
        as_tensor = cells * (10 * size + (paths + outcomes) / 10) + paths**2 * self._work_per_pair
        return as_tensor, as_pairs

    def term_means(self, coefficients: list[Array]) -> Array:
        """The mean of each term, from one panelist's coefficients of the orders."""
        products = np.empty(len(self.model.term_path))
        products[self.orders.orders[0].term] = coefficients[0]
        return products * self.path_means[self.model.term_path]

    def _estimated_work(self) -> float:
        constant, *higher = self.orders.orders
        work = 5.0 * self.expansion.powers.size * len(self.expansion.powers)  # the harms' covariance
        work += min(self.costs(constant))
        if self.model.lognormal or self.model.has_gamma_rates:
            rows = sum(len(order.path) for order in higher)
            longest = self.model.products.shape[1]
            pairings = 0 if self.model.lognormal else longest**2 * 2**longest
            return work + rows**2 * (longest**2 + pairings + 5 + self._work_per_pair) / 2
        return work + sum(min(self.costs(order)) for order in higher)

    @property
    def _work_per_pair(self) -> float:
        return 3 + len(self.model.rule_set) / 10 + 5 * len(self.model.branches.groups)


class Moments:
    """One panelist's moments, in the model's unit.

    Precursors, events, people and atoms are independent of each other. So for the parts of one order with coefficients
    W, the second moment is Σ W·W′ × (precursors' kernel) × E[path·path′] × E[harm·harm′]. Order 0 carries the mean,
    and its harms enter by their covariance, so that no digits are lost in subtracting the squared mean.
    """

    def __init__(
        self, structure: MomentStructure, belief: Belief, checkpoint: Callable[[], None] = lambda: None
    ) -> None:
        """`checkpoint` is called often during long work, and may raise to stop it."""
        self.structure = structure
        self.model = structure.model
        self.rates = belief.rates
        self.checkpoint = checkpoint
        self.harms = Harms(structure.expansion, belief.atoms)
        self._is_lognormal = self.model.lognormal_precursors(belief.rates)
        self._orders = structure.orders.orders
        self._coefficients = structure.orders.coefficients(belief.rates)
        # W for each order: its rows by the outcomes.
        self._weights = [
            order.collect(coefficients, structure.matrix)
            for order, coefficients in zip(self._orders, self._coefficients, strict=True)
        ]
        self.frequencies = self._weights[0].sum(axis=0)
        self.mean = float(self.frequencies @ self.harms.mean)

    @cached_property
    def variance(self) -> float:
        mean_products = np.outer(self.harms.mean, self.harms.mean)
        # An uncertain number of people adds to its own outcome's variance, and to no covariance.
        from_crowds = self.model.crowding * (self.harms.covariance + mean_products).diagonal()
        covariance = self.harms.covariance + np.diag(from_crowds)
        second_moments = covariance + mean_products

        order_zero = self._normal(0, self._weights[0], covariance) + self.variance_from_events()
        if self._is_lognormal.any():
            higher = self._lognormal(second_moments)
        else:
            sizes = range(1, len(self._orders))
            higher = sum(self._normal(size, self._weights[size], second_moments) for size in sizes)
        return max(order_zero + higher, 0)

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
        for order, weights in zip(self._orders[1:], self._weights[1:], strict=True):
            normal = ~self._is_lognormal[order.precursors]
            # A part slopes in a member only if its other members are lognormal, since a normal one has mean 0.
            sloping = normal.sum(axis=1, keepdims=True) == normal
            if sloping.any():
                np.add.at(slopes, order.precursors, (weights @ self.harms.mean)[:, None] * sloping)
        return slopes * np.where(self._is_lognormal, self.rates.log_sd, 1)

    def scenario_means(self) -> Array:
        """Each scenario's mean risk, in the study's own unit."""
        return self.model.scenario_risks(self.structure.term_means(self._coefficients), self.harms.mean)

    def _normal(self, size: int, weights: sparse.csr_array, harms: Array) -> float:
        """The second moment of one order, by whichever way is cheaper. `harms` is the outcomes' matrix of moments."""
        order = self._orders[size]
        used, members = np.unique(order.precursors, return_inverse=True)
        correlation = self.rates.correlation.among(used)
        as_tensor, as_pairs = self.structure.costs(order)
        if as_tensor <= as_pairs:
            return self._as_tensor(members, order.path, weights, correlation, harms)
        return self._as_pairs(members, order.path, weights, partial(_permanents, correlation.dense()), harms)

    def _lognormal(self, harms: Array) -> float:
        """The second moment of all higher orders, which are correlated with each other once a rate is lognormal."""
        width = len(self._orders) - 1
        # All orders go into one list, in which short sets are padded with −1.
        members = [
            np.pad(order.precursors, ((0, 0), (0, width - size)), constant_values=-1)
            for size, order in enumerate(self._orders[1:], 1)
        ]
        weights = sparse.vstack(self._weights[1:], format="csr")
        kept = np.flatnonzero(abs(weights).sum(axis=1))
        path = np.concatenate([order.path for order in self._orders[1:]])
        kernel = LognormalKernel(self.rates, self._is_lognormal)
        return self._as_pairs(np.concatenate(members)[kept], path[kept], weights[kept], kernel, harms)

    def _as_tensor(
        self, members: Indices, path: Indices, weights: sparse.csr_array, correlation: Correlation, harms: Array
    ) -> float:
        """Applies each matrix along its own axis. Filling in every ordering of a set gives the permanent.

        The tensor has an axis for each member of a set, then one for the paths and one for the outcomes.
        """
        size = members.shape[1]
        paths = self.model.paths
        shape = [len(correlation.own)] * size + [len(paths)]
        between_paths = self.model.branches.relative_moments(paths, paths)
        at_once = max(_SLICE // math.prod(shape), 1)
        total = 0.0
        for start in range(0, len(harms), at_once):
            outcomes = slice(start, start + at_once)
            dense_weights = weights[:, outcomes].toarray()
            tensor = np.zeros([*shape, dense_weights.shape[1]])
            for ordering in permutations(members.T):
                tensor[*ordering, path] = dense_weights
            for axis in range(size):
                self.checkpoint()
                tensor = _times_along(correlation, tensor, axis)
            if paths.size:
                tensor = between_paths @ tensor
            total += np.sum(tensor[*members.T, path] * (weights @ harms[:, outcomes]))
        return float(total)

    def _as_pairs(
        self, members: Indices, path: Indices, weights: sparse.csr_array, kernel: Kernel, harms: Array
    ) -> float:
        """Over the upper triangle of the pairs of rows, a block at a time."""
        paths = self.model.paths[path]
        side = math.isqrt(_BLOCK)
        total = 0.0
        for start in range(0, len(path), side):
            rows = slice(start, start + side)
            harmed = (weights[rows] @ harms).T
            for other in range(start, len(path), side):
                self.checkpoint()
                columns = slice(other, other + side)
                block = (weights[columns] @ harmed) * kernel(members[columns], members[rows])
                if paths.size:
                    block *= self.model.branches.relative_moments(paths[columns], paths[rows])
                copies = 1 if other == start else 2  # a block off the diagonal stands for its mirror image too
                total += block.sum() * copies
        return float(total)


def _times_along(correlation: Correlation, tensor: Array, axis: int) -> Array:
    moved = np.moveaxis(tensor, axis, 0)
    product = correlation.times(moved.reshape(len(moved), -1))
    return np.moveaxis(product.reshape(moved.shape), 0, axis)


def _permanents(correlation: Array, first: Indices, second: Indices) -> Array:
    """The permanent of the cross-correlations of each set in `first` with each set in `second`.

    It expands along the rows, keeping one minor for each set of columns.
    """
    size = first.shape[1]
    minors: dict[Subset, Array] = {(): np.ones((len(first), len(second)))}
    for row in range(size):
        cells = [correlation[np.ix_(first[:, row], column)] for column in second.T]
        larger = {}
        for columns in combinations(range(size), row + 1):
            larger[columns] = np.add.reduce([cells[column] * minors[without(columns, column)] for column in columns])
        minors = larger
    return minors[tuple(range(size))]
