"""What a kind of judgement supplies so that experts can be asked for it."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from statistics import fmean
from typing import Any, ClassVar, Generic, TypeVar

from elicitation.fitting.distribution import Distribution
from elicitation.storage import Setup
from elicitation.tables import Snapshot
from elicitation.tables.formats.cells import as_typed
from elicitation.tables.registry import SETUP
from elicitation.tables.rows import JudgementRow, Row

# The text in a card's fields, by their names.
Typed = Mapping[str, str]

Subject = TypeVar("Subject", bound=Row)
Answer = TypeVar("Answer", bound=JudgementRow)

# `dispute` compares every pair, so a large panel is judged by this many of its answers.
_ANSWERS_COMPARED = 60


class Task(Generic[Subject, Answer]):
    """One way of asking for one kind of judgement. Each panelist gets a card for each of its subjects.

    Saving, drafts, progress, reasons and "outside my expertise" are shared by all tasks. To add one:

    1. Subclass this, with the set-up row that is asked about and the judgement row that is stored:

        class RepairTask(Task[Pump, RepairTime]):
            slug = "repairs"
            title = "Repair times"
            kind = RepairTime

    2. Write `frontend/templates/expert/<slug>/form.html`, which holds the fields but no <form> tag. It gets `card`,
       and `content` from the method of that name. For a column `hours`:

        <div class="field">
          <label for="{{ card.key }}-hours">Hours</label>
          <p class="help" id="{{ card.key }}-hours-help">Your best guess.</p>
          {% include "expert/input.html" with name="hours" %}
          {% include "expert/problem.html" with name="hours" %}
        </div>

    3. Write `feedback.html` beside it, which is drawn again after every save. It gets `card`, `state` (a `Validity`)
       and, if that is "answered", `feedback` from the method of that name:

        {% if state == "answered" %}<p>You are saying {{ feedback.hours }} hours.</p>
        {% else %}{% include "expert/waiting.html" %}{% endif %}

    4. List an instance under `tasks` in the method's `MethodPages`.

    No method has to be overridden if `kind` refers to one set-up table, an answer is one row, and each of its own
    columns is a field that must be filled in. The row reads and checks the text.
    """

    # Its name in addresses and template paths. Stored drafts hold it too, so it cannot change after a release.
    slug: ClassVar[str]
    # Its heading in the task list. Tasks with the same title are listed together.
    title: ClassVar[str]
    # The row that an answer is stored as.
    kind: ClassVar[type[JudgementRow]]
    # For telling a panelist how long the study takes.
    minutes_each: ClassVar[float] = 1
    # A grid has all its cards on one page, which the task list names by `prompt`.
    # It needs a third template, `grid.html`, which extends `expert/grid.html`.
    grid: ClassVar[bool] = False
    prompt: ClassVar[str] = ""

    @property
    def template(self) -> str:
        return f"expert/{self.slug}/form.html"

    @property
    def feedback_template(self) -> str:
        return f"expert/{self.slug}/feedback.html"

    # What is asked. These are the methods that a task most often overrides.

    def subjects(self, setup: Setup) -> dict[int, Row]:
        """The rows to ask about, by id. By default, those of the table that `kind` refers to which it `asks`."""
        table = SETUP[self.kind.refers[self._subject_column]]
        return {pk: row for pk, row in setup.table(table).items() if self.kind.asks(row)}

    def fields(self, snapshot: Snapshot, subject: Subject, stored: Sequence[Answer]) -> list[str]:
        """The names of the task's own fields. By default, the columns that `kind` adds, apart from its subject."""
        not_typed = {*JudgementRow.model_fields, *self.kind.refers}
        return [column for column in self.kind.model_fields if column not in not_typed]

    def complete(self, snapshot: Snapshot, subject: Subject, typed: Typed) -> bool:
        """Whether enough is filled in to be an answer. `typed` leaves out empty fields. By default, all are needed."""
        return all(name in typed for name in self.fields(snapshot, subject, []))

    def content(self, snapshot: Snapshot, subject: Subject, fields: Sequence[str]) -> object:
        """What `form.html` gets as `content`. By default, the subject.

        Names are masked in these arguments and not in `card.subject`, so a template takes its wording from here.
        """
        return subject

    def feedback(self, snapshot: Snapshot, subject: Subject, rows: Sequence[Answer]) -> object:
        """What `feedback.html` gets as `feedback`, to say back what a valid answer means. By default, its row."""
        return rows[0]

    def describe(self, snapshot: Snapshot, subject: Subject, rows: Sequence[Answer]) -> str:
        """An answer in one line, for notices and for the other panelists. By default, each column with its value."""
        parts = []
        for row in rows:
            other_subjects = " / ".join(code for code in row.subject if code != subject.own_code)
            for column, cell in row.value().items():
                if cell != "" and cell is not False:
                    label = other_subjects or column.replace("_", " ")
                    parts.append(f"{label} {as_typed(cell)}")
        return ", ".join(parts)

    # Between fields and rows. Override these if an answer is several rows, or its fields are not its columns.

    @property
    def kinds(self) -> tuple[type[JudgementRow], ...]:
        """Every kind of row that the task gives."""
        return (self.kind,)

    def stored(self, snapshot: Snapshot, subject: Subject, name: str) -> list[JudgementRow]:
        """The latest rows of the panelist with this name. The first gives the card its round and its reasons."""
        row = snapshot.answer(self.kind, name, subject.own_code)
        return [row] if row else []

    def rows(self, snapshot: Snapshot, subject: Subject, typed: Typed, common: Mapping[str, Any]) -> list[JudgementRow]:
        """The filled-in fields as rows. Raises InputError, and a problem shows beside the field that is its column.

        `common` has the cells `panelist`, `round`, `rationale` and `declined`. With `declined`, `typed` is empty.
        """
        return [self.kind.parse({**typed, **common, self._subject_column: subject.own_code})]

    def typed(self, rows: Sequence[Answer]) -> dict[str, str]:
        """Stored rows as the contents of the fields: the reverse of `rows`."""
        typed = {}
        for row in rows:
            for column, cell in row.value().items():
                typed[column] = as_typed(cell)
        return typed

    def spelled_out(self, values: Typed) -> str:
        """Fields in one line, as they were typed. They may be no valid answer, or come from an earlier layout."""
        return "; ".join(f"{name.replace('_', ' ')}: {text}" for name, text in values.items())

    # When the set-up changes under an answer.

    def items(self, setup: Setup, pk: int, subject: Subject) -> list[int]:
        """The ids of the items whose wording the card shows. A change to any of them outdates an open page."""
        return [pk]

    def fits(self, subject: Subject, rows: Sequence[Answer]) -> bool:
        """Whether the fields can show these rows, which may be from before a change to the way of answering."""
        return True

    # After a reveal.

    def dispute(self, snapshot: Snapshot, subject: Subject, answers: Sequence[Sequence[Answer]]) -> float:
        """From 0, when all answers are the same, towards 1. The projector shows the most disputed subjects first.

        By default, the mean distance between two panelists on a field.
        """
        typed = [self.typed(rows) for rows in answers[:_ANSWERS_COMPARED]]
        distances = []
        for one, other in combinations(typed, 2):
            for name in one | other:
                distances.append(_distance(one.get(name, ""), other.get(name, "")))
        return fmean(distances) if distances else 0.0

    def distribution(self, subject: Subject, rows: Sequence[Answer]) -> Distribution | None:
        """An answer as a distribution, if it is one. The panel's answers are then drawn as bars on one axis."""
        return None

    def unit(self, subject: Subject) -> str:
        """The unit of that axis."""
        return ""

    @property
    def _subject_column(self) -> str:
        return next(iter(self.kind.refers))


def _distance(one: str, other: str) -> float:
    """|a − b| / (|a| + |b|) for numbers. Any other two texts are 0 apart if they are the same, and otherwise 1."""
    try:
        a, b = float(one), float(other)
        return abs(a - b) / (abs(a) + abs(b))
    except (ValueError, ZeroDivisionError):
        return float(one != other)
