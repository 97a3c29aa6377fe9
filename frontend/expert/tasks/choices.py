"""Fields that take a class from a list, or a number."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from elicitation.tables import InputError, Problem, Snapshot
from elicitation.tables.formats.writer import as_typed
from elicitation.tables.rows import JudgementRow
from frontend.expert.tasks.base import Task, Typed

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
        return f"{self.name}_{NUMBER}"


class ChoiceTask(Task):
    """Each column has a list, whose last entry opens a box for a number."""

    columns: ClassVar[tuple[str, ...]]

    def fields(self, snapshot: Snapshot, subject: Any, stored: Sequence[Any]) -> list[str]:
        return [name for column in self.columns for name in (column, f"{column}_{NUMBER}")]

    def typed(self, rows: Sequence[Any]) -> dict[str, str]:
        typed: dict[str, str] = {}
        for column, cell in (entry for row in rows for entry in row.value().items()):
            typed |= {column: cell} if isinstance(cell, str) else {column: NUMBER, f"{column}_{NUMBER}": as_typed(cell)}
        return typed

    def spelled_out(self, values: Typed) -> str:
        return super().spelled_out({column: text for column, text in self.chosen(values).items() if text})

    def chosen(self, typed: Typed) -> dict[str, str]:
        return {
            column: typed.get(f"{column}_{NUMBER}" if typed.get(column) == NUMBER else column, "")
            for column in self.columns
        }

    def rows(self, snapshot: Snapshot, subject: Any, typed: Typed, common: Mapping[str, Any]) -> list[JudgementRow]:
        chosen = self.chosen(typed)
        if empty := [column for column in self.columns if typed.get(column) == NUMBER and not chosen[column]]:
            raise InputError(Problem("Type the number.", column) for column in empty)
        return super().rows(snapshot, subject, chosen, common)
