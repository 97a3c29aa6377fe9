"""What a new kind of judgement gets from `Task` without overriding anything."""

from elicitation.examples import example
from elicitation.services.studies import import_study
from elicitation.storage import setup_of
from elicitation.tables.rows.injuries import Atom, InjuryBound
from frontend.expert.tasks.base import Task


class BareTask(Task[Atom, InjuryBound]):
    slug = "bare"
    title = "Bare"
    kind = InjuryBound


def test_a_one_number_judgement_needs_only_a_slug_a_title_and_a_kind(owner):
    setup = setup_of(import_study(owner, example("train-derailment")))
    snapshot = setup.snapshot
    task = BareTask()
    atom = snapshot.rows(Atom)[0]
    assert atom in task.subjects(setup).values()
    assert task.fields(snapshot, atom, []) == ["p99"]
    assert task.content(snapshot, atom, ["p99"]) == atom
    assert not task.complete(snapshot, atom, {})
    assert task.complete(snapshot, atom, {"p99": "0.5"})

    rows = task.rows(snapshot, atom, {"p99": "0.5"}, {"panelist": "A"})
    assert task.typed(rows) == {"p99": "0.5"}
    assert task.describe(snapshot, atom, rows) == "p99 0.5"
    assert task.feedback(snapshot, atom, rows).p99 == 0.5
