"""Runs every method for which a study has inputs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pydantic import Field

from assessment import VERSION
from assessment.engine.bias.method import METHOD as BIAS
from assessment.engine.bias.results import BiasPanel
from assessment.engine.classical.method import METHOD as CLASSICAL
from assessment.engine.classical.results import Classical
from assessment.engine.covariance.method import METHOD as COVARIANCE
from assessment.engine.covariance.results import Covariances
from assessment.engine.injuries.method import METHOD as INJURIES
from assessment.engine.injuries.results import Injuries
from assessment.engine.job import Gather, Job, Progress, Result, one_by_one
from assessment.engine.method import Method
from assessment.engine.panel import Panel
from assessment.engine.panel.movement import Standing, standings
from assessment.engine.questions.method import METHOD as QUESTIONS
from assessment.engine.risk.method import METHOD as RISK
from assessment.engine.risk.results import RiskPanel
from assessment.engine.simulator.method import METHOD as SIMULATOR
from assessment.engine.simulator.results import Simulation
from assessment.engine.trees import Quantified
from assessment.engine.trees.method import METHOD as TREES
from assessment.engine.trees.panel_results import ModelPanel
from assessment.engine.unconfirmed import unconfirmed_notes
from elicitation.tables import InputError, Problem, Snapshot

# In the order in which they are run.
METHODS = (QUESTIONS, CLASSICAL, BIAS, SIMULATOR, COVARIANCE, INJURIES, RISK, TREES)


class Results(Result):
    """A section is present when the study has its inputs."""

    title: str
    origin: str
    version: str
    snapshot_sha256: str
    samples: int
    seed: int
    notes: list[str]
    questions: dict[str, Panel] | None = Field(None, description="A panel for each question that has answers.")
    classical: Classical | None = None
    bias: BiasPanel | None = None
    simulation: Simulation | None = None
    covariance: Covariances | None = None
    injuries: Injuries | None = None
    risk: RiskPanel | None = None
    fault_trees: dict[str, Quantified] | None = None
    event_trees: dict[str, dict[str, Quantified]] | None = None
    model_notes: list[str] | None = None
    models: dict[str, ModelPanel] | None = Field(
        None, description="The panel’s view of each `GATE`, each `INITIATOR/SEQUENCE` and the `total risk`."
    )
    rounds: dict[str, list[Standing]] | None = Field(
        None, description="With several rounds: each pooled result, such as `bias` or `questions:CODE`, after each."
    )

    def to_json(self, indent: int | None = None) -> str:
        return self.model_dump_json(exclude={name for name, section in self if section is None}, indent=indent)


def obstacles(snapshot: Snapshot) -> list[Problem]:
    """Everything that keeps a run from starting. One method that is ready is enough."""
    needs = [list(method.missing(snapshot)) for method in METHODS if method.applies(snapshot)]
    if not needs:
        return [
            Problem("The study has nothing to assess yet. Add a question, or set up another method.", table="questions")
        ]
    return [problem for problems in needs for problem in problems] if all(needs) else []


def assess(
    snapshot: Snapshot,
    *,
    samples: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
    gather: Gather = one_by_one,
) -> Results:
    """Compute a study's results. `samples` and `seed` default to its settings. Raises InputError if nothing can run."""
    if problems := obstacles(snapshot):
        raise InputError(problems)
    samples = snapshot.study.samples if samples is None else samples
    seed = snapshot.study.seed if seed is None else seed
    notes = unconfirmed_notes(snapshot)
    *earlier, last = snapshot.rounds or [1]
    rounds: dict[str, list[Standing]] = {}
    for done, round in enumerate([*earlier, last]):

        def report(share: float, step: str, done: int = done) -> None:
            if progress:
                progress((done + share) / (len(earlier) + 1), step)

        if round == last:
            sections = _sections(Job(snapshot, samples, seed, report, gather), METHODS, notes)
        else:
            job = Job(snapshot.up_to(round), samples, seed, report, gather)
            sections = _sections(job, [method for method in METHODS if method.tables.pooled], [])
        for key, standing in standings(round, sections if earlier else {}):
            rounds.setdefault(key, []).append(standing)
    return Results(
        title=snapshot.study.title,
        origin=snapshot.study.origin,
        version=VERSION,
        snapshot_sha256=snapshot.sha256(),
        samples=samples,
        seed=seed,
        notes=notes,
        rounds=rounds or None,
        **sections,
    )


def _sections(job: Job, methods: Sequence[Method], notes: list[str]) -> dict[str, Any]:
    methods = [method for method in methods if method.applies(job.snapshot)]
    sections: dict[str, Any] = {}
    efforts = [method.effort for method in methods]
    for done, method in enumerate(methods):

        def report(share: float, step: str, done: int = done) -> None:
            job.progress((sum(efforts[:done]) + share * efforts[done]) / sum(efforts), step)

        if needs := list(method.missing(job.snapshot)):
            notes += [f"Part of the study was not assessed. {problem.message}" for problem in needs]
        else:
            sections |= method.compute(replace(job, progress=report), notes)
    return sections
