"""The example simulator: the generalised Reich incrossing risk of two aircraft that pass each other (Nurdin 2002)."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erf, exprel, ndtr

from elicitation.fitting.scales import Array

_OF_EACH_AIRCRAFT = ("SPEED", "SD_X", "SD_Y", "SD_Z", "SD_VX", "SD_VY", "SD_VZ")
PARAMETERS = tuple(f"{name}{aircraft}" for aircraft in (1, 2) for name in _OF_EACH_AIRCRAFT)
DEVIATIONS = ("gaussian", "double_exponential")
# Metres between the tracks, and the half-sizes of the collision box.
SPACING = 15_000
LENGTH = 50
WIDTH = 50
HEIGHT = 15
_ROOT_TWO_PI = np.sqrt(2 * np.pi)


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
    omega1 = np.hypot(*both("SD_VX"))
    omega2 = np.hypot(*both("SD_VY"))
    omega3 = np.hypot(*both("SD_VZ"))

    # Across the track, the box lies between a near face and a far one.
    tail_and_density = _gaussian if deviations == "gaussian" else _double_exponential
    beyond_near, at_near = tail_and_density(SPACING - WIDTH, *both("SD_Y"))
    beyond_far, at_far = tail_and_density(SPACING + WIDTH, *both("SD_Y"))
    p2 = beyond_near - beyond_far
    f2 = at_near + at_far

    # Both aircraft fly at one level, so in height the box is centred.
    height_spread = np.hypot(*both("SD_Z"))
    p3 = erf(HEIGHT / height_spread / np.sqrt(2))
    f3 = 2 * _normal_density(HEIGHT, height_spread)

    passing = erf(speed / omega1 / np.sqrt(2)) + 2 * omega1**2 * _normal_density(speed, omega1) / speed  # E|v₁|/V
    through_the_ends = p2 * p3 * passing
    through_the_sides = 2 * LENGTH / speed * (omega2 * f2 * p3 + omega3 * f3 * p2) / _ROOT_TWO_PI
    return through_the_ends + through_the_sides


def _normal_density(x: Array | float, spread: Array) -> Array:
    return np.exp(-((x / spread) ** 2) / 2) / (spread * _ROOT_TWO_PI)


def _gaussian(x: float, first: Array, second: Array) -> tuple[Array, Array]:
    """The chance that the two deviations add up to more than x, and their sum's density at x."""
    spread = np.hypot(first, second)
    return ndtr(-x / spread), _normal_density(x, spread)


def _double_exponential(x: float, first: Array, second: Array) -> tuple[Array, Array]:
    """The same, by exact convolution. `exprel` keeps it accurate where the two spreads are equal or nearly so."""
    # The scales of the wider deviation and of the narrower one.
    a = np.maximum(first, second) / np.sqrt(2)
    b = np.minimum(first, second) / np.sqrt(2)
    slope = x / a * exprel(x / a - x / b)
    decay = np.exp(-x / a) / (2 * (a + b))
    return decay * (a + b + b * slope), decay * (1 + slope)
