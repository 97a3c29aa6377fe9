"""What a method is given, and what its results are made of."""

import math
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict

from elicitation.tables import Snapshot

# Called with the share of the work that is done, and what is being worked on.
Progress = Callable[[float, str], None]

# Results are JSON, which has no infinity.
Finite = Annotated[float | None, AfterValidator(lambda value: value if value is None or math.isfinite(value) else None)]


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

    work: str
    arguments: Sequence[str | int]
    step: str = ""

    def compute(self, job: "Job", progress: Callable[[float], None]) -> str:
        """The result as JSON, so that it takes the same form whether or not it has to travel."""
        job = replace(job, progress=lambda share, step: progress(share))
        return _SHAREABLE[self.work](job, *self.arguments).model_dump_json()


# Computes subtasks, and returns their results in the same order.
Gather = Callable[["Job", Sequence[Subtask]], list[str]]


def one_by_one(job: "Job", subtasks: Sequence[Subtask]) -> list[str]:
    def computed(done: int, subtask: Subtask) -> str:
        job.progress(done / len(subtasks), subtask.step)
        return subtask.compute(job, lambda share: job.progress((done + share) / len(subtasks), subtask.step))

    return [computed(done, subtask) for done, subtask in enumerate(subtasks)]


@dataclass(frozen=True)
class Job:
    """`gather` is for work that is large enough to be worth sharing with other processes."""

    snapshot: Snapshot
    samples: int
    seed: int
    progress: Progress
    gather: Gather = one_by_one
    _prepared: dict[object, Any] = field(default_factory=dict, repr=False, compare=False)

    def rng(self, *purpose: str) -> np.random.Generator:
        """A stream that depends only on the seed and its purpose, so no result depends on the order of the work."""
        return np.random.default_rng([self.seed, *(zlib.crc32(word.encode()) for word in purpose)])

    def once(self, prepare: Callable[[Snapshot], T]) -> T:
        """What several subtasks need, made once in each process."""
        if self._prepared.get(prepare, [None])[0] is not self.snapshot:
            self._prepared[prepare] = self.snapshot, prepare(self.snapshot)
        return self._prepared[prepare][1]
