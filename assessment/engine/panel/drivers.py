"""What drives a result: shares of V, the variance of the transformed result y under the full spread.

With mₚ the mean of y for panelist p, and averages over the panelists:
- the part that lies between the panelists is Var(mₚ)/V;
- an input's uncertainty is the average of Var E[y | input, p], over V;
- its disagreement is Cov(Δₚ, mₚ)/V, where Δₚ is how far p's judgement of it moves mₚ from what the average one gives.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from assessment.engine.masks import Indices
from assessment.engine.panel.gaps import average
from assessment.engine.panel.ordering import ascending_order
from assessment.engine.panel.results import Driver
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Array
from elicitation.rounding import largest_first, zero_if_noise

_SCORES = np.linspace(-6, 6, 2400)
_DENSITIES = np.exp(-(_SCORES**2) / 2)
_CHANCES = _DENSITIES / _DENSITIES.sum()
# A share within this many of its standard errors of zero is noise.
_NOISE = 3


@dataclass(frozen=True)
class Influence:
    """For one panelist, and each of the `inputs`: its share of their own variance, and its Δ."""

    inputs: Sequence[str]
    shares: Array
    shifts: Array


def drivers(
    members: Mapping[str, Distribution], influences: Mapping[str, Influence]
) -> tuple[float, dict[str, Driver]]:
    """The share that lies between the panelists, and each input's two shares, largest sum first."""
    own = [influences[name] for name in members]
    inputs = own[0].inputs
    values = np.array([member.transformed(_SCORES) for member in members.values()])
    # In units of the largest value, so that no square overflows.
    unit = float(np.abs(values).max()) or 1.0
    values /= unit
    means = values @ _CHANCES
    variances = zero_if_noise(values - means[:, None], 1) ** 2 @ _CHANCES
    offsets = zero_if_noise(means - average(means), 1)
    between = float(np.mean(offsets**2))
    total = between + variances.mean()
    if not total:
        return 0.0, {key: Driver(uncertainty=0, disagreement=0) for key in inputs}

    uncertainty = variances @ np.array([each.shares for each in own]) / len(own) / total
    disagreement = offsets @ np.array([each.shifts for each in own]) / unit / len(own) / total
    # Ten places, because a share that is zero on paper comes out as rounding error of either sign.
    uncertainty, disagreement = np.round([uncertainty, disagreement], 10) + 0.0
    found = {
        inputs[at]: Driver(uncertainty=uncertainty[at], disagreement=disagreement[at])
        for at in largest_first(uncertainty + disagreement, size=1)
    }
    return between / total, found


def blocks_by(values: Array) -> Indices:
    """For each sample, its block when they are sorted by these values into about √n equal ones."""
    count = len(values)
    blocks = np.empty(count, dtype=np.intp)
    blocks[ascending_order(values)] = np.arange(count) * math.isqrt(count) // count
    return blocks


def explained_share(y: Array, blocks: Indices) -> float:
    """Var E[y | input] over Var y, from the means of y in an input's blocks.

    Samples where y is not finite are left out. Noise alone would explain (blocks − 1)/n, so that is taken off.
    """
    usable = np.isfinite(y)
    y = y[usable]
    blocks = blocks[usable]
    size = float(np.abs(y).max(initial=0)) or 1.0
    offsets = zero_if_noise((y - y.mean()) / size, 1)
    counts = np.bincount(blocks)
    filled = counts > 0
    # Not a dot product, whose threads make one this long many times slower on a busy machine.
    total = np.square(offsets).sum()
    if not total:
        return 0.0
    share = (np.bincount(blocks, offsets)[filled] ** 2 / counts[filled]).sum() / total
    degrees = filled.sum() - 1
    noise = degrees / len(y)
    if share - noise < _NOISE * math.sqrt(2 * degrees) / len(y):
        return 0.0
    return float((share - noise) / (1 - noise))
