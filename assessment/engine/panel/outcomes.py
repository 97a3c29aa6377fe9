"""What one panelist's samples of one result amount to, on the scale on which it is pooled."""

from dataclasses import dataclass

import numpy as np

from assessment.engine.masks import Mask
from assessment.engine.panel.drivers import Influence, explained_share
from assessment.engine.panel.function import Output
from assessment.engine.panel.sampling import Samples
from assessment.engine.panel.simulated import MAX_DROPPED, SampleTable, Simulated, sample_mean
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import zero_if_noise

# A value this large counts as an overflow.
_TOO_LARGE = 1e300
# Dropped samples that make up less than this, of the chance and of the mean, change no figure that is shown.
_NEGLIGIBLE = 1e-5


@dataclass(frozen=True)
class Losses:
    """The shares of a panelist's samples in which the result is undefined, and in which it leaves its scale."""

    undefined: float
    off_scale: float

    @property
    def total(self) -> float:
        return self.undefined + self.off_scale


@dataclass(frozen=True)
class Outcome:
    """`dropped` is the share of the samples that were left out, or 0 if leaving them out changed nothing.

    `dropped_above` is the part of that which lay at or above 1, on a probability scale.
    """

    distribution: Simulated
    influence: Influence
    dropped: float
    dropped_above: float


class OutputSamples:
    """One panelist's samples of one output."""

    def __init__(self, samples: Samples, output: Output, scale: Scale) -> None:
        self._samples = samples
        self._output = output
        self._scale = scale
        self._values, self._weights = samples.weighted(output.code)
        self._defined = np.abs(self._values) < _TOO_LARGE
        self._y = np.where(self._defined, scale.forward(self._values), np.nan)
        self._kept = np.isfinite(self._y)
        self.losses = Losses(self._share(~self._defined), self._share(self._defined & ~self._kept))

    @property
    def usable(self) -> bool:
        return self.losses.total < MAX_DROPPED

    def outcome(self, exact_mean: float | None, swapped: Array | None) -> Outcome:
        """`swapped` has the rows of `swapped_samples`. Without them, no input's influence is measured."""
        kept_weights = None if self._weights is None else self._weights[self._kept]
        values = self._values[self._kept]
        mean, mean_error = sample_mean(values, kept_weights)
        dropped = self.losses.total if self._dropping_matters(mean) else 0.0
        if exact_mean is not None and not dropped:
            mean, mean_error = exact_mean, 0.0
        table = SampleTable.of(self._y[self._kept], kept_weights)
        if self._scale is Scale.LINEAR:
            mean = float(zero_if_noise(mean, np.abs(table.y).mean()))
        distribution = table.distribution(self._scale, mean, mean_error, self._output.limits)
        above = self._share(np.isposinf(self._y)) if dropped else 0.0
        return Outcome(distribution, self._influence(swapped), dropped, above)

    def _share(self, which: Mask) -> float:
        return float(np.average(which, weights=self._weights))

    def _dropping_matters(self, mean: float) -> bool:
        if not self.losses.total:
            return False
        sizes = np.where(self._defined & ~self._kept, np.abs(self._values), 0)
        lost = float(np.average(sizes, weights=self._weights))
        return self.losses.total >= _NEGLIGIBLE or lost >= _NEGLIGIBLE * abs(mean)

    def _influence(self, swapped: Array | None) -> Influence:
        if swapped is None:
            return Influence([], np.empty(0), np.empty(0))
        own, *others = self._scale.forward(swapped)
        inputs = []
        shares = []
        shifts = []
        for (key, blocks), other in zip(self._samples.blocks.items(), others, strict=True):
            if key in self._output.inputs:
                inputs.append(key)
                shares.append(explained_share(self._y[: len(blocks)], blocks))
                shifts.append(_mean_difference(own, other))
        return Influence(inputs, np.array(shares), np.array(shifts))


def _mean_difference(own: Array, other: Array) -> float:
    both = np.isfinite(own) & np.isfinite(other)
    return float(np.mean(own[both] - other[both])) if both.any() else 0.0
