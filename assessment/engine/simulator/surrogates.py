"""Cheap stand-ins for the simulator, each with its error on runs that it did not use (Nurdin 2002)."""

from typing import Any

import numpy as np
from scipy.linalg import qr, solve_triangular

from assessment.engine.simulator.design import Design
from assessment.engine.simulator.polynomial import basis, powers
from assessment.engine.simulator.results import Chaos, FirstOrder
from assessment.engine.simulator.sweep import Sweep
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import zero_if_noise

# Limits on the mean squared error of ln risk, and the fewest runs that can show it.
ACCURATE, ROUGH = 0.01, 1
LEAST_CHECKS = 10
_BLOCK = 1_000_000


def first_order(design: Design, sweep: Sweep, conservative: bool = False) -> FirstOrder:
    """ln risk is normal with mean y(base) + Σ s·ln(c/base) and σ² = Σ (s·ln l)²/4. The interval is ±2σ.

    s is the average of the two slopes, or conservatively the one with the larger s·ln b + |s|·ln l. Here b = c/base
    is the bias that the base run does not already hold, which is none for a sweep planned from the present ratings.
    """
    shift, slopes = design.centre - sweep.base, sweep.average[-1]
    size = Scale.LOG.error_size(design.done.y).max()
    if conservative:
        up, down = np.where(np.isnan(sweep.slopes[:, -1]), slopes, sweep.slopes[:, -1])
        reach = [side * shift + np.abs(side) * 2 * design.sigma for side in (up, down)]
        slopes = np.where(zero_if_noise(reach[0] - reach[1], size) >= 0, up, down)
    variances = (slopes * design.sigma) ** 2
    mean, spread = sweep.ln_risks[-1] + slopes @ shift, np.sqrt(variances.sum())
    unused = design.done[~sweep.used]
    residuals = unused.y - mean - (unused.points - design.centre) @ slopes
    return FirstOrder(
        ln_mean=mean,
        ln_low=mean - 2 * spread,
        ln_high=mean + 2 * spread,
        runs=int(sweep.used.sum()),
        shares=_shares(design.named(sweep.measured), variances[sweep.measured], variances.sum()),
        omitted=design.named(design.varied & ~sweep.measured),
        **_judged(zero_if_noise(residuals, size)),
    )


def fit(x: Array, y: Array, order: int) -> tuple[Array, Array]:
    """Least-squares coefficients, and the leave-one-out residuals e/(1 − h) of the runs that can be left out."""
    q, r = qr(basis(x, order), mode="economic")
    projected, slack = q.T @ y, 1 - (q**2).sum(axis=1)
    spare = slack > 1e-8
    size = Scale.LOG.error_size(y).max()
    coefficients = zero_if_noise(solve_triangular(r, projected), size)
    residuals = zero_if_noise(y - q @ projected, size)
    return coefficients, residuals[spare] / slack[spare]


def chaos(design: Design, order: int, samples: int, rng: np.random.Generator) -> Chaos:
    """Regress ln risk on Hermite polynomials of X over all runs, and sample the polynomial for its percentiles.

    The mean is the constant term. A Sobol share is the sum of the squared coefficients of a parameter's terms,
    over that of all terms but the constant.
    """
    codes = design.named(design.varied)
    coefficients, residuals = fit(design.scores(design.done.points, design.varied), design.done.y, order)
    step = max(1, _BLOCK // len(coefficients))
    drawn = [
        basis(rng.standard_normal((min(step, samples - done), len(codes))), order) @ coefficients
        for done in range(0, samples, step)
    ]
    low, high = np.quantile(np.concatenate(drawn), [0.025, 0.975])
    variances, present = coefficients[1:] ** 2, powers(len(codes), order)[1:] > 0
    alone = present & (present.sum(axis=1, keepdims=True) == 1)
    return Chaos(
        ln_mean=coefficients[0],
        ln_low=low,
        ln_high=high,
        runs=len(design.done),
        order=order,
        terms=len(coefficients),
        shares=_shares(codes, variances @ alone, variances.sum()),
        total_shares=_shares(codes, variances @ present, variances.sum()),
        # A run that cannot be left out holds up a term that no other run tests.
        **_judged(residuals, whole=len(residuals) == len(design.done)),
    )


def _judged(residuals: Array, whole: bool = True) -> dict[str, Any]:
    """A few checks can condemn a fit, but cannot clear it."""
    error = float(np.mean(residuals**2)) if len(residuals) else None
    if error is not None and error > ROUGH:
        quality = "poor"
    elif error is None or len(residuals) < LEAST_CHECKS or not whole:
        quality = "unchecked"
    else:
        quality = "accurate" if error < ACCURATE else "rough"
    return {"error": error, "checks": len(residuals), "quality": quality}


def _shares(codes: list[str], variances: Array, total: float) -> dict[str, float]:
    # A constant risk leaves only rounding error to share out.
    return dict(zip(codes, (variances / (total if total > 1e-20 else np.inf)).tolist(), strict=True))
