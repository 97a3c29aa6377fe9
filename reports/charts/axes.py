"""Axes with few, readable ticks."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from elicitation.fitting.scales import Array
from elicitation.text.wording import digits_for, power_of_ten, rounded

_MAX_TICKS = 6
# More characters than this, in all the labels together, would collide on a phone.
_MAX_CHARACTERS = 34
# The powers of ten that a float holds.
_LARGEST_POWER = 307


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
        shown = _places(values, log) or [0.0]
        reach = max(shown) - min(shown)
        if not reach:
            # A single value still needs an axis of some length.
            reach = 1 if log else abs(shown[0]) or 1
        nearest = min(shown) - reach
        furthest = max(shown) + reach
        shown += [place for place in _places(if_near, log) if nearest <= place <= furthest]
        margin = pad * (max(shown) - min(shown)) or reach / 2
        low = min(shown) - margin
        high = max(shown) + margin
        if log:
            return cls(label, 10.0 ** max(low, -_LARGEST_POWER), 10.0 ** min(high, _LARGEST_POWER), log=True)
        return cls(label, low, high)

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        if self.log:
            return (math.log(max(value, 1e-320)) - math.log(self.low)) / (math.log(self.high) - math.log(self.low))
        return (value - self.low) / (self.high - self.low)

    def grid(self, count: int) -> Array:
        """Points that lie evenly along the axis as it is drawn."""
        if self.log:
            return np.geomspace(self.low, self.high, count)
        return np.linspace(self.low, self.high, count)

    def ticks(self) -> list[tuple[float, str]]:
        """Each tick's value and label."""
        if self.fixed_ticks is not None:
            return [(value, label) for value, label in self.fixed_ticks]
        values = self._log_ticks() if self.log else []
        if len(values) < 2:
            values = self._linear_ticks()
        if self.percent:
            return [(value, f"{rounded(100 * value)}%") for value in values]
        labels = self._labels(values)
        ticks = list(zip(values, labels, strict=True))
        crowded = len(labels) > 3 and sum(map(len, labels)) > _MAX_CHARACTERS
        return ticks[::2] if crowded else ticks

    def _labels(self, values: list[float]) -> list[str]:
        """If every tick is a power of ten and one needs an exponent, they are all written as bare powers."""
        digits = digits_for(values) + 1
        labels = [rounded(value, digits) for value in values]
        all_powers = all(f"{value:e}".startswith("1.000000") for value in values)
        if self.log and all_powers and any("×" in label for label in labels):
            return [power_of_ten(round(math.log10(value))) for value in values]
        return labels

    def _log_ticks(self) -> list[float]:
        """Round multiples on a short axis, and powers of ten on a long one. Too short an axis has none."""
        first = math.floor(math.log10(self.low))
        last = math.ceil(math.log10(self.high))
        if last - first <= 5:
            for multiples in ((1, 2, 5), (1, 3)):
                values = [float(f"{multiple}e{power}") for power in range(first, last + 1) for multiple in multiples]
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


def _places(values: Iterable[float | None], log: bool) -> list[float]:
    """Where the values lie along an axis. Those that it cannot show are left out."""
    known = [value for value in values if value is not None and math.isfinite(value)]
    if log:
        return [math.log10(value) for value in known if value > 0]
    return known
