"""Fills the sections `fault_trees`, `event_trees`, `model_notes` and `models`."""

from collections.abc import Iterator
from dataclasses import replace

from assessment.engine.job import Job
from assessment.engine.method import Method, Sections
from assessment.engine.trees.compiled import compile_model
from assessment.engine.trees.panels import model_panels
from assessment.engine.trees.progress import part_of
from assessment.engine.trees.quantification import quantify
from assessment.engine.trees.ties import Ties
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows.trees import METHOD as TABLES
from elicitation.tables.rows.trees import ModelFile, model_of


def applies(snapshot: Snapshot) -> bool:
    return bool(snapshot.rows(ModelFile))


def missing(snapshot: Snapshot) -> Iterator[Problem]:
    """A model can be quantified before anyone has answered."""
    yield from ()


def run(job: Job, notes: list[str]) -> Sections:
    """Compiles the model, quantifies it with its own numbers, and then with each panelist's."""
    model = model_of(job.snapshot)
    assert model
    ties = Ties(job)
    # Where the later stages start on the progress bar.
    panels_start = 0.3 if ties.judged else 1
    quantifying_starts = panels_start / 2

    # An initiating event's frequency multiplies the results afterwards, so it is no input of the diagram.
    variable = [row.input for row in ties.inputs if row.input not in model.initiators]
    compiled = compile_model(
        model,
        mission_time=job.snapshot.study.mission_time,
        variable=variable,
        progress=part_of(job.progress, 0, quantifying_starts),
    )
    if job.only:
        return Sections(models=model_panels(compiled, ties, job, notes) if ties.judged else {})
    own = quantify(compiled, replace(job, progress=part_of(job.progress, quantifying_starts, panels_start)))

    notes += ties.notes()
    panels = {}
    if ties.judged:
        panels = model_panels(compiled, ties, replace(job, progress=part_of(job.progress, panels_start, 1)), notes)
    found = {"fault_trees": own.fault_trees, "event_trees": own.event_trees, "model_notes": own.notes, "models": panels}
    return Sections({name: section for name, section in found.items() if section})


METHOD = Method(TABLES, applies, missing, run, effort=10, other_sections=("fault_trees", "event_trees", "model_notes"))
