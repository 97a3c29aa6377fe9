"""Numbers for the cells of a table. Each reads as its text, and keeps its value for a spreadsheet."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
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


def together(values: Iterable[float | None], digits: int | Sequence[int] | None = None) -> list[str]:
    """Figures that are read side by side, such as a median and its interval: all in full, or all with a power of ten.

    `digits` are the significant figures of all, or of each. They get more if the lowest and the highest would read the
    same, or if two would change places. Without `digits` they get three, or enough to show two figures of the
    difference between the lowest and the highest. A value below 1 never reads as 1.
    """
    values = list(values)
    if digits is None:
        digits = digits_for(values)
    if isinstance(digits, int):
        digits = [digits] * len(values)
    figures = {}
    for at, (value, own_digits) in enumerate(zip(values, digits, strict=True)):
        if value is not None and math.isfinite(value):
            figures[at] = _Figure(value, own_digits)
            figures[at].keep_below_one()
    _tell_apart(list(figures.values()))
    plain = _all_read_plainly([figure.stated for figure in figures.values()])
    return [figures[at].text(plain) if at in figures else rounded(None) for at in range(len(values))]


def below_one(value: float | None, digits: int = 3) -> str:
    """As `significant`, for a figure that must not read as 1 while it is below 1."""
    return together([value], digits)[0]


def beside_limits(value: float, limits: Iterable[float], digits: int) -> str:
    """With more digits where the figure would read as a limit that it is not at, such as 0.05 for 0.0496."""
    for limit in limits:
        while digits < _MAX_DIGITS and _Figure(value, digits).stated == limit != twelve_digits(value):
            digits += 1
    return below_one(value, digits)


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


@dataclass
class _Figure:
    """A finite value, and the significant figures that it is to get."""

    value: float
    digits: int

    @property
    def stated(self) -> float:
        """The value as `rounded` states it."""
        value = twelve_digits(self.value) if self.digits < 12 else self.value
        return float(f"{value:.{self.digits - 1}e}")

    def keep_below_one(self) -> None:
        while self.digits < _MAX_DIGITS and self.value < 1 == self.stated:
            self.digits += 1

    def text(self, plain: bool) -> str:
        if plain or self.value == 0 or math.isinf(self.stated):
            return significant(self.value, self.digits, _PLAIN_BESIDE_LARGE.start)
        mantissa, _, exponent = f"{self.stated:.{self.digits - 1}e}".partition("e")
        # `power_of_ten` writes these two as 1 and 10.
        power = {0: "10⁰", 1: "10¹"}.get(int(exponent)) or power_of_ten(int(exponent))
        return Number(f"{rounded(float(mantissa), self.digits)}{_TIMES}{power}", self.stated)


def _tell_apart(figures: list[_Figure]) -> None:
    """Adds digits to those that have the fewest, for as long as the figures mislead."""
    figures = sorted(figures, key=lambda figure: figure.value)
    if not figures or math.isclose(figures[0].value, figures[-1].value, rel_tol=TIE):
        return
    for least in range(2, _MAX_DIGITS + 1):
        stated = [figure.stated for figure in figures]
        if stated[0] < stated[-1] and all(lower <= higher for lower, higher in pairwise(stated)):
            return
        for figure in figures:
            figure.digits = max(figure.digits, least)


def _all_read_plainly(values: list[float]) -> bool:
    exponents = [_exponent(value) for value in values if value and math.isfinite(value)]
    plain = _PLAIN_BESIDE_LARGE if max(exponents, default=0) >= -1 else _PLAIN
    return all(exponent in plain for exponent in exponents)
