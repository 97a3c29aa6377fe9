"""Numbers for the cells of a table. Each reads as its text, and keeps its value for a spreadsheet."""

import math
from functools import lru_cache
from typing import Self

from elicitation.text.wording import exact, rounded


class Number(str):
    """The text that is shown. `value` is the number that the text states, so it is rounded as the text is."""

    value: float

    def __new__(cls, text: str, value: float) -> Self:
        number = super().__new__(cls, text)
        number.value = value
        return number

    def __reduce__(self) -> tuple[type[Self], tuple[str, float]]:
        """Lets it be copied."""
        return type(self), (str(self), self.value)


# A topic shows the same figures in several tables, tips and views.
@lru_cache(maxsize=4096)
def significant(value: float | None, digits: int = 3, plain_from: int = -3) -> str:
    """To so many significant figures. What is too large to state is only words."""
    if value is None:
        return rounded(value)
    value += 0.0  # turns −0 into 0, which the cache cannot tell from it
    text = rounded(value, digits, plain_from)
    stated = float(f"{value:.{digits - 1}e}")
    return Number(text, stated) if math.isfinite(stated) else text


def decimals(value: float, places: int) -> Number:
    """To so many decimal places."""
    return Number(f"{value:.{places}f}".replace("-", "−"), round(float(value), places))


def whole(count: int) -> Number:
    """A count, with commas between thousands."""
    return Number(f"{count:,}", count)


def in_full(value: float) -> Number:
    """With every digit, as someone typed it."""
    return Number(str(value) if isinstance(value, int) else exact(value), value)


def extent(lowest: str, highest: str) -> str:
    """Such as "2 to 5", or just "2" if both ends read the same."""
    return lowest if lowest == highest else f"{lowest} to {highest}"
