"""Risk against an option's position, as in figure 1 of Everdij, Blom and Stroeve (2006)."""

import math
from collections.abc import Sequence
from itertools import pairwise


def crossings(points: Sequence[tuple[float, float | None]], target: float) -> list[float]:
    """Each position at which the risk meets the target, with ln risk linear between neighbours. None is extrapolated.

    `points` are positions with their risks. Where a risk is not above zero, the risk itself is taken as linear.
    """
    known = sorted((position, risk) for position, risk in points if risk is not None)
    found = [position for position, risk in known if math.isclose(risk, target)]
    for (start, first), (end, second) in pairwise(known):
        on_target = math.isclose(first, target) or math.isclose(second, target)
        if on_target or (first > target) == (second > target):
            continue
        if min(first, second, target) > 0:
            along = math.log(target / first) / math.log(second / first)
        else:
            along = (target - first) / (second - first)
        found.append(start + along * (end - start))
    return sorted(found)
