"""Putting uncertainty through a compiled model: its own deviates, and values that the caller supplies."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from assessment.engine.job import Progress
from assessment.engine.trees.compiled import Compiled, Output
from assessment.engine.trees.deviates import Deviates
from assessment.engine.trees.evaluate import Evaluator, power_of_two_within
from assessment.engine.trees.inputs import Floats
from assessment.engine.trees.progress import block_progress
from elicitation.tables import InputError

# Called with a block's index and size. Gives samples, or one number, for any of the names compiled as variable.
Supplied = Callable[[int, int], Mapping[str, ArrayLike]]
RngFor = Callable[[str], np.random.Generator]
# The most numbers that are kept as results, which is 400 MB, and the most in one block.
MAX_KEPT = 50_000_000
_MAX_IN_BLOCK = 2**23
_LARGEST_BLOCK = 8192
_STEP = "Sampling the fault trees"


@dataclass(frozen=True)
class Samples:
    """`clipped` is the share of all the varying inputs' values that had to be moved into [0, 1].

    `clipped_by_event` is that share for each event that it happened to.
    """

    values: dict[Output, Floats]
    clipped: float
    clipped_by_event: dict[str, float]

    @property
    def size(self) -> int:
        """The number of samples of each output."""
        return len(next(iter(self.values.values()), ()))


def block_size(compiled: Compiled) -> int:
    """The size of every block but the last. It depends on the compiled model alone."""
    model = compiled.model
    rows = len(compiled.program.inputs) + len(compiled.outputs) + len(model.parameters) + model.deviates
    return min(_LARGEST_BLOCK, max(32, power_of_two_within(_MAX_IN_BLOCK // rows)))


def point_outputs(compiled: Compiled, values: Mapping[str, float] | None = None) -> dict[Output, float]:
    """Each probability with the deviates at their means, and with these values of variable names."""
    inputs, _ = compiled.inputs.fill(compiled.program.inputs, 1, values or {})
    evaluate = Evaluator(compiled.program, 1)
    return dict(zip(compiled.outputs, evaluate(inputs)[:, 0].tolist(), strict=True))


def central_outputs(
    compiled: Compiled, size: int, values: Mapping[str, Floats], outputs: Sequence[Output]
) -> dict[Output, Floats]:
    """These outputs with the deviates at their means, for so many values of each variable name."""
    evaluate = Evaluator(compiled.program, size)
    place = {output: row for row, output in enumerate(compiled.outputs)}
    rows = [place[output] for output in outputs]
    largest = block_size(compiled)
    blocks = []
    for first in range(0, size, largest):
        given = {name: each[first : first + largest] for name, each in values.items()}
        inputs, _ = compiled.inputs.fill(compiled.program.inputs, min(largest, size - first), given)
        blocks.append(evaluate(inputs)[rows])
    return dict(zip(outputs, np.hstack(blocks), strict=True))


def sample_blocks(
    compiled: Compiled,
    samples: int,
    rng_for: RngFor,
    supplied: Supplied | None = None,
    *,
    progress: Progress | None = None,
    fast: bool | None = None,
) -> Iterator[Samples]:
    """The samples of every output, a block at a time, in bounded memory.

    `rng_for` is `Job.rng`. The model's deviates draw the same numbers on every call, whatever is supplied.
    `fast` turns numba on or off; by default it is used where it pays.
    """
    rows = compiled.program.inputs
    largest = block_size(compiled)
    varying = len(compiled.inputs.varying.rows.intersection(rows))
    evaluate = Evaluator(compiled.program, samples, fast)
    deviates = Deviates(compiled.model, rng_for("tree deviates"))
    for index, first in enumerate(range(0, samples, largest)):
        size = min(largest, samples - first)
        report = block_progress(progress, _STEP, first, size, samples)
        report(0.0)
        deviates.next_block(size)
        given = supplied(index, size) if supplied else {}
        inputs, clipped = compiled.inputs.fill(rows, size, given, deviates)
        yield Samples(
            values=dict(zip(compiled.outputs, evaluate(inputs, report), strict=True)),
            clipped=sum(clipped.values()) / (size * max(varying, 1)),
            clipped_by_event={name: count / size for name, count in clipped.items()},
        )


def sample_outputs(
    compiled: Compiled,
    samples: int,
    rng_for: RngFor,
    supplied: Supplied | None = None,
    *,
    outputs: Sequence[Output] | None = None,
    progress: Progress | None = None,
    fast: bool | None = None,
) -> Samples:
    """All of `sample_blocks` together, for the chosen outputs or for every one."""
    if outputs is None:
        outputs = compiled.outputs
    if len(outputs) * samples > MAX_KEPT:
        raise InputError.of(
            f"{samples:,} samples of {len(outputs):,} gates and sequences are too many to keep. "
            f"Use at most {MAX_KEPT // len(outputs):,} samples."
        )
    values = {output: np.empty(samples) for output in outputs}
    first = 0
    clipped = 0.0
    by_event = Counter[str]()
    for block in sample_blocks(compiled, samples, rng_for, supplied, progress=progress, fast=fast):
        size = block.size
        for output, kept in values.items():
            kept[first : first + size] = block.values[output]
        first += size
        clipped += block.clipped * size / samples
        by_event.update({name: round(share * size) for name, share in block.clipped_by_event.items()})
    return Samples(values, clipped, {name: count / samples for name, count in by_event.most_common()})
