"""The example simulator: the generalised Reich incrossing risk of two aircraft that pass each other (Nurdin 2002)."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erf, exprel, ndtr

from elicitation.fitting.scales import Array

PARAMETERS = tuple(
    f"{name}{aircraft}" for aircraft in "12" for name in ("SPEED", "SD_X", "SD_Y", "SD_Z", "SD_VX", "SD_VY", "SD_VZ")
)
DEVIATIONS = ("gaussian", "double_exponential")
# Metres between the tracks, and the half-sizes of the collision box.
SPACING = 15_000
LENGTH, WIDTH, HEIGHT = 50, 50, 15
_ROOT = np.sqrt(2 * np.pi)


def risk(values: Mapping[str, ArrayLike], deviations: str = "gaussian") -> Array:
    """Risk = P₂P₃·E|v₁|/V + (2s₁/V)·(ω₂f₂P₃ + ω₃f₃P₂)/√(2π), with v₁ ~ N(V, ω₁).

    `values` holds a number or an array for each of PARAMETERS. V is the closing speed. On axis k, ωk is the spread
    of the separation's rate, Pk the chance of being inside the box, and fk the sum of the densities at its two faces.
    `deviations` is the distribution of each aircraft's cross-track position.
    """
    if deviations not in DEVIATIONS:
        raise ValueError(f"The deviations are {' or '.join(DEVIATIONS)}, not {deviations!r}.")

    def both(name: str) -> tuple[Array, Array]:
        return np.asarray(values[f"{name}1"], dtype=float), np.asarray(values[f"{name}2"], dtype=float)

    speed = np.add(*both("SPEED"))
    along, across, vertical, height = (np.hypot(*both(name)) for name in ("SD_VX", "SD_VY", "SD_VZ", "SD_Z"))
    beyond = _gaussian if deviations == "gaussian" else _double_exponential
    (near, at_near), (far, at_far) = (beyond(SPACING + side, *both("SD_Y")) for side in (-WIDTH, WIDTH))
    p2, f2 = near - far, at_near + at_far
    p3, f3 = erf(HEIGHT / height / np.sqrt(2)), 2 * _normal(HEIGHT, height)
    passing = erf(speed / along / np.sqrt(2)) + 2 * along**2 * _normal(speed, along) / speed
    return p2 * p3 * passing + 2 * LENGTH / speed * (across * f2 * p3 + vertical * f3 * p2) / _ROOT


def _normal(x: Array | float, spread: Array) -> Array:
    return np.exp(-((x / spread) ** 2) / 2) / (spread * _ROOT)


def _gaussian(x: float, first: Array, second: Array) -> tuple[Array, Array]:
    """The chance that the two deviations add up to more than x, and their sum's density at x."""
    spread = np.hypot(first, second)
    return ndtr(-x / spread), _normal(x, spread)


def _double_exponential(x: float, first: Array, second: Array) -> tuple[Array, Array]:
    """The same, by exact convolution. `exprel` keeps it accurate where the two spreads are equal or nearly so."""
    a, b = np.maximum(first, second) / np.sqrt(2), np.minimum(first, second) / np.sqrt(2)
    slope, decay = x / a * exprel(x / a - x / b), np.exp(-x / a) / (2 * (a + b))
    return decay * (a + b + b * slope), decay * (1 + slope)
