"""One form of one panelist: what it holds, what that amounts to, and saving it."""

from dataclasses import dataclass, field
from typing import Any

from django.template.loader import render_to_string
from django.utils.functional import cached_property

from elicitation.masking import public_record, public_text
from elicitation.models import Phase, Study
from elicitation.services import answers
from elicitation.services.rounds import LATE, hold_late
from elicitation.tables import InputError, Problem
from elicitation.tables.rows import JudgementRow, Row
from frontend.expert.peers import panel_view, with_public_wording
from frontend.expert.seat import Seat
from frontend.expert.tasks import Task, forms_of
from frontend.expert.tasks.base import Typed

DONE = ("answered", "declined")
_LONGEST_DRAFT = 50_000


@dataclass
class Verdict:
    """`state` is empty, incomplete, invalid, declined or answered."""

    state: str
    rows: list[JudgementRow] = field(default_factory=list)
    replaced: list[JudgementRow] = field(default_factory=list)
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
        return public_text(self.seat.study, getattr(self.subject, "text", "")) or self.subject.label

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
        return self._judge(self.typed, self.seat.study.round)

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
        state, study = self.verdict.state, self.seat.study
        if state in ("incomplete", "invalid"):
            still = "It does not count"
            if self.stored and not self.stored[0].declined:
                # Shown, because a pause in the middle of an edit saves a mix of old and new values.
                said = self.task.describe(self.seat.snapshot, self.subject, self.stored)
                still = f"Your last complete answer ({said}) counts"
            return f"Kept as a draft. {still} until you {'finish' if state == 'incomplete' else 'correct'} it."
        if self.unfinished and self.verdict.rows:
            return "Kept, but it came after the round had closed. The facilitator decides whether it counts."
        if self.stored and not self.current:
            return f"Your answer from round {self.stored[0].round}." + " Keep it or change it." * (
                study.phase == Phase.OPEN
            )
        return "Saved" if self.current else ""

    @property
    def peers(self) -> dict[str, Any] | None:
        panel = self.seat.panel
        return panel_view(panel, self.task, self.subject, self.seat.panelist.letter) if panel else None

    @property
    def form(self) -> dict[str, Any]:
        study = self.seat.study
        worded = with_public_wording(study, self.seat.snapshot)
        return self.task.context(worded, public_record(study, self.subject), self.fields)

    @property
    def feedback(self) -> str:
        answered = self.verdict.state == "answered"
        said = self.task.feedback(self.seat.snapshot, self.subject, self.verdict.rows) if answered else {}
        return render_to_string(self.task.feedback_template, {"card": self, "state": self.verdict.state, **said})

    def saved(self, changes: Typed) -> "Card":
        """Only the fields in `changes` are replaced, so a stale second tab cannot undo the others.

        `round` among them is the round in which they were typed, which may have closed while the device was offline.
        """
        seat = self.seat
        with seat.locked():
            card = Card(seat, self.task, self.pk, self.subject)
            typed = {name: _storable(changes.get(name, held)) for name, held in card.typed.items()}
            past = [
                past for past in range(1, seat.study.round) if str(past) == changes.get("round") and not seat.typist
            ]
            if seat.may_answer and not past:
                card._save(typed)
            elif typed != card.typed:
                card._save_late(typed, *past or [seat.study.round])
        return Card(seat, self.task, self.pk, self.subject)

    def _save(self, typed: Typed) -> None:
        seat, verdict = self.seat, self._judge(typed, self.seat.study.round)
        if verdict.state in ("answered", "declined", "empty"):
            seat.record(verdict.rows, verdict.replaced)
        if any(text.strip() for text in typed.values()):
            seat.keep_draft(self.key, typed, self._as_typed(verdict.rows) if verdict.rows else None)
        else:
            seat.drop_draft(self.key)

    def _save_late(self, typed: Typed, round: int) -> None:
        verdict = self._judge(typed, round)
        if verdict.rows:
            late = hold_late(self.seat.panelist, self.key, round, verdict.rows, verdict.replaced)
            typed = {**typed, LATE: str(late.pk)}
        self.seat.keep_draft(self.key, typed, None)

    def _as_typed(self, rows: list[JudgementRow]) -> dict[str, str]:
        shared = {"rationale": rows[0].rationale, "declined": "yes" if rows[0].declined else ""} if rows else {}
        return self.task.typed(rows) | shared

    def _replaced(self, rows: list[JudgementRow], round: int) -> list[JudgementRow]:
        kept = {(row.table, row.key) for row in rows}
        return [row for row in self.stored if row.round == round and (row.table, row.key) not in kept]

    def _judge(self, typed: Typed, round: int) -> Verdict:
        declined = bool(typed["declined"])
        values = {name: typed[name] for name in self.fields if typed[name].strip() and not declined}
        if not values and not declined:
            return Verdict("empty", replaced=self._replaced([], round))
        common = {
            "panelist": self.seat.panelist.name,
            "round": round,
            "rationale": typed["rationale"],
            "declined": declined,
        }
        complete = declined or self.task.complete(self.seat.snapshot, self.subject, values)
        try:
            rows = self.task.rows(self.seat.snapshot, self.subject, values, common)
            answers.check_answers(self.seat.snapshot, rows, replaced := self._replaced(rows, round))
        except InputError as error:
            # While fields are still empty, only what has been typed can be wrong.
            problems = [found for found in error.problems if complete or typed.get(found.column or "", "").strip()]
            return Verdict("invalid" if problems else "incomplete", problems=problems)
        return Verdict("declined" if declined else "answered", rows, replaced) if complete else Verdict("incomplete")


def cards_of(seat: Seat) -> list[Card]:
    return [Card(seat, task, pk, row) for task, pk, row in forms_of(seat.setup)]


def form_key(task: Task, pk: int) -> str:
    return f"{task.slug}-{pk}"


def is_current(study: Study, key: str) -> bool:
    """The API names the current item without its task."""
    return key == study.current_form or (study.current_form.startswith("-") and key.endswith(study.current_form))


def progress_of(current: list[JudgementRow], has_draft: bool) -> str:
    """open, draft, declined or answered."""
    if current and current[0].declined:
        return "declined"
    return "draft" if has_draft else "answered" if current else "open"


def _storable(text: str) -> str:
    return text[:_LONGEST_DRAFT].replace("\0", "")
