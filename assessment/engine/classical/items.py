"""Answers as arrays, with their ranges, information and weighted pools. Axes: item, panelist, level.

An item is Cooke's word for a question.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from assessment.engine.classical.cdfs import CdfTable, cdfs_at, tabulate
from assessment.engine.masks import Mask
from elicitation.fitting.scales import Array
from elicitation.rounding import TIE

# The share of the answers' span that the range adds on each side.
OVERSHOOT = 0.1
# The share of the range that a bin between tied percentiles is taken to cover.
TIE_WIDTH = 1e-3
# The most values of distribution functions that are held at once.
_BLOCK = 2_000_000
_ALL = slice(None)


@dataclass(frozen=True, eq=False)
class _Selection:
    """The items and panelists that were kept of a larger whole."""

    whole: "Items"
    items: Mask | slice
    panelists: Mask | slice

    def of(self, array: Array) -> Array:
        return array[self.items][:, self.panelists]


@dataclass(frozen=True, eq=False)
class Items:
    """Questions that share their levels, on the transformed scale."""

    codes: Sequence[str]
    # As probabilities.
    levels: Array
    # NaN without a full answer.
    values: Array
    # By item and panelist: the ends of all that was stated, partial answers included.
    lowest: Array
    highest: Array
    # A realization of NaN plays no part in the range.
    realizations: Array
    # Set by `part`.
    selection: _Selection | None = None

    def part(self, items: Mask | slice = _ALL, panelists: Mask | slice = _ALL) -> "Items":
        """Some of the items or panelists. The part reuses the whole's work, and can be pooled only at `levels`."""
        selection = _Selection(self, items, panelists)
        return Items(
            codes=np.array(self.codes, dtype=object)[items].tolist(),
            levels=self.levels,
            values=selection.of(self.values),
            lowest=selection.of(self.lowest),
            highest=selection.of(self.highest),
            realizations=self.realizations[items],
            selection=selection,
        )

    @cached_property
    def answered(self) -> Mask:
        """By item and panelist: whether there is a full answer."""
        return ~np.isnan(self.values[..., 0])

    @cached_property
    def bins(self) -> Array:
        """The probability between neighbouring levels."""
        edges = np.array([0.0, *self.levels.tolist(), 1.0])
        return edges[1:] - edges[:-1]

    @cached_property
    def range(self) -> tuple[Array, Array]:
        """[L, U]: all stated percentiles and the realization, widened by a tenth of their span on each side."""
        low = np.fmin(np.fmin.reduce(self.lowest, axis=1), self.realizations)[:, None, None]
        high = np.fmax(np.fmax.reduce(self.highest, axis=1), self.realizations)[:, None, None]
        # If all agree on one value, any range around it gives everyone the same score.
        any_span = np.where(high == 0, 1, np.abs(high))
        margin = OVERSHOOT * np.where(_tied(low, high), any_span, high - low)
        return low - margin, high + margin

    @cached_property
    def knots(self) -> Array:
        """L, the percentiles and U. A missing answer is filled with the uniform distribution, and gets no weight."""
        low, high = self.range
        uniform = low + (high - low) * self.levels
        return self._with_range(np.where(self.answered[..., None], self.values, uniform))

    @cached_property
    def information(self) -> Array:
        """By item and panelist; zero without an answer."""
        return self.information_of(self.values)

    def information_of(self, percentiles: Array) -> Array:
        """ln(U − L) + Σ p·ln(p/width): the relative entropy to the uniform distribution on the range."""
        knots = self._with_range(percentiles)
        starts = knots[..., :-1]
        ends = knots[..., 1:]
        low, high = self.range
        # The floor only keeps ln 0 from raising a warning: tied bins are overwritten.
        ln_shares_of_range = np.log(np.maximum(ends - starts, 1e-320)) - np.log(high - low)
        ln_shares_of_range[_tied(starts, ends)] = np.log(TIE_WIDTH)
        # `fmax` also turns the NaN of a missing answer into 0.
        return np.fmax((np.log(self.bins) - ln_shares_of_range) @ self.bins, 0)

    def pool(self, weights: Array, levels: Array) -> Array:
        """Percentiles of weighted averages of the distribution functions: (item, pool, panelist) → (item, pool, level).

        Weights are renormalised over those who answered. Where none of them has weight, the percentiles are NaN.
        """
        shares = normalised(weights * self.answered[:, None])
        if self._table is not None:
            percentiles = self._table.pooled_percentiles(shares, levels)
        else:
            percentiles = self._pool_in_blocks(shares, levels)
        return np.where(shares.any(axis=-1, keepdims=True), percentiles, np.nan)

    def _pool_in_blocks(self, shares: Array, levels: Array) -> Array:
        percentiles = []
        for start in range(0, len(shares), self._items_per_block):
            block = slice(start, start + self._items_per_block)
            table = tabulate(self.knots[block], self.bins)
            percentiles.append(table.pooled_percentiles(shares[block], levels))
        return np.concatenate(percentiles)

    @property
    def _items_per_block(self) -> int:
        _, panelists, levels = self.values.shape
        grid_points = panelists * levels
        return max(1, _BLOCK // (panelists * grid_points))

    @cached_property
    def _table(self) -> CdfTable | None:
        """The distribution functions of all items, unless they would take too much memory."""
        if self.selection and self.selection.whole._table:
            return self._cut_from(self.selection.whole._table, self.selection)
        if len(self.values) > self._items_per_block:
            return None
        return tabulate(self.knots, self.bins)

    def _cut_from(self, table: CdfTable, selection: _Selection) -> CdfTable:
        """This part of the whole's table. Only an item whose range has shrunk has new tails, and is tabulated again."""
        grid = table.grid[selection.items]
        cdfs = selection.of(table.cdfs)
        low, high = self.range
        whole_low, whole_high = selection.whole.range
        shrunk = ((low != whole_low[selection.items]) | (high != whole_high[selection.items])).ravel()
        if shrunk.any():
            cdfs[shrunk] = cdfs_at(grid[shrunk], self.knots[shrunk], self.bins)
        return CdfTable(grid, cdfs)

    def _with_range(self, percentiles: Array) -> Array:
        """The percentiles, with L before them and U after them."""
        low, high = self.range
        knots = np.empty((*percentiles.shape[:-1], len(self.levels) + 2))
        knots[..., :1] = low
        knots[..., 1:-1] = percentiles
        knots[..., -1:] = high
        return knots


def normalised(weights: Array) -> Array:
    """Shares that add up to 1 along the last axis. Weights that are all zero stay zero."""
    total = weights.sum(axis=-1, keepdims=True)
    return weights / np.where(total > 0, total, 1)


def _tied(low: Array, high: Array) -> Mask:
    return high - low <= TIE * np.abs(high)
