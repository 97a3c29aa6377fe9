"""How far a changed judgement moved its panelist's own result, for the comparison of two reports."""

import math
from dataclasses import dataclass

from assessment.engine.panel import Summary
from elicitation.fitting.scales import Scale
from elicitation.text.wording import rounded, times

# The median speaks for the answer, unless a tail moved this many times as far.
_TAIL_OVER_MEDIAN = 3


@dataclass(frozen=True)
class Effect:
    """`size` ranks the changes to one result, and `text` is shown."""

    size: float
    text: str


def percentile_effect(before: Summary, after: Summary, scale: Scale) -> Effect:
    """The move of the median, or of a tail that moved much more."""
    median = _move("median", before.p50 or 0, after.p50 or 0, scale)
    upper = _move("95th percentile", before.p95 or 0, after.p95 or 0, scale)
    lower = _move("5th percentile", before.p5 or 0, after.p5 or 0, scale)
    widest = max(median, upper, lower, key=lambda move: move.size)
    return median if _TAIL_OVER_MEDIAN * median.size >= widest.size else widest


def _move(label: str, was: float, now: float, scale: Scale) -> Effect:
    if scale is not Scale.LINEAR and was > 0 and now > 0:
        return Effect(abs(math.log(now) - math.log(was)), f"{label} {times(now / was)}")
    sign = "+" if now >= was else ""
    return Effect(abs(now - was), f"{label} {sign}{rounded(now - was)}")
