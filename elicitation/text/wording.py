"""Numbers, chances and lists as people read them."""

import math
import re
from collections.abc import Iterable, Sequence

from elicitation.rounding import TIE, twelve_digits

_SUPERSCRIPT = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_GAP = "\N{NARROW NO-BREAK SPACE}"


def exact(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return re.sub(r"e\+?(-?)0*", r"e\1", repr(float(value)).removesuffix(".0"))


def rounded(value: float | None, digits: int = 3, plain_from: int = -3) -> str:
    """`0.0123`, `12 300` or `1.23 × 10⁻⁵`. Sizes below 10 to the power `plain_from` get a power of ten."""
    if value is None or not math.isfinite(value):
        return "too large to state"
    if digits < 12:
        value = twelve_digits(value)  # so that the last bit does not decide which way a half goes
    mantissa, _, tail = f"{value:.{digits - 1}e}".partition("e")
    exponent = int(tail)
    if plain_from <= exponent < 7:
        text = f"{float(f'{mantissa}e{exponent}'):,.{max(0, digits - 1 - exponent)}f}"
        return _trim(text).replace(",", _GAP if exponent > 3 else "").replace("-", "−")
    return f"{_trim(mantissa).replace('-', '−')}{_GAP}×{_GAP}{power_of_ten(exponent)}"


def power_of_ten(power: int) -> str:
    return str(10**power) if power in (0, 1) else "10" + str(power).translate(_SUPERSCRIPT)


def digits_for(values: Iterable[float | None], least: int = 3) -> int:
    """Enough significant figures to tell the values apart, so that 2031 to 2034 does not print as 2030 to 2030."""
    known = [value for value in values if value is not None and math.isfinite(value)]
    spread = max(known) - min(known) if known else 0
    size = max(map(abs, known), default=0)
    if spread <= size * 1e-12:
        return least
    # A spread of 0.1 on paper is a difference, and may come out on either side of that power of ten.
    size, spread = twelve_digits(size), spread + TIE * size / 100
    return min(12, max(least, math.floor(math.log10(size)) - math.floor(math.log10(spread)) + 2))


def percent(share: float) -> str:
    """A chance as a percentage that never rounds to a certainty."""
    share = twelve_digits(share)
    if share < 0.001:
        return "under 0.1%"
    if share > 0.999:
        return "over 99.9%"
    return f"{rounded(100 * share, 3 if share > 0.99 else 2)}%"


def times(factor: float | None) -> str:
    """`×2.5` or `÷2.5`."""
    if factor is None:
        return f"×{rounded(factor)}"
    if factor >= 1 - TIE:
        return f"×{rounded(factor, 2 if factor >= 3 else 3)}"
    return "÷" + times(1 / factor if factor else None)[1:]


def chance(share: float) -> str:
    """`1 chance in 20` where that is exact, and otherwise `a 35% chance`."""
    odds = 1 / share
    if math.isclose(odds, round(odds), rel_tol=1e-4):
        return f"1 chance in {round(odds)}"
    number = rounded(100 * share, 4)
    return f"{'an' if re.match(r'8|1[18](?![0-9])', number) else 'a'} {number}% chance"


def ordinal(level: float) -> str:
    text = exact(level)
    if "." in text or text[-2:] in ("11", "12", "13"):
        return text + "th"
    return text + {"1": "st", "2": "nd", "3": "rd"}.get(text[-1], "th")


def listing(words: Sequence[str], joiner: str = "and", limit: int | None = None) -> str:
    if limit and len(words) > limit:
        words = [*words[: limit - 1], f"{len(words) - limit + 1:,} more"]
    return f" {joiner} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun if count == 1 else plural(noun)}"


def plural(noun: str) -> str:
    return re.sub("(?<![aeiou])y$", "ie", noun) + ("es" if noun.endswith("s") else "s")


def _trim(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text
