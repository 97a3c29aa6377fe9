"""One form of one panelist: what it holds, what that amounts to, and saving it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.template.loader import render_to_string

from elicitation.services import answers
from elicitation.storage import locked
from elicitation.tables import InputError, Problem
from elicitation.tables.rows import JudgementRow, Row
from frontend.expert.seat import Seat
from frontend.expert.tasks import TASKS, Task
from frontend.expert.tasks.base import Typed

DONE = ("answered", "declined")
_LONGEST_DRAFT = 50_000


@dataclass
class Verdict:
    """`state` is empty, incomplete, invalid, declined or answered."""

    state: str
    rows: list[JudgementRow] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


@dataclass(eq=False)
class Card:
    seat: Seat
    task: Task
    pk: int
    subject: Row

    @property
    def key(self) -> str:
        return form_key(self.task, self.pk)

    @property
    def title(self) -> str:
        return getattr(self.subject, "text", "") or self.subject.label

    @property
    def url(self) -> str:
        return self.seat.url("card", task=self.task.slug, item=self.pk)

    @property
    def page(self) -> str:
        return f"{self.seat.url('grid', task=self.task.slug)}#{self.key}" if self.task.grid else self.url

    @cached_property
    def stored(self) -> list[JudgementRow]:
        return self.task.stored(self.seat.snapshot, self.subject, self.seat.panelist.name)

    @property
    def current(self) -> list[JudgementRow]:
        return [row for row in self.stored if row.round == self.seat.study.round]

    @property
    def progress(self) -> str:
        return progress_of(self.current, self.unfinished)

    @property
    def unfinished(self) -> bool:
        return self.key in self.seat.drafts and self.seat.drafts[self.key].reads_as is None

    @cached_property
    def fields(self) -> list[str]:
        return self.task.fields(self.seat.snapshot, self.subject, self.stored)

    @cached_property
    def typed(self) -> dict[str, str]:
        held = self._as_typed(self.stored)
        if (draft := self.seat.drafts.get(self.key)) and draft.reads_as in (None, held):
            held = draft.typed
        return {name: held.get(name, "") for name in (*self.fields, "rationale", "declined")}

    @cached_property
    def verdict(self) -> Verdict:
        if self.stored and not self.unfinished:
            return Verdict("declined" if self.stored[0].declined else "answered", self.stored)
        return self._judge(self.typed)

    @cached_property
    def errors(self) -> dict[str, str]:
        """By field; the empty name collects what belongs to no single field."""
        errors: dict[str, str] = {}
        for problem in self.verdict.problems:
            name = problem.column if problem.column and problem.column in self.typed else ""
            errors[name] = f"{errors.get(name, '')} {problem.message}".strip()
        return errors

    @property
    def status(self) -> str:
        state = self.verdict.state
        if state in ("incomplete", "invalid"):
            still = "Your last complete answer counts" if self.current else "It does not count"
            return f"Kept as a draft. {still} until you {'finish' if state == 'incomplete' else 'correct'} it."
        return "Saved" if self.current else ""

    @property
    def form(self) -> dict[str, Any]:
        return self.task.context(self.seat.snapshot, self.subject, self.fields)

    @property
    def feedback(self) -> str:
        answered = self.verdict.state == "answered"
        said = self.task.feedback(self.seat.snapshot, self.subject, self.verdict.rows) if answered else {}
        return render_to_string(self.task.feedback_template, {"card": self, "state": self.verdict.state, **said})

    def saved(self, changes: Typed) -> "Card":
        """Only the fields in `changes` are replaced, so a stale second tab cannot undo the others."""
        seat = self.seat
        with locked(seat.study):
            seat.refresh()
            card = Card(seat, self.task, self.pk, self.subject)
            card._save({name: _storable(changes.get(name, held)) for name, held in card.typed.items()})
        seat.refresh()
        return Card(seat, self.task, self.pk, self.subject)

    def _save(self, typed: Typed) -> None:
        seat, verdict = self.seat, self._judge(typed)
        if verdict.state in ("answered", "declined", "empty"):
            answers.record(seat.study, verdict.rows, withdrawn=self._replaced(verdict.rows), entered_by=seat.typist)
        if any(text.strip() for text in typed.values()):
            answers.keep_draft(seat.panelist, self.key, typed, self._as_typed(verdict.rows) if verdict.rows else None)
        else:
            answers.drop_draft(seat.panelist, self.key)

    def _as_typed(self, rows: list[JudgementRow]) -> dict[str, str]:
        shared = {"rationale": rows[0].rationale, "declined": "yes" if rows[0].declined else ""} if rows else {}
        return self.task.typed(rows) | shared

    def _replaced(self, rows: list[JudgementRow]) -> list[JudgementRow]:
        kept = {(row.table, row.key) for row in rows}
        return [row for row in self.current if (row.table, row.key) not in kept]

    def _judge(self, typed: Typed) -> Verdict:
        declined = bool(typed["declined"])
        values = {name: typed[name] for name in self.fields if typed[name].strip() and not declined}
        if not values and not declined:
            return Verdict("empty")
        common = {
            "panelist": self.seat.panelist.name,
            "round": self.seat.study.round,
            "rationale": typed["rationale"],
            "declined": declined,
        }
        complete = declined or self.task.complete(self.seat.snapshot, self.subject, values)
        try:
            rows = self.task.rows(self.seat.snapshot, self.subject, values, common)
            answers.check_answers(self.seat.snapshot, rows, self._replaced(rows))
        except InputError as error:
            # While fields are still empty, only what has been typed can be wrong.
            problems = [found for found in error.problems if complete or typed.get(found.column or "", "").strip()]
            return Verdict("invalid" if problems else "incomplete", problems=problems)
        return Verdict("declined" if declined else "answered", rows) if complete else Verdict("incomplete")


def cards_of(seat: Seat) -> list[Card]:
    return [Card(seat, task, pk, row) for task in TASKS.values() for pk, row in task.subjects(seat.setup).items()]


def form_key(task: Task, pk: int) -> str:
    return f"{task.slug}-{pk}"


def progress_of(current: list[JudgementRow], has_draft: bool) -> str:
    """open, draft, declined or answered."""
    if current and current[0].declined:
        return "declined"
    return "draft" if has_draft else "answered" if current else "open"


def _storable(text: str) -> str:
    return text[:_LONGEST_DRAFT].replace("\0", "")
