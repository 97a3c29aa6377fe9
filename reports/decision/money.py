"""Amounts of money as people read them."""

from assessment.engine.panel.simulated import STANDARD_ERRORS
from elicitation.rounding import twelve_digits
from elicitation.text.wording import rounded
from reports.numbers import Number, supported_digits

_LARGE = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
# From here on, no word for the size is widely known.
_BEYOND_WORDS = 1e15
_SPACE = "\N{NO-BREAK SPACE}"


def money(value: float | None, currency: str | None, digits: int = 3, error: float | None = 0) -> str:
    """Such as `£120,000`, `−1.25 million EUR` or `4,500`. `error` is two standard errors, and may cost it digits."""
    if value is None:
        return rounded(None)
    digits = min(digits, supported_digits(value, None if error is None else error / STANDARD_ERRORS))
    stated = float(f"{twelve_digits(value):.{digits - 1}e}")
    text = _with_currency(_size(abs(stated), digits), currency or "")
    return Number(f"−{text}" if stated < 0 else text, stated)


def _size(amount: float, digits: int) -> str:
    if amount >= _BEYOND_WORDS or amount < 1000:
        return rounded(amount, digits)
    for unit, word in _LARGE:
        if amount >= unit:
            return f"{rounded(amount / unit, digits)}{_SPACE}{word}"
    return f"{amount:,.0f}"


def _with_currency(size: str, currency: str) -> str:
    """A sign such as £ or US$ goes in front, and a code or a word follows."""
    if currency and currency[-1] in "$£€¥₹₩₪₺₦₱":
        return f"{currency}{size}"
    return f"{size}{_SPACE}{currency}" if currency else size
