"""Kinds of cell. Each reads what people type and explains what it refuses."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Mapping
from enum import Enum, auto
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, ValidationInfo

from elicitation.text.numbers import quoted, read_number
from elicitation.text.wording import exact, listing


class Holds(Enum):
    """Marks a column for the file reader and the form builder."""

    NUMBER = auto()
    PROSE = auto()


_UNPRINTABLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\ud800-\udfff\ufeff\ufffe\uffff]")


def slug(name: object) -> str:
    """`Rule sets`, `rule-sets` and ` RULE_SETS ` are one name."""
    return re.sub(r"[\W_]+", "_", str(name).casefold()).strip("_")


def is_blank(raw: object) -> bool:
    return raw is None or (isinstance(raw, str) and not raw.strip().strip("\u200b\ufeff"))


def as_text(raw: object) -> str:
    """Spreadsheets store a code such as 12 as a number."""
    if type(raw) is str and raw.isascii() and raw.isprintable():  # nearly every cell
        return raw.strip()
    if isinstance(raw, list | tuple | dict):
        raise ValueError(f"{quoted(raw)} is not text.")
    text = exact(raw) if isinstance(raw, float) else str(raw)
    return unicodedata.normalize("NFC", _UNPRINTABLE.sub("", "\n".join(text.splitlines()))).strip()


def limited_text(longest: int, one_line: bool = False) -> BeforeValidator:
    def read(raw: object) -> str:
        value = " ".join(as_text(raw).split()) if one_line else as_text(raw)
        if len(value) > longest:
            raise ValueError(f"This has {len(value):,} characters, and the limit is {longest:,}.")
        return value

    return BeforeValidator(read)


def number(raw: object, info: ValidationInfo) -> float:
    if isinstance(raw, datetime.date | datetime.time):
        raise ValueError(f"The spreadsheet stored this as a date or time ({raw}). Format it as a number and retype it.")
    return read_number(raw, (info.context or {}).get("convention"))


def within(test: Callable[[float], bool], valid: str) -> AfterValidator:
    def check(value: Any) -> Any:
        if isinstance(value, int | float) and not test(value):
            raise ValueError(f"{exact(value)} is not valid here. Give {valid}.")
        return value

    return AfterValidator(check)


def whole(low: int, high: int) -> BeforeValidator:
    def read(raw: object) -> int:
        if type(raw) is int and low <= raw <= high:
            return raw
        value = read_number(raw, "," if re.fullmatch(r"\d+\.000", str(raw)) and low > 1 else ".")
        if not value.is_integer() or not low <= value <= high:
            raise ValueError(f"{quoted(as_text(raw))} is not valid here. Give a whole number from {low} to {high:,}.")
        return int(value)

    return BeforeValidator(read)


def choice(*options: str, also: Mapping[str, str] | None = None) -> BeforeValidator:
    """One of the options in any letter case, or one of the other spellings in `also`."""
    known = {slug(option): option for option in options} | dict(also or {})

    def read(raw: object) -> str:
        if slug(raw) not in known:
            raise ValueError(f"{quoted(raw)} is not known. Use {listing(options, 'or')}.")
        return known[slug(raw)]

    return BeforeValidator(read)


def _flag(raw: object) -> bool:
    word = as_text(raw).lower()
    if word in ("yes", "y", "true", "on", "1", "x"):
        return True
    if word in ("no", "n", "false", "off", "0"):
        return False
    raise ValueError(f"{quoted(raw)} is not known. Use yes or no.")


def _numbers(raw: object) -> tuple[float, ...]:
    return tuple(read_number(each, ".") for each in (raw if isinstance(raw, list | tuple) else as_text(raw).split()))


def _filled(value: str) -> str:
    if not value:
        raise ValueError("This is empty, and a value is needed.")
    return value


FILLED = AfterValidator(_filled)
ABOVE_ZERO = within(lambda value: value > 0, "a number above zero")

Code = Annotated[str, limited_text(100, one_line=True), FILLED]
Line = Annotated[str, limited_text(200, one_line=True)]
Prose = Annotated[str, limited_text(10_000), Holds.PROSE]
Flag = Annotated[bool, BeforeValidator(_flag)]
# These two are None unless they say something, so that a row without them keeps its hash.
Mark = Annotated[bool | None, BeforeValidator(lambda raw: _flag(raw) or None)]
Remark = Annotated[str | None, limited_text(10_000), Holds.PROSE]
Number = Annotated[float, BeforeValidator(number), Holds.NUMBER]
OptionalNumber = Annotated[float | None, BeforeValidator(number), Holds.NUMBER]
Numbers = Annotated[tuple[float, ...] | None, BeforeValidator(_numbers)]
Probability = Annotated[Number, within(lambda value: 0 <= value <= 1, "a probability from 0 to 1")]
