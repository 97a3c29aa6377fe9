"""The adjustment for overconfidence (Atwood 2004, section 5.3)."""

from collections.abc import Mapping

import numpy as np

from assessment.engine.masks import Mask
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.piecewise import Z95, Z_5_50_95
from elicitation.fitting.scales import Array
from elicitation.rounding import TIE


def widen(members: Mapping[str, Distribution]) -> dict[str, Distribution]:
    """On each side, raise every error factor below the panel's geometric mean to that mean.

    The error factors are M/L and U/M at the 5th and 95th percentiles. Their logarithms are distances on the
    transformed scale, so on the other scales each distance is raised to the average distance. All of a side's
    percentiles stretch in proportion, and the median stays. Panelists who need no widening are left out.
    """
    widths = {name: np.diff(member.transformed(Z_5_50_95)) for name, member in members.items()}
    average = np.mean(list(widths.values()), axis=0)
    widened = {}
    for name, member in members.items():
        if _too_narrow(widths[name], average).any():
            widened[name] = _stretched(member, widths[name], average)
    return widened


def _too_narrow(widths: Array, average: Array) -> Mask:
    return widths < average * (1 - TIE)


def _stretched(member: Distribution, widths: Array, average: Array) -> Distribution:
    """`widths` and `average` each hold the distance from the median down to the 5th percentile, and up to the 95th."""
    z = _knots_on_both_sides(member.z)
    median = member.transformed(0)
    offsets = member.transformed(z) - median
    for side, on_side in enumerate((z < 0, z > 0)):
        if not _too_narrow(widths[side], average[side]):
            continue
        # A side with no width has no shape to keep, so it gets that of a normal distribution.
        shape = offsets[on_side] / widths[side] if widths[side] else z[on_side] / Z95
        offsets[on_side] = shape * average[side]
    return Distribution(member.scale, z, median + offsets)


def _knots_on_both_sides(z: Array) -> Array:
    """The scores with the median among them, and at least one on each side of it, so that the sides can differ."""
    added = [0.0]
    if not (z < 0).any():
        added.append(-Z95)
    if not (z > 0).any():
        added.append(Z95)
    return np.union1d(z, added)
