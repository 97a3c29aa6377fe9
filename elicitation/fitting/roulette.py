"""Chips in bins as percentiles."""

from collections.abc import Sequence

import numpy as np

from elicitation.fitting.scales import Scale
from elicitation.text.wording import digits_for


def bin_edges(scale: Scale, lower: float, upper: float, bins: int) -> list[float]:
    """Equal ratios on a log scale, and equal widths otherwise. Inner edges are rounded to read well."""
    edges = (np.geomspace if scale is Scale.LOG else np.linspace)(lower, upper, bins + 1)
    for digits in range(2, 17):
        short = np.array([float(f"{edge:.{digits}g}") for edge in edges])
        if np.abs(short - edges)[1:-1].max() == 0 or (np.abs(short - edges)[1:-1] < 0.06 * np.diff(edges)[:-1]).all():
            break
    tidy = np.where(np.abs(short) < 1e-9 * np.diff(edges).min(), 0, short)
    return [lower, *tidy[1:-1].tolist(), upper]


def percentiles_of(scale: Scale, edges: Sequence[float], chips: Sequence[int], levels: Sequence[float]) -> list[float]:
    """Each chip is an equal share of probability, spread evenly over its bin (in ln on a log scale).

    So all chips in one bin still give distinct percentiles, and none lies on the outer edges, where the chips state
    probabilities of 0 and 1. A level that falls in a run of empty bins takes the middle of the run.
    """
    spacing = Scale.LOG if scale is Scale.LOG else Scale.LINEAR
    places, below = spacing.forward(edges), np.concatenate([[0], np.cumsum(chips)])
    wanted = np.array(levels) * below[-1] / 100
    ends = []
    for after in (np.searchsorted(below, wanted, "left"), np.searchsorted(below, wanted, "right")):
        along = (wanted - below[after - 1]) / (below[after] - below[after - 1])
        ends.append(places[after - 1] + along * (places[after] - places[after - 1]))
    values = spacing.inverse(np.mean(ends, axis=0)).tolist()
    digits = digits_for(values) + 2
    return [float(f"{value:.{digits}g}") for value in values]
