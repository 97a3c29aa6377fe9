"""What is wrong with some input, and where."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

from elicitation.text.wording import listing


@dataclass(frozen=True)
class Problem:
    """`row` is a line number in a file, and otherwise a description of the row."""

    message: str
    column: str | None = None
    table: str | None = None
    row: int | str | None = None
    file: str | None = None

    def at(self, **place: Any) -> Self:
        return replace(self, **place)

    @property
    def place(self) -> str:
        table = None if self.file and self.table and self.table in self.file.lower() else self.table
        parts = [
            self.file,
            table and f"table {table}",
            f"{'line' if (self.file or '').lower().endswith('.xml') else 'row'} {self.row}"
            if isinstance(self.row, int)
            else self.row,
            self.column and f"column {self.column}",
        ]
        return ", ".join(filter(None, parts))

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class InputError(ValueError):
    """Input was refused and nothing was changed. Carries every problem found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__("\n".join(map(str, self.problems)))

    def __reduce__(self) -> tuple[type[Self], tuple[list[Problem]]]:
        return type(self), (self.problems,)

    @classmethod
    def of(cls, message: str, **place: Any) -> Self:
        return cls([Problem(message, **place)])


def refuse(problems: Iterable[Problem]) -> None:
    if found := list(problems):
        raise InputError(found)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that names near matches, with a space before it; empty if there are none."""
    spelling = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word.casefold(), spelling)
    return f" Did you mean {listing([spelling[name] for name in near], 'or')}?" if near else ""
