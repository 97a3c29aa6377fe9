"""What a facilitator should know about an effect that is valid, but may not do what they expect."""

from collections.abc import Iterator

from elicitation.fitting.scales import Scale
from elicitation.tables.amendments import unit_name
from elicitation.tables.reach import behind_questions, expected_lead, reaching_the_lead
from elicitation.tables.result_keys import possible_results, question_key
from elicitation.tables.rows import Lookup
from elicitation.tables.rows.decision import OptionEffect
from elicitation.tables.rows.inputs import MODEL, Changeable, Changeables
from elicitation.tables.rows.precursors import Family, Precursor
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.tables.rows.trees import ModelInput, model_of
from elicitation.tables.snapshot import Snapshot
from elicitation.text.wording import exact, listing, rounded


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
        return f"The study has no result that the panel judges, so changing {changed.code} does nothing yet."
    return (
        f"The lead result (“{snapshot.once(possible_results)[lead]}”) does not depend on {changed.code}, so changing "
        "it does nothing. Choose another input, or another lead result in the settings."
    )


def _above_one(effect: OptionEffect, changed: Changeable, snapshot: Snapshot) -> Iterator[str]:
    amount = effect.amount()
    highest = _highest_answer(amount.question, snapshot) if amount.question else amount.number
    if highest is None or highest <= 1:
        return
    probabilities = _probabilities_in(changed, snapshot, effect.replaces)
    if not probabilities and not effect.replaces and (derived := _derived_probabilities(changed, snapshot)):
        yield f"{changed.code} times {exact(highest)} may take the probability {listing(derived, 'or')} past 1."
    for probability in probabilities:
        code = probability.code
        value = _fixed_value(probability, snapshot)
        if effect.replaces:
            yield f"{code} is a probability, but is replaced with as much as {exact(highest)}. That counts as 1."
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
    feeding = snapshot.once(_feeding_probabilities)
    return [each for each in parts if inputs.is_capped(each) or each.key in feeding]


def _feeding_probabilities(study: Lookup) -> set[str]:
    """The keys of whatever a basic event or a common-cause group takes its probability from, as it is."""
    model = model_of(study)
    if model is None:
        return set()
    expressions = {name: event.expression for name, event in model.basic_events.items()}
    expressions |= {name: group.expression for name, group in model.groups.items()}
    names = set(expressions)
    for name, expression in expressions.items():
        if expression and expression.op == "parameter" and not study.get(ModelInput, name):
            names.add(expression.name)
    keys = {f"{MODEL}:{name}" for name in names}
    for tie in study.rows(ModelInput):
        if tie.input in names:
            keys |= {f"{Question.table}:{tie.question}", f"{Precursor.table}:{tie.precursor}"}
    return keys


def _derived_probabilities(changed: Changeable, snapshot: Snapshot) -> list[str]:
    """The codes of those between the input and the lead result."""
    codes = []
    for row in snapshot.rows(Question):
        is_used = question_key(row.code) in snapshot.once(reaching_the_lead)
        is_derived_probability = row.formula and row.scale is Scale.PROBABILITY
        if is_used and is_derived_probability and changed.key in behind_questions(snapshot, [row.code]):
            codes.append(row.code)
    return codes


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
