"""All panelists meet the same random numbers, so a trial draws its normal scores once and then replays them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from assessment.engine.job import Job
from elicitation.fitting.scales import Array

# About 100 MB. Scores beyond these are drawn anew each time.
_MAX_KEPT = 12_000_000


@dataclass
class _Recording:
    """By a generator's state and a shape: the scores that came next, and the state after them."""

    draws: dict[tuple[str, object], tuple[Array, Any]] = field(default_factory=dict)
    kept: int = 0


class _Replaying(np.random.Generator):
    """Gives just the numbers that a plain generator would."""

    recording: _Recording

    def standard_normal(self, size: Any = None, *args: Any, **kwargs: Any) -> Any:
        if size is None or args or kwargs:
            return super().standard_normal(size, *args, **kwargs)
        recording = self.recording
        key = (repr(self.bit_generator.state), size)
        if key in recording.draws:
            scores, self.bit_generator.state = recording.draws[key]
            return scores.copy()
        scores = super().standard_normal(size)
        if recording.kept + scores.size <= _MAX_KEPT:
            recording.draws[key] = (scores.copy(), self.bit_generator.state)
            recording.kept += scores.size
        return scores


@dataclass(frozen=True)
class ReplayingJob(Job):
    _recording: _Recording = field(default_factory=_Recording, repr=False, compare=False)

    def rng(self, *purpose: str) -> np.random.Generator:
        generator = _Replaying(super().rng(*purpose).bit_generator)
        generator.recording = self._recording
        return generator
