"""One panelist's judgements put through a function, in blocks of bounded memory."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from assessment.engine.job import Job
from assessment.engine.masks import Indices
from assessment.engine.panel.drivers import blocks_by
from assessment.engine.panel.function import SORTED_SAMPLES, ResultFunction
from assessment.engine.panel.gaps import PANEL
from assessment.engine.panel.inputs import Draws
from assessment.engine.panel.tails import Tails, find_tails
from elicitation.fitting.scales import Array
from elicitation.rounding import TIE
from elicitation.tables import InputError

# In inputs × samples: the most values that are held at once.
_MAX_CELLS = 8_000_000
_LARGEST_BLOCK = 131_072
# The shares of the plain samples that lie below the tail, and below the band before it.
_TAIL_START = 0.993
_BAND_START = 0.978
_LIGHTEST_BAND = 0.1
# For the swaps: the most samples for one input, and for all of them together.
_SWAP_SAMPLES = 2048
_ALL_SWAP_SAMPLES = 16_384


@dataclass
class Samples:
    """Each output's samples, by its code. If any from a tail follow the first `plain`, all have `weights`.

    `inputs` has each input's values in the first plain samples, and `tail_inputs` in those from a tail. `clipped` has
    the share of plain samples in which something was moved into its range, which is 0 if that happened only in a tail.
    """

    values: dict[str, Array]
    plain: int = 0
    weights: Array | None = None
    inputs: dict[str, Array] = field(default_factory=dict)
    tail_inputs: dict[str, Array] = field(default_factory=dict)
    clipped: dict[str, float] = field(default_factory=dict)

    @cached_property
    def blocks(self) -> dict[str, Indices]:
        """By input, the block of each of the first samples when those are sorted by it."""
        return {key: blocks_by(values[:SORTED_SAMPLES]) for key, values in self.inputs.items()}

    def weighted(self, code: str) -> tuple[Array, Array | None]:
        """One output's samples, the plain ones first, with their weights unless those are all equal.

        The tail's samples only refine what lies beyond nearly all the plain ones. They put the chance of that part a
        little higher or lower, and a band just below it makes up the difference. So no reported percentile moves.
        """
        values = self.values[code]
        plain = values[: self.plain]
        if self.weights is None:
            return plain, None
        sizes = np.nan_to_num(np.abs(values), nan=0, posinf=np.inf)
        band_start, tail_start = np.quantile(sizes[: self.plain], [_BAND_START, _TAIL_START], method="lower") * (
            1 + TIE
        )
        is_plain = np.arange(len(values)) < self.plain
        in_tail = sizes > tail_start
        in_band = is_plain & (sizes > band_start) & ~in_tail
        if not in_band.any():
            return plain, None
        weights = np.where(in_tail, self.weights * self.plain, 1)
        surplus = weights[in_tail].sum() - in_tail[: self.plain].sum()
        weights[in_band] = max(1 - surplus / in_band.sum(), _LIGHTEST_BAND)
        used = in_tail | is_plain
        return values[used], weights[used]


def sample(job: Job, function: ResultFunction, name: str, progress: Callable[[float], None]) -> Samples:
    """The run's number of plain samples, followed by any that a wide result needs in its tail."""
    tails, in_tails = _tail_samples(job, function, name)
    extra = len(in_tails.weights) if in_tails.weights is not None else 0
    parts: dict[str, list[Array]] = defaultdict(list)
    inputs: dict[str, list[Array]] = defaultdict(list)
    weights = []
    clipped = Counter[str]()
    done = 0
    to_keep = min(function.kept_samples, _MAX_CELLS // max(len(function.inputs), 1))
    for draws in _plain_blocks(job, function):
        progress(done / job.samples)
        values = function.values(name, draws)
        evaluation = function.evaluate(values, draws)
        for code, block in evaluation.values.items():
            parts[code].append(block)
        if done < to_keep:
            for each in function.listed:
                inputs[each.key].append(each.as_one(values[each.key])[: to_keep - done])
        if tails:
            weights.append(tails.weights(draws, job.samples, extra))
        clipped.update({what: round(share * draws.size) for what, share in evaluation.clipped.items()})
        done += draws.size

    for code, block in in_tails.values.items():
        parts[code].append(block)
    return Samples(
        # Popped, so that no output is held twice.
        values={code: np.concatenate(parts.pop(code)) for code in list(parts)},
        plain=job.samples,
        weights=None if in_tails.weights is None else np.concatenate([*weights, in_tails.weights]),
        inputs={key: np.concatenate(blocks) for key, blocks in inputs.items()},
        tail_inputs=in_tails.inputs,
        clipped=in_tails.clipped | {what: count / job.samples for what, count in clipped.items()},
    )


def _block_size(function: ResultFunction) -> int:
    return min(_LARGEST_BLOCK, _MAX_CELLS // max(function.width, 1))


def _plain_blocks(job: Job, function: ResultFunction) -> Iterator[Draws]:
    count = math.ceil(job.samples / _block_size(function))
    for index in range(count):
        yield Draws(job, str(index), (job.samples + index) // count)


def _tail_samples(job: Job, function: ResultFunction, name: str) -> tuple[Tails | None, Samples]:
    # A model may refuse values this far out, which no plain sample would reach. It then has to do without.
    with suppress(InputError):
        if tails := find_tails(job, function, name):
            per_centre = max(1, min(job.samples // 2, _block_size(function)) // len(tails.centres))
            draws = tails.draws(job, per_centre * len(tails.centres))
            values = function.values(name, draws)
            evaluation = function.evaluate(values, draws)
            return tails, Samples(
                values=dict(evaluation.values),
                weights=tails.weights(draws, job.samples, draws.size),
                inputs={each.key: each.as_one(values[each.key]) for each in function.listed},
                clipped=dict.fromkeys(evaluation.clipped, 0.0),
            )
    return None, Samples({})


def swapped_samples(job: Job, function: ResultFunction, name: str) -> dict[str, Array]:
    """By output: a row of the panelist's own samples, and then one for each input with the average judgement of it.

    All rows meet the same random numbers. With very many inputs there is one sample, at the medians.
    """
    rows = len(function.listed) + 1
    in_all = min(_ALL_SWAP_SAMPLES, _MAX_CELLS // max(function.width, 1))
    draws = Draws(job, "swaps", int(np.clip(in_all // rows, 1, _SWAP_SAMPLES)))
    values = {each.key: np.tile(each.values(name, draws), rows) for each in function.inputs}
    for row, each in enumerate(function.listed, 1):
        values[each.key][..., row * draws.size : (row + 1) * draws.size] = each.values(PANEL, draws)
    evaluation = function.evaluate(values, Draws(job, "swaps", rows * draws.size, random=False))
    return {code: each.reshape(rows, -1) for code, each in evaluation.values.items()}
