"""Runs every method for which a study has inputs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pydantic import Field

from assessment import VERSION
from assessment.engine.bias.method import METHOD as BIAS
from assessment.engine.bias.results import BiasPanel
from assessment.engine.classical.method import METHOD as CLASSICAL
from assessment.engine.classical.results import Classical
from assessment.engine.covariance.method import METHOD as COVARIANCE
from assessment.engine.covariance.results import Covariances
from assessment.engine.decision.method import METHOD as DECISION
from assessment.engine.decision.results import Decision, Learning
from assessment.engine.injuries.method import METHOD as INJURIES
from assessment.engine.injuries.results import Injuries
from assessment.engine.job import Gather, Job, Progress, Result, ignore_progress, one_by_one, part_of
from assessment.engine.lead import lead_verdict, notes_on_lead
from assessment.engine.method import Method, Sections
from assessment.engine.panel import Panel
from assessment.engine.panel.movement import Standing, panels_in, standings
from assessment.engine.panel.verdict import Verdict
from assessment.engine.questions.method import METHOD as QUESTIONS
from assessment.engine.risk.method import METHOD as RISK
from assessment.engine.risk.results import RiskPanel
from assessment.engine.simulator.method import METHOD as SIMULATOR
from assessment.engine.simulator.results import Simulation
from assessment.engine.trees import Quantified
from assessment.engine.trees.method import METHOD as TREES
from assessment.engine.trees.results import ModelPanel
from assessment.engine.unconfirmed import unconfirmed_notes
from elicitation.tables import InputError, Problem, Snapshot

# In the order in which they are run.
METHODS = (QUESTIONS, CLASSICAL, BIAS, SIMULATOR, COVARIANCE, INJURIES, RISK, TREES, DECISION)


class Results(Result):
    """A section is present when the study has its inputs."""

    title: str
    origin: str
    version: str
    snapshot_sha256: str
    samples: int
    seed: int
    notes: list[str]
    verdict: Verdict | None = Field(None, description="On the lead result, under the lead pool.")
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
    decision: Decision | None = Field(None, description="The options, compared on the lead result.")
    learning: Learning | None = Field(None, description="What could change the verdict against the target.")
    rounds: dict[str, list[Standing]] | None = Field(
        None, description="With several rounds: each pooled result, such as `bias` or `questions:CODE`, after each."
    )

    @property
    def panels(self) -> dict[str, Panel]:
        """Every pooled result, by a key such as `bias` or `questions:CODE`."""
        return dict(panels_in(dict(self)))

    def to_json(self, indent: int | None = None) -> str:
        """The results as JSON, without the sections that are absent."""
        absent = {name for name, section in self if section is None}
        return self.model_dump_json(exclude=absent, indent=indent)


def obstacles(snapshot: Snapshot) -> list[Problem]:
    """Everything that keeps a run from starting. One method that is ready is enough."""
    methods = [method for method in METHODS if method.applies(snapshot) and not method.follows_others]
    if not methods:
        message = "The study has nothing to assess yet. Add a question, or set up another method."
        return [Problem(message, table="questions")]
    problems = []
    for method in methods:
        missing = list(method.missing(snapshot))
        if not missing:
            return []
        problems += missing
    return problems


def assess(
    snapshot: Snapshot,
    *,
    samples: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
    gather: Gather = one_by_one,
) -> Results:
    """Compute a study's results. Raises InputError if nothing can run.

    `samples` and `seed` default to the study's settings. `progress` is told the share of the work that is done.
    `gather` computes the subtasks of large methods, and may share them with other processes.
    """
    if problems := obstacles(snapshot):
        raise InputError(problems)
    if samples is None:
        samples = snapshot.study.samples
    if seed is None:
        seed = snapshot.study.seed
    job = Job(snapshot, samples, seed, progress or ignore_progress, gather)

    notes = unconfirmed_notes(snapshot)
    by_round = _sections_by_round(job, notes)
    latest = by_round[max(by_round)]
    panels = dict(panels_in(latest))
    verdict = lead_verdict(snapshot, panels)
    if verdict:
        notes += notes_on_lead(snapshot, verdict, panels[verdict.result])
    if _target_is_unused(snapshot, panels, latest):
        notes.append(
            "The study’s target is compared with no result. It needs a result that the panel has judged: a total risk, "
            "or else a lead result in the study’s unit that has no target of its own."
        )
    return Results.model_validate(
        {
            "title": snapshot.study.title,
            "origin": snapshot.study.origin,
            "version": VERSION,
            "snapshot_sha256": snapshot.sha256(),
            "samples": samples,
            "seed": seed,
            "notes": notes,
            "verdict": verdict,
            "rounds": _movement(by_round),
            **latest,
        }
    )


def _target_is_unused(snapshot: Snapshot, panels: Mapping[str, Panel], sections: Sections) -> bool:
    target = snapshot.study.target
    if target is None or SIMULATOR.tables.key in sections:
        return False
    return all(panel.target != target for panel in panels.values())


def _sections_by_round(job: Job, notes: list[str]) -> dict[int, Sections]:
    """The latest round gets every method. Earlier ones only show how the panel moved, so they get the pooled ones."""
    rounds = job.snapshot.rounds or [1]
    pooled_methods = [method for method in METHODS if method.tables.pooled]
    by_round = {}
    for done, round in enumerate(rounds):
        progress = part_of(job.progress, start=done, size=1, total=len(rounds))
        if round == rounds[-1]:
            by_round[round] = _sections(replace(job, progress=progress), METHODS, notes)
        else:
            earlier = Job(job.snapshot.up_to(round), job.samples, job.seed, progress, job.gather)
            by_round[round] = _sections(earlier, pooled_methods, notes=[])
    return by_round


def _sections(job: Job, methods: Sequence[Method], notes: list[str]) -> Sections:
    """Run those of the methods that apply. One that still lacks something leaves a note instead."""
    methods = [method for method in methods if method.applies(job.snapshot)]
    total_effort = sum(method.effort for method in methods)
    effort_done = 0
    sections = Sections()
    for method in methods:
        if missing := list(method.missing(job.snapshot)):
            notes.extend(f"Part of the study was not assessed. {problem.message}" for problem in missing)
        else:
            progress = part_of(job.progress, start=effort_done, size=method.effort, total=total_effort)
            sections.update(method.compute(replace(job, progress=progress, sections=sections), notes))
        effort_done += method.effort
    return sections


def _movement(by_round: dict[int, Sections]) -> dict[str, list[Standing]] | None:
    """Each pooled result after each round, if there were several rounds."""
    if len(by_round) == 1:
        return None
    movement: dict[str, list[Standing]] = {}
    for round, sections in by_round.items():
        for key, standing in standings(round, sections).items():
            movement.setdefault(key, []).append(standing)
    return movement or None
