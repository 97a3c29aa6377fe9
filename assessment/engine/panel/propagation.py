"""The shared path from a function of uncertain inputs to a panel for each of its results."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from assessment.engine.job import Job
from assessment.engine.panel.drivers import Influence
from assessment.engine.panel.function import Output, ResultFunction
from assessment.engine.panel.outcomes import Losses, Outcome, OutputSamples
from assessment.engine.panel.pool import dropped_note, linear_scale_note, pool_panel
from assessment.engine.panel.results import Panel
from assessment.engine.panel.sampling import Samples, sample, swapped_samples
from assessment.engine.panel.simulated import MAX_DROPPED
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import largest_first
from elicitation.tables.rows import AGREED
from elicitation.text.wording import listing, percent

_CLIPPING_WORTH_A_NOTE = 0.001
# With more who skipped something, they share one note.
_MAX_GAP_NOTES = 4
_MAX_EFFECTS = 6

# Is shown a panelist's samples, their swapped samples and their exact means, before those are dropped.
Watcher = Callable[[str, Samples, Mapping[str, Array], Mapping[str, float]], None]


@dataclass
class _Gathered:
    """What is known of one output so far. `failed` are those whose samples cannot be used on this scale."""

    output: Output
    names: Sequence[str]
    scale: Scale
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    failed: dict[str, Losses] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def off_scale(self) -> list[str]:
        """Those whom a linear scale would keep in the panel."""
        return [name for name, losses in self.failed.items() if losses.undefined < MAX_DROPPED]


def propagate(
    job: Job, function: ResultFunction, notes: list[str], step: str, watch: Watcher | None = None
) -> dict[str, Panel]:
    """A panel for each output, by its code. If nobody's judgements give one, `notes` says why.

    `step` is what the progress bar says meanwhile.
    """
    gathered = {
        output.code: _Gathered(output, _names_in(job, function, output), output.subject.scale)
        for output in function.outputs
        if not job.skips(output.subject.result, output.code)
    }
    _gather(job, function, list(gathered.values()), step, watch)
    again = [_on_linear_scale(each) for each in gathered.values() if each.off_scale]
    _gather(job, function, again, step, None)
    gathered |= {each.output.code: each for each in again}

    panels = {}
    for code, each in gathered.items():
        if set(each.outcomes) - {AGREED} or (each.outcomes and not each.failed):
            panels[code] = _panel(job, function, each)
        else:
            notes.extend(f"{code}: {note}" for note in _notes_on_losses(each))
    return panels


def _names_in(job: Job, function: ResultFunction, output: Output) -> list[str]:
    """Whoever judged one of its inputs, and the group if it agreed on them all."""
    if output.names is not None:
        return list(output.names)
    # A result that no judgement reaches is the same for everyone.
    inputs = [each for each in function.inputs if each.key in output.inputs] or function.inputs
    names = [name for name in job.snapshot.panelists if any(name in each.judged_by for each in inputs)]
    if not names or all(AGREED in each.judged_by for each in inputs):
        names.append(AGREED)
    return names


def _on_linear_scale(first: _Gathered) -> _Gathered:
    return _Gathered(first.output, first.names, Scale.LINEAR, notes=[linear_scale_note(first.off_scale, first.scale)])


def _gather(job: Job, function: ResultFunction, outputs: Sequence[_Gathered], step: str, watch: Watcher | None) -> None:
    """Samples one panelist at a time, and keeps only what their samples amount to."""
    names = [name for name in (*job.snapshot.panelists, AGREED) if any(name in each.names for each in outputs)]
    for done, name in enumerate(names):

        def progress(share: float, done: int = done) -> None:
            job.progress((done + share) / len(names), step)

        samples = sample(job, function, name, progress)
        swapped = {} if job.only else swapped_samples(job, function, name)
        exact = function.exact_means(name, samples.clipped)
        if watch:
            watch(name, samples, swapped, exact)
        for each in outputs:
            if name not in each.names:
                continue
            code = each.output.code
            own = OutputSamples(samples, each.output, each.scale)
            if own.usable:
                each.outcomes[name] = own.outcome(exact.get(code), swapped.get(code))
                each.notes += _clipping_note(name, function.clipped_in(each.output, samples.clipped))
            else:
                each.failed[name] = own.losses


def _panel(job: Job, function: ResultFunction, gathered: _Gathered) -> Panel:
    outcomes = gathered.outcomes
    panel = pool_panel(
        job,
        {name: outcome.distribution for name, outcome in outcomes.items()},
        replace(gathered.output.subject, scale=gathered.scale),
        influences={name: outcome.influence for name, outcome in outcomes.items()},
        notes=[*_notes_on_gaps(function, gathered), *gathered.notes, *_notes_on_losses(gathered)],
    )
    effects = {name: _largest_effects(outcomes[name].influence) for name in panel.dissent}
    above = {name: outcome.dropped_above for name, outcome in outcomes.items() if outcome.dropped_above}
    left_out = [name for name in gathered.failed if name != AGREED]
    return panel.model_copy(update={"own_effects": effects, "dropped_above": above, "left_out": left_out})


def _largest_effects(influence: Influence) -> dict[str, float]:
    shifts = influence.shifts
    largest = largest_first(np.abs(shifts))[:_MAX_EFFECTS]
    return {
        influence.inputs[at]: float(shifts[at]) for at in largest if abs(shifts[at]) > 1e-6 * abs(shifts[largest[0]])
    }


def _notes_on_gaps(function: ResultFunction, gathered: _Gathered) -> list[str]:
    if not gathered.output.inputs:
        return []
    by_name = {name: list(function.gaps(name, gathered.output)) for name in gathered.outcomes}
    skipping = [name for name, notes in by_name.items() if notes]
    if len(skipping) <= _MAX_GAP_NOTES:
        return [note for notes in by_name.values() for note in notes]
    return [
        f"{listing(skipping, limit=8)} did not answer every input. The agreed answer stands in where there is one, "
        "and otherwise those of the others."
    ]


def _notes_on_losses(gathered: _Gathered) -> Iterator[str]:
    if gathered.failed:
        yield (
            f"Left out because the result is undefined or overflows in {MAX_DROPPED:.0%} or more of their samples: "
            f"{listing(list(gathered.failed))}. Look for a division by zero, or a root or logarithm of a negative "
            "value."
        )
    if dropped := {name: outcome.dropped for name, outcome in gathered.outcomes.items() if outcome.dropped}:
        yield dropped_note(dropped, gathered.scale)


def _clipping_note(name: str, clipped: Mapping[str, float]) -> Iterator[str]:
    often = [f"{what} ({percent(share)})" for what, share in clipped.items() if share >= _CLIPPING_WORTH_A_NOTE]
    if often:
        yield f"For {name}, samples outside the possible range were moved to its end: {listing(often, limit=6)}."
