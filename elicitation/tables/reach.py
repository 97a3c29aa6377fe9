"""Which inputs can change the lead result, worked out from the set-up alone.

It takes every item to be answered. An input that only a house event or the logic of a tree cancels counts as reaching.
"""

from collections.abc import Iterable, Iterator

from elicitation.tables.openpsa import Model
from elicitation.tables.openpsa.model import Expression, Formula
from elicitation.tables.result_keys import TOTAL_OF_MODEL, possible_results, question_key
from elicitation.tables.rows import Lookup
from elicitation.tables.rows.bias import Contribution
from elicitation.tables.rows.inputs import MODEL, MODEL_RISK, Changeables
from elicitation.tables.rows.precursors import Family, Precursor
from elicitation.tables.rows.questions import Question
from elicitation.tables.rows.risk import Event
from elicitation.tables.rows.trees import ModelInput, ModelSequence, model_of

# A top gate, or an initiating event with its sequence.
Output = str | tuple[str, str]
# The kind of one of a model's elements, and its name.
Element = tuple[str, str]


def changeable_inputs(study: Lookup) -> dict[str, str]:
    """What to type in an effect's `input`, with its words. Those that can reach the lead result come first."""
    reaching, others = inputs_by_reach(study)
    return reaching | others


def inputs_by_reach(study: Lookup) -> tuple[dict[str, str], dict[str, str]]:
    """`changeable_inputs` in two parts: those that can reach the lead result, and the others."""
    inputs = study.once(Changeables)
    keys = study.once(reaching_the_lead)
    reaching: dict[str, str] = {}
    others: dict[str, str] = {}
    for key, each in inputs.by_key.items():
        if inputs.other_outcomes(each) or (key == MODEL_RISK and "bias" not in study.once(possible_results)):
            continue
        part = reaching if key in keys else others
        part[inputs.spelling(each)] = each.words
    return reaching, others


def expected_lead(study: Lookup) -> str | None:
    """The key of the chosen lead result, or else of the one that a run would take."""
    possible = study.once(possible_results)
    if study.study.lead_result in possible:
        return study.study.lead_result
    return next((key for key in _usual_order(study) if key in possible), None)


def usual_questions(study: Lookup) -> Iterator[str]:
    """The questions' keys, in the order in which they are tried as the lead result."""
    questions = study.rows(Question)
    derived = [row for row in reversed(questions) if row.formula and row.realization is None]
    with_target = [row for row in questions if row.target is not None]
    uncalibrated = [row for row in questions if row.realization is None]
    return (question_key(row.code) for row in (*derived, *with_target, *uncalibrated, *questions))


def reaching_the_lead(study: Lookup) -> set[str]:
    """The keys of the inputs that the lead result depends on."""
    lead = expected_lead(study)
    section, _, code = (lead or "").partition(":")
    match section:
        case "questions":
            return behind_questions(study, [code])
        case "bias":
            return {MODEL_RISK, *(f"{row.table}:{row.code}" for row in study.rows(Contribution))}
        case "risk":
            return _with_families(row for row, _ in study.once(Changeables).in_cut_sets)
        case "models" if lead == TOTAL_OF_MODEL:
            return _behind_outputs(study, [row.output for row in study.rows(ModelSequence)])
        case "models":
            return _behind_outputs(study, [_outputs(study)[code]])
    return set()


def behind_questions(study: Lookup, codes: Iterable[str]) -> set[str]:
    """The keys of these questions, and of all that their formulas rest on."""
    found: set[str] = set()
    pending = list(codes)
    while pending:
        question = study.get(Question, pending.pop())
        if question and question_key(question.code) not in found:
            found.add(question_key(question.code))
            pending += question.inputs()
    return found


def _usual_order(study: Lookup) -> Iterator[str]:
    yield from (TOTAL_OF_MODEL, "risk", "bias")
    if any(row.value is None for row in study.rows(ModelInput)):
        for name, output in _outputs(study).items():
            if any(not key.startswith(f"{MODEL}:") for key in _behind_outputs(study, [output])):
                yield f"models:{name}"
    yield from usual_questions(study)


def _with_families(rows: Iterable[Precursor | Event]) -> set[str]:
    keys = set()
    for row in rows:
        keys.add(f"{row.table}:{row.code}")
        if isinstance(row, Precursor):
            keys.add(f"{Family.table}:{row.family}")
    return keys


def _outputs(study: Lookup) -> dict[str, Output]:
    model = model_of(study)
    if model is None:
        return {}
    outputs: dict[str, Output] = {gate: gate for gate in model.top_gates}
    return outputs | {"/".join(pair): pair for pair in model.routes}


def _behind_outputs(study: Lookup, outputs: Iterable[Output]) -> set[str]:
    model = model_of(study)
    assert model
    ties = {row.input: row for row in study.rows(ModelInput)}
    found: set[Element] = set()
    pending = [element for output in outputs for element in _used_by_output(model, output)]
    while pending:
        element = pending.pop()
        if element not in found:
            found.add(element)
            pending += _used_by(model, element, is_tied=element[1] in ties)
    names = {name for kind, name in found if kind not in ("gate", "house-event")}
    used = [ties[name] for name in names & ties.keys()]
    precursors = [study.get(Precursor, row.precursor) for row in used]
    keys = {f"{MODEL}:{name}" for name in names}
    return keys | behind_questions(study, [row.question for row in used]) | _with_families(filter(None, precursors))


def _used_by_output(model: Model, output: Output) -> Iterator[Element]:
    if isinstance(output, str):
        yield "gate", output
        return
    yield "initiator", output[0]
    for route in model.routes[output]:
        for collected in route.formulas:
            yield from _events_in(collected.formula)
        yield from _parameters_in(weight.expression for weight in route.weights)


def _used_by(model: Model, element: Element, is_tied: bool) -> Iterator[Element]:
    """A tie takes the place of an element's own expression, and so of the parameters in that."""
    kind, name = element
    if kind == "gate":
        yield from _events_in(model.gates[name].formula)
    elif kind == "basic-event":
        event = model.basic_events[name]
        if event.group:
            yield "group", event.group
        elif event.expression and not is_tied:
            yield from _parameters_in([event.expression])
    elif kind == "group":
        yield from _parameters_in(model.groups[name].factors.values())
        if not is_tied:
            yield from _parameters_in([model.groups[name].expression])
    elif kind == "parameter" and not is_tied:
        yield from _parameters_in([model.parameters[name].expression])


def _events_in(formula: Formula) -> Iterator[Element]:
    return ((event.op, event.name) for event in formula.events())


def _parameters_in(expressions: Iterable[Expression]) -> Iterator[Element]:
    return (("parameter", name) for expression in expressions for name in expression.parameters())
