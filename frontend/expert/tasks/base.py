from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from itertools import combinations
from statistics import fmean
from typing import Any, ClassVar

from elicitation.storage import Setup
from elicitation.tables import Snapshot
from elicitation.tables.formats.writer import as_typed
from elicitation.tables.registry import SETUP
from elicitation.tables.rows import JudgementRow, Row

Typed = Mapping[str, str]


class Task(ABC):
    """A form that is filled in once for each of its subjects. Saving, drafts and progress are shared.

    The defaults suit a form that gives one row, whose fields are that row's columns.
    """

    slug: ClassVar[str]
    title: ClassVar[str]
    kind: ClassVar[type[JudgementRow]]
    minutes_each: ClassVar[float]
    # A grid has all its subjects on one page, which the task list names by `prompt`.
    grid: ClassVar[bool] = False
    prompt: ClassVar[str] = ""

    @property
    def template(self) -> str:
        return f"expert/{self.slug}/form.html"

    @property
    def feedback_template(self) -> str:
        return f"expert/{self.slug}/feedback.html"

    def subjects(self, setup: Setup) -> dict[int, Row]:
        rows = setup.table(SETUP[next(iter(self.kind.refers.values()))])
        return {pk: row for pk, row in rows.items() if self.kind.asks(row)}

    def stored(self, snapshot: Snapshot, subject: Any, name: str) -> list[JudgementRow]:
        """The panelist's latest rows for this form."""
        row = snapshot.answer(self.kind, name, subject.own_code)
        return [row] if row else []

    @property
    def kinds(self) -> tuple[type[JudgementRow], ...]:
        """Every kind of row that the form gives."""
        return (self.kind,)

    def items(self, setup: Setup, pk: int, subject: Any) -> list[int]:
        """The ids of the items whose wording the form shows."""
        return [pk]

    def fits(self, subject: Any, rows: Sequence[Any]) -> bool:
        """Whether the fields can show these rows, which may be from before a change to the way of answering."""
        return True

    def spelled_out(self, values: Typed) -> str:
        """Fields in one line, as they were typed. They may be no valid answer, or come from an earlier form."""
        return "; ".join(f"{name.replace('_', ' ')}: {text}" for name, text in values.items())

    def typed(self, rows: Sequence[Any]) -> dict[str, str]:
        """Stored rows as the contents of the fields."""
        return {column: as_typed(cell) for row in rows for column, cell in row.value().items()}

    def rows(self, snapshot: Snapshot, subject: Any, typed: Typed, common: Mapping[str, Any]) -> list[JudgementRow]:
        """The fields as rows. `common` has the cells that every judgement carries. Raises InputError."""
        return [self.kind.parse({**typed, **common, next(iter(self.kind.refers)): subject.own_code})]

    def describe(self, snapshot: Snapshot, subject: Any, rows: Sequence[Any]) -> str:
        """An answer in one line, for the other panelists."""
        cells = (
            (" / ".join(code for code in row.subject if code != subject.own_code), column, cell)
            for row in rows
            for column, cell in row.value().items()
            if cell != "" and cell is not False
        )
        return ", ".join(f"{other or column.replace('_', ' ')} {as_typed(cell)}" for other, column, cell in cells)

    def dispute(self, snapshot: Snapshot, subject: Any, answers: Sequence[Sequence[Any]]) -> float:
        """From 0, when all answers are the same, towards 1. By default, how often two panelists differ on a field."""
        typed = [self.typed(rows) for rows in answers]
        pairs = combinations(typed[:60], 2)
        return fmean(
            [_distance(one.get(name, ""), other.get(name, "")) for one, other in pairs for name in one | other] or [0]
        )

    def ranges(self, subject: Any, answers: Mapping[str, Sequence[Any]]) -> dict[str, Any] | None:
        """The panel's answers as bars on one axis, where they can be drawn so."""
        return None

    @abstractmethod
    def fields(self, snapshot: Snapshot, subject: Any, stored: Sequence[Any]) -> list[str]:
        """The names of the form's own fields."""

    @abstractmethod
    def complete(self, snapshot: Snapshot, subject: Any, typed: Typed) -> bool:
        """Whether enough is filled in to be an answer."""

    @abstractmethod
    def context(self, snapshot: Snapshot, subject: Any, fields: Sequence[str]) -> dict[str, Any]:
        """For the form's template."""

    @abstractmethod
    def feedback(self, snapshot: Snapshot, subject: Any, rows: Sequence[Any]) -> dict[str, Any]:
        """For the template that says back what a valid answer means."""


def _distance(one: str, other: str) -> float:
    try:
        return abs(float(one) - float(other)) / (abs(float(one)) + abs(float(other)))
    except (ValueError, ZeroDivisionError):
        return float(one != other)
