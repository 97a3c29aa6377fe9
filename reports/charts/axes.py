"""Axes with few, readable ticks."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from elicitation.fitting.scales import Array
from elicitation.text.wording import digits_for, power_of_ten, rounded

_MAX_TICKS = 6


@dataclass(frozen=True)
class Axis:
    """`fixed_ticks` are those that a published report was stored with."""

    label: str
    low: float
    high: float
    log: bool = False
    percent: bool = False
    fixed_ticks: Sequence[tuple[float, str]] | None = None

    @classmethod
    def around(
        cls,
        label: str,
        values: Iterable[float | None],
        log: bool,
        if_near: Iterable[float | None] = (),
        pad: float = 0.05,
    ) -> Self:
        """Covers `values`, and those of `if_near` that would not squeeze them into a corner."""

        def places(some: Iterable[float | None]) -> list[float]:
            known = [value for value in some if value is not None and math.isfinite(value) and (value > 0 or not log)]
            return [math.log10(value) for value in known] if log else known

        shown = places(values) or [0.0]
        low, high = min(shown), max(shown)
        reach = (high - low) or (1 if log else abs(high) or 1)
        shown += [place for place in places(if_near) if low - reach <= place <= high + reach]
        margin = pad * (max(shown) - min(shown)) or reach / 2
        low, high = min(shown) - margin, max(shown) + margin
        return cls(label, 10.0 ** max(low, -307), 10.0 ** min(high, 307), log) if log else cls(label, low, high)

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        if self.log:
            return (math.log(max(value, 1e-320)) - math.log(self.low)) / (math.log(self.high) - math.log(self.low))
        return (value - self.low) / (self.high - self.low)

    def grid(self, count: int) -> Array:
        return (np.geomspace if self.log else np.linspace)(self.low, self.high, count)

    def ticks(self) -> list[tuple[float, str]]:
        if self.fixed_ticks is not None:
            return [(value, label) for value, label in self.fixed_ticks]
        values = self._log_ticks() if self.log else []
        values = values if len(values) >= 2 else self._linear_ticks()
        if self.percent:
            return [(value, f"{rounded(100 * value)}%") for value in values]
        digits = digits_for(values) + 1
        labels = [rounded(value, digits) for value in values]
        if self.log and all(f"{value:e}".startswith("1.000000") for value in values) and "×" in "".join(labels):
            labels = [power_of_ten(round(math.log10(value))) for value in values]
        # Long labels would collide on a phone.
        keep = 2 if sum(map(len, labels)) > 34 and len(labels) > 3 else 1
        return list(zip(values, labels, strict=True))[::keep]

    def _log_ticks(self) -> list[float]:
        first, last = math.floor(math.log10(self.low)), math.ceil(math.log10(self.high))
        if last - first <= 5:
            for multiples in ((1, 2, 5), (1, 3)):
                values = [float(f"{m}e{power}") for power in range(first, last + 1) for m in multiples]
                values = [value for value in values if self.low <= value <= self.high]
                if len(values) <= _MAX_TICKS:
                    return values if len(values) > 2 else []
        powers = [power for power in range(first, last + 1) if self.low <= float(f"1e{power}") <= self.high]
        step = next(step for step in (1, 2, 3, 5, 10, 20, 50, 100, 200) if len(powers) <= step * _MAX_TICKS)
        return [float(f"1e{power}") for power in powers if power % step == 0]

    def _linear_ticks(self) -> list[float]:
        rough = (self.high - self.low) / _MAX_TICKS
        unit = 10.0 ** math.floor(math.log10(rough))
        step = next(unit * multiple for multiple in (1, 2, 2.5, 5, 10) if unit * multiple >= rough)
        return [count * step for count in range(math.ceil(self.low / step), math.floor(self.high / step + 1e-9) + 1)]
