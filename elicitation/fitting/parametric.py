"""Six two-parameter families, each described by a centre and a spread on its own scale so that one search fits all."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from elicitation.fitting.scales import Array, Scale

DEGREES_OF_FREEDOM = 3
_SMALLEST_SHAPE = 2e-3
_LARGEST_SHAPE = 1e14


@dataclass(frozen=True)
class DistributionFamily(ABC):
    """A family whose two parameters, `first` and `second`, are named in `parameters`.

    `scale` is the one on which the family looks most nearly normal.
    """

    key: str
    name: str
    scale: Scale
    parameters: tuple[str, str]

    @abstractmethod
    def parameters_for(self, centre: float, spread: float) -> tuple[float, float]:
        """The member with about this median and standard deviation on `scale`."""

    @abstractmethod
    def cdf(self, values: Array, first: float, second: float) -> Array: ...

    @abstractmethod
    def quantile(self, probabilities: Array, first: float, second: float) -> Array: ...


@dataclass(frozen=True)
class Symmetric(DistributionFamily):
    """Normal or Student t, of the value or of its natural logarithm."""

    degrees: int | None = None

    def parameters_for(self, centre: float, spread: float) -> tuple[float, float]:
        return centre, spread

    def cdf(self, values: Array, first: float, second: float) -> Array:
        scores = (self.scale.forward(values) - first) / second
        return special.stdtr(self.degrees, scores) if self.degrees else special.ndtr(scores)

    def quantile(self, probabilities: Array, first: float, second: float) -> Array:
        scores = special.stdtrit(self.degrees, probabilities) if self.degrees else special.ndtri(probabilities)
        return self.scale.inverse(first + second * scores)


class Gamma(DistributionFamily):
    """With a shape and a rate."""

    def parameters_for(self, centre: float, spread: float) -> tuple[float, float]:
        shape = _shape(spread)
        return shape, special.gammaincinv(shape, 0.5) / np.exp(centre)

    def cdf(self, values: Array, first: float, second: float) -> Array:
        return special.gammainc(first, second * np.maximum(values, 0))

    def quantile(self, probabilities: Array, first: float, second: float) -> Array:
        return special.gammaincinv(first, probabilities) / second


class Beta(DistributionFamily):
    """With α and β, on (0, 1)."""

    def parameters_for(self, centre: float, spread: float) -> tuple[float, float]:
        # The odds are a ratio of two gamma variables, and a gamma's median lies below its shape.
        odds = np.exp(abs(centre))
        small = _shape(spread) * (1 + 1 / odds)
        large = small + (odds - 1) * special.gammaincinv(small, 0.5)
        return (large, small) if centre > 0 else (small, large)

    def cdf(self, values: Array, first: float, second: float) -> Array:
        values = np.clip(values, 0, 1)
        if _at_gamma_limit(first, second):
            return special.gammainc(first, second * values)
        return special.betainc(first, second, values)

    def quantile(self, probabilities: Array, first: float, second: float) -> Array:
        if _at_gamma_limit(first, second):
            return special.gammaincinv(first, probabilities) / second
        return special.betaincinv(first, second, probabilities)


def _at_gamma_limit(alpha: float, beta: float) -> bool:
    """Where β dwarfs α, as for a probability of 1e-40, the gamma limit is exact to rounding and more reliable."""
    return beta > 1e13 * max(alpha, 1)


def _shape(spread: float) -> float:
    """Close to the gamma shape whose logarithm has this standard deviation: 1/σ² if it is small, 1/σ if large."""
    return float(np.clip(np.hypot(1 / np.square(spread), 1 / spread), _SMALLEST_SHAPE, _LARGEST_SHAPE))


FAMILIES: dict[str, DistributionFamily] = {
    family.key: family
    for family in (
        Symmetric("normal", "Normal", Scale.LINEAR, ("mean", "sd")),
        Symmetric("t", "Student t", Scale.LINEAR, ("location", "scale"), DEGREES_OF_FREEDOM),
        Symmetric("lognormal", "Lognormal", Scale.LOG, ("mean_log", "sd_log")),
        Symmetric("log_t", "Log-t", Scale.LOG, ("location_log", "scale_log"), DEGREES_OF_FREEDOM),
        Gamma("gamma", "Gamma", Scale.LOG, ("shape", "rate")),
        Beta("beta", "Beta", Scale.PROBABILITY, ("alpha", "beta")),
    )
}
