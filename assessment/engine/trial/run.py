"""Assesses a trial with the run's own random numbers, and for its lead result alone."""

import time
from dataclasses import dataclass, replace

from assessment import VERSION
from assessment.engine.assess import METHODS, Results
from assessment.engine.job import Job, Progress, ignore_progress
from assessment.engine.lead import lead_verdict
from assessment.engine.panel.movement import panels_in
from assessment.engine.panel.verdict import Verdict, verdict_on
from assessment.engine.trial import panels, scaling
from assessment.engine.trial.changes import Change, LeaveOut, Scale, TrialRequest
from assessment.engine.trial.notes import notes_on
from assessment.engine.trial.options import TriedOptions
from assessment.engine.trial.replay import ReplayingJob
from assessment.engine.trial.results import TrialResults
from assessment.engine.trial.sides import Choice, Side, differing
from elicitation.tables import InputError, Snapshot
from elicitation.tables.rows import AGREED

# For a trial that a request waits for. The seconds are the processor's, so a busy server refuses no small study.
QUICK_SAMPLES = 100_000
QUICK_SECONDS = 15


@dataclass(frozen=True)
class Trial:
    """A change that was tried. If it changes no figure, both sides have the run's."""

    change: Change
    original: Side
    changed: Side
    results: TrialResults


def quick_trial(snapshot: Snapshot, results: Results, request: TrialRequest) -> Trial:
    """As `run_trial`, with a limit to the samples. It gives up with advice if even that takes too long."""
    deadline = time.thread_time() + QUICK_SECONDS

    def progress(share: float, step: str) -> None:
        if time.thread_time() > deadline:
            raise InputError.of(
                f"This study is too large for a trial here: it was stopped after {QUICK_SECONDS} seconds. Try it on a "
                "run with fewer samples, or export the study and use “riskpanel assess”, which has no time limit."
            )

    return run_trial(snapshot, results, request.change(snapshot), min(results.samples, QUICK_SAMPLES), progress)


def verdict_of(snapshot: Snapshot, results: Results) -> Verdict | None:
    """A run from 0.1.0 has no verdict of its own."""
    return results.verdict or lead_verdict(snapshot, results.panels)


def run_trial(
    snapshot: Snapshot,
    results: Results,
    change: Change,
    samples: int | None = None,
    progress: Progress = ignore_progress,
) -> Trial:
    """`results` are those of the snapshot. Raises InputError if the change leaves nothing to compare."""
    verdict = verdict_of(snapshot, results)
    if verdict is None:
        raise InputError.of("This run has no result that the panel judged, so there is no verdict to move.")
    original = Side(results.panels[verdict.result], verdict, Choice.of(results.decision))
    samples = samples or results.samples
    job = ReplayingJob(_pinned(snapshot, verdict), samples, results.seed, progress, only=(verdict.result,))
    assessor = _Assessor(job, original)

    # What the trial is compared with: the unchanged study, computed in just the same way.
    control = original
    if results.version != VERSION:
        control = assessor.of_study(job.snapshot, decide=False)
        _refuse_if_outdated(original, control, results.version)
    if isinstance(change, Scale):
        control, changed = assessor.scaled(change)
    else:
        if control is original and job.samples != results.samples:
            control = assessor.of_study(job.snapshot, decide=False)
        changed = assessor.of_study(_changed(job.snapshot, change), decide=original.choice.best is not None)

    notes = assessor.notes
    if isinstance(change, Scale):
        notes += [note for note in changed.panel.notes if note not in control.panel.notes]
    if job.samples != results.samples:
        notes.append(f"The trial has {job.samples:,} samples, where the run has {results.samples:,}.")
    moved = differing(control, changed)
    if _alike(control, changed):
        # Otherwise other samples than the run's would look like a move.
        changed = replace(original, choice=changed.choice)
    elif differing(original, control):
        notes.append(
            "Computed as this trial is, the unchanged study gives somewhat other figures than the run. What counts as "
            "a move is judged against those."
        )
    notes = [*notes_on(change, snapshot, original, changed), *notes]
    found = TrialResults(
        original=original.results(),
        trial=changed.results(),
        moved=moved,
        samples=job.samples,
        seed=job.seed,
        notes=list(dict.fromkeys(notes)),
    )
    return Trial(change, original, changed, found)


def _alike(first: Side, second: Side) -> bool:
    words = {"pool", "fn_region", "least_favourable"}
    same_words = first.verdict.model_dump(include=words) == second.verdict.model_dump(include=words)
    same_panel = first.panel.panelists.keys() == second.panel.panelists.keys()
    return same_words and same_panel and not differing(first, second, beyond_error=False)


def _pinned(snapshot: Snapshot, verdict: Verdict) -> Snapshot:
    """The run's lead result keeps its pool and its target, whatever the change would make lead."""
    settings: dict[str, str] = {"lead_pool": verdict.pool}
    if verdict.target is not None:
        settings["lead_result"] = verdict.result
    return replace(snapshot, study=snapshot.study.model_copy(update=settings))


def _changed(snapshot: Snapshot, change: Change) -> Snapshot:
    assert not isinstance(change, Scale)
    if isinstance(change, LeaveOut):
        return panels.without(snapshot, change.name)
    return panels.adopting(snapshot, change.name, change.item)


def _refuse_if_outdated(original: Side, today: Side, version: str) -> None:
    if differing(original, today) or original.verdict.fn_region not in (None, today.verdict.fn_region):
        raise InputError.of(
            f"This run was made by Riskpanel {version}, and this release gives other figures for it. A trial would mix "
            "that difference with your change. Start a new run, and try the change on that."
        )


class _Assessor:
    """Computes the lead result of changed studies. `notes` collects what became of their options."""

    def __init__(self, job: Job, original: Side) -> None:
        self._job = job
        self._original = original
        self._key = original.verdict.result
        self.notes: list[str] = []

    def of_study(self, snapshot: Snapshot, decide: bool) -> Side:
        job = replace(self._job, snapshot=snapshot)
        method = next(each for each in METHODS if each.tables.key == self._key.partition(":")[0])
        reasons = [problem.message for problem in method.missing(snapshot)]
        panel = None if reasons else dict(panels_in(method.compute(job, reasons))).get(self._key)
        if panel is None:
            raise InputError.of(" ".join(["With this change the lead result cannot be assessed.", *reasons[:3]]))
        if list(panel.panelists) == [AGREED] != list(self._original.panel.panelists):
            raise InputError.of("With this change no panelist would be left who judged the lead result.")
        verdict = verdict_on(self._key, panel, self._original.verdict.pool)
        if not decide:
            return Side(panel, verdict)
        options = TriedOptions(job, verdict, panel)
        choice = options.best()
        self.notes += options.notes
        return Side(panel, verdict, choice)

    def scaled(self, change: Scale) -> tuple[Side, Side]:
        """The result as it is and with the scaling, as a run with that option would give them."""
        original = self._original
        snapshot, code = scaling.with_option(self._job.snapshot, change)
        as_is, scaled = self._options_in(snapshot).scaled(change, code, original.verdict.pool)
        if original.choice.best is None:
            return as_is, scaled
        snapshot, code = scaling.with_option(scaling.in_every_option(self._job.snapshot, change), change)
        return as_is, replace(scaled, choice=self._options_in(snapshot).best(as_is=code))

    def _options_in(self, snapshot: Snapshot) -> TriedOptions:
        return TriedOptions(replace(self._job, snapshot=snapshot), self._original.verdict, self._original.panel)
