"""What the tables of a risk model share: a code with a description, and cells that list or bound values."""

import re
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from elicitation.tables.problems import Problem
from elicitation.tables.rows import Row
from elicitation.tables.rows.fields import Code, Prose, as_text, within
from elicitation.text.numbers import quoted
from elicitation.text.wording import digits_for, rounded

_SEPARATORS = re.compile(r"[\s,;]+")


def _codes(raw: object) -> tuple[str, ...]:
    words = raw if isinstance(raw, list | tuple) else _SEPARATORS.split(as_text(raw))
    return tuple(filter(None, map(as_text, words)))


def _fits_a_cut_set(code: str) -> str:
    if re.search(r"^[-−–]|\. |[.*]$", code):
        raise ValueError(
            f"{quoted(code)} cannot be written in a cut set, where “. ” joins codes, a leading “-” is the complement "
            "and a trailing “*” is ignored. Choose another code."
        )
    return code


Codes = Annotated[tuple[str, ...], BeforeValidator(_codes)]
CutSetCode = Annotated[Code, AfterValidator(_fits_a_cut_set)]
NOT_NEGATIVE = within(lambda value: value >= 0, "zero or more")
SHARE = within(lambda value: 0 <= value <= 1, "a number from 0 to 1")


class Coded(Row):
    limit = 5000
    spellings = {"description": "text"}

    code: Code = Field(title="Code", description="A short name, by which other tables refer to it.")
    text: Prose = Field("", title="Description")


def unlistable(codes: tuple[str, ...], column: str) -> Iterator[Problem]:
    for code in filter(_SEPARATORS.search, codes):
        yield Problem(
            f"{quoted(code)} stands in a list of codes, so it cannot hold a space, comma or semicolon.", column
        )


def valid_range(low: float, high: float) -> tuple[str, str]:
    """Both ends rounded inwards, so that either can be typed as it is shown."""
    digits = digits_for([low, high], least=4)
    up, down = (Context(prec=digits, rounding=way) for way in (ROUND_CEILING, ROUND_FLOOR))
    return rounded(float(up.create_decimal(low)), digits), rounded(float(down.create_decimal(high)), digits)
