"""Mixtures of normal distributions of ln risk, for judgements that hold with some chance and not otherwise."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import ndtr, ndtri

from assessment.engine.masks import Indices
from assessment.engine.panel import knots
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import TIE

# A sum is kept exactly up to this many components. Beyond it, they are merged into a grid of cells.
_MAX_EXACT = 2048
_MEAN_CELLS = 192
_SPREAD_CELLS = 6
_NEGLIGIBLE_CHANCE = 1e-18
# The distribution function is computed at so many points, out to this normal score.
_POINTS = 240
_FURTHEST = 7.0
# A component that is narrower than the distance between those points gets its own, if it is among the likeliest.
_MAX_NARROW = 128
_OWN_POINTS = np.linspace(-6, 6, 25)
# In normal scores.
_TOLERANCE = 0.001
_APART = 1e-8


@dataclass(frozen=True)
class Mixture:
    """Each component's chance, mean and variance. A variance of 0 is a point mass."""

    chances: Array
    means: Array
    variances: Array

    @classmethod
    def equally_likely(cls, means: Array, variances: Array) -> Self:
        return cls(np.full(len(means), 1 / len(means)), means, variances)

    @property
    def mean(self) -> float:
        return float(self.chances @ self.means)

    @property
    def variance(self) -> float:
        return float(self.chances @ (self.variances + (self.means - self.mean) ** 2))

    def plus(self, terms: Iterable[Self]) -> Self:
        """The distribution of its sum with independent others, by convolution."""
        total = self
        for term in terms:
            if len(total.chances) * len(term.chances) > _MAX_EXACT:
                total = total._merged()
            total = replace(
                total,
                chances=np.multiply.outer(term.chances, total.chances).ravel(),
                means=np.add.outer(term.means, total.means).ravel(),
                variances=np.add.outer(term.variances, total.variances).ravel(),
            )
        return total

    def distribution(self, mean: float) -> Distribution:
        """Of the risk itself, whose exact mean is given."""
        mixture = self._merged() if len(self.chances) > _MEAN_CELLS else self
        if np.ptp(mixture.means) <= TIE * max(1, abs(self.mean)) and np.ptp(mixture.variances) <= TIE:
            z = np.array([-2.0, 0.0, 2.0])
            return Distribution(Scale.LOG, z, self.mean + np.sqrt(mixture.variances[0]) * z)
        z, y = knots.reduced(*mixture._table(), _TOLERANCE)
        return Distribution(Scale.LOG, z, y, known_mean=mean)

    def _merged(self) -> Self:
        """Components in one cell become one with the same chance, mean and variance."""
        likely = self.chances > _NEGLIGIBLE_CHANCE
        chances, means, variances = self.chances[likely], self.means[likely], self.variances[likely]
        spreads = np.sqrt(variances)
        # Spreads are told apart only as far as that changes the shape of the whole.
        spread_cell = max(np.sqrt(self.variance) / 4, np.ptp(spreads) / _SPREAD_CELLS)
        cells = _cells(means, np.ptp(means) / _MEAN_CELLS) + (_MEAN_CELLS + 2) * _cells(spreads, spread_cell)
        totals = _sums(cells, chances)
        filled = totals > 0
        shares = chances / totals[cells]
        centres = _sums(cells, shares * means)
        offsets = means - centres[cells]
        # Equal point masses stay one, although their average differs from them in its last bits.
        offsets[np.abs(offsets) < TIE * np.maximum(np.abs(means), 1)] = 0
        merged_variances = _sums(cells, shares * (variances + offsets**2))
        return replace(self, chances=totals[filled], means=centres[filled], variances=merged_variances[filled])

    def _table(self) -> tuple[Array, Array]:
        """Rising normal scores, and the value at each."""
        values = self._values_to_try()
        # Each value comes twice: without and with any point mass on it.
        sides = (-np.inf, np.inf) if (self.variances == 0).any() else (0.0,)
        z = np.column_stack([self._scores(values, side) for side in sides]).ravel()
        z = np.maximum.accumulate(z.clip(-_FURTHEST, _FURTHEST))
        y = np.repeat(values, len(sides))
        # Of the points that are clipped at either end, only the innermost is on the curve.
        first = max(int(np.searchsorted(z, -_FURTHEST, side="right")) - 1, 0)
        last = int(np.searchsorted(z, _FURTHEST, side="left"))
        return _strictly_rising(z[first : last + 1]), y[first : last + 1]

    def _values_to_try(self) -> Array:
        spreads = np.sqrt(self.variances)
        # An unlikely component matters only as far out as its chance lets it.
        reach = -ndtri(np.minimum(ndtr(-_FURTHEST) / self.chances, 0.5)) + 1
        grid = np.linspace((self.means - reach * spreads).min(), (self.means + reach * spreads).max(), _POINTS)
        narrow = np.flatnonzero(spreads < 4 * (grid[1] - grid[0]))
        likeliest = narrow[np.argsort(-np.round(self.chances[narrow], 12), kind="stable")[:_MAX_NARROW]]
        return np.union1d(grid, self.means[likeliest, None] + spreads[likeliest, None] * _OWN_POINTS)

    def _scores(self, values: Array, on_point_mass: float) -> Array:
        """The normal score of each value. Each tail is added up on its own, which keeps the digits of a tiny chance."""
        with np.errstate(divide="ignore", invalid="ignore"):
            standard = (values[:, None] - self.means) / np.sqrt(self.variances)
        standard[np.isnan(standard)] = on_point_mass
        nearer_tail = ndtr(-np.abs(standard))
        below = np.where(standard < 0, nearer_tail, 1 - nearer_tail) @ self.chances
        above = np.where(standard < 0, 1 - nearer_tail, nearer_tail) @ self.chances
        return np.where(below < above, ndtri(below), -ndtri(above))


def _cells(values: Array, width: float) -> Indices:
    # The odd offset keeps round values, which ratings give, away from the edges of the cells.
    return ((values - values.min()) / (width or 1) + 0.3713).astype(np.intp)


def _sums(cells: Indices, values: Array) -> Array:
    return np.bincount(cells, values).astype(float)


def _strictly_rising(z: Array) -> Array:
    """Where nothing lies between two values they share a score. Each such run is spread a little about that score."""
    starts_run = np.diff(z, prepend=-np.inf) > 1000 * _APART
    run = np.cumsum(starts_run) - 1
    starts = np.flatnonzero(starts_run)
    lengths = np.bincount(run)
    along = (np.arange(len(z)) - starts[run]) / np.maximum(lengths[run] - 1, 1) - (lengths[run] > 1) / 2
    return np.bincount(run, z)[run] / lengths[run] + 500 * _APART * along
