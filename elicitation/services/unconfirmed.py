"""Answers that wait to be confirmed, and the facilitator's word in place of the panelists'."""

from collections.abc import Collection, Sequence

from elicitation.models import ItemChange, Study
from elicitation.services.amendments import Treatment, history_entry, last_judgement
from elicitation.services.consistency import check_study
from elicitation.storage import Setup, locked, revise, setup_of, snapshot_of
from elicitation.tables import InputError
from elicitation.tables.amendments import UNIT, Effect, changed_parts
from elicitation.tables.rows import JudgementRow


def unconfirmed_answers(study: Study) -> dict[int, list[JudgementRow]]:
    """The answers that wait to be confirmed, by the id of the first item that they are about."""
    setup = setup_of(study)
    found: dict[int, list[JudgementRow]] = {}
    for row in snapshot_of(study).unconfirmed():
        if subjects := setup.subjects(row):
            found.setdefault(subjects[0], []).append(row)
    return found


def settle(study: Study, items: Collection[int], treatment: Treatment) -> None:
    """The facilitator declares the unconfirmed answers on these items valid, or converts them."""
    if treatment.answers is Effect.CONFIRM:
        raise InputError.of("Say whether the answers are valid as they are, or are to be converted.", column="answers")
    with locked(study):
        setup = setup_of(study)
        waiting = unconfirmed_answers(study)
        if not items or any(pk not in waiting for pk in items):
            raise InputError.of("There are no unconfirmed answers on this item. Someone may have just settled them.")
        if treatment.answers is Effect.CONVERT and not all(can_convert(setup, pk, waiting[pk]) for pk in items):
            raise InputError.of("Only answers that were all given in one earlier unit can be converted.")
        # A loading is in doubt through its factor as well as its precursor.
        subjects: set[int] = set()
        for pk in items:
            for row in waiting[pk]:
                subjects.update(setup.subjects(row))
        _record_settlement(study, setup, sorted(subjects), treatment)
        check_study(study)


def _record_settlement(study: Study, setup: Setup, items: Sequence[int], treatment: Treatment) -> None:
    last = last_judgement(study)
    ItemChange.objects.bulk_create(
        ItemChange(
            item_id=pk,
            last_judgement=last,
            before=setup.asked[pk],
            after=setup.asked[pk],
            effect=treatment.answers,
            factor=treatment.multiplier,
            settles=True,
        )
        for pk in items
    )
    revise(study, history_entry([setup.rows[pk] for pk in items], treatment, "unconfirmed answers"))


def can_convert(setup: Setup, pk: int, rows: Sequence[JudgementRow]) -> bool:
    """Whether the unit has changed, and the answers all have the same history and so the same unit."""
    changes = (changed_parts(change.before, change.after) for change in setup.amendments.get(pk, ()))
    return any(UNIT in parts for parts in changes) and len({row.amendment for row in rows}) == 1
