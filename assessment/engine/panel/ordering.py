"""Sorting many samples by an input, which is most of the work of finding what it is worth."""

import numpy as np

from assessment.engine.masks import Indices
from elicitation.fitting.scales import Array

_SIGN = np.int64(-(2**63))


def ascending_order(values: Array) -> Indices:
    """The same as a stable argsort, in less than half the time.

    NumPy sorts 16-bit keys in linear time. Two such passes over the leading bits leave the last sort little to do.
    """
    # Adding zero makes −0 equal to 0 in its bits too.
    bits = (np.asarray(values, dtype=float) + 0.0).view(np.int64)
    # With its sign flipped, and all its bits if it is negative, a float orders as an unsigned integer does.
    leading = ((bits ^ ((bits >> 63) | _SIGN)) >> 32).astype(np.uint32)
    order = np.argsort(leading.astype(np.uint16), kind="stable")
    order = order[np.argsort((leading >> 16).astype(np.uint16)[order], kind="stable")]
    return order[np.argsort(values[order], kind="stable")]
