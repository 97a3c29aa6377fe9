"""Questions for the events that matter most in a study's Open-PSA model."""

from collections.abc import Hashable, Sequence, Set

from assessment.engine import Results
from assessment.engine.trees import Importance
from assessment.models import Run
from elicitation.models import Study
from elicitation.services.setup import add_rows
from elicitation.storage import locked, setup_of
from elicitation.tables import InputError, Snapshot
from elicitation.tables.openpsa.model import Model
from elicitation.tables.rows.questions import Question
from elicitation.tables.rows.trees import ModelInput, model_of
from elicitation.text.wording import listing

MAX_DRAFTED = 5
# These leave room for a suffix in a question's code, and for the other words in its text.
_LONGEST_NAME = 90
_LONGEST_LABEL = 5000


def draft_questions(study: Study) -> list[str]:
    """Add and tie questions for the five most critical events of the latest run that are not tied yet.

    Returns the questions' codes.
    """
    events = _most_critical_first(study)
    with locked(study):
        snapshot = setup_of(study).snapshot
        model = model_of(snapshot)
        groups = _untied_inputs(snapshot, model, events) if model else []
        if not model or not groups:
            raise InputError.of("Every important event is tied already.")
        taken = set(snapshot.index.rows[Question.table])
        questions = []
        ties = []
        for names in groups[:MAX_DRAFTED]:
            code = _free_code(names[0], taken)
            taken.add(code)
            text = _wording(model, names, snapshot.study.mission_time)
            questions.append(Question.parse({"code": code, "text": text, "scale": "probability"}))
            ties += [ModelInput(input=name, question=code) for name in names]
        add_rows(study, questions)
        add_rows(study, ties)
    return [question.code for question in questions]


def _most_critical_first(study: Study) -> list[Importance]:
    """From the latest finished run. An event comes once for each gate or sequence that it bears on."""
    run = study.runs.filter(state=Run.State.FINISHED).first()
    results = Results.model_validate_json(run.results) if run else None
    if results is None or not (results.fault_trees or results.event_trees):
        raise InputError.of("Start a run first. It finds which events matter most.")
    outputs = list((results.fault_trees or {}).values())
    for sequences in (results.event_trees or {}).values():
        outputs += sequences.values()
    events: list[Importance] = []
    for output in outputs:
        events += output.importance.values()
    return sorted(events, key=lambda event: event.criticality or 0, reverse=True)


def _untied_inputs(snapshot: Snapshot, model: Model, events: Sequence[Importance]) -> list[list[str]]:
    """The names of the inputs that can still be tied, in the order of `events`, grouped by the question they need."""
    inputs = model.inputs()
    groups: dict[Hashable, list[str]] = {}
    for event in events:
        if event.source not in inputs or snapshot.get(ModelInput, event.source):
            continue
        names = groups.setdefault(_unknown_behind(model, event), [])
        if event.source not in names:
            names.append(event.source)
    return list(groups.values())


def _unknown_behind(model: Model, event: Importance) -> Hashable:
    """Events that share their parameters and their probability are one unknown, so they share a question."""
    basic_event = model.basic_events.get(event.source)
    if basic_event and basic_event.expression:
        parameters = tuple(basic_event.expression.parameters())
        if parameters:
            return parameters, event.probability
    return event.source


def _free_code(name: str, taken: Set[str]) -> str:
    stem = name[-_LONGEST_NAME:]
    code = stem
    number = 1
    while code in taken:
        number += 1
        code = f"{stem}_{number}"
    return code


def _wording(model: Model, names: Sequence[str], mission_time: float) -> str:
    """The question about the first of these inputs, which also stands for the others."""
    first, *others = names
    label = model.inputs()[first].label[:_LONGEST_LABEL].rstrip(".")
    event = f"“{label}” ({first})" if label else f"the event {first}"
    if _depends_on_time(model, first):
        question = f"What is the probability of {event} within the mission time of {mission_time:,g} hours?"
    else:
        question = f"What is the probability of {event}?"
    if others:
        return f"{question} The answer also counts for {listing(others, limit=6)}."
    return question


def _depends_on_time(model: Model, name: str) -> bool:
    """Whether the event's expression reaches the mission time, directly or through parameters."""
    event = model.basic_events.get(name)
    if not event or not event.expression:
        return False
    pending = [event.expression]
    seen = set()
    while pending:
        for part in pending.pop().parts():
            if part.op == "system-mission-time":
                return True
            if part.op == "parameter" and part.name not in seen:
                seen.add(part.name)
                pending.append(model.parameters[part.name].expression)
    return False
