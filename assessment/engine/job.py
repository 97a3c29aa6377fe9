"""What a method is given, and what its results are made of."""

import math
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, TypeVar, cast

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict

from elicitation.tables import Snapshot

# Called with the share of the work that is done, and what is being worked on.
Progress = Callable[[float, str], None]


def ignore_progress(share: float, step: str) -> None:
    """The `Progress` for when nobody is watching."""


def part_of(progress: Progress, *, start: float, size: float, total: float) -> Progress:
    """For one part of the work: its shares from 0 to 1 are reported as `start` to `start + size`, out of `total`."""

    def report(share: float, step: str) -> None:
        progress((start + share * size) / total, step)

    return report


def _finite_or_none(value: float | None) -> float | None:
    if value is None or math.isfinite(value):
        return value
    return None


# Results are JSON, which has no infinity and no NaN.
Finite = Annotated[float | None, AfterValidator(_finite_or_none)]


# The base of everything in the results. A docstring on such a class is its description in the API's schema.
class Result(BaseModel):
    model_config = ConfigDict(frozen=True)


T = TypeVar("T")
Work = TypeVar("Work", bound=Callable[..., Result])

_SHAREABLE: dict[str, Callable[..., Result]] = {}


def shareable(work: Work) -> Work:
    """Lets another process find the function by name. Its result may depend only on the job and its arguments."""
    _SHAREABLE[work.__name__] = work
    return work


@dataclass(frozen=True)
class Subtask:
    """A call of a `shareable` function, which any process can make, any number of times, with the same outcome."""

    # The function's name.
    work: str
    arguments: Sequence[str | int]
    # What the progress bar says meanwhile.
    step: str = ""

    def compute(self, job: "Job", progress: Callable[[float], None]) -> str:
        """The result as JSON, so that it takes the same form whether or not it has to travel."""
        job = replace(job, progress=lambda share, step: progress(share))
        return _SHAREABLE[self.work](job, *self.arguments).model_dump_json()


# Computes subtasks, and returns their results in the same order.
Gather = Callable[["Job", Sequence[Subtask]], list[str]]


def one_by_one(job: "Job", subtasks: Sequence[Subtask]) -> list[str]:
    """The `Gather` that computes every subtask in this process."""
    results = []
    for done, subtask in enumerate(subtasks):
        progress = part_of(job.progress, start=done, size=1, total=len(subtasks))
        results.append(_compute_here(job, subtask, progress))
    return results


def _compute_here(job: "Job", subtask: Subtask, progress: Progress) -> str:
    progress(0, subtask.step)
    return subtask.compute(job, lambda share: progress(share, subtask.step))


@dataclass(frozen=True)
class _Prepared:
    """What `Job.once` made, and the snapshot that it was made from."""

    snapshot: Snapshot
    value: object


@dataclass(frozen=True)
class Job:
    """A study to assess, with the run's settings.

    `gather` is for work that is large enough to be worth sharing with other processes. `sections` holds what the
    methods before this one have computed. With `only`, the keys of some pooled results, methods may skip whatever the
    verdicts on those do not need. They must still give the same figures for them.
    """

    snapshot: Snapshot
    samples: int
    seed: int
    progress: Progress
    gather: Gather = one_by_one
    sections: Mapping[str, object] = field(default_factory=dict, repr=False, compare=False)
    _prepared: dict[object, _Prepared] = field(default_factory=dict, repr=False, compare=False)
    only: tuple[str, ...] = ()

    def skips(self, section: str, code: str) -> bool:
        """Whether a pooled result is not wanted."""
        return bool(self.only) and f"{section}:{code}" not in self.only

    def rng(self, *purpose: str) -> np.random.Generator:
        """A stream that depends only on the seed and its purpose, so no result depends on the order of the work."""
        checksums = [zlib.crc32(word.encode()) for word in purpose]
        return np.random.default_rng([self.seed, *checksums])

    def once(self, prepare: Callable[[Snapshot], T], key: object = None) -> T:
        """What several steps need, made once in each process. Give a `key` if `prepare` is made anew for each call."""
        key = key or prepare
        prepared = self._prepared.get(key)
        # A copy of the job shares this cache, and may have another snapshot.
        if prepared is None or prepared.snapshot is not self.snapshot:
            prepared = _Prepared(self.snapshot, prepare(self.snapshot))
            self._prepared[key] = prepared
        return cast(T, prepared.value)
