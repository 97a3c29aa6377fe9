"""Recording what a change of the set-up does to the answers that were given before it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Self

from django.db.models import Max
from pydantic import Field, model_validator

from elicitation.models import Item, ItemChange, Judgement, Study
from elicitation.services import drafts
from elicitation.storage import Setup, revise, setup_of, snapshot_of
from elicitation.tables import InputError
from elicitation.tables.amendments import UNIT, Effect, changed_parts
from elicitation.tables.rows import Asked, Record, Row
from elicitation.tables.rows.fields import OptionalNumber, choice, within
from elicitation.text.numbers import multiplied
from elicitation.text.wording import counted, listing


class Treatment(Record):
    """What the facilitator says of the answers to the items that they change."""

    answers: Annotated[Effect, choice(*Effect)] = Field(
        Effect.CONFIRM, description="confirm (the panelists must confirm them), valid (they still hold) or convert"
    )
    factor: Annotated[OptionalNumber, within(lambda factor: 1e-30 <= factor <= 1e30, "a factor from 1e-30 to 1e30")] = (
        Field(None, description="To convert: what the numbers are multiplied by.")
    )

    @model_validator(mode="after")
    def _has_its_factor(self) -> Self:
        if self.answers is Effect.CONVERT and self.factor is None:
            raise ValueError("To convert the answers, give the factor that they are multiplied by.")
        return self

    @property
    def multiplier(self) -> float:
        """The factor when converting, and otherwise 1."""
        if self.factor and self.answers is Effect.CONVERT:
            return self.factor
        return 1


NEEDS_CONFIRMING = Treatment()


@dataclass(frozen=True)
class ChangedItem:
    """An item that now asks something else. `answers` counts the panelists who have answered it."""

    pk: int
    row: Row
    before: Asked
    after: Asked
    answers: int
    # Whether some are in doubt from an earlier change, and so may not be in the unit that this one starts from.
    has_unconfirmed: bool

    @property
    def parts(self) -> list[str]:
        return list(changed_parts(self.before, self.after))

    @property
    def units(self) -> tuple[str, str] | None:
        """The old unit and the new one, if the unit has changed."""
        return (self.before[UNIT], self.after[UNIT]) if UNIT in self.parts else None


def changed_items(study: Study, before: Setup) -> list[ChangedItem]:
    """Call under the lock, after a change. The items that now ask something else."""
    now = setup_of(study)
    changed = [pk for pk, asked in now.asked.items() if before.asked.get(pk, asked) != asked]
    if not changed:
        return []
    answers = _answer_counts(study)
    in_doubt: set[int] = set()
    for row in snapshot_of(study).unconfirmed():
        in_doubt.update(now.subjects(row))
    return [
        ChangedItem(
            pk=pk,
            row=now.rows[pk],
            before=before.asked[pk],
            after=now.asked[pk],
            answers=answers[pk],
            has_unconfirmed=pk in in_doubt,
        )
        for pk in changed
    ]


def shared_units(items: Sequence[ChangedItem]) -> tuple[str, str] | None:
    """One factor can convert the answers only if all the items went from one unit to one other."""
    units = {item.units for item in items}
    return units.pop() if len(units) == 1 else None


def amend(study: Study, before: Setup, items: Sequence[ChangedItem], treatment: Treatment) -> None:
    """Record what the change to these items does to their answers. Call under the lock.

    Unanswered items are recorded too, because someone may be typing their first answer.
    """
    if not items:
        return
    if treatment.answers is Effect.CONVERT:
        changes = _convert(study, before, items, treatment.multiplier)
    else:
        last = last_judgement(study)
        changes = [_change(item, last, treatment.answers) for item in items]
    ItemChange.objects.bulk_create(changes, batch_size=500)
    if treatment.answers is not Effect.VALID:
        _take_drafts_out(study, before, items)
    answered = [item.row for item in items if item.answers]
    revise(study, history_entry(answered, treatment) if answered else None)


def _convert(study: Study, before: Setup, items: Sequence[ChangedItem], factor: float) -> list[ItemChange]:
    """Convert the items' own numbers, and return the unsaved changes that convert their answers."""
    if any(item.has_unconfirmed for item in items):
        raise InputError.of("Some answers are unconfirmed since an earlier change. Settle those before you convert.")
    answered = [item for item in items if item.answers]
    units = shared_units(answered or items)
    if not units:
        raise InputError.of("Answers can be converted only where all the changed items go from one unit to one other.")
    last = last_judgement(study)
    changes = []
    for item in items:
        if item.units == units:
            _convert_own_numbers(item, before.rows[item.pk], factor)
            changes.append(_change(item, last, Effect.CONVERT, factor))
        else:  # an unanswered item that changed in another way, so the factor is not meant for it
            changes.append(_change(item, last, Effect.CONFIRM))
    return changes


def _change(item: ChangedItem, last: int, effect: Effect, factor: float = 1) -> ItemChange:
    return ItemChange(
        item_id=item.pk, last_judgement=last, before=item.before, after=item.after, effect=effect, factor=factor
    )


def _answer_counts(study: Study) -> Counter[int]:
    """How many panelists have an answer about each item. One that is held as late counts too."""
    setup = setup_of(study)
    answers: set[tuple[int, str]] = set()
    for row in snapshot_of(study).judgements():
        if not row.declined:
            answers.update((pk, row.panelist) for pk in setup.subjects(row))
    held = Judgement.objects.filter(panelist__in=study.panel, late__decision="", state=Judgement.State.ANSWERED)
    answers.update(held.values_list("subject", "panelist__name"))
    return Counter(pk for pk, _ in answers)


def last_judgement(study: Study) -> int:
    """The id of the study's newest judgement, whether or not it counts, or 0."""
    return Judgement.objects.filter(panelist__study=study).aggregate(last=Max("id"))["last"] or 0


def _take_drafts_out(study: Study, before: Setup, items: Sequence[ChangedItem]) -> None:
    """Half an answer in the old unit must not be finished in the new one."""
    for draft in drafts.unfinished_drafts(study, {item.pk for item in items}):
        if drafts.LATE in draft.typed:  # it only spells out a held answer, which is amended like any other
            drafts.clear(draft)
        else:
            drafts.set_aside(draft, before.last_amendment)


def _convert_own_numbers(item: ChangedItem, old: Row, factor: float) -> None:
    """A target or a realization goes with the answers, unless the same change gave it a new value."""
    cells = item.row.cells()
    old_cells = old.cells()
    for column in item.row.columns_in_unit:
        if column in cells and cells[column] == old_cells.get(column):
            cells[column] = multiplied(cells[column], factor)
    Item.objects.filter(pk=item.pk).update(cells=item.row.parse(cells).cells())


def history_entry(rows: Sequence[Row], treatment: Treatment, what: str = "answers") -> str:
    """The history's line for a treatment of the answers on these rows."""
    items = f"{counted(len(rows), 'item')} ({labels_of(rows)})"
    if treatment.answers is Effect.CONVERT:
        return f"Converted the {what} on {items}, multiplying them by {treatment.multiplier:.6g}"
    if treatment.answers is Effect.VALID:
        return f"Declared that the {what} on {items} still hold"
    return f"Asked for the {what} on {items} to be confirmed"


def labels_of(rows: Sequence[Row]) -> str:
    """The first rows by name, for a message or the history."""
    return listing([row.label for row in rows], limit=20)
