"""What is wrong with some input, and where."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self, TypedDict, Unpack

from elicitation.text.wording import listing

# Finding near matches compares a code with every other, so a file full of wrong codes gets only the first hints.
MAX_HINTS = 100


class _Place(TypedDict, total=False):
    column: str | None
    table: str | None
    row: int | str | None
    file: str | None


class _Changes(_Place, total=False):
    message: str


@dataclass(frozen=True)
class Problem:
    """A message for the user, and where it applies. `row` is a number in a file, or else describes the row."""

    message: str
    column: str | None = None
    table: str | None = None
    row: int | str | None = None
    file: str | None = None

    def at(self, **changes: Unpack[_Changes]) -> Self:
        """The same problem in another place."""
        return replace(self, **changes)

    @property
    def place(self) -> str:
        """Such as `study.xlsx, table questions, row 2, column scale`."""
        file_name = (self.file or "").lower()
        parts = [self.file]
        if self.table and self.table not in file_name:
            parts.append(f"table {self.table}")
        if not isinstance(self.row, int):
            parts.append(self.row)
        elif file_name.endswith(".xml"):
            parts.append(f"line {self.row}")
        else:
            parts.append(f"row {self.row}")
        if self.column:
            parts.append(f"column {self.column}")
        return ", ".join(part for part in parts if part)

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class InputError(ValueError):
    """Input was refused and nothing was changed. Carries every problem found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__("\n".join(map(str, self.problems)))

    def __reduce__(self) -> tuple[type[Self], tuple[list[Problem]]]:
        """Lets the error cross from a child process with its problems."""
        return type(self), (self.problems,)

    @classmethod
    def of(cls, message: str, **place: Unpack[_Place]) -> Self:
        """An error with a single problem."""
        return cls([Problem(message, **place)])


def refuse(problems: Iterable[Problem]) -> None:
    """Raise InputError if there are any problems."""
    if found := list(problems):
        raise InputError(found)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that names near matches, with a space before it; empty if there are none."""
    spellings = {name.casefold(): name for name in known}
    near = [spellings[name] for name in difflib.get_close_matches(word.casefold(), spellings)]
    if not near:
        return ""
    return f" Did you mean {listing(near, 'or')}?"
