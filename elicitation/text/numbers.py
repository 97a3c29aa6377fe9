"""The one number reader behind files, forms and the API."""

import re
from collections.abc import Iterable
from decimal import Decimal, DecimalException
from typing import Literal

# The decimal mark that a file uses; "mixed" when it uses both, None when nothing shows it.
Convention = Literal[".", ",", "mixed"] | None

LARGEST, SMALLEST = Decimal("1e300"), Decimal("1e-300")
_LONGEST = 400
_SIGNS = str.maketrans("−–‒‐‑’", "-----'")
_SUPERSCRIPT = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_TERM = re.compile(
    r"(?P<sign>[+-]?) ?(?:(?P<digits>[0-9.,][0-9., ']*?)"
    r"(?: ?(?:e|[x×*·] ?10 ?(?:\^|\*\*)) ?\(?(?P<exponent>[+-]?[0-9]+)\)?)?"
    r"|10 ?(?:\^|\*\*) ?\(?(?P<power>[+-]?[0-9]+)\)?)"
)
_RATIO = re.compile(r" ?/ ?| in ")
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_PLAIN_ODDS = re.compile(r"[0-9]+(?: ?/ ?| in )[0-9]+(?:\.000|,[0-9]{3})")
_SHAPES = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[{other} '])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*)(?:[{mark}][0-9]*)?"
    )
    for mark, other in (".,", ",.")
}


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
        in_range = not value or float(SMALLEST) <= abs(float(value)) <= float(LARGEST)
    except DecimalException:
        in_range = False
    if not in_range:
        raise ValueError(f"{quoted(raw)} is out of range. Use 0 or a size from 1e-300 to 1e300.")
    return float(value) + 0.0  # adding zero turns −0 into 0


def convention_of(cells: Iterable[object]) -> Convention:
    """The decimal mark shown by those cells that can be read in only one way."""
    seen: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and len(cell) <= _LONGEST and ("," in cell or "." in cell):
            for part in _RATIO.split(_tidy(cell).removesuffix("%").strip()):
                if (term := _TERM.fullmatch(part)) and term["digits"] and len(marks := _marks(term)) == 1:
                    seen.update(marks)
    if len(seen) == 2:
        return "mixed"
    return "," if "," in seen else "." if seen else None


def reads_either_way(cell: object) -> bool:
    return isinstance(cell, str) and bool(_EITHER_WAY.fullmatch(cell.strip().lstrip("+-")))


def readings(text: str) -> dict[str, float]:
    """What a number such as `20.000` or `2,500%` is under each decimal mark. Empty unless they differ."""
    if _PLAIN_ODDS.fullmatch(_tidy(text)):
        return {}
    try:
        with_point, with_comma = read_number(text, "."), read_number(text, ",")
    except ValueError:
        return {}
    return {} if with_point == with_comma else {".": with_point, ",": with_comma}


def multiplied(value: float, factor: float) -> float:
    """The product without the noise in its last digit, so that 300 mm is 0.3 m."""
    return float(f"{value * factor:.15g}")


def quoted(raw: object) -> str:
    """What was found, short enough for a message."""
    text = str(raw)
    return f"“{text if len(text) <= 60 else text[:57] + '…'}”"


def _tidy(text: str) -> str:
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda run: "^" + run[0].translate(_SUPERSCRIPT), text)
    return " ".join(text.translate(_SIGNS).lower().split())


def _read_text(raw: str, convention: Convention) -> Decimal:
    text = _tidy(raw)
    if len(text) > _LONGEST:
        raise _not_a_number(raw)
    if text.endswith("%"):
        return _read_term(text[:-1].strip(), convention, raw) / 100
    top, *rest = _RATIO.split(text, maxsplit=1)
    value = _read_term(top, convention, raw)
    if not rest:
        return value
    # Nobody who writes "1 in 10,000" means one in ten.
    bottom = _read_term(rest[0], convention or ("," if re.fullmatch(r"\d+\.000", rest[0]) else "."), raw)
    if not bottom:
        raise ValueError(f"{quoted(raw)} divides by zero.")
    return value / bottom


def _marks(term: re.Match[str]) -> list[str]:
    """The decimal marks under which a term's digits make sense."""
    digits = term["digits"]
    if term["exponent"] and _EITHER_WAY.fullmatch(digits):
        return [digits[-4]]
    return [mark for mark, shape in _SHAPES.items() if shape.fullmatch(digits)]


def _read_term(text: str, convention: Convention, raw: str) -> Decimal:
    term = _TERM.fullmatch(text)
    if term and term["power"]:
        return Decimal(f"{term['sign']}1e{term['power']}")
    if not term or not (marks := _marks(term)) or not re.search("[0-9]", digits := term["digits"]):
        raise _not_a_number(raw)
    mark = marks[0]
    if _EITHER_WAY.fullmatch(digits) and len(marks) == 2:
        if convention == "mixed" or (convention is None and "," in digits):
            whole, rest = digits[:-4], digits[-3:]
            raise ValueError(
                f"{quoted(raw)} can be read in two ways, and nothing shows which is meant. "
                f"Write {whole}{rest} if it is thousands, or {whole}.{rest}{'0' * bool(convention)} if it is a decimal."
            )
        mark = convention or "."
    digits = re.sub(f"[^0-9{mark}]", "", digits).replace(",", ".")
    return Decimal(f"{term['sign']}{digits}e{term['exponent'] or 0}")


def _not_a_number(raw: object) -> ValueError:
    return ValueError(f"{quoted(raw)} is not a number. Write it like 0.0025, 2.5e-3, 0.25% or 1 in 400.")
