"""Keeps each effect's meaning through a change to the set-up. Call these under the study's lock."""

from collections.abc import Mapping, Sequence

from elicitation.models import Item, Study
from elicitation.services.amendments import ChangedItem, labels_of
from elicitation.storage import Setup, revise, setup_of
from elicitation.tables import Problem
from elicitation.tables.amendments import UNIT, Amendment, Effect, unit_name
from elicitation.tables.problems import refuse
from elicitation.tables.rows.decision import OptionEffect, question_of
from elicitation.tables.rows.inputs import Changeable, Changeables
from elicitation.text.numbers import multiplied
from elicitation.text.wording import exact


def follow_inputs(study: Study, before: Setup) -> None:
    """Respell each effect that no longer names the input that it did. Raises InputError if that input has gone."""
    now = setup_of(study)
    respelled = {}
    problems = []
    for pk, row in _effects_from(study, before, now).items():
        was = row.changes(before.snapshot)
        if was is None:  # a removed effect, whose input had gone already
            continue
        inputs = now.snapshot.once(Changeables)
        meant = inputs.by_key.get(_key_now(was, before, now))
        if meant is None and pk in now.rows:
            message = f"Option {row.option} changes the {was.noun} {was.code}. Remove that effect first."
            problems.append(Problem(message))
        elif meant is None:
            respelled[pk] = row.model_copy(update={"input": was.key})
        elif inputs.named(row.input) is not meant:
            respelled[pk] = row.model_copy(update={"input": inputs.spelling(meant)})
    refuse(problems)
    _store(study, respelled, "Respelled the inputs of")


def _effects_from(study: Study, before: Setup, now: Setup) -> dict[int, OptionEffect]:
    """Those whose input was typed before this change. Removed ones count, so that they can still be restored."""
    effects = {}
    for item in study.items.filter(table=OptionEffect.table):
        row = item.row
        old = before.rows.get(item.pk)
        is_untouched = isinstance(old, OptionEffect) and old.input == item.cells["input"]
        if isinstance(row, OptionEffect) and (is_untouched or item.pk not in now.rows):
            effects[item.pk] = row
    return effects


def _key_now(was: Changeable, before: Setup, now: Setup) -> str:
    row = now.rows.get(before.ids.get((was.table, was.code), 0))
    return f"{was.table}:{row.own_code}" if row else was.key


def follow_units(study: Study, before: Setup, changed: Sequence[ChangedItem]) -> list[Problem]:
    """Convert replacements along with their question's answers. Returns a problem for each effect that is spoilt.

    Call it once the amendments to the `changed` items are stored.
    """
    now = setup_of(study)
    amendments = {item.row.own_code: now.amendments[item.pk][-1] for item in changed if item.units}
    rescaled = {code: amendment for code, amendment in amendments.items() if _changes_numbers(amendment)}
    if not rescaled:
        return []
    converted = {}
    problems = []
    for pk, row in _effects_from(study, before, now).items():
        question = question_of(row.changes(now.snapshot), now.snapshot)
        amendment = rescaled.get(question.code) if question else None
        if amendment and isinstance(row.replacement, float) and amendment.effect is Effect.CONVERT:
            converted[pk] = row.model_copy(update={"replacement": multiplied(row.replacement, amendment.factor)})
        elif pk in now.rows and (message := _spoilt(row, amendment, rescaled.get(row.amount().question))):
            problems.append(Problem(message))
    _store(study, converted, "Converted the replacements of")
    return problems


def _changes_numbers(amendment: Amendment) -> bool:
    """Naming a unit where there was none does not, and nor does a change under which the answers still hold."""
    return amendment.effect is Effect.CONVERT or (amendment.effect is Effect.CONFIRM and bool(amendment.before[UNIT]))


def _spoilt(row: OptionEffect, of_input: Amendment | None, of_amount: Amendment | None) -> str | None:
    """From the changes of unit, if any, to its input and to the question that gives its amount."""
    question = row.amount().question
    if of_input and isinstance(row.replacement, float):
        return (
            f"Option {row.option} replaces {row.input} with {exact(row.replacement)}, which is in "
            f"{unit_name(of_input.before[UNIT])}. Convert the answers, which converts that too, or say that they "
            "still hold. Otherwise remove that effect first."
        )
    if of_amount and not row.replaces:
        return (
            f"Option {row.option} uses {question} as a factor, which a new unit would change. "
            "Say that the answers still hold, or remove that effect first."
        )
    if row.replaces and question and _step(of_input) != _step(of_amount):
        return (
            f"Option {row.option} replaces {row.input} with {question}, so they need the same unit. "
            "Change both in one paste, say that the answers still hold, or remove that effect first."
        )
    return None


def _step(amendment: Amendment | None) -> tuple[str, float] | None:
    return (amendment.after[UNIT], amendment.factor) if amendment else None


def _store(study: Study, rows: Mapping[int, OptionEffect], done: str) -> None:
    if rows:
        Item.objects.bulk_update([Item(pk, cells=row.cells()) for pk, row in rows.items()], ["cells"], batch_size=500)
        revise(study, f"{done} {labels_of(list(rows.values()))}")
