"""The adjustment for overconfidence (Atwood 2004, section 5.3)."""

from collections.abc import Mapping

import numpy as np

from elicitation.fitting.distribution import Distribution
from elicitation.fitting.piecewise import Z95, Z_5_50_95


def widen(members: Mapping[str, Distribution]) -> dict[str, Distribution]:
    """On each side, raise every error factor below the panel's geometric mean to that mean.

    The error factors are M/L and U/M at the 5th and 95th percentiles. Their logarithms are distances on the
    transformed scale, so on the other scales each distance is raised to the average distance. All of a side's
    percentiles stretch in proportion, and the median stays. Panelists who need no widening are left out.
    """
    percentiles = np.array([member.transformed(Z_5_50_95) for member in members.values()])
    widths = np.diff(percentiles)
    least = widths.mean(axis=0)
    widened = {}
    for (name, member), median, own in zip(members.items(), percentiles[:, 1], widths, strict=True):
        narrow = own < least * (1 - 1e-12)
        if narrow.any():
            z = np.union1d(member.z, [0.0])
            z = np.union1d(z, [end for end in (-Z95, Z95) if not (z * end > 0).any()])
            offsets = member.transformed(z) - median
            for side, at in enumerate((z < 0, z > 0)):
                if narrow[side]:
                    shape = offsets[at] / own[side] if own[side] else z[at] / Z95
                    offsets[at] = shape * least[side]
            widened[name] = Distribution(member.scale, z, median + offsets)
    return widened
