"""Answers as arrays, with their ranges, information and weighted pools. Axes: item, panelist, level."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from elicitation.fitting.scales import Array

Mask = NDArray[np.bool_]

OVERSHOOT = 0.1
# The share of the range that a bin between tied percentiles is taken to cover.
TIE_WIDTH = 1e-3
# Numbers this close, relative to their size, are the same number.
SAME = 1e-12
_ROUNDING = 1e-14
_BLOCK = 200_000


@dataclass(frozen=True, eq=False)
class Items:
    """Questions that share their levels, on the transformed scale.

    `values` is NaN without a full answer. `lowest` and `highest` are the ends of all that a panelist stated, partial
    answers included. A realization of NaN plays no part in the range.
    """

    codes: Sequence[str]
    levels: Array
    values: Array
    lowest: Array
    highest: Array
    realizations: Array

    def of_panelists(self, kept: Mask) -> Self:
        return replace(self, values=self.values[:, kept], lowest=self.lowest[:, kept], highest=self.highest[:, kept])

    def of_items(self, kept: Mask) -> Self:
        codes = [code for code, keep in zip(self.codes, kept, strict=True) if keep]
        arrays = (self.values, self.lowest, self.highest, self.realizations)
        return type(self)(codes, self.levels, *(array[kept] for array in arrays))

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
        log_widths = np.log(np.maximum(np.diff(knots), 1e-320)) - np.log(high - low)
        log_widths[_same(knots[..., :-1], knots[..., 1:])] = np.log(TIE_WIDTH)
        return np.fmax((np.log(self.bins) - log_widths) @ self.bins, 0)

    def pool(self, weights: Array, levels: Array) -> Array:
        """Percentiles of weighted averages of the distribution functions: (item, pool, panelist) → (item, pool, level).

        Weights are renormalised over those who answered. Where none of them has weight, the percentiles are NaN.
        """
        weights = weights * self.answered[:, None]
        total = weights.sum(axis=-1, keepdims=True)
        shares = weights / np.where(total > 0, total, 1)
        found = [_invert(grid, shares[block] @ cdfs, levels) for block, grid, cdfs in self._distribution_functions()]
        return np.where(total > 0, np.concatenate(found), np.nan)

    def _distribution_functions(self) -> Iterator[tuple[slice, Array, Array]]:
        """Everyone's distribution function at everyone's knots, a block of items at a time to bound the memory."""
        count, panelists, levels = self.values.shape
        step = max(1, _BLOCK // (panelists**2 * levels))
        for block in (slice(start, start + step) for start in range(0, count, step)):
            knots = self.knots[block]
            inner = knots[..., 1:-1].reshape(len(knots), -1)
            grid = np.sort(np.concatenate([knots[:, 0, :1], inner, knots[:, 0, -1:]], axis=1))
            widths = np.diff(knots)
            cdfs = np.zeros((len(knots), panelists, grid.shape[1]))
            for at, probability in enumerate(self.bins):
                width = widths[..., at, None]
                along = grid[:, None] - knots[..., at, None]
                np.minimum(along, width, out=along)
                np.maximum(along, 0, out=along)
                along /= np.where(width > 0, width / probability, 1)
                item, panelist = np.nonzero(width[..., 0] == 0)
                if len(item):
                    # A tied value is in the grid more than once. Its last copy takes the point mass.
                    following = np.column_stack([grid[item, 1:], np.full(len(item), np.inf)])
                    along[item, panelist] = probability * (following > knots[item, panelist, at, None])
                cdfs += along
            yield block, grid, cdfs

    def _framed(self, percentiles: Array) -> Array:
        knots = np.empty((*percentiles.shape[:-1], len(self.levels) + 2))
        knots[..., :1], knots[..., -1:] = self.range
        knots[..., 1:-1] = percentiles
        return knots


def _same(low: Array, high: Array) -> Mask:
    return high - low <= SAME * np.abs(high)


def _invert(grid: Array, cdfs: Array, levels: Array) -> Array:
    """Exact, because an average of the functions is linear between the grid's points."""
    after = np.stack([(cdfs >= level - _ROUNDING).argmax(axis=-1) for level in levels], axis=-1).clip(min=1)
    item, pool = np.arange(len(cdfs))[:, None, None], np.arange(cdfs.shape[1])[:, None]
    left, right = grid[item, after - 1], grid[item, after]
    below, above = cdfs[item, pool, after - 1], cdfs[item, pool, after]
    # A level that is reached at a knot gives that knot, so rounding cannot move it past a realization.
    between = above > levels + _ROUNDING
    back = np.divide(above - levels, above - below, out=np.zeros_like(above), where=between)
    return right - back * (right - left)
