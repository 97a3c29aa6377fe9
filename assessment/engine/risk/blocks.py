"""A block of samples in brief, so that blocks can be computed anywhere and merged in a fixed order."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ConfigDict

from assessment.engine.job import Result
from assessment.engine.panel import simulated
from assessment.engine.panel.simulated import SampleTable, Simulated
from assessment.engine.risk.results import Check
from elicitation.fitting.scales import Array, Scale

LARGEST_BLOCK = 250_000
STANDARD_ERRORS = 4


def block_sizes(samples: int) -> list[int]:
    """As few blocks as will do, as equal as can be, with the larger ones first."""
    count = math.ceil(samples / LARGEST_BLOCK)
    size, left_over = divmod(samples, count)
    return [size + 1] * left_over + [size] * (count - left_over)


class MeanAndVariance(NamedTuple):
    """In the model's unit."""

    mean: float
    variance: float


class Percentiles(Result):
    """A `SampleTable` that can travel."""

    z: list[float]
    y: list[float]
    score_errors: list[float]

    @classmethod
    def of(cls, transformed: Array) -> Self:
        table = SampleTable.of(transformed)
        return cls(z=table.z.tolist(), y=table.y.tolist(), score_errors=table.score_errors.tolist())

    @classmethod
    def merged(cls, tables: Sequence[Self]) -> Self:
        """The average of blocks of about the same size, which has a bias of order 1/125,000 in probability."""
        shortest = min(tables, key=lambda table: len(table.z))
        y = np.mean([np.interp(shortest.z, table.z, table.y) for table in tables], axis=0)
        errors = np.array(shortest.score_errors) / math.sqrt(len(tables))
        return cls(z=shortest.z, y=y.tolist(), score_errors=errors.tolist())


class Block(Result):
    """`central` holds the central moments of orders 0 to 4.

    `logarithms` are those of the risks above zero. They are left out if the share of others, `not_positive`, is large.
    """

    model_config = ConfigDict(ser_json_inf_nan="constants")

    count: int
    mean: float
    central: list[float]
    values: Percentiles
    logarithms: Percentiles | None
    not_positive: float
    negative_rates: float
    negative_samples: float

    @classmethod
    def of(cls, risks: Array, negative_rates: float, negative_samples: float) -> Self:
        mean = float(risks.mean())
        offsets = risks - mean
        squares = offsets**2
        positive = risks[risks > 0]
        return cls(
            count=len(risks),
            mean=mean,
            central=[1, 0, squares.mean(), (squares * offsets).mean(), (squares**2).mean()],
            values=Percentiles.of(risks),
            logarithms=Percentiles.of(np.log(positive)) if 2 * len(positive) > len(risks) else None,
            not_positive=1 - len(positive) / len(risks),
            negative_rates=negative_rates,
            negative_samples=negative_samples,
        )

    @classmethod
    def merged(cls, blocks: Sequence[Self]) -> Self:
        """Moments merge exactly."""
        counts = [block.count for block in blocks]
        logarithms = [block.logarithms for block in blocks if block.logarithms]

        def weighted(values: ArrayLike) -> Array:
            return np.average(np.asarray(values), axis=0, weights=counts)

        mean = float(weighted([block.mean for block in blocks]))
        return cls(
            count=sum(counts),
            mean=mean,
            central=weighted([block._moments_about(mean) for block in blocks]).tolist(),
            values=Percentiles.merged([block.values for block in blocks]),
            logarithms=Percentiles.merged(logarithms) if logarithms else None,
            not_positive=float(weighted([block.not_positive for block in blocks])),
            negative_rates=float(weighted([block.negative_rates for block in blocks])),
            negative_samples=float(weighted([block.negative_samples for block in blocks])),
        )

    def _moments_about(self, centre: float) -> list[float]:
        """E(X − centre)ⁿ for each order n, by the binomial theorem."""
        shift = self.mean - centre
        moments = []
        for n in range(len(self.central)):
            moments.append(sum(math.comb(n, k) * self.central[k] * shift ** (n - k) for k in range(n + 1)))
        return moments

    def distribution(self, scale: Scale, unit: float, exact: MeanAndVariance | None) -> Simulated:
        """On the log or the linear scale, multiplied by the model's unit."""
        table = self.logarithms if scale is Scale.LOG else self.values
        assert table
        y = np.array(table.y) + math.log(unit) if scale is Scale.LOG else np.array(table.y) * unit
        mean = exact.mean if exact else self.mean
        error = 0 if exact else simulated.STANDARD_ERRORS * math.sqrt(self.central[2] / self.count)
        return SampleTable(np.array(table.z), y, np.array(table.score_errors)).distribution(
            scale, mean * unit, error * unit
        )

    def check(self, unit: float, exact: MeanAndVariance | None) -> Check:
        """Compares the block with the exact moments, if there are any."""
        variance = self.central[2] * self.count / (self.count - 1)
        mean_score = variance_score = agrees = None
        if exact:
            mean_score, variance_score = self._scores(variance, exact)
            agrees = max(abs(mean_score), abs(variance_score)) <= STANDARD_ERRORS
        return Check(
            mean=self.mean * unit,
            sd=math.sqrt(variance) * unit,
            mean_score=mean_score,
            variance_score=variance_score,
            agrees=agrees,
            negative_rates=self.negative_rates,
            negative_samples=self.negative_samples,
        )

    def _scores(self, variance: float, exact: MeanAndVariance) -> tuple[float, float]:
        """How many standard errors the mean and the variance are off. The latter's comes from the fourth moment."""
        kurtosis = self.central[4] / self.central[2] / self.central[2] if self.central[2] else 3
        mean_error = math.sqrt(exact.variance / self.count)
        variance_error = max(exact.variance, variance) * math.sqrt(max(kurtosis - 1, 0) / self.count)
        # A risk with no spread has no sampling error, and must not fail on rounding alone.
        rounding = 1e-7 * abs(exact.mean) or 1e-300
        return (
            (self.mean - exact.mean) / max(mean_error, rounding),
            (variance - exact.variance) / max(variance_error, rounding**2, 1e-300),
        )
