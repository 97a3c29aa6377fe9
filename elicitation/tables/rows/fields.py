"""Kinds of cell. Each reads what people type and explains what it refuses."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, ValidationInfo

from elicitation.text.numbers import quoted, read_number
from elicitation.text.wording import exact, listing


class Holds(Enum):
    """Marks a column for the file reader and the form builder."""

    NUMBER = auto()
    PROSE = auto()


# In characters.
LONGEST_CODE = 100
LONGEST_LINE = 200
LONGEST_PROSE = 10_000
VALUE_NEEDED = "This is empty, and a value is needed."

# Between numbers, a comma separates only if a space follows. Otherwise it may be a decimal mark.
NUMBER_SEPARATOR = re.compile(r"[,;]?\s+|;")

_SPACES = re.compile(r"\s+")
_UNPRINTABLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\ud800-\udfff\ufeff\ufffe\uffff]")


def slug(name: object) -> str:
    """`Rule sets`, `rule-sets` and ` RULE_SETS ` are one name."""
    return re.sub(r"[\W_]+", "_", str(name).casefold()).strip("_")


def is_blank(raw: object) -> bool:
    """Whether a cell looks empty. Spaces of zero width, which come with pasted text, count for nothing."""
    return raw is None or (isinstance(raw, str) and not raw.strip().strip("\u200b\ufeff"))


def as_text(raw: object) -> str:
    """A cell as trimmed, printable text. Spreadsheets store a code such as 12 as a number."""
    if type(raw) is str and raw.isascii() and raw.isprintable():  # nearly every cell
        return raw.strip()
    if isinstance(raw, list | tuple | dict):
        raise ValueError(f"{quoted(raw)} is not text.")
    text = exact(raw) if isinstance(raw, float) else str(raw)
    printable = _UNPRINTABLE.sub("", "\n".join(text.splitlines()))
    return unicodedata.normalize("NFC", printable).strip()


def words_of(raw: object, separator: re.Pattern[str]) -> Sequence[object]:
    """The parts of a cell that holds a list. The API sends a list, and people type one with separators."""
    if isinstance(raw, list | tuple):
        return raw
    return [word for word in separator.split(as_text(raw)) if word]


def limited_text(longest: int, one_line: bool = False) -> BeforeValidator:
    """Text of at most `longest` characters. With `one_line`, each run of spaces and line ends becomes one space."""

    def read(raw: object) -> str:
        text = as_text(raw)
        if one_line:
            text = " ".join(text.split())
        if len(text) > longest:
            raise ValueError(f"This has {len(text):,} characters, and the limit is {longest:,}.")
        return text

    return BeforeValidator(read)


def number(raw: object, info: ValidationInfo) -> float:
    """A number, read with the decimal mark of the file that it came in."""
    if isinstance(raw, datetime.date | datetime.time):
        raise ValueError(f"The spreadsheet stored this as a date or time ({raw}). Format it as a number and retype it.")
    convention = info.context.get("convention") if info.context else None
    return read_number(raw, convention)


def within(test: Callable[[float], bool], valid: str) -> AfterValidator:
    """Refuses a number that fails the test, and says what is `valid`. Anything else, such as a class, passes."""

    def check(value: object) -> object:
        if isinstance(value, int | float) and not test(value):
            raise ValueError(f"{exact(value)} is not valid here. Give {valid}.")
        return value

    return AfterValidator(check)


def whole(low: int, high: int) -> BeforeValidator:
    """A whole number from `low` to `high`."""

    def read(raw: object) -> int:
        if type(raw) is int and low <= raw <= high:  # every stored one
            return raw
        # Where only larger numbers are asked for, as with samples, 100.000 is a hundred thousand.
        point_marks_thousands = low > 1 and re.fullmatch(r"\d+\.000", str(raw))
        value = read_number(raw, "," if point_marks_thousands else ".")
        if not value.is_integer() or not low <= value <= high:
            raise ValueError(f"{quoted(as_text(raw))} is not valid here. Give a whole number from {low} to {high:,}.")
        return int(value)

    return BeforeValidator(read)


def choice(*options: str, also: Mapping[str, str] | None = None) -> BeforeValidator:
    """One of the options in any letter case, or one of the other spellings in `also`."""
    known = {slug(option): option for option in options}
    known.update(also or {})

    def read(raw: object) -> str:
        spelling = slug(raw)
        if spelling not in known:
            raise ValueError(f"{quoted(raw)} is not known. Use {listing(options, 'or')}.")
        return known[spelling]

    return BeforeValidator(read)


def _flag(raw: object) -> bool:
    word = as_text(raw).lower()
    if word in ("yes", "y", "true", "on", "1", "x"):
        return True
    if word in ("no", "n", "false", "off", "0"):
        return False
    raise ValueError(f"{quoted(raw)} is not known. Use yes or no.")


def _numbers(raw: object) -> tuple[float, ...]:
    return tuple(read_number(word, ".") for word in words_of(raw, _SPACES))


def _filled(value: str) -> str:
    if not value:
        raise ValueError(VALUE_NEEDED)
    return value


FILLED = AfterValidator(_filled)
ABOVE_ZERO = within(lambda value: value > 0, "a number above zero")
NOT_NEGATIVE = within(lambda value: value >= 0, "zero or more")
A_PROBABILITY = within(lambda value: 0 <= value <= 1, "a probability from 0 to 1")

Code = Annotated[str, limited_text(LONGEST_CODE, one_line=True), FILLED]
Line = Annotated[str, limited_text(LONGEST_LINE, one_line=True)]
Prose = Annotated[str, limited_text(LONGEST_PROSE), Holds.PROSE]
Flag = Annotated[bool, BeforeValidator(_flag)]
# These two are None unless they say something, so that a row without them keeps its hash.
Mark = Annotated[bool | None, BeforeValidator(lambda raw: _flag(raw) or None)]
Remark = Annotated[str | None, limited_text(LONGEST_PROSE), Holds.PROSE]
Number = Annotated[float, BeforeValidator(number), Holds.NUMBER]
OptionalNumber = Annotated[float | None, BeforeValidator(number), Holds.NUMBER]
Numbers = Annotated[tuple[float, ...] | None, BeforeValidator(_numbers)]
Probability = Annotated[Number, A_PROBABILITY]
