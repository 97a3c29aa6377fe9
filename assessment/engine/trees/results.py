"""The results of a model on its own: the sections `fault_trees` and `event_trees`."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from pydantic import Field

from assessment.engine.job import Finite, Job, Progress, Result
from assessment.engine.trees import sampling
from assessment.engine.trees.compiled import Compiled, Output
from assessment.engine.trees.importance import Importance, importances
from elicitation.rounding import zero_if_noise
from elicitation.text.wording import counted, listing, percent

# Each output lists this many events, or fewer so that all outputs together stay near the total.
MAX_LISTED, FEWEST_LISTED, LISTED_IN_ALL = 100, 4, 5000


class Quantified(Result):
    """A top gate or a sequence. `mean`, `sd` and the percentiles are null if the model has no random deviate."""

    label: str
    probability: Finite = Field(description="Exact, with every random deviate at its mean.")
    mean: Finite = None
    sd: Finite = None
    p5: Finite = None
    p50: Finite = None
    p95: Finite = None
    importance: dict[str, Importance] = Field(description="The events that matter most, most critical first.")


class TreeResults(Result):
    fault_trees: dict[str, Quantified]
    event_trees: dict[str, dict[str, Quantified]]
    notes: list[str]


def quantify(compiled: Compiled, job: Job, *, fast: bool | None = None) -> TreeResults:
    """The model's own probabilities, uncertainty and importances. `notes` begins with the reader's."""
    model, outputs = compiled.model, compiled.outputs
    most = max(FEWEST_LISTED, min(MAX_LISTED, LISTED_IN_ALL // len(outputs)))
    split = 0.1 if compiled.uncertain else 1.0
    ranked = importances(compiled, most=most, progress=_part(job.progress, 0, split), fast=fast)
    notes = [*model.notes, *_folding_note(compiled)]
    if any(len(events) == most for events in ranked.values()):
        notes.append(f"Importance is listed for at most {most} events of each gate and sequence.")
    spreads = _spreads(compiled, job, _part(job.progress, split, 1), notes, fast) if compiled.uncertain else {}
    fault_trees: dict[str, Quantified] = {}
    event_trees: dict[str, dict[str, Quantified]] = defaultdict(dict)
    for output, probability in sampling.point_outputs(compiled).items():
        named = model.gates[output] if isinstance(output, str) else model.end_states[output[1]]
        section = fault_trees if isinstance(output, str) else event_trees[output[0]]
        section[named.name] = Quantified(
            label=named.label, probability=probability, importance=ranked[output], **spreads.get(output, {})
        )
    return TreeResults(fault_trees=fault_trees, event_trees=event_trees, notes=notes)


def clipping_note(samples: sampling.Samples) -> Iterator[str]:
    if shares := [f"{name} ({percent(share)})" for name, share in samples.clipped_by_event.items()]:
        named = shares if len(shares) <= 6 else [*shares[:5], f"{len(shares) - 5:,} other events"]
        yield f"Some samples fell outside 0 to 1 and were moved to the nearer end, for {listing(named)}."


def _spreads(
    compiled: Compiled, job: Job, progress: Progress, notes: list[str], fast: bool | None
) -> dict[Output, dict[str, float]]:
    """Percentiles need every sample. If those do not fit in memory, the same samples are drawn again for the rest."""
    count, together = len(compiled.outputs), max(1, sampling.MAX_KEPT // job.samples)
    spreads = {}
    for first in range(0, count, together):
        outputs = compiled.outputs[first : first + together]
        report = _part(progress, first / count, (first + len(outputs)) / count)
        samples = sampling.sample_outputs(compiled, job.samples, job.rng, outputs=outputs, progress=report, fast=fast)
        if not first:
            notes += clipping_note(samples)
        for output in outputs:
            values = samples.values.pop(output)
            p5, p50, p95 = np.percentile(values, [5, 50, 95])
            with np.errstate(all="ignore"):
                mean = values.mean()
                sd = float(zero_if_noise(values.std(ddof=1), mean))
            spreads[output] = {"mean": mean, "sd": sd, "p5": p5, "p50": p50, "p95": p95}
    return spreads


def _folding_note(compiled: Compiled) -> Iterator[str]:
    inputs = compiled.inputs
    if count := sum(bool(item.source) and inputs.certainty(row) is not None for row, item in enumerate(inputs.rows)):
        yield f"The model has {counted(count, 'event')} of probability 0 or 1. Such constants get no importance."


def _part(progress: Progress, start: float, end: float) -> Progress:
    return lambda share, step: progress(start + share * (end - start), step)
