"""Fields that take a class from a list, or a number."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from elicitation.tables import InputError, Problem, Snapshot
from elicitation.tables.formats.cells import as_typed
from elicitation.tables.rows import JudgementRow
from frontend.expert.tasks.base import Answer, Subject, Task, Typed

NUMBER = "number"


@dataclass(frozen=True)
class Choice:
    """`groups` maps a heading to its options, each a value with its meaning."""

    name: str
    label: str
    groups: Mapping[str, Mapping[str, str]]
    number_label: str
    blank: str = "Choose…"

    @property
    def number_name(self) -> str:
        return _number_field(self.name)


class ChoiceTask(Task[Subject, Answer]):
    """Each column has a list, whose last entry opens a box for a number."""

    columns: ClassVar[tuple[str, ...]]

    def fields(self, snapshot: Snapshot, subject: Subject, stored: Sequence[Answer]) -> list[str]:
        names = []
        for column in self.columns:
            names += [column, _number_field(column)]
        return names

    def typed(self, rows: Sequence[Answer]) -> dict[str, str]:
        typed = {}
        for row in rows:
            for column, cell in row.value().items():
                if isinstance(cell, str):
                    typed[column] = cell
                else:
                    typed[column] = NUMBER
                    typed[_number_field(column)] = as_typed(cell)
        return typed

    def spelled_out(self, values: Typed) -> str:
        return super().spelled_out({column: text for column, text in self.chosen(values).items() if text})

    def chosen(self, typed: Typed) -> dict[str, str]:
        """For each column, the class that was chosen or the number that was typed."""
        chosen = {}
        for column in self.columns:
            field = _number_field(column) if typed.get(column) == NUMBER else column
            chosen[column] = typed.get(field, "")
        return chosen

    def rows(self, snapshot: Snapshot, subject: Subject, typed: Typed, common: Mapping[str, Any]) -> list[JudgementRow]:
        chosen = self.chosen(typed)
        missing = [column for column in self.columns if typed.get(column) == NUMBER and not chosen[column]]
        if missing:
            raise InputError(Problem("Type the number.", column) for column in missing)
        return super().rows(snapshot, subject, chosen, common)


def _number_field(column: str) -> str:
    return f"{column}_{NUMBER}"
