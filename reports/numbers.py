"""Numbers for the cells of a table. Each reads as its text, and keeps its value for a spreadsheet."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Self

from elicitation.rounding import TIE, twelve_digits
from elicitation.text.wording import digits_for, exact, power_of_ten, rounded

# The powers of ten that are written out in full.
_PLAIN = range(-3, 7)
# Beside a figure of 0.1 or more, a few more zeros read better than a power of ten on both.
_PLAIN_BESIDE_LARGE = range(-6, 7)
# Beyond these, a float's digits are rounding error.
_MAX_DIGITS = 15
_TIMES = "\N{NARROW NO-BREAK SPACE}×\N{NARROW NO-BREAK SPACE}"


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


def together(values: Iterable[float | None], digits: int | None = None) -> list[str]:
    """Figures that are read side by side, such as a median and its interval: all in full, or all with a power of ten.

    They get `digits` significant figures, or more if the lowest and the highest would read the same. Without `digits`
    they get three, or enough to show two figures of that difference. A value below 1 never reads as 1.
    """
    values = list(values)
    known = [value for value in values if value is not None and math.isfinite(value)]
    digits = digits_for(known) if digits is None else _digits_to_differ(known, digits)
    plain = _all_read_plainly([_stated(value, _digits_below_one(value, digits)) for value in known])
    texts = []
    for value in values:
        if value is None or not math.isfinite(value):
            texts.append(rounded(None))
        elif plain or value == 0:
            texts.append(significant(value, _digits_below_one(value, digits), _PLAIN_BESIDE_LARGE.start))
        else:
            texts.append(_with_power(value, _digits_below_one(value, digits)))
    return texts


def supported_digits(value: float | None, error: float | None) -> int:
    """The significant figures whose last place is no smaller than the error, and at least 1.

    There is no upper limit but a float's, so a caller takes the lesser of this and what it would show anyway.
    An error of None is too large to state.
    """
    if not value or error is None or not math.isfinite(value) or not math.isfinite(error):
        return 1
    if error == 0:
        return _MAX_DIGITS
    last_place = math.ceil(math.log10(twelve_digits(abs(error))))
    return min(max(_exponent(value) - last_place + 1, 1), _MAX_DIGITS)


def _exponent(value: float) -> int:
    return int(f"{value:.11e}".partition("e")[2])


def _stated(value: float, digits: int) -> float:
    """The value as `rounded` states it."""
    if digits < 12:
        value = twelve_digits(value)
    return float(f"{value:.{digits - 1}e}")


def _digits_to_differ(values: list[float], digits: int) -> int:
    if not values or math.isclose(min(values), max(values), rel_tol=TIE):
        return digits
    while digits < _MAX_DIGITS and _stated(min(values), digits) == _stated(max(values), digits):
        digits += 1
    return digits


def _digits_below_one(value: float, digits: int) -> int:
    """More digits for a value that would round up to 1, which as a probability would be a certainty."""
    while digits < _MAX_DIGITS and value < 1 and _stated(value, digits) == 1:
        digits += 1
    return digits


def _all_read_plainly(values: list[float]) -> bool:
    exponents = [_exponent(value) for value in values if value and math.isfinite(value)]
    plain = _PLAIN_BESIDE_LARGE if max(exponents, default=0) >= -1 else _PLAIN
    return all(exponent in plain for exponent in exponents)


def _with_power(value: float, digits: int) -> str:
    stated = _stated(value, digits)
    if not math.isfinite(stated):
        return rounded(value, digits)
    mantissa, _, exponent = f"{stated:.{digits - 1}e}".partition("e")
    # `power_of_ten` writes these two as 1 and 10.
    power = {0: "10⁰", 1: "10¹"}.get(int(exponent)) or power_of_ten(int(exponent))
    return Number(f"{rounded(float(mantissa), digits)}{_TIMES}{power}", stated)
