"""Samples a wide result's upper tail more densely, since its mean lies beyond the last of any plain samples.

The mean is the integral of f(u)·φ(u) over the inputs' normal scores u. That peaks where u = ∇ln f(u), so further
samples are drawn around such points. All samples are then weighted by the balance heuristic (Veach and Guibas 1995),
which keeps every estimate consistent however well or badly the points were chosen.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assessment.engine.job import Job
from assessment.engine.panel.function import ResultFunction
from assessment.engine.panel.inputs import Draws
from elicitation.fitting.scales import Array

# All of these distances are in normal scores.
_START_SPREAD = 3.0
_NUDGE = 0.25
_STEEPEST = 12.0
# Plain samples cover a peak that is nearer than this, and one peak's samples cover another within `_SAME_PEAK`.
_NEAR = 1.5
_SAME_PEAK = 1.0
# Samples are also drawn on the way to a far peak, at most this far apart.
_RUNG = 3.0
_STARTS = 16
_STARTS_PER_OUTPUT = 4
_ITERATIONS = 6
_MAX_PEAKS = 16
# In ln: a peak this much lower than the middle adds nothing to the mean.
_NEGLIGIBLE = -6
# In inputs × evaluations, for one step of the search.
_MAX_CELLS = 4_000_000


@dataclass(frozen=True)
class Tails:
    """A row of `centres` for each point around which samples are drawn, with a column for each of `streams`."""

    streams: Sequence[str]
    centres: Array

    def draws(self, job: Job, size: int) -> Draws:
        """The centres take turns, so `size` should be a multiple of their number."""
        shifts = self.centres[np.arange(size) % len(self.centres)]
        return Draws(job, "tails", size, dict(zip(self.streams, shifts.T, strict=True)))

    def weights(self, draws: Draws, plain: int, shifted: int) -> Array:
        """Of a block's samples, where so many are drawn in all, plainly and around the centres."""
        scores = np.array([draws.scores(stream) for stream in self.streams])
        ln_ratios = self.centres @ scores - (self.centres**2).sum(axis=1, keepdims=True) / 2
        return 1 / (plain + shifted * np.exp(np.minimum(ln_ratios, 600)).mean(axis=0))


def find_tails(job: Job, function: ResultFunction, name: str) -> Tails | None:
    """For one panelist's judgements. None if plain samples will do."""
    streams = sorted({each.stream for each in function.inputs if each.stream})
    wanted = max(_STARTS, _STARTS_PER_OUTPUT * len(function.outputs))
    starts = min(wanted, _MAX_CELLS // (len(streams) + 1) ** 2)
    if not streams or not starts:
        return None
    search = _Search(job, function, name, streams, starts)
    points = _START_SPREAD * job.rng("tail search").standard_normal((starts, len(streams)))
    for step in range(_ITERATIONS):
        # An average of the slopes so far, because a result that levels off would make plain steps swing.
        points += (search.slopes(points) - points) * 2 / (step + 2)
    # Rounded, so that the last bits of a slope do not move the samples.
    points = np.round(points, 2)
    peaks = _distinct_peaks(points, search.ln_heights(points))
    if not peaks:
        return None
    centres = np.concatenate([_rungs(peak) for peak in peaks])
    moved = np.flatnonzero(centres.any(axis=0))
    return Tails([streams[at] for at in moved], centres[:, moved])


class _Search:
    """Each start climbs one of the outputs, in turn."""

    def __init__(self, job: Job, function: ResultFunction, name: str, streams: Sequence[str], starts: int) -> None:
        self._job = job
        self._function = function
        self._name = name
        self._streams = streams
        self._codes = [function.outputs[start % len(function.outputs)].code for start in range(starts)]
        self._middle = self._sizes(np.zeros((1, starts, len(streams))))[0]

    def slopes(self, points: Array) -> Array:
        """∇ln f at each point."""
        nudges = np.vstack([np.zeros(len(self._streams)), _NUDGE * np.eye(len(self._streams))])
        ln_sizes = self._ln_sizes(points + nudges[:, None, :])
        with np.errstate(invalid="ignore"):  # a result that is zero throughout has no slope
            slopes = (ln_sizes[1:] - ln_sizes[0]).T / _NUDGE
        return np.nan_to_num(slopes, posinf=0, neginf=0).clip(-_STEEPEST, _STEEPEST)

    def ln_heights(self, points: Array) -> Array:
        """ln f·φ at each point, against the middle."""
        with np.errstate(all="ignore"):
            heights = self._ln_sizes(points[None])[0] - np.log(self._middle) - (points**2).sum(axis=1) / 2
        return np.nan_to_num(heights, nan=-np.inf, posinf=0, neginf=-np.inf)

    def _ln_sizes(self, points: Array) -> Array:
        # Adding the middle keeps the logarithm gentle where a result passes through zero.
        with np.errstate(all="ignore"):
            return np.log(self._sizes(points) + self._middle)

    def _sizes(self, points: Array) -> Array:
        """|f| for each set of points, which has one point for each start."""
        sets, starts, streams = points.shape
        shifts = dict(zip(self._streams, points.reshape(-1, streams).T, strict=True))
        # With this period, a start keeps the same stand-in for a skipped answer.
        draws = Draws(self._job, "search", sets * starts, shifts, random=False, period=starts)
        found = self._function.evaluate(self._function.values(self._name, draws), draws).values
        return np.abs(np.column_stack([found[code][start::starts] for start, code in enumerate(self._codes)]))


def _distinct_peaks(points: Array, ln_heights: Array) -> list[Array]:
    peaks: list[Array] = []
    for index in np.argsort(-np.round(ln_heights, 4), kind="stable"):
        point = points[index]
        matters = np.linalg.norm(point) > _NEAR and ln_heights[index] > _NEGLIGIBLE
        if matters and all(np.linalg.norm(point - peak) > _SAME_PEAK for peak in peaks):
            peaks.append(point)
    return peaks[:_MAX_PEAKS]


def _rungs(peak: Array) -> Array:
    count = math.ceil(np.linalg.norm(peak) / _RUNG)
    return np.outer(np.arange(1, count + 1) / count, peak)
