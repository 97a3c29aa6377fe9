"""The results of a model on its own: the sections `fault_trees` and `event_trees`."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from assessment.engine.job import Job, Progress
from assessment.engine.trees import sampling
from assessment.engine.trees.compiled import Compiled, Output
from assessment.engine.trees.importance import importances
from assessment.engine.trees.inputs import Floats
from assessment.engine.trees.progress import part_of
from assessment.engine.trees.results import Quantified, TreeResults
from elicitation.rounding import zero_if_noise
from elicitation.text.wording import counted, listing, percent

# Each output lists this many events, or fewer so that all outputs together stay near the total.
MAX_LISTED = 100
MIN_LISTED = 4
LISTED_IN_ALL = 5000
_MAX_NAMED_IN_NOTE = 6


def quantify(compiled: Compiled, job: Job, *, fast: bool | None = None) -> TreeResults:
    """The model's own probabilities, uncertainty and importances. `notes` begins with the reader's."""
    listed = max(MIN_LISTED, min(MAX_LISTED, LISTED_IN_ALL // len(compiled.outputs)))
    sampling_starts = 0.1 if compiled.uncertain else 1.0
    ranked = importances(compiled, most=listed, progress=part_of(job.progress, 0, sampling_starts), fast=fast)

    notes = [*compiled.model.notes, *_constants_note(compiled)]
    if any(len(events) == listed for events in ranked.values()):
        notes.append(f"Importance is listed for at most {listed} events of each gate and sequence.")

    summaries = {}
    if compiled.uncertain:
        summaries = _sample_summaries(compiled, job, part_of(job.progress, sampling_starts, 1), notes, fast)

    fault_trees: dict[str, Quantified] = {}
    event_trees: dict[str, dict[str, Quantified]] = defaultdict(dict)
    for output, probability in sampling.point_outputs(compiled).items():
        summary = summaries.get(output, {})
        entry = Quantified(label=compiled.label(output), probability=probability, importance=ranked[output], **summary)
        if isinstance(output, str):
            fault_trees[output] = entry
        else:
            initiator, sequence = output
            event_trees[initiator][sequence] = entry
    return TreeResults(fault_trees=fault_trees, event_trees=event_trees, notes=notes)


def _sample_summaries(
    compiled: Compiled, job: Job, progress: Progress, notes: list[str], fast: bool | None
) -> dict[Output, dict[str, float]]:
    """Percentiles need every sample. If those do not fit in memory, the same samples are drawn again for the rest."""
    count = len(compiled.outputs)
    at_once = max(1, sampling.MAX_KEPT // job.samples)
    summaries = {}
    for first in range(0, count, at_once):
        outputs = compiled.outputs[first : first + at_once]
        report = part_of(progress, first / count, (first + len(outputs)) / count)
        samples = sampling.sample_outputs(compiled, job.samples, job.rng, outputs=outputs, progress=report, fast=fast)
        if first == 0:  # every later pass clips the same samples
            notes += _clipping_note(samples)
        for output in outputs:
            summaries[output] = _summary(samples.values.pop(output))  # popped, to free the memory for the next pass
    return summaries


def _summary(values: Floats) -> dict[str, float]:
    """The fields of `Quantified` that come from samples."""
    p5, p50, p95 = np.percentile(values, [5, 50, 95])
    with np.errstate(all="ignore"):
        mean = values.mean()
        sd = float(zero_if_noise(values.std(ddof=1), mean))
    return {"mean": mean, "sd": sd, "p5": p5, "p50": p50, "p95": p95}


def _clipping_note(samples: sampling.Samples) -> Iterator[str]:
    events = [f"{name} ({percent(share)})" for name, share in samples.clipped_by_event.items()]
    if len(events) > _MAX_NAMED_IN_NOTE:
        named = _MAX_NAMED_IN_NOTE - 1
        events = [*events[:named], f"{len(events) - named:,} other events"]
    if events:
        yield f"Some samples fell outside 0 to 1 and were moved to the nearer end, for {listing(events)}."


def _constants_note(compiled: Compiled) -> Iterator[str]:
    inputs = compiled.inputs
    count = sum(item.is_event and inputs.certainty(row) is not None for row, item in enumerate(inputs.rows))
    if count:
        yield f"The model has {counted(count, 'event')} of probability 0 or 1. Such constants get no importance."
