"""What a facilitator should know about an effect that is valid, but may not do what they expect."""

from collections.abc import Iterator

from elicitation.fitting.scales import Scale
from elicitation.tables.amendments import unit_name
from elicitation.tables.reach import expected_lead, reaching_the_lead
from elicitation.tables.result_keys import possible_results
from elicitation.tables.rows.decision import OptionEffect
from elicitation.tables.rows.inputs import MODEL, Changeable, Changeables
from elicitation.tables.rows.precursors import Family, Precursor
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.tables.rows.trees import ModelInput
from elicitation.tables.snapshot import Snapshot
from elicitation.text.wording import exact, rounded


def cautions_on(effect: OptionEffect, snapshot: Snapshot) -> list[str]:
    """Whole sentences. No run is needed, but the snapshot's answers are used where it has them."""
    changed = effect.changes(snapshot)
    if changed is None:
        return []
    if changed.key not in snapshot.once(reaching_the_lead):
        return [_out_of_reach(changed, snapshot)]
    asked = snapshot.get(Question, effect.amount().question)
    cautions = list(_above_one(effect, changed, snapshot))
    if asked:
        cautions += _unsuited(effect, asked, changed)
    return cautions


def _out_of_reach(changed: Changeable, snapshot: Snapshot) -> str:
    lead = expected_lead(snapshot)
    if lead is None:
        return "This changes nothing yet, because the study has no result that the panel judges."
    return (
        f"This changes nothing, because the lead result (“{snapshot.once(possible_results)[lead]}”) does not depend "
        f"on {changed.code}. Choose another input, or another lead result in the settings."
    )


def _above_one(effect: OptionEffect, changed: Changeable, snapshot: Snapshot) -> Iterator[str]:
    amount = effect.amount()
    highest = _highest_answer(amount.question, snapshot) if amount.question else amount.number
    if highest is None or highest <= 1:
        return
    for probability in _probabilities_in(changed, snapshot, effect.replaces):
        code = probability.code
        value = _fixed_value(probability, snapshot)
        if effect.replaces:
            yield f"{code} is a probability, and this puts as much as {exact(highest)} in its place. That counts as 1."
        elif value is None:
            yield (
                f"{code} is a probability, and a factor of {exact(highest)} takes any value above "
                f"{rounded(1 / highest)} past 1. Such a value counts as 1."
            )
        elif value * highest > 1:
            yield (
                f"{code} is a probability of {exact(value)}, and a factor of {exact(highest)} takes it past 1. "
                "It then counts as 1."
            )


def _highest_answer(code: str, snapshot: Snapshot) -> float | None:
    stated = [value for row in snapshot.answers(Percentiles, code).values() for value in row.stated.values()]
    return max(stated, default=None)


def _probabilities_in(changed: Changeable, snapshot: Snapshot, replaces: bool) -> list[Changeable]:
    """The input itself if it is a probability. A factor on a family multiplies each of its members."""
    inputs = snapshot.once(Changeables)
    parts = [changed]
    if changed.table == Family.table and not replaces:
        members = [row for row in snapshot.rows(Precursor) if row.family == changed.code]
        parts = [inputs.by_key[f"{row.table}:{row.code}"] for row in members]
    feeding = set()
    for tie in snapshot.rows(ModelInput):
        tied = inputs.by_key.get(f"{MODEL}:{tie.input}")
        if tied and tied.is_probability:
            feeding |= {f"{Question.table}:{tie.question}", f"{Precursor.table}:{tie.precursor}"}
    return [each for each in parts if inputs.is_probability(each) or each.key in feeding]


def _fixed_value(changed: Changeable, snapshot: Snapshot) -> float | None:
    """A tie takes the place of the model's own number."""
    tie = snapshot.get(ModelInput, changed.code) if changed.table == MODEL else None
    return tie.value if tie else changed.value


def _unsuited(effect: OptionEffect, asked: Question, changed: Changeable) -> Iterator[str]:
    if effect.replaces:
        if asked.unit and changed.unit and asked.unit.casefold() != changed.unit.casefold():
            yield (
                f"{asked.code} is in {unit_name(asked.unit)} and {changed.code} is in {unit_name(changed.unit)}. "
                "Nothing is converted."
            )
        return
    if asked.unit:
        yield f"{asked.code} is in {unit_name(asked.unit)}, but is used as a plain factor, of which 1 is no change."
    if asked.scale is Scale.LINEAR and not asked.formula and (asked.lower is None or asked.lower < 0):
        yield f"{asked.code} can be negative, which a factor should not be. Give it a lower bound of 0."
