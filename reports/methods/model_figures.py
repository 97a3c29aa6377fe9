"""A gate's or a sequence's figures as text, with no digit that their sampling error does not support."""

import math
from dataclasses import dataclass
from functools import cached_property

from scipy import stats

from assessment.engine.trees import Quantified
from elicitation.fitting.scales import Scale
from elicitation.text.wording import digits_for, percent
from reports.numbers import extent, supported_digits, together

# A mean whose relative error is larger rests on a few extreme samples, and so does that error.
UNRELIABLE = 0.05
# Relative differences this small are rounding.
_SAME = 1e-9
_Z95 = float(stats.norm.ppf(0.95))


@dataclass(frozen=True)
class ModelFigures:
    """All of one output's figures share a notation. `samples` is how many lie behind the mean and the percentiles."""

    output: Quantified
    samples: int

    @property
    def varies(self) -> bool:
        """A model with random deviates can have results that none of them reaches."""
        output = self.output
        if None in (output.p5, output.p50, output.p95):
            return False
        return bool(output.sd) or self.exact_is_outside

    @property
    def at_means(self) -> str:
        return self._texts[0]

    @property
    def mean(self) -> str:
        if self.mean_is_unreliable:
            return f"{self._texts[1]} (unreliable)"
        return self._texts[1]

    @property
    def median(self) -> str:
        return self._texts[3]

    @property
    def interval(self) -> str:
        return extent(self._texts[2], self._texts[4])

    @property
    def mean_is_unreliable(self) -> bool:
        return self.mean_error > UNRELIABLE * abs(self.output.mean or 0)

    @property
    def mean_error(self) -> float:
        return (self.output.sd or 0) / math.sqrt(self.samples)

    @property
    def errors(self) -> tuple[str, str]:
        """Of the mean, and the largest of the percentiles', each as a share of its figure."""
        shares = [
            error / abs(value) for value, error in zip(self._percentiles, self.percentile_errors, strict=True) if value
        ]
        return percent(self.mean_error / abs(self.output.mean or 1)), percent(max(shares, default=0))

    @property
    def exact_is_outside(self) -> bool:
        """Whether the value at the inputs' means lies outside the 90% interval."""
        return self._is_outside(self.output.probability)

    @property
    def mean_is_outside(self) -> bool:
        return self._is_outside(self.output.mean)

    def _is_outside(self, value: float | None) -> bool:
        low, _, high = self._percentiles
        return value is not None and not low - _SAME * abs(low) <= value <= high + _SAME * abs(high)

    @cached_property
    def percentile_errors(self) -> list[float]:
        """Approximate standard errors of the 5th, 50th and 95th percentiles, which are all that the results hold.

        On its scale, each half of the distribution is taken for half a normal. A percentile's error is then
        σ·√(p(1 − p)/n)/φ(z), and the median gets that of the wider half.
        """
        scale = self._scale
        low, middle, high = scale.forward(self._percentiles).tolist()
        below = (middle - low) / _Z95
        above = (high - middle) / _Z95
        errors = []
        for level, place, sigma in ((0.05, low, below), (0.5, middle, max(below, above)), (0.95, high, above)):
            step = sigma * math.sqrt(level * (1 - level) / self.samples) / stats.norm.pdf(stats.norm.ppf(level))
            lower, upper = scale.inverse([place - step, place + step]).tolist()
            errors.append((upper - lower) / 2)
        return errors

    @property
    def _percentiles(self) -> list[float]:
        return [self.output.p5 or 0, self.output.p50 or 0, self.output.p95 or 0]

    @property
    def _scale(self) -> Scale:
        low, _, high = self._percentiles
        if low <= 0:
            return Scale.LINEAR
        return Scale.PROBABILITY if high < 1 else Scale.LOG

    @cached_property
    def _texts(self) -> list[str]:
        """The value at the inputs' means, the mean, and the three percentiles."""
        output = self.output
        if not self.varies:
            return together([output.probability] * 5)
        sampled = [output.mean, *self._percentiles]
        errors = [self.mean_error, *self.percentile_errors]
        most = digits_for(self._percentiles)
        digits = [min(supported_digits(value, error), most) for value, error in zip(sampled, errors, strict=True)]
        return together([output.probability, *sampled], [most, *digits])
