"""The one number reader behind files, forms and the API."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal, DecimalException
from typing import Literal

# The decimal mark that a file uses; "mixed" when it uses both, None when nothing shows it.
Convention = Literal[".", ",", "mixed"] | None

_SMALLEST = 1e-300
_LARGEST = 1e300
_LONGEST_NUMBER = 400
_LONGEST_QUOTATION = 60
_TYPOGRAPHIC_SIGNS = str.maketrans("−–‒‐‑’", "-----'")
_SUPERSCRIPT = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_TERM = re.compile(
    r"(?P<sign>[+-]?) ?(?:"
    r"(?P<digits>[0-9.,][0-9., ']*?)"  # 1 234,5
    r"(?: ?(?:e|[x×*·] ?10 ?(?:\^|\*\*)) ?\(?(?P<exponent>[+-]?[0-9]+)\)?)?"  # then perhaps e-3 or ×10^-3
    r"|10 ?(?:\^|\*\*) ?\(?(?P<power>[+-]?[0-9]+)\)?"  # or 10^-3 alone
    r")"
)
_RATIO = re.compile(r" ?/ ?| in ")
# In 1,234 and 1.234 the mark may be a decimal mark or may separate thousands.
_EITHER_WAY = re.compile(r"(?P<before>[1-9][0-9]{0,2})(?P<mark>[.,])(?P<after>[0-9]{3})")
# Any number with two readings holds this.
_MARK_BEFORE_THREE_DIGITS = re.compile(r"[.,][0-9]{3}(?![0-9])")
# Such as 1 in 10,000 and 1/10.000, which nobody means as one in ten.
_PLAIN_ODDS = re.compile(r"[0-9]+(?: ?/ ?| in )[0-9]+(?:\.000|,[0-9]{3})")


def _digits_pattern(decimal_mark: str, thousands_mark: str) -> re.Pattern[str]:
    """Thousands may be separated by the other mark, a space or an apostrophe, but by the same one throughout."""
    in_thousands = rf"[1-9][0-9]{{0,2}}(?P<gap>[{thousands_mark} '])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*"
    return re.compile(rf"(?:[0-9]*|{in_thousands})(?:[{decimal_mark}][0-9]*)?")


_DIGITS_BY_MARK = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


def read_number(raw: object, convention: Convention = None) -> float:
    """Read `2.5e-3`, `2,5E-03`, `2.5×10^-3`, `2.5 x 10⁻³`, `0.25%`, `1/400`, `1 in 400` or `1 234,5`.

    `1,234` follows the convention and is refused without one. Raises ValueError with a message for the user.
    """
    if type(raw) is float and 1e-299 < abs(raw) < 1e299:  # nearly every stored number
        return raw
    if isinstance(raw, bool) or not isinstance(raw, str | int | float):
        raise _not_a_number(raw)
    try:
        value = _read_text(raw, convention) if isinstance(raw, str) else Decimal(raw)
        if value.is_nan():
            raise _not_a_number(raw)
        in_range = value.is_zero() or _SMALLEST <= abs(float(value)) <= _LARGEST
    except DecimalException:
        in_range = False
    if not in_range:
        raise ValueError(f"{quoted(raw)} is out of range. Use 0 or a size from 1e-300 to 1e300.")
    return float(value) + 0.0  # adding zero turns −0 into 0


def convention_of(cells: Iterable[object]) -> Convention:
    """The decimal mark shown by those cells that can be read in only one way."""
    shown: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and len(cell) <= _LONGEST_NUMBER and ("," in cell or "." in cell):
            shown.update(_certain_marks(cell))
    if not shown:
        return None
    if len(shown) == 2:
        return "mixed"
    return "," if "," in shown else "."


def reads_either_way(cell: object) -> bool:
    """Whether the cell is like `1,234` or `1.234`."""
    return isinstance(cell, str) and bool(_EITHER_WAY.fullmatch(cell.strip().lstrip("+-")))


def readings(text: str) -> dict[str, float]:
    """What a number such as `20.000` or `2,500%` is under each decimal mark. Empty unless they differ."""
    if not _MARK_BEFORE_THREE_DIGITS.search(text) or _PLAIN_ODDS.fullmatch(_tidy(text)):
        return {}
    try:
        with_point = read_number(text, ".")
        with_comma = read_number(text, ",")
    except ValueError:
        return {}
    if with_point == with_comma:
        return {}
    return {".": with_point, ",": with_comma}


def multiplied(value: float, factor: float) -> float:
    """The product without the noise in its last digit, so that 300 mm is 0.3 m."""
    return float(f"{value * factor:.15g}")


def quoted(raw: object) -> str:
    """What was found, short enough for a message."""
    text = str(raw)
    if len(text) > _LONGEST_QUOTATION:
        text = text[: _LONGEST_QUOTATION - 3] + "…"
    return f"“{text}”"


def _tidy(text: str) -> str:
    """In lower case, with plain signs, single spaces, and `^-3` for `⁻³`."""
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda run: "^" + run[0].translate(_SUPERSCRIPT), text)
    return " ".join(text.translate(_TYPOGRAPHIC_SIGNS).lower().split())


def _certain_marks(cell: str) -> Iterator[str]:
    """The decimal mark of each term in the cell that makes sense under only one."""
    for part in _RATIO.split(_tidy(cell).removesuffix("%").strip()):
        term = _TERM.fullmatch(part)
        if term and term["digits"]:
            marks = _possible_marks(term)
            if len(marks) == 1:
                yield marks[0]


def _read_text(raw: str, convention: Convention) -> Decimal:
    text = _tidy(raw)
    if len(text) > _LONGEST_NUMBER:
        raise _not_a_number(raw)
    if text.endswith("%"):
        return _read_term(text[:-1].strip(), convention, raw) / 100
    terms = _RATIO.split(text, maxsplit=1)
    value = _read_term(terms[0], convention, raw)
    if len(terms) == 1:
        return value
    return value / _read_denominator(terms[1], convention, raw)


def _read_denominator(text: str, convention: Convention, raw: str) -> Decimal:
    if convention is None:
        # Nobody who writes "1 in 10,000" or "1 in 10.000" means one in ten.
        convention = "," if re.fullmatch(r"\d+\.000", text) else "."
    denominator = _read_term(text, convention, raw)
    if denominator.is_zero():
        raise ValueError(f"{quoted(raw)} divides by zero.")
    return denominator


def _read_term(text: str, convention: Convention, raw: str) -> Decimal:
    term = _TERM.fullmatch(text)
    if not term:
        raise _not_a_number(raw)
    if term["power"]:
        return Decimal(f"{term['sign']}1e{term['power']}")
    mark = _decimal_mark(term, convention, raw)
    digits = re.sub(f"[^0-9{mark}]", "", term["digits"]).replace(",", ".")
    return Decimal(f"{term['sign']}{digits}e{term['exponent'] or 0}")


def _possible_marks(term: re.Match[str]) -> list[str]:
    """The decimal marks under which a term's digits make sense."""
    digits = term["digits"]
    if term["exponent"]:
        either_way = _EITHER_WAY.fullmatch(digits)
        if either_way:  # nobody separates thousands before an exponent
            return [either_way["mark"]]
    return [mark for mark, pattern in _DIGITS_BY_MARK.items() if pattern.fullmatch(digits)]


def _decimal_mark(term: re.Match[str], convention: Convention, raw: str) -> str:
    marks = _possible_marks(term)
    if not marks or not re.search("[0-9]", term["digits"]):
        raise _not_a_number(raw)
    either_way = _EITHER_WAY.fullmatch(term["digits"])
    if not either_way or len(marks) == 1:
        return marks[0]
    if convention in (".", ","):
        return convention
    if convention is None and either_way["mark"] == ".":
        return "."
    as_thousands = either_way["before"] + either_way["after"]
    as_decimal = f"{either_way['before']}.{either_way['after']}"
    if convention == "mixed":  # there a point is in doubt too, and a fourth decimal settles it
        as_decimal += "0"
    raise ValueError(
        f"{quoted(raw)} can be read in two ways, and nothing shows which is meant. "
        f"Write {as_thousands} if it is thousands, or {as_decimal} if it is a decimal."
    )


def _not_a_number(raw: object) -> ValueError:
    return ValueError(f"{quoted(raw)} is not a number. Write it like 0.0025, 2.5e-3, 0.25% or 1 in 400.")
