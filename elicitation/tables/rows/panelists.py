"""The people on the panel."""

import re
from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import AfterValidator, Field

from elicitation.tables.problems import Problem
from elicitation.tables.rows import AGREED, Lookup, Row
from elicitation.tables.rows.fields import NOT_NEGATIVE, Code, Line, OptionalNumber, limited_text


def _address(text: str) -> str:
    if text and not re.fullmatch(r"[^@\s<>,;]+@[^@\s<>,;]+", text):
        raise ValueError(f"“{text}” is not an e-mail address. Write it like name@example.org.")
    return text


def _letters(text: str) -> str:
    if not re.fullmatch("[A-Za-z]*", text):
        raise ValueError(f"“{text}” is not valid here. Give one to three letters.")
    return text.upper()


class PanelistRow(Row):
    """A member of the panel."""

    table = "panelists"
    noun = "panelist"
    key_columns = ("name",)
    limit = 500
    spellings = {"panelist": "name", "e_mail": "email"}

    name: Code = Field(title="Name", description="As it should appear in the results. A letter will do.")
    email: Annotated[Line, AfterValidator(_address)] = Field(
        "", title="E-mail address", description="For invitations and reminders."
    )
    weight: Annotated[OptionalNumber, NOT_NEGATIVE] = Field(
        None, title="Own weight", description="For the weighting “own”. Weights are scaled to add up to 1."
    )
    letter: Annotated[str, limited_text(3), AfterValidator(_letters)] = Field(
        "", title="Letter", description="What others see in place of the name. Drawn at random if left empty."
    )

    def check(self, study: Lookup) -> Iterator[Problem]:
        if self.name.casefold() == AGREED:
            yield Problem(f"“{AGREED}” stands for the group’s agreed answer. Choose another name.", "name")

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        owners: dict[str, str] = {}
        for row in rows:
            if not row.letter:
                continue
            owner = owners.setdefault(row.letter, row.name)
            if owner != row.name:
                yield row, Problem(f"{owner} already has the letter {row.letter}.", "letter")
