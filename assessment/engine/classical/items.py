"""Answers as arrays, with their ranges, information and weighted pools. Axes: item, panelist, level."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from elicitation.fitting.scales import Array
from elicitation.rounding import zero_if_noise

Mask = NDArray[np.bool_]

OVERSHOOT = 0.1
# The share of the range that a bin between tied percentiles is taken to cover.
TIE_WIDTH = 1e-3
# Numbers this close, relative to their size, are the same number.
SAME = 1e-12
_ROUNDING = 1e-14
# The most values of distribution functions that are held at once.
_BLOCK = 2_000_000


@dataclass(frozen=True, eq=False)
class Items:
    """Questions that share their levels, on the transformed scale.

    `values` is NaN without a full answer. `lowest` and `highest` are the ends of all that a panelist stated, partial
    answers included. A realization of NaN plays no part in the range. `whole` is the panel that this is a part
    of, with the items and the panelists that were kept.
    """

    codes: Sequence[str]
    levels: Array
    values: Array
    lowest: Array
    highest: Array
    realizations: Array
    whole: "tuple[Items, Mask | slice, Mask | slice] | None" = None

    def part(self, items: Mask | slice = slice(None), panelists: Mask | slice = slice(None)) -> Self:
        """It reuses the whole's work, and can be pooled only at `levels`."""
        codes = np.array(self.codes, dtype=object)[items].tolist()
        values, lowest, highest = (each[items][:, panelists] for each in (self.values, self.lowest, self.highest))
        return type(self)(
            codes, self.levels, values, lowest, highest, self.realizations[items], (self, items, panelists)
        )

    @cached_property
    def answered(self) -> Mask:
        return ~np.isnan(self.values[..., 0])

    @cached_property
    def bins(self) -> Array:
        """The probability between neighbouring levels."""
        return np.diff([0, *self.levels, 1])

    @cached_property
    def range(self) -> tuple[Array, Array]:
        """[L, U]: all stated percentiles and the realization, widened by a tenth of their span on each side."""
        low = np.fmin(np.fmin.reduce(self.lowest, axis=1), self.realizations)[:, None, None]
        high = np.fmax(np.fmax.reduce(self.highest, axis=1), self.realizations)[:, None, None]
        # If all agree on one value, any range around it gives everyone the same score.
        margin = OVERSHOOT * np.where(_same(low, high), np.abs(high) + (high == 0), high - low)
        return low - margin, high + margin

    @cached_property
    def knots(self) -> Array:
        """L, the percentiles and U. A missing answer is filled with the uniform distribution, and gets no weight."""
        low, high = self.range
        return self._framed(np.where(self.answered[..., None], self.values, low + (high - low) * self.levels))

    @cached_property
    def information(self) -> Array:
        """By item and panelist; zero without an answer."""
        return self.information_of(self.values)

    def information_of(self, percentiles: Array) -> Array:
        """ln(U − L) + Σ p·ln(p/width): the relative entropy to the uniform distribution on the range."""
        knots = self._framed(percentiles)
        low, high = self.range
        log_widths = np.log(np.maximum(knots[..., 1:] - knots[..., :-1], 1e-320)) - np.log(high - low)
        log_widths[_same(knots[..., :-1], knots[..., 1:])] = np.log(TIE_WIDTH)
        return np.fmax((np.log(self.bins) - log_widths) @ self.bins, 0)

    def pool(self, weights: Array, levels: Array) -> Array:
        """Percentiles of weighted averages of the distribution functions: (item, pool, panelist) → (item, pool, level).

        Weights are renormalised over those who answered. Where none of them has weight, the percentiles are NaN.
        """
        shares = normalised(weights * self.answered[:, None])
        if self._kept:
            found = _invert(self._kept[0], shares @ self._kept[1], levels)
        else:
            blocks = (slice(start, start + self._step) for start in range(0, len(shares), self._step))
            tabulated = ((block, *self._tabulate(block)) for block in blocks)
            found = np.concatenate([_invert(grid, shares[block] @ cdfs, levels) for block, grid, cdfs in tabulated])
        return np.where(shares.any(axis=-1, keepdims=True), found, np.nan)

    @property
    def _step(self) -> int:
        return max(1, _BLOCK // (self.values[0].size * self.values.shape[1]))

    @cached_property
    def _kept(self) -> tuple[Array, Array] | None:
        """The whole of `_tabulate`, unless it would take too much memory."""
        if self.whole and (known := self.whole[0]._kept):
            whole, items, panelists = self.whole
            grid, cdfs = known[0][items], known[1][items][:, panelists]
            # Only an item whose range has shrunk has new tails.
            (low, high), (old_low, old_high) = self.range, whole.range
            if (moved := ((low != old_low[items]) | (high != old_high[items])).ravel()).any():
                cdfs[moved] = _cdfs(self.knots[moved], self.bins, grid[moved])
            return grid, cdfs
        return self._tabulate(slice(None)) if self._step >= len(self.values) else None

    def _tabulate(self, block: slice) -> tuple[Array, Array]:
        """Everyone's knots in order, and everyone's distribution function there."""
        knots = self.knots[block]
        inner = knots[..., 1:-1].reshape(len(knots), -1)
        grid = np.sort(np.concatenate([knots[:, 0, :1], inner, knots[:, 0, -1:]], axis=1))
        return grid, _cdfs(knots, self.bins, grid)

    def _framed(self, percentiles: Array) -> Array:
        knots = np.empty((*percentiles.shape[:-1], len(self.levels) + 2))
        knots[..., :1], knots[..., -1:] = self.range
        knots[..., 1:-1] = percentiles
        return knots


def normalised(weights: Array) -> Array:
    total = weights.sum(axis=-1, keepdims=True)
    return weights / np.where(total > 0, total, 1)


def _same(low: Array, high: Array) -> Mask:
    return high - low <= SAME * np.abs(high)


def _cdfs(knots: Array, bins: Array, grid: Array) -> Array:
    """Linear through (L, 0), the percentiles and (U, 1)."""
    cdfs = np.zeros((*knots.shape[:2], grid.shape[1]))
    along = np.empty_like(cdfs)
    widths = knots[..., 1:] - knots[..., :-1]
    tied = widths == 0
    stretches, any_tied = np.where(tied, 1, widths / bins), tied.any()
    for at, probability in enumerate(bins):
        np.subtract(grid[:, None], knots[..., at, None], out=along)
        np.clip(along, 0, widths[..., at, None], out=along)
        along /= stretches[..., at, None]
        if any_tied:
            # A tied value is in the grid more than once. Its last copy takes the point mass.
            item, panelist = np.nonzero(tied[..., at])
            following = np.column_stack([grid[item, 1:], np.full(len(item), np.inf)])
            along[item, panelist] = probability * (following > knots[item, panelist, at, None])
        cdfs += along
    return cdfs


def _invert(grid: Array, cdfs: Array, levels: Array) -> Array:
    """Exact, because an average of the functions is linear between the grid's points."""
    after = np.maximum((cdfs[:, :, None] >= levels[:, None] - _ROUNDING).argmax(axis=-1), 1)
    items, pools, points = cdfs.shape
    in_grid = after + points * np.arange(items)[:, None, None]
    in_cdfs = after + points * np.arange(items * pools).reshape(items, pools, 1)
    left, right, below, above = grid.take(in_grid - 1), grid.take(in_grid), cdfs.take(in_cdfs - 1), cdfs.take(in_cdfs)
    # A level that is reached at a knot gives that knot, so rounding cannot move it past a realization.
    between = above > levels + _ROUNDING
    back = np.divide(above - levels, above - below, out=np.zeros_like(above), where=between)
    # A realization of 0 has no tolerance of its own, so a percentile that is 0 on paper must be exactly that.
    return zero_if_noise(right - back * (right - left), np.abs(right))
