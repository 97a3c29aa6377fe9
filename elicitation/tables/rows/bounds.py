"""The limits that a quantity cannot pass."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Self

from elicitation.fitting.scales import Scale
from elicitation.rounding import TIE
from elicitation.tables.problems import Problem
from elicitation.text.wording import exact, rounded

# All that anyone types, without the noise of a conversion.
_DIGITS = 13


@dataclass(frozen=True)
class Bounds:
    """None stands for no bound. A value on a bound is within it."""

    lower: float | None = None
    upper: float | None = None

    def __bool__(self) -> bool:
        return self.lower is not None or self.upper is not None

    def problems_on(self, scale: Scale) -> Iterator[Problem]:
        """Why these cannot be the bounds of a quantity on that scale."""
        if self._cross():
            assert self.lower is not None
            yield Problem(f"The upper bound must be above the lower bound, {exact(self.lower)}.", "upper")
            return
        if scale is Scale.LOG:
            if self.lower is not None and self.lower < 0:
                yield Problem("On a log scale the lower bound cannot be below 0.", "lower")
            if self.upper is not None and self.upper <= 0:
                yield Problem("On a log scale the upper bound must be above 0.", "upper")
        if scale is Scale.PROBABILITY:
            if self.lower is not None and not 0 <= self.lower < 1:
                yield Problem("The lower bound of a probability must be at least 0 and below 1.", "lower")
            if self.upper is not None and not 0 < self.upper <= 1:
                yield Problem("The upper bound of a probability must be above 0 and at most 1.", "upper")

    def in_force_on(self, scale: Scale) -> Self:
        """Without a bound that makes no sense, or that only repeats an end of the scale."""
        if self._cross():
            return type(self)()
        lower = None if self.lower is None or scale.objection(self.lower) else self.lower
        upper = None if self.upper is None or scale.objection(self.upper) else self.upper
        return type(self)(lower, upper)

    def objection(self, value: float) -> str | None:
        """Why the value is impossible, if it is."""
        if self.lower is not None and _is_below(value, self.lower):
            return f"{exact(value)} is below {exact(self.lower)}, the lowest value that this question allows."
        if self.upper is not None and _is_below(self.upper, value):
            return f"{exact(value)} is above {exact(self.upper)}, the highest value that this question allows."
        return None

    def kept_by(self, values: Collection[float]) -> Self:
        """Those that no value lies beyond. One that a value misses only by rounding moves onto that value."""
        lower = upper = None
        if self.lower is not None and not _is_below(min(values), self.lower):
            lower = min(self.lower, *values)
        if self.upper is not None and not _is_below(self.upper, max(values)):
            upper = max(self.upper, *values)
        return type(self)(lower, upper)

    def in_words(self, unit: str) -> str:
        """`from 0 to 60 minutes`, `at least 0` or `at most 1`. Empty if there are none."""
        lower, upper = rounded(self.lower, _DIGITS), rounded(self.upper, _DIGITS)
        if self.lower is not None and self.upper is not None:
            return f"from {lower} to {upper} {unit}".strip()
        if self.lower is not None:
            return f"at least {lower} {unit}".strip()
        if self.upper is not None:
            return f"at most {upper} {unit}".strip()
        return ""

    def _cross(self) -> bool:
        return self.lower is not None and self.upper is not None and self.lower >= self.upper


def _is_below(value: float, limit: float) -> bool:
    """By more than rounding. A change of unit rounds an answer and its bound separately."""
    return value < limit - TIE * abs(limit)
