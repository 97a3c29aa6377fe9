"""Runs every method for which a study has inputs."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any, Protocol, get_args

from pydantic import Field

from assessment import VERSION
from assessment.engine import bias, classical, covariance, injuries, models, questions, risk, simulation
from assessment.engine.bias import BiasPanel
from assessment.engine.classical import Classical
from assessment.engine.covariance import Covariances
from assessment.engine.injuries import Injuries
from assessment.engine.job import Gather, Job, Progress, Result, Sections, one_by_one
from assessment.engine.models import ModelPanel
from assessment.engine.movement import Standing, standings
from assessment.engine.panel import Panel
from assessment.engine.risk import RiskPanel
from assessment.engine.simulation import Simulation
from assessment.engine.trees import Quantified
from assessment.engine.unconfirmed import unconfirmed_notes
from elicitation.tables import InputError, Problem, Snapshot
from elicitation.tables.study import PooledResult


class Method(Protocol):
    """A module that fills one section of the results."""

    def applies(self, snapshot: Snapshot) -> bool:
        """Whether the study is set up for this method."""

    def missing(self, snapshot: Snapshot) -> Iterator[Problem]:
        """What the method still needs, each with the table that it belongs in."""

    def run(self, job: Job, notes: list[str]) -> Any:
        """The section. Warnings that concern the whole study are added to `notes`."""


METHODS: dict[str, Method] = {
    "questions": questions,
    "classical": classical,
    "bias": bias,
    "simulation": simulation,
    "covariance": covariance,
    "injuries": injuries,
    "risk": risk,
    "models": models,
}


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
    needs = [list(method.missing(snapshot)) for method in METHODS.values() if method.applies(snapshot)]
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
            sections = _sections(job, get_args(PooledResult), [])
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


def _sections(job: Job, names: Collection[str], notes: list[str]) -> dict[str, Any]:
    methods = {name: method for name, method in METHODS.items() if name in names and method.applies(job.snapshot)}
    sections: dict[str, Any] = {}
    efforts = [getattr(method, "EFFORT", 1) for method in methods.values()]
    for done, (name, method) in enumerate(methods.items()):

        def report(share: float, step: str, done: int = done) -> None:
            job.progress((sum(efforts[:done]) + share * efforts[done]) / sum(efforts), step)

        if needs := list(method.missing(job.snapshot)):
            notes += [f"Part of the study was not assessed. {problem.message}" for problem in needs]
        else:
            found = method.run(replace(job, progress=report), notes)
            sections |= found if isinstance(found, Sections) else {name: found}
    return sections
