"""A study's model, compiled once for its own values, the panel's and every option's."""

from dataclasses import dataclass

from assessment.engine.job import Job
from assessment.engine.trees.compiled import Compiled, compile_model
from assessment.engine.trees.ties import Ties
from elicitation.tables.rows.decision import MODEL, OptionEffect
from elicitation.tables.rows.trees import model_of


@dataclass(frozen=True)
class PreparedModel:
    compiled: Compiled
    ties: Ties


def prepared_model(job: Job) -> PreparedModel:
    """The first call builds the decision diagram, and reports that to the job's progress."""
    return job.once(lambda snapshot: _prepare(job), key=PreparedModel)


def _prepare(job: Job) -> PreparedModel:
    snapshot = job.snapshot
    model = model_of(snapshot)
    assert model
    ties = Ties(job)
    names = [row.input for row in ties.inputs]
    for effect in snapshot.rows(OptionEffect):
        table, _, name = (effect.input_key(snapshot) or "").partition(":")
        if table == MODEL:
            names.append(name)
    # An initiating event's frequency multiplies the results afterwards, so it is no input of the diagram.
    variable = [name for name in dict.fromkeys(names) if name not in model.initiators]
    compiled = compile_model(model, mission_time=snapshot.study.mission_time, variable=variable, progress=job.progress)
    return PreparedModel(compiled, ties)
