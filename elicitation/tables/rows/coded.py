"""What the tables of a risk model share: a code with a description, and cells that list or bound values."""

import re
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Annotated

from pydantic import BeforeValidator, Field

from elicitation.tables.problems import Problem
from elicitation.tables.rows import Row
from elicitation.tables.rows.fields import Code, Prose, as_text, within, words_of
from elicitation.text.numbers import quoted
from elicitation.text.wording import digits_for, rounded

_SEPARATORS = re.compile(r"[\s,;]+")


def _codes(raw: object) -> tuple[str, ...]:
    codes = map(as_text, words_of(raw, _SEPARATORS))
    return tuple(code for code in codes if code)


Codes = Annotated[tuple[str, ...], BeforeValidator(_codes)]
SHARE = within(lambda value: 0 <= value <= 1, "a number from 0 to 1")


class Coded(Row):
    """A row with a code and a description."""

    limit = 5000
    spellings = {"description": "text"}

    code: Code = Field(title="Code", description="A short name, by which other tables refer to it.")
    text: Prose = Field("", title="Description")


def unlistable(codes: tuple[str, ...], column: str) -> Iterator[Problem]:
    """A problem for each code that would be read back from its list as several."""
    for code in codes:
        if _SEPARATORS.search(code):
            message = f"{quoted(code)} stands in a list of codes, so it cannot hold a space, comma or semicolon."
            yield Problem(message, column)


def with_code_replaced(codes: tuple[str, ...], old: str, new: str) -> tuple[str, ...]:
    return tuple(new if code == old else code for code in codes)


def valid_range(low: float, high: float) -> tuple[str, str]:
    """Both ends rounded inwards, so that either can be typed as it is shown."""
    digits = digits_for([low, high], least=4)
    lowest = Context(prec=digits, rounding=ROUND_CEILING).create_decimal(low)
    highest = Context(prec=digits, rounding=ROUND_FLOOR).create_decimal(high)
    return rounded(float(lowest), digits), rounded(float(highest), digits)
