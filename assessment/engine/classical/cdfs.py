"""The panelists' piecewise linear distribution functions, and the percentiles of their weighted averages.

A robustness table pools thousands of times, so these functions take all items at once and reuse their arrays.
"""

from dataclasses import dataclass

import numpy as np

from elicitation.fitting.scales import Array
from elicitation.rounding import zero_if_noise

# A distribution function within this of a level has reached it.
_ROUNDING = 1e-14


@dataclass(frozen=True, eq=False)
class CdfTable:
    """`grid` has everyone's knots in order, for each item. `cdfs` is by item, panelist and point of the grid."""

    grid: Array
    cdfs: Array

    def pooled_percentiles(self, shares: Array, levels: Array) -> Array:
        """From shares by item, pool and panelist to percentiles by item, pool and level.

        They are exact, because an average of the functions is linear between the grid's points.
        """
        pooled = shares @ self.cdfs
        reached = pooled[:, :, None] >= levels[:, None] - _ROUNDING
        right_point = np.maximum(reached.argmax(axis=-1), 1)

        # Indices into the flattened arrays, which is quicker than indexing along an axis.
        items, pools, points = pooled.shape
        in_grid = right_point + points * np.arange(items)[:, None, None]
        in_pooled = right_point + points * np.arange(items * pools).reshape(items, pools, 1)
        left = self.grid.take(in_grid - 1)
        right = self.grid.take(in_grid)
        cdf_left = pooled.take(in_pooled - 1)
        cdf_right = pooled.take(in_pooled)

        # A level that is reached at a knot gives that knot, so rounding cannot move it past a realization.
        between = cdf_right > levels + _ROUNDING
        share_back = np.divide(cdf_right - levels, cdf_right - cdf_left, out=np.zeros_like(cdf_right), where=between)
        # A realization of 0 has no tolerance of its own, so a percentile that is 0 on paper must be exactly that.
        return zero_if_noise(right - share_back * (right - left), np.abs(right))


def tabulate(knots: Array, bins: Array) -> CdfTable:
    """`knots` holds L, the percentiles and U by item and panelist, and `bins` the probabilities between them."""
    # All panelists share an item's L and U, so the first one's will do.
    low = knots[:, 0, :1]
    high = knots[:, 0, -1:]
    percentiles = knots[..., 1:-1].reshape(len(knots), -1)
    grid = np.sort(np.concatenate([low, percentiles, high], axis=1))
    return CdfTable(grid, cdfs_at(grid, knots, bins))


def cdfs_at(grid: Array, knots: Array, bins: Array) -> Array:
    """Each panelist's distribution function on the grid: linear through (L, 0), the percentiles and (U, 1)."""
    widths = knots[..., 1:] - knots[..., :-1]
    tied = widths == 0
    any_tied = tied.any()
    width_per_probability = np.where(tied, 1, widths / bins)

    cdfs = np.zeros((*knots.shape[:2], grid.shape[1]))
    # How much of one bin's probability lies at or below each point of the grid.
    from_bin = np.empty_like(cdfs)
    for index, probability in enumerate(bins):
        np.subtract(grid[:, None], knots[..., index, None], out=from_bin)
        np.clip(from_bin, 0, widths[..., index, None], out=from_bin)
        from_bin /= width_per_probability[..., index, None]
        if any_tied:
            # A tied value is in the grid more than once. Its last copy takes the point mass.
            item, panelist = np.nonzero(tied[..., index])
            next_point = np.concatenate([grid[item, 1:], np.full((len(item), 1), np.inf)], axis=1)
            from_bin[item, panelist] = np.where(next_point > knots[item, panelist, index, None], probability, 0)
        cdfs += from_bin
    return cdfs
