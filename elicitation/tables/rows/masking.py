"""The tables that steer masking. They hold names, so no run, report or reader's download has them."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from elicitation.tables.problems import Problem
from elicitation.tables.rows import Lookup, Row
from elicitation.tables.rows.fields import FILLED, Line, Prose, whole


class FormerName(Row):
    """A name or address of someone who was removed from the panel, or that a panelist no longer has."""

    table = "former_names"
    noun = "former name"
    key_columns = ("name",)

    name: Annotated[Line, FILLED] = Field(description="A name or e-mail address that is masked like a panelist’s.")


class MaskedWord(Row):
    """A word that the facilitator masks wherever it stands, such as a nickname."""

    table = "masked_words"
    noun = "masked word"
    key_columns = ("word",)

    word: Annotated[Line, FILLED] = Field(description="A word or phrase to mask everywhere, in any letter case.")

    def check(self, study: Lookup) -> Iterator[Problem]:
        if not any(character.isalnum() for character in self.word):
            yield Problem(f"“{self.word}” has no letter or digit. Give a word or a phrase.", "word")


class RestoredWord(Row):
    """One occurrence of a word that looks like a name and is not one.

    Its sentence identifies it, so the decision lasts when a rationale is kept for another round or edited elsewhere.
    """

    table = "restored_words"
    noun = "restored word"
    key_columns = ("sentence", "position", "word")

    word: Annotated[Prose, FILLED] = Field(description="The word that is shown as it was written.")
    sentence: Annotated[Prose, FILLED] = Field(description="The whole sentence in which it stands.")
    position: Annotated[int, whole(0, 10_000)] = Field(description="How many characters of the sentence precede it.")

    @property
    def label(self) -> str:
        return f"“{self.word}” in “{self.sentence}”"

    def check(self, study: Lookup) -> Iterator[Problem]:
        if not self.sentence.startswith(self.word, self.position):
            yield Problem(f"“{self.word}” does not stand at this position in the sentence.", "position")


MASKING_TABLES: tuple[type[Row], ...] = (FormerName, MaskedWord, RestoredWord)
