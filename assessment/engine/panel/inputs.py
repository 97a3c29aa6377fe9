"""The uncertain inputs of a result, and the random numbers that each panelist's beliefs turn into their values."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TypeVar, cast

import numpy as np
from scipy.special import ndtri

from assessment.engine.job import Job
from assessment.engine.masks import Indices
from assessment.engine.panel.gaps import Answers
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Array

T = TypeVar("T")


@dataclass
class Draws:
    """The random numbers of one block of samples. They do not depend on the panelist, so noise sets nobody apart.

    `shifts` are added to the scores of the streams that they name. A block that is not `random` has only those shifts
    as its scores, and leaves everything else at its middle. With a `period`, the picks repeat after so many samples.
    """

    job: Job
    block: str
    size: int
    shifts: Mapping[str, Array] = field(default_factory=dict)
    random: bool = True
    period: int | None = None
    _kept: dict[Hashable, object] = field(default_factory=dict, repr=False)

    def rng(self, purpose: str) -> np.random.Generator:
        """Starts anew on every call."""
        return self.job.rng("sample", self.block, purpose)

    def scores(self, stream: str) -> Array:
        """Standard normal scores, at the midpoints of equally likely strata in a random order."""
        shift = self.shifts.get(stream, 0.0)
        if not self.random:
            return np.zeros(self.size) + shift
        return self.once(("scores", stream), lambda: self.rng(stream).permutation(_midpoints(self.size)) + shift)

    def picks(self, stream: str, count: int) -> Indices:
        """For each sample, one of so many choices. They all come up equally often."""
        period = self.period or self.size
        return np.resize(self.rng(f"picks of {stream}").permutation(period) * count // period, self.size)

    def normals(self, stream: str, rows: int) -> Array:
        """Rows of independent standard normal scores."""
        if not self.random:
            return np.zeros((rows, self.size))
        return self.rng(stream).standard_normal((rows, self.size))

    def once(self, key: Hashable, make: Callable[[], T]) -> T:
        """What several inputs share, made once for the block."""
        if key not in self._kept:
            self._kept[key] = make()
        return cast(T, self._kept[key])


@lru_cache(maxsize=8)
def _midpoints(size: int) -> Array:
    return ndtri((np.arange(size) + 0.5) / size)


class Input(ABC):
    """Something that the panel judges. `key` is `TABLE:CODE`.

    `stream` names the one normal score that sets it, if one does. Inputs with the same stream move together.
    One that is not `listed` lumps minor items together: it is sampled, but never ranked or named.
    """

    key: str
    stream: str = ""
    listed = True

    @property
    @abstractmethod
    def judged_by(self) -> Collection[str]:
        """Those who gave an answer of their own. The group is among them if it agreed on one."""

    @abstractmethod
    def values(self, name: str, draws: Draws) -> Array:
        """By a panelist's judgement, or for PANEL by the average one. Samples run along the last axis."""

    def as_one(self, values: Array) -> Array:
        """What its samples are sorted by. One in several parts, such as a family of precursors, takes their sum."""
        return values if values.ndim == 1 else values.sum(axis=0)


@dataclass
class StatedInput(Input):
    """A quantity of which each panelist stated a distribution."""

    key: str
    answers: Answers[Distribution]
    stream: str = ""

    @property
    def judged_by(self) -> Collection[str]:
        return self.answers.given.keys()

    def values(self, name: str, draws: Draws) -> Array:
        """Someone who skipped it takes another's answer in each sample."""
        scores = draws.scores(self.stream)
        options = self.answers.drawn_from(name)
        if len(options) == 1:
            return _at(options[0], scores)
        picks = draws.picks(self.key, len(options))
        values = np.empty(draws.size)
        for index, option in enumerate(options):
            picked = picks == index
            values[picked] = _at(option, scores[picked])
        return values

    def mean(self, name: str, limits: tuple[float, float] | None = None) -> float:
        """With `limits`, after values beyond them are moved onto them."""
        options = self.answers.drawn_from(name)
        if limits:
            options = [option.clipped(*limits) for option in options]
        return sum(option.mean() / len(options) for option in options)


def _at(distribution: Distribution, scores: Array) -> Array:
    return distribution.scale.inverse(distribution.transformed(scores))
