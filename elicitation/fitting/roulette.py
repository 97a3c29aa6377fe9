"""Chips in bins as percentiles."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from elicitation.fitting.scales import Array, Scale
from elicitation.text.wording import digits_for


def bin_edges(scale: Scale, lower: float, upper: float, bins: int) -> list[float]:
    """Equal ratios on a log scale, and equal widths otherwise. Inner edges are rounded to read well."""
    spaced = np.geomspace if scale is Scale.LOG else np.linspace
    edges = spaced(lower, upper, bins + 1)
    short = _with_fewest_digits(edges)
    # An edge that is zero on paper may have come out as 1e-17.
    is_noise = np.abs(short) < 1e-9 * np.diff(edges).min()
    inner = np.where(is_noise, 0, short)[1:-1]
    return [lower, *inner.tolist(), upper]


def _with_fewest_digits(edges: Array) -> Array:
    """Rounded as far as moves no inner edge by 6% of the bin below it."""
    allowed = 0.06 * np.diff(edges)[:-1]
    for digits in range(2, 17):
        short = np.array([float(f"{edge:.{digits}g}") for edge in edges])
        moved = np.abs(short - edges)[1:-1]
        if moved.max() == 0 or (moved < allowed).all():
            break
    return short


def percentiles_of(scale: Scale, edges: Sequence[float], chips: Sequence[int], levels: Sequence[float]) -> list[float]:
    """Each chip is an equal share of probability, spread evenly over its bin (in ln on a log scale).

    So all chips in one bin still give distinct percentiles, and none lies on the outer edges, where the chips state
    probabilities of 0 and 1. A level that falls in a run of empty bins takes the middle of the run.
    """
    spacing = Scale.LOG if scale is Scale.LOG else Scale.LINEAR
    places = spacing.forward(edges)
    chips_below = np.concatenate([[0], np.cumsum(chips)])
    wanted = np.array(levels) * chips_below[-1] / 100

    def interpolated(upper_edge: NDArray[np.intp]) -> Array:
        lower_edge = upper_edge - 1
        along = (wanted - chips_below[lower_edge]) / (chips_below[upper_edge] - chips_below[lower_edge])
        return places[lower_edge] + along * (places[upper_edge] - places[lower_edge])

    # These two differ only where a level falls in a run of empty bins.
    first = interpolated(np.searchsorted(chips_below, wanted, "left"))
    last = interpolated(np.searchsorted(chips_below, wanted, "right"))
    values = spacing.inverse(np.mean([first, last], axis=0)).tolist()
    digits = digits_for(values) + 2
    return [float(f"{value:.{digits}g}") for value in values]
