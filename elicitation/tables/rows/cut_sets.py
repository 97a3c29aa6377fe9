"""The words of a cut set, such as `P1. -E2. E3*`."""

import re
from typing import Annotated

from pydantic import AfterValidator

from elicitation.tables.rows.fields import Code
from elicitation.text.numbers import quoted

SEPARATOR = ". "
# A leading dash is the complement. Trailing asterisks are ignored.
_WORD = re.compile(r"(?P<complement>[-−–]?) ?(?P<code>.*?)[ *]*")


def read_word(word: str) -> tuple[str, bool]:
    """The code in one word of a cut set, and whether it is complemented."""
    match = _WORD.fullmatch(word.strip())
    assert match
    return match["code"], bool(match["complement"])


def code_in(word: str) -> str:
    code, _ = read_word(word)
    return code


def checked_code(code: str) -> str:
    """Refuses a code that would be read back from a cut set as something else."""
    if re.search(r"^[-−–]|\. |[.*]$", code):
        raise ValueError(
            f"{quoted(code)} cannot be written in a cut set, where “. ” joins codes, a leading “-” is the complement "
            "and a trailing “*” is ignored. Choose another code."
        )
    return code


CutSetCode = Annotated[Code, AfterValidator(checked_code)]
