"""One panelist's work on one assignment: what is stored, what is typed, and what that amounts to.

`saving.py` changes a card, and `display.py` adds what a page shows of it.
"""

from dataclasses import dataclass

from django.utils.functional import cached_property

from elicitation.errors import NotFoundError
from elicitation.models import Conflict, Draft
from elicitation.services import answers
from elicitation.tables import InputError, Problem
from elicitation.tables.amendments import Amended, amended
from elicitation.tables.rows import JudgementRow, Row
from frontend.ambiguity import DECIMAL_MARK, UNSETTLED, Ambiguity, plainly
from frontend.expert.assignments import Assignment, assignment_named, assignments_of
from frontend.expert.seat import Seat
from frontend.expert.states import Progress, Validation, Validity, progress_of
from frontend.expert.tasks.base import Task, Typed
from frontend.expert.writes import Version
from frontend.fingerprints import fingerprint

# The fields that every card has, beside those of its task.
SHARED_FIELDS = ("rationale", "declined", DECIMAL_MARK)


@dataclass(eq=False)
class Card:
    """It caches what it has read, so make a new one after a save."""

    seat: Seat
    assignment: Assignment

    @property
    def task(self) -> Task:
        return self.assignment.task

    @property
    def subject(self) -> Row:
        return self.assignment.subject

    @property
    def key(self) -> str:
        return self.assignment.key

    @property
    def title(self) -> str:
        return self.assignment.title(self.seat.study)

    @property
    def url(self) -> str:
        """Where its fields are posted."""
        return self.seat.url("card", task=self.task.slug, item=self.assignment.pk)

    @property
    def page(self) -> str:
        """Where it is shown."""
        if self.task.grid:
            return f"{self.seat.url('grid', task=self.task.slug)}#{self.key}"
        return self.url

    @cached_property
    def stored(self) -> list[JudgementRow]:
        """The answer that counts, which may be from an earlier round."""
        return self.task.stored(self.seat.snapshot, self.subject, self.seat.panelist.name)

    @property
    def current(self) -> list[JudgementRow]:
        """As much of it as was given in this round."""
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
    def is_outside_bounds(self) -> bool:
        """An answer can be, if it is older than its question's bounds."""
        return any(any(row.check_bounds(self.seat.snapshot)) for row in self.stored)

    @property
    def fits(self) -> bool:
        """Whether the fields can show the answer. They cannot once a roulette's bins have changed."""
        return not self.answered or self.task.fits(self.subject, self.stored)

    @property
    def draft(self) -> Draft | None:
        """What was last typed, in the panelist's own spelling, whether or not it became an answer."""
        return self.seat.drafts.get(self.key)

    @property
    def unfinished(self) -> bool:
        """Whether what was last typed did not become an answer."""
        return self.draft is not None and self.draft.reads_as is None

    @property
    def conflicts(self) -> list[Conflict]:
        return [conflict for conflict in self.seat.conflicts if self.assignment.is_named_by(conflict.form)]

    @property
    def progress(self) -> Progress:
        return progress_of(self.stored, self.seat.study.round, self.unfinished, bool(self.conflicts))

    @cached_property
    def fields(self) -> list[str]:
        """The names of the task's own fields."""
        return self.task.fields(self.seat.snapshot, self.subject, self.stored)

    @cached_property
    def typed(self) -> dict[str, str]:
        """What every field holds. The draft gives way only if the answer that it became has since been changed."""
        shown = self.as_typed(self.stored)
        if self.draft and self.draft.reads_as in (None, shown):
            shown = self.draft.typed
        return self.filled_in(shown)

    @cached_property
    def version(self) -> Version:
        amendments = self.seat.setup.amendments
        latest = [amendments[pk][-1].number for pk in self._items if pk in amendments]
        fields_without_an_answer = self.task.fields(self.seat.snapshot, self.subject, [])
        return Version(
            amendment=max(latest, default=0),
            layout=fingerprint(self.task.slug, fields_without_an_answer),
            answer=fingerprint(self.typed, [row.value() for row in self.stored]),
        )

    def amended_since(self, number: int) -> Amended:
        """What the later amendments make of something typed on a page that knew of those up to this number."""
        by_item = []
        for pk in self._items:
            amendments = self.seat.setup.amendments.get(pk, ())
            by_item.append(amended(amendment for amendment in amendments if amendment.number > number))
        return Amended.together(by_item)

    def ambiguity_in(self, typed: Typed) -> Ambiguity:
        """The numbers among these fields that can be read in two ways."""
        values = {name: typed[name] for name in self.fields if typed[name] and not typed["declined"]}
        return Ambiguity.among(values, typed[DECIMAL_MARK] or self.seat.decimal_mark)

    def filled_in(self, typed: Typed) -> dict[str, str]:
        """Every field of this card, and no other."""
        return {name: typed.get(name, "") for name in (*self.fields, *SHARED_FIELDS)}

    def as_typed(self, rows: list[JudgementRow]) -> dict[str, str]:
        """An answer as the contents of the fields."""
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
        if not self.stored or bool(typed["declined"]) != self.stored[0].declined:
            return False
        spellings = [self.filled_in(self.as_typed(self.stored))]
        if not self.unfinished:
            spellings.append(self.typed)
        values = self.values_in(typed)
        return any(values == self.values_in(spelling) for spelling in spellings)

    def validate(self, typed: Typed, round: int) -> Validation:
        """What these fields would do to the panelist's answer in that round."""
        snapshot = self.seat.snapshot
        declined = bool(typed["declined"])
        values = self.values_in(typed)
        # Fields that were not touched are not read again: the card may since have changed so that it cannot hold them.
        untouched = self.leaves_the_answer(typed)
        if not untouched:
            if not values and not declined:
                return Validation(Validity.EMPTY, replaced=self._replaced_by([], round))
            if unsettled := self.ambiguity_in(typed).unsettled:
                return Validation(Validity.INVALID, problems=[Problem(UNSETTLED, name) for name in unsettled])

        common = {"panelist": self.seat.panelist.name, "round": round, "rationale": typed["rationale"]}
        complete = untouched or declined or self.task.complete(snapshot, self.subject, values)
        try:
            if untouched:
                rows = [row.parse(row.cells() | common) for row in self.stored]
            else:
                rows = self.task.rows(snapshot, self.subject, values, common | {"declined": declined})
            replaced = self._replaced_by(rows, round)
            answers.check_answers(snapshot, rows, replaced)
        except InputError as error:
            return _refusal(error, typed, complete)
        if not complete:
            return Validation(Validity.INCOMPLETE)
        return Validation(Validity.DECLINED if declined else Validity.ANSWERED, rows, replaced)

    @cached_property
    def _items(self) -> list[int]:
        return self.task.items(self.seat.setup, self.assignment.pk, self.subject)

    def _replaced_by(self, rows: list[JudgementRow], round: int) -> list[JudgementRow]:
        """The stored rows of that round which the new answer no longer has."""
        kept = {(row.table, row.key) for row in rows}
        return [row for row in self.stored if row.round == round and (row.table, row.key) not in kept]


def _refusal(error: InputError, typed: Typed, complete: bool) -> Validation:
    problems = list(error.problems)
    if not complete:
        # While fields are still empty, only what has been typed can be wrong.
        problems = [problem for problem in problems if typed.get(problem.column or "", "").strip()]
    return Validation(Validity.INVALID if problems else Validity.INCOMPLETE, problems=problems)


def cards_of(seat: Seat) -> list[Card]:
    """In the order in which they are asked."""
    return [Card(seat, assignment) for assignment in assignments_of(seat.setup)]


def card_named(seat: Seat, key: str) -> Card:
    """The card that a key stands for now. Raises NotFoundError if the study no longer asks it."""
    assignment = assignment_named(seat.setup, key)
    if assignment is None:
        raise NotFoundError
    return Card(seat, assignment)
