"""The scale on which a quantity is judged, interpolated and pooled."""

from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import expit, logit

from elicitation.text.wording import exact

Array = NDArray[np.float64]


class Scale(StrEnum):
    """For positive amounts, for amounts of either sign, and for values between 0 and 1."""

    LOG = "log"
    LINEAR = "linear"
    PROBABILITY = "probability"

    def forward(self, values: ArrayLike) -> Array:
        """ln, nothing or logit. Values at or beyond the scale's ends go to ±∞."""
        values = np.asarray(values, dtype=float)
        if self is Scale.LOG:
            with np.errstate(divide="ignore"):
                return np.log(np.maximum(values, 0))
        if self is Scale.PROBABILITY:
            return logit(np.clip(values, 0, 1))
        return values

    def inverse(self, transformed: ArrayLike) -> Array:
        """Undoes `forward`."""
        transformed = np.asarray(transformed, dtype=float)
        if self is Scale.LOG:
            with np.errstate(over="ignore"):
                return np.exp(transformed)
        if self is Scale.PROBABILITY:
            return expit(transformed)
        return transformed

    def error_size(self, transformed: ArrayLike) -> Array:
        """What a transformed value's rounding error is in proportion to. A logarithm near 0 still has that of 1."""
        return np.maximum(np.abs(transformed), 0 if self is Scale.LINEAR else 1)

    def holds(self, values: ArrayLike) -> bool:
        """Whether every value lies strictly between the scale's ends."""
        return bool(np.isfinite(self.forward(values)).all())

    def objection(self, value: float) -> str | None:
        """Why the value cannot be stated on this scale, if it cannot."""
        if self is Scale.LOG and value <= 0:
            return (
                f"{exact(value)} is not above zero, as a value on a log scale must be. "
                "For “almost never”, give a very small number."
            )
        if self is Scale.PROBABILITY and not 0 < value < 1:
            if 1 < value < 100:
                return f"{exact(value)} is above 1, so it is no probability. For a percentage, write {exact(value)}%."
            return (
                f"{exact(value)} is not between 0 and 1. A probability here is above 0 and below 1: "
                "for “almost never” or “almost surely”, give a number such as 0.0001 or 0.9999."
            )
        return None
