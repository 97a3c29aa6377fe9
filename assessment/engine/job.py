"""What a method is given, and what its results are made of."""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict

from elicitation.tables import Snapshot

# Called with the share of the work that is done, and what is being worked on.
Progress = Callable[[float, str], None]

# Results are JSON, which has no infinity.
Finite = Annotated[float | None, AfterValidator(lambda value: value if value is None or math.isfinite(value) else None)]


class Result(BaseModel):
    model_config = ConfigDict(frozen=True)


@dataclass(frozen=True)
class Job:
    snapshot: Snapshot
    samples: int
    seed: int
    progress: Progress

    def rng(self, *purpose: str) -> np.random.Generator:
        """A stream that depends only on the seed and its purpose, so no result depends on the order of the work."""
        return np.random.default_rng([self.seed, *(zlib.crc32(word.encode()) for word in purpose)])
