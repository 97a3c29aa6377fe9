"""A block of samples in brief, so that blocks can be computed anywhere and merged in a fixed order."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import ConfigDict

from assessment.engine.job import Result
from assessment.engine.risk.results import Check
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Array, Scale

LARGEST_BLOCK = 250_000
STANDARD_ERRORS = 4


def block_sizes(samples: int) -> list[int]:
    count = math.ceil(samples / LARGEST_BLOCK)
    return [samples // count + (at < samples % count) for at in range(count)]


class Block(Result):
    """`central` holds the central moments of orders 0 to 4, and `y` the percentiles at the normal scores `z`."""

    model_config = ConfigDict(ser_json_inf_nan="constants")

    count: int
    mean: float
    central: list[float]
    z: list[float]
    y: list[float]
    negative_rates: float
    negative_samples: float

    @classmethod
    def of(cls, risks: Array, negative_rates: float, negative_samples: float) -> Self:
        mean = float(risks.mean())
        offsets = risks - mean
        squares, grid = offsets**2, Distribution.from_sample(np.sort(risks), mean)
        return cls(
            count=len(risks),
            mean=mean,
            central=[1, 0, squares.mean(), (squares * offsets).mean(), (squares**2).mean()],
            z=grid.z.tolist(),
            y=grid.y.tolist(),
            negative_rates=negative_rates,
            negative_samples=negative_samples,
        )

    @classmethod
    def merged(cls, blocks: Sequence[Self]) -> Self:
        """Moments merge exactly. Percentiles are averaged, which has a bias of order 1/125,000 in probability."""
        counts = [block.count for block in blocks]
        keys = ("mean", "y", "negative_rates", "negative_samples")
        means = {key: np.average([getattr(b, key) for b in blocks], axis=0, weights=counts).tolist() for key in keys}
        shifted = [[block._about(means["mean"], order) for order in range(5)] for block in blocks]
        return cls(count=sum(counts), central=np.average(shifted, 0, counts).tolist(), z=blocks[0].z, **means)

    def _about(self, centre: float, order: int) -> float:
        return sum(
            math.comb(order, k) * self.central[k] * (self.mean - centre) ** (order - k) for k in range(order + 1)
        )

    def distribution(self, unit: float, mean: float) -> Distribution:
        return Distribution(Scale.LINEAR, np.array(self.z), np.array(self.y) * unit, mean * unit)

    def check(self, unit: float, exact: tuple[float, float] | None) -> Check:
        """Against the exact mean and variance. The variance's standard error comes from the fourth moment."""
        variance, scores = self.central[2] * self.count / (self.count - 1), None
        if exact:
            mean, wanted = exact
            kurtosis = self.central[4] / self.central[2] / self.central[2] if self.central[2] else 3
            rounding = 1e-7 * abs(mean) or 1e-300
            errors = (
                math.sqrt(wanted / self.count),
                max(wanted, variance) * math.sqrt(max(kurtosis - 1, 0) / self.count),
            )
            scores = (
                (self.mean - mean) / max(errors[0], rounding),
                (variance - wanted) / max(errors[1], rounding**2, 1e-300),
            )
        return Check(
            mean=self.mean * unit,
            sd=math.sqrt(variance) * unit,
            mean_score=scores[0] if scores else None,
            variance_score=scores[1] if scores else None,
            agrees=max(map(abs, scores)) <= STANDARD_ERRORS if scores else None,
            negative_rates=self.negative_rates,
            negative_samples=self.negative_samples,
        )
