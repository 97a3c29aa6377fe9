"""Numbers, chances and lists as people read them."""

import math
import re
from collections.abc import Iterable, Sequence

from elicitation.rounding import TIE, twelve_digits

_SUPERSCRIPT = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_ORDINAL_ENDINGS = {"1": "st", "2": "nd", "3": "rd"}
_GAP = "\N{NARROW NO-BREAK SPACE}"


def exact(value: float) -> str:
    """The shortest text that reads back as the same number."""
    text = repr(float(value)).removesuffix(".0")
    return re.sub(r"e\+?(-?)0*", r"e\1", text)  # 1e-05 becomes 1e-5, and 1e+16 becomes 1e16


def rounded(value: float | None, digits: int = 3, plain_from: int = -3) -> str:
    """`0.0123`, `12 300` or `1.23 × 10⁻⁵`. Sizes below 10 to the power `plain_from` get a power of ten."""
    if value is None or not math.isfinite(value):
        return "too large to state"
    if digits < 12:
        value = twelve_digits(value)  # so that the last bit does not decide which way a half goes
    scientific = f"{value:.{digits - 1}e}"
    mantissa, _, power = scientific.partition("e")
    exponent = int(power)
    if plain_from <= exponent < 7:
        decimals = max(0, digits - 1 - exponent)
        thousands_mark = _GAP if exponent > 3 else ""
        text = _trim(f"{float(scientific):,.{decimals}f}").replace(",", thousands_mark)
    else:
        text = f"{_trim(mantissa)}{_GAP}×{_GAP}{power_of_ten(exponent)}"
    return text.replace("-", "−")


def power_of_ten(power: int) -> str:
    """`1`, `10`, `10²` or `10⁻³`."""
    if power in (0, 1):
        return str(10**power)
    return "10" + str(power).translate(_SUPERSCRIPT)


def digits_for(values: Iterable[float | None], least: int = 3) -> int:
    """Enough significant figures to tell the values apart, so that 2031 to 2034 does not print as 2030 to 2030."""
    known = [value for value in values if value is not None and math.isfinite(value)]
    if not known:
        return least
    spread = max(known) - min(known)
    size = max(map(abs, known))
    if spread <= size * TIE:
        return least
    # A spread of 0.1 on paper is a difference, and may come out on either side of that power of ten.
    spread += TIE * size / 100
    shared_digits = math.floor(math.log10(twelve_digits(size))) - math.floor(math.log10(spread))
    return min(12, max(least, shared_digits + 2))


def percent(share: float) -> str:
    """A chance as a percentage that never rounds to a certainty."""
    share = twelve_digits(share)
    if share < 0.001:
        return "under 0.1%"
    if share > 0.999:
        return "over 99.9%"
    digits = 3 if share > 0.99 else 2
    return f"{rounded(100 * share, digits)}%"


def times(factor: float | None) -> str:
    """`×2.5` or `÷2.5`."""
    if factor is None:
        return f"×{rounded(None)}"
    if factor >= 1 - TIE:
        digits = 2 if factor >= 3 else 3
        return f"×{rounded(factor, digits)}"
    inverse = 1 / factor if factor else None
    return "÷" + times(inverse).removeprefix("×")


def chance(share: float) -> str:
    """`1 chance in 20` where that is exact, and otherwise `a 35% chance`."""
    odds = 1 / share
    if math.isclose(odds, round(odds), rel_tol=1e-4):
        return f"1 chance in {round(odds)}"
    number = rounded(100 * share, 4)
    if re.match(r"8|1[18](?![0-9])", number):  # eight, eighty, eleven and eighteen start with a vowel
        return f"an {number}% chance"
    return f"a {number}% chance"


def ordinal(level: float) -> str:
    """`1st`, `12th`, `97.5th` or `33.3rd`. Thirds are rounded, and other levels are given in full."""
    is_a_third = abs(3 * level - round(3 * level)) < 0.001
    text = exact(round(level, 1) if is_a_third else level)
    if text.endswith(("11", "12", "13")) and "." not in text:
        return text + "th"
    return text + _ORDINAL_ENDINGS.get(text[-1], "th")


def listing(words: Sequence[str], joiner: str = "and", limit: int | None = None) -> str:
    """`A, B and C`. With more words than the limit, the last place counts the rest: `A, B and 5 more`."""
    if not words:
        return ""
    if limit and len(words) > limit:
        shown = words[: limit - 1]
        words = [*shown, f"{len(words) - len(shown):,} more"]
    all_but_last = ", ".join(words[:-1])
    last = words[-1]
    if all_but_last and last:
        return f"{all_but_last} {joiner} {last}"
    return all_but_last or last


def counted(count: int, noun: str) -> str:
    """`1 question` or `1,200 questions`."""
    return f"{count:,} {noun if count == 1 else plural(noun)}"


def plural(noun: str) -> str:
    """Of a regular noun: `answers`, `classes` or `families`."""
    if noun.endswith("s"):
        return noun + "es"
    return re.sub("(?<![aeiou])y$", "ie", noun) + "s"


def _trim(text: str) -> str:
    """Without zeros at the end of its decimals."""
    return text.rstrip("0").rstrip(".") if "." in text else text
