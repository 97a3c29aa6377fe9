"""Questions for the events that matter most in a study's Open-PSA model."""

from assessment.engine import Results
from assessment.models import Run
from elicitation.models import Study
from elicitation.services.setup import add_rows
from elicitation.storage import locked, setup_of
from elicitation.tables import InputError
from elicitation.tables.openpsa.model import Model
from elicitation.tables.rows.questions import Question
from elicitation.tables.rows.trees import ModelInput, model_of
from elicitation.text.wording import listing

DRAFTED = 5


def draft_questions(study: Study) -> list[str]:
    """For the five most critical events of the latest run that are not tied yet. Returns the questions' codes."""
    run = study.runs.filter(state=Run.State.FINISHED).first()
    results = Results.model_validate_json(run.results) if run else None
    if results is None or not (results.fault_trees or results.event_trees):
        raise InputError.of("Start a run first. It finds which events matter most.")
    outputs = [
        *(results.fault_trees or {}).values(),
        *(each for tree in (results.event_trees or {}).values() for each in tree.values()),
    ]
    events = sorted(
        (event for output in outputs for event in output.importance.values()),
        key=lambda event: -(event.criticality or 0),
    )
    with locked(study):
        snapshot = setup_of(study).snapshot
        model = model_of(snapshot)
        inputs = model.inputs() if model else {}
        # Events that share a parameter and a probability are one unknown, so they share a question.
        alike: dict[object, dict[str, None]] = {}
        for event in events:
            if model and event.source in inputs and not snapshot.get(ModelInput, event.source):
                expression = getattr(model.basic_events.get(event.source), "expression", None)
                shared = tuple(expression.parameters()) if expression else ()
                alike.setdefault((shared, event.probability) if shared else event.source, {})[event.source] = None
        if not model or not alike:
            raise InputError.of("Every important event is tied already.")
        taken = set(snapshot.index.rows[Question.table])
        questions, ties = [], []
        for first, *others in list(alike.values())[:DRAFTED]:
            candidates = (first[-90:] + suffix for suffix in ("", *(f"_{number}" for number in range(2, 6000))))
            taken.add(code := next(code for code in candidates if code not in taken))
            what = f"“{label}” ({first})" if (label := inputs[first].label[:5000].rstrip(".")) else f"the event {first}"
            period = f" within the mission time of {snapshot.study.mission_time:,g} hours"
            text = f"What is the probability of {what}{period * _depends_on_time(model, first)}?"
            text += f" The answer also counts for {listing(others, limit=6)}." * bool(others)
            questions.append(Question.parse({"code": code, "text": text, "scale": "probability"}))
            ties += [ModelInput(input=name, question=code) for name in (first, *others)]
        add_rows(study, questions)
        add_rows(study, ties)
    return [question.code for question in questions]


def _depends_on_time(model: Model, name: str) -> bool:
    event = model.basic_events.get(name)
    pending, seen = [event.expression] if event and event.expression else [], set()
    while pending:
        for part in pending.pop().parts():
            if part.op == "system-mission-time":
                return True
            if part.op == "parameter" and part.name not in seen:
                seen.add(part.name)
                pending.append(model.parameters[part.name].expression)
    return False
