"""One form of one panelist: what it holds, and what that amounts to."""

from dataclasses import dataclass, field
from typing import Any

from django.template.loader import render_to_string
from django.utils.functional import cached_property

from elicitation.masking import public_record, public_text
from elicitation.models import Conflict, Draft, LateAnswer, Phase, Study
from elicitation.services import answers
from elicitation.services.drafts import LATE, item_of
from elicitation.services.rounds import is_superseded
from elicitation.tables import InputError, Problem
from elicitation.tables.amendments import Amended, amended
from elicitation.tables.rows import JudgementRow, Row
from frontend.ambiguity import DECIMAL_MARK, UNSETTLED, Ambiguity, plainly
from frontend.expert.forms import forms_of
from frontend.expert.peers import panel_view, with_public_wording
from frontend.expert.seat import Seat
from frontend.expert.tasks.base import Task, Typed
from frontend.expert.writes import Version
from frontend.fingerprints import fingerprint
from frontend.methods.all import TASKS

DONE = ("answered", "declined")
# The fields that every form has, beside those of its task.
SHARED_FIELDS = ("rationale", "declined", DECIMAL_MARK)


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
    def answered(self) -> bool:
        return bool(self.stored) and not self.stored[0].declined

    @property
    def said(self) -> str:
        """The answer that counts, in one line."""
        return self.task.describe(self.seat.snapshot, self.subject, self.stored)

    @property
    def unconfirmed(self) -> bool:
        return any(row.unconfirmed for row in self.stored)

    @property
    def amendment(self) -> str:
        """What has happened to the answer, or to its question, since it was given."""
        amendments = dict.fromkeys(row.amendment for row in self.stored if row.amendment)
        return public_text(self.seat.study, " ".join(amendments))

    @property
    def fits(self) -> bool:
        """Whether the fields can show the answer. They cannot once a roulette's bins have changed."""
        return not self.answered or self.task.fits(self.subject, self.stored)

    @property
    def draft(self) -> Draft | None:
        return self.seat.drafts.get(self.key)

    @property
    def unfinished(self) -> bool:
        return self.draft is not None and self.draft.reads_as is None

    @property
    def conflicts(self) -> list[Conflict]:
        return [conflict for conflict in self.seat.conflicts if is_about(conflict.form, self.task, self.pk)]

    @property
    def late_answer(self) -> LateAnswer | None:
        """The last one, if it was declined or still waits and the form does not show it, until they answer again."""
        own = [late for late in self.seat.late_answers if is_about(late.form, self.task, self.pk)]
        if not own or own[-1].decision not in ("", "declined") or (self.draft and LATE in self.draft.typed):
            return None
        return None if is_superseded(own[-1]) else own[-1]

    @property
    def progress(self) -> str:
        return progress_of(self.stored, self.seat.study.round, self.unfinished, bool(self.conflicts))

    @property
    def can_be_kept(self) -> bool:
        """Whether the form offers to confirm the answer as it is."""
        return self.unconfirmed or (bool(self.stored) and not self.current and self.seat.may_answer)

    @cached_property
    def fields(self) -> list[str]:
        return self.task.fields(self.seat.snapshot, self.subject, self.stored)

    @cached_property
    def typed(self) -> dict[str, str]:
        shown = self.as_typed(self.stored)
        if self.draft and self.draft.reads_as in (None, shown):
            shown = self.draft.typed
        return self.filled_in(shown)

    @cached_property
    def version(self) -> Version:
        amendments = self.seat.setup.amendments
        last = max((amendments[pk][-1].number for pk in self._items if pk in amendments), default=0)
        layout = fingerprint(self.task.slug, self.task.fields(self.seat.snapshot, self.subject, []))
        return Version(last, layout, fingerprint(self.typed, [row.value() for row in self.stored]))

    def amended_since(self, number: int) -> Amended:
        """What the later amendments make of something typed on a page that knew of those up to this number."""
        each = []
        for pk in self._items:
            each.append(amended(one for one in self.seat.setup.amendments.get(pk, ()) if one.number > number))
        return Amended.together(each)

    @cached_property
    def verdict(self) -> Verdict:
        if self.stored and not self.unfinished:
            return Verdict("answered" if self.answered else "declined", self.stored)
        return self.judge(self.typed, self.seat.study.round)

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
        if self.verdict.state in ("incomplete", "invalid"):
            return self._draft_status()
        if self.draft and LATE in self.draft.typed:
            return "Kept, but it came after the round had closed. The facilitator decides whether it counts."
        if self.conflicts:
            return "Choose between the versions above."
        if self.unconfirmed and self.unfinished:
            return f"Kept as a draft. Your earlier answer ({self.said}) counts until you confirm this one."
        if self.unconfirmed:
            return "Not confirmed yet."
        if self.unfinished and self.verdict.rows:
            return "Kept as a draft. It does not count until you confirm it."
        if self.stored and not self.current:
            earlier = f"Your answer from round {self.stored[0].round}."
            return f"{earlier} Keep it or change it." if self.seat.study.phase == Phase.OPEN else earlier
        return "Saved" if self.current else ""

    def _draft_status(self) -> str:
        step = "finish" if self.verdict.state == "incomplete" else "correct"
        if self.answered:
            # Shown, because a pause in the middle of an edit saves a mix of old and new values.
            return f"Kept as a draft. Your last complete answer ({self.said}) counts until you {step} it."
        return f"Kept as a draft. It does not count until you {step} it."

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

    @property
    def ambiguity(self) -> Ambiguity:
        return self.ambiguity_in(self.typed)

    def ambiguity_in(self, typed: Typed) -> Ambiguity:
        values = {name: typed[name] for name in self.fields if typed[name] and not typed["declined"]}
        return Ambiguity.among(values, typed[DECIMAL_MARK] or self.seat.decimal_mark)

    def filled_in(self, typed: Typed) -> dict[str, str]:
        """Every field of this form, and no other."""
        return {name: typed.get(name, "") for name in (*self.fields, *SHARED_FIELDS)}

    def as_typed(self, rows: list[JudgementRow]) -> dict[str, str]:
        if not rows:
            return {}
        typed = {"rationale": rows[0].rationale, "declined": "yes" if rows[0].declined else ""}
        if self.task.fits(self.subject, rows):
            typed |= {name: plainly(text) for name, text in self.task.typed(rows).items()}
        return typed

    def values_in(self, typed: Typed) -> dict[str, str]:
        """The task's own fields that are filled in, each spelled so that it reads only one way."""
        values = {name: typed[name] for name in self.fields if typed[name].strip() and not typed["declined"]}
        return values | self.ambiguity_in(typed).settled

    def leaves_the_answer(self, typed: Typed) -> bool:
        """Whether these fields say the same as the answer that counts, apart from the reasons."""
        if not self.stored or bool(typed["declined"]) == self.answered:
            return False
        spellings = [self.filled_in(self.as_typed(self.stored))]
        if not self.unfinished:
            spellings.append(self.typed)
        return self.values_in(typed) in map(self.values_in, spellings)

    def judge(self, typed: Typed, round: int) -> Verdict:
        """What these fields would do to the panelist's answer in that round."""
        snapshot, declined, values = self.seat.snapshot, bool(typed["declined"]), self.values_in(typed)
        # Fields that were not touched are not read again: the form may since have changed so that it cannot hold them.
        untouched = self.leaves_the_answer(typed)
        if not values and not declined and not untouched:
            return Verdict("empty", replaced=self._replaced([], round))
        if not untouched and (unsettled := self.ambiguity_in(typed).unsettled):
            return Verdict("invalid", problems=[Problem(UNSETTLED, name) for name in unsettled])
        common = {"panelist": self.seat.panelist.name, "round": round, "rationale": typed["rationale"]}
        complete = untouched or declined or self.task.complete(snapshot, self.subject, values)
        try:
            if untouched:
                rows = [row.parse(row.cells() | common) for row in self.stored]
            else:
                rows = self.task.rows(snapshot, self.subject, values, common | {"declined": declined})
            answers.check_answers(snapshot, rows, replaced := self._replaced(rows, round))
        except InputError as error:
            # While fields are still empty, only what has been typed can be wrong.
            problems = [found for found in error.problems if complete or typed.get(found.column or "", "").strip()]
            return Verdict("invalid" if problems else "incomplete", problems=problems)
        if not complete:
            return Verdict("incomplete")
        return Verdict("declined" if declined else "answered", rows, replaced)

    @cached_property
    def _items(self) -> list[int]:
        return self.task.items(self.seat.setup, self.pk, self.subject)

    def _replaced(self, rows: list[JudgementRow], round: int) -> list[JudgementRow]:
        kept = {(row.table, row.key) for row in rows}
        return [row for row in self.stored if row.round == round and (row.table, row.key) not in kept]


def cards_of(seat: Seat) -> list[Card]:
    return [Card(seat, task, pk, row) for task, pk, row in forms_of(seat.setup)]


def card_named(seat: Seat, form: str) -> Card | None:
    found = (Card(seat, task, pk, row) for task, pk, row in forms_of(seat.setup) if is_about(form, task, pk))
    return next(found, None)


def form_key(task: Task, pk: int) -> str:
    return f"{task.slug}-{pk}"


def is_about(form: str, task: Task, pk: int) -> bool:
    """Whether a form's name stands for this one, though the way of answering may have changed since."""
    named = TASKS.get(form.rpartition("-")[0])
    return item_of(form) == pk and named is not None and named.kind is task.kind


def is_current(study: Study, key: str) -> bool:
    """The API names the current item without its task."""
    return key == study.current_form or (study.current_form.startswith("-") and key.endswith(study.current_form))


def progress_of(stored: list[JudgementRow], round: int, has_draft: bool, has_conflict: bool) -> str:
    """open, draft, conflict, unconfirmed, declined or answered."""
    current = [row for row in stored if row.round == round]
    if has_conflict:
        return "conflict"
    if any(row.unconfirmed for row in stored):
        return "unconfirmed"
    if current and current[0].declined:
        return "declined"
    if has_draft:
        return "draft"
    return "answered" if current else "open"
