"""Fills the sections `fault_trees`, `event_trees`, `model_notes` and `models`."""

from collections.abc import Iterator
from dataclasses import replace

from assessment.engine.job import Job
from assessment.engine.method import Method, Sections
from assessment.engine.trees.panels import model_panels
from assessment.engine.trees.prepared import prepared_model
from assessment.engine.trees.progress import part_of
from assessment.engine.trees.quantification import quantify
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows.trees import METHOD as TABLES
from elicitation.tables.rows.trees import ModelFile

# Where the later stages start on the progress bar.
_QUANTIFYING_STARTS = 0.2
_PANELS_START = 0.35


def applies(snapshot: Snapshot) -> bool:
    return bool(snapshot.rows(ModelFile))


def missing(snapshot: Snapshot) -> Iterator[Problem]:
    """A model can be quantified before anyone has answered."""
    yield from ()


def run(job: Job, notes: list[str]) -> Sections:
    """Compiles the model, quantifies it with its own numbers, and then with each panelist's."""
    prepared = prepared_model(replace(job, progress=part_of(job.progress, 0, _QUANTIFYING_STARTS)))
    compiled, ties = prepared.compiled, prepared.ties
    if job.only:
        return Sections(models=model_panels(compiled, ties, job, notes) if ties.judged else {})
    panels_start = _PANELS_START if ties.judged else 1
    own = quantify(compiled, replace(job, progress=part_of(job.progress, _QUANTIFYING_STARTS, panels_start)))

    notes += ties.notes()
    panels = {}
    if ties.judged:
        panels = model_panels(compiled, ties, replace(job, progress=part_of(job.progress, panels_start, 1)), notes)
    found = {"fault_trees": own.fault_trees, "event_trees": own.event_trees, "model_notes": own.notes, "models": panels}
    return Sections({name: section for name, section in found.items() if section})


METHOD = Method(TABLES, applies, missing, run, effort=10, other_sections=("fault_trees", "event_trees", "model_notes"))
