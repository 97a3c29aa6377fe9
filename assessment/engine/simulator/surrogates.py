"""Cheap stand-ins for the simulator, each with its error on runs that it did not use (Nurdin 2002)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import qr, solve_triangular

from assessment.engine.simulator.design import Design
from assessment.engine.simulator.polynomial import basis, powers
from assessment.engine.simulator.results import Chaos, FirstOrder, Quality
from assessment.engine.simulator.sweep import TOTAL, Sweep
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import zero_if_noise

# Limits on the mean squared error of ln risk.
ACCURATE = 0.01
ROUGH = 1
# The fewest runs that can show a fit to be within them.
MIN_CHECKS = 10
# The most values of terms that are held at once.
_BLOCK = 1_000_000


def first_order(design: Design, sweep: Sweep, conservative: bool = False) -> FirstOrder:
    """ln risk is normal with mean y(base) + Σ s·ln(c/base) and σ² = Σ (s·ln l)²/4. The interval is ±2σ.

    s is the average of the two slopes, or conservatively the one with the larger s·ln b + |s|·ln l. Here b = c/base
    is the bias that the base run does not already hold, which is none for a sweep planned from the present ratings.
    """
    ln_bias = design.centre - sweep.base
    error_size = Scale.LOG.error_size(design.done.y).max()
    slopes = sweep.average[TOTAL]
    if conservative:
        slopes = _conservative_slopes(design, sweep, ln_bias, error_size)
    mean = sweep.ln_risks[TOTAL] + slopes @ ln_bias
    variances = (slopes * design.sigma) ** 2
    spread = np.sqrt(variances.sum())

    unused = design.done[~sweep.used]
    residuals = zero_if_noise(unused.y - mean - (unused.points - design.centre) @ slopes, error_size)
    return FirstOrder(
        ln_mean=mean,
        ln_low=mean - 2 * spread,
        ln_high=mean + 2 * spread,
        runs=int(sweep.used.sum()),
        error=_mean_square(residuals),
        checks=len(residuals),
        quality=_quality(residuals),
        shares=_shares(design.named(sweep.measured), variances[sweep.measured], variances.sum()),
        omitted=design.named(design.varied & ~sweep.measured),
    )


def _conservative_slopes(design: Design, sweep: Sweep, ln_bias: Array, error_size: float) -> Array:
    """For each parameter, the side whose slope gives the higher upper end. A tie goes to the slope up."""
    sides = sweep.slopes[:, TOTAL]
    # Where a side is missing, the average is the other side.
    up, down = np.where(np.isnan(sides), sweep.average[TOTAL], sides)

    def upper_end(slopes: Array) -> Array:
        return slopes * ln_bias + np.abs(slopes) * 2 * design.sigma

    up_is_higher = zero_if_noise(upper_end(up) - upper_end(down), error_size) >= 0
    return np.where(up_is_higher, up, down)


class PolynomialFit(NamedTuple):
    """A coefficient for each term of `basis`, and a residual for each run that can be left out."""

    coefficients: Array
    residuals: Array


def fit(x: Array, y: Array, order: int) -> PolynomialFit:
    """Least squares. The leave-one-out residual is e/(1 − h), for a run with residual e and leverage h."""
    q, r = qr(basis(x, order), mode="economic")
    projected = q.T @ y
    error_size = Scale.LOG.error_size(y).max()
    coefficients = zero_if_noise(solve_triangular(r, projected), error_size)
    residuals = zero_if_noise(y - q @ projected, error_size)
    leverage = (q**2).sum(axis=1)
    # Without a run of leverage 1, the others would not determine the polynomial.
    spare = 1 - leverage > 1e-8
    return PolynomialFit(coefficients, residuals[spare] / (1 - leverage[spare]))


def chaos(design: Design, order: int, samples: int, rng: np.random.Generator) -> Chaos:
    """Regress ln risk on Hermite polynomials of X over all runs, and sample the polynomial for its percentiles.

    The mean is the constant term. A Sobol share is the sum of the squared coefficients of a parameter's terms,
    over that of all terms but the constant.
    """
    codes = design.named(design.varied)
    coefficients, residuals = fit(design.scores(design.done.points, design.varied), design.done.y, order)
    sampled = _sample_polynomial(coefficients, len(codes), order, samples, rng)
    low, high = np.quantile(sampled, [0.025, 0.975])
    error_size = Scale.LOG.error_size(design.done.y).max()

    variances = coefficients[1:] ** 2
    # By term and parameter.
    in_term = powers(len(codes), order)[1:] > 0
    alone_in_term = in_term & (in_term.sum(axis=1, keepdims=True) == 1)
    return Chaos(
        ln_mean=coefficients[0],
        ln_low=low,
        ln_high=high,
        runs=len(design.done),
        error=_mean_square(residuals),
        checks=len(residuals),
        # A run that cannot be left out holds up a term that no other run tests.
        quality=_quality(residuals, tests_every_term=len(residuals) == len(design.done)),
        shares=_shares(codes, variances @ alone_in_term, variances.sum()),
        order=order,
        terms=len(coefficients),
        total_shares=_shares(codes, variances @ in_term, variances.sum()),
        low_error=_percentile_error(sampled, 0.025, error_size),
        high_error=_percentile_error(sampled, 0.975, error_size),
    )


def _percentile_error(sampled: Array, level: float, error_size: float) -> float:
    """The share of n samples below a percentile has a standard error of √(p(1 − p)/n). This reads it off as a value."""
    step = np.sqrt(level * (1 - level) / len(sampled))
    below, above = np.quantile(sampled, np.clip([level - step, level + step], 0, 1))
    return float(zero_if_noise(above - below, error_size)) / 2


def _sample_polynomial(
    coefficients: Array, parameters: int, order: int, samples: int, rng: np.random.Generator
) -> Array:
    block_size = max(1, _BLOCK // len(coefficients))
    blocks = []
    for done in range(0, samples, block_size):
        scores = rng.standard_normal((min(block_size, samples - done), parameters))
        blocks.append(basis(scores, order) @ coefficients)
    return np.concatenate(blocks)


def _mean_square(residuals: Array) -> float | None:
    if not len(residuals):
        return None
    return float(np.mean(residuals**2))


def _quality(residuals: Array, tests_every_term: bool = True) -> Quality:
    """A few checks can condemn a fit, but cannot clear it."""
    error = _mean_square(residuals)
    if error is None:
        return "unchecked"
    if error > ROUGH:
        return "poor"
    if len(residuals) < MIN_CHECKS or not tests_every_term:
        return "unchecked"
    return "accurate" if error < ACCURATE else "rough"


def _shares(codes: Sequence[str], variances: Array, total: float) -> dict[str, float]:
    # A constant risk leaves only rounding error to share out.
    if total <= 1e-20:
        return dict.fromkeys(codes, 0.0)
    return dict(zip(codes, (variances / total).tolist(), strict=True))
