"""Sensitivities measured one parameter at a time (Nurdin 2002, section 3.5)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from assessment.engine.simulator.runs import SAME, Mask, Runs
from elicitation.fitting.scales import Array
from elicitation.rounding import smallest_first, zero_if_noise


@dataclass(frozen=True)
class Sweep:
    """`slopes` is indexed by side (up, down), risk (each contribution, then their sum) and parameter.

    It is NaN where no run measures it. `base` and `ln_risks` are the base run's point and risks, and `used` marks
    the runs that went into the figures.
    """

    base: Array
    ln_risks: Array
    slopes: Array
    used: Mask

    @property
    def measured(self) -> Mask:
        return np.any(np.isfinite(self.slopes[:, -1]), axis=0)

    @property
    def average(self) -> Array:
        """The mean of the sides that there are, and 0 where there is none."""
        total = zero_if_noise(np.nansum(self.slopes, axis=0), np.nansum(np.abs(self.slopes), axis=0))
        return total / np.maximum(np.isfinite(self.slopes).sum(axis=0), 1)


def measure(runs: Runs, ln_uncertainty: Array, ln_bias: Array) -> Sweep | None:
    """Slopes of ln risk against ln value, from a base run to the sweep runs that differ from it in one parameter.

    Ratings may have changed between sweeps. Each slope then comes from the base nearest to the centre that has one,
    and from the step nearest to ×l or ÷l. Repeats of a run are averaged.
    """
    risks = np.column_stack([runs.parts, logsumexp(runs.parts, axis=1)]) if len(runs) else runs.parts
    is_base, is_sweep = (runs.usable & (runs.purposes == purpose) for purpose in ("base", "sweep"))
    bases = np.unique(runs.points[is_base], axis=0)
    bases = bases[smallest_first(np.abs(bases - np.nan_to_num(ln_bias)).sum(axis=1), size=1)]
    slopes = np.full((2, risks.shape[1], runs.points.shape[1]), np.nan)
    used, wanted = np.zeros(len(runs), dtype=bool), np.nan_to_num(ln_uncertainty)
    for base in bases:
        steps, centre = runs.points - base, is_base & runs.at(base)
        single = is_sweep & ((np.abs(steps) > SAME).sum(axis=1) == 1)
        used |= centre
        for column in np.flatnonzero(np.isnan(slopes[:, 0]).all(axis=0)):
            for side, sign in enumerate((1, -1)):
                if len(options := steps[single & (sign * steps[:, column] > SAME), column]):
                    step = options[smallest_first(np.abs(np.abs(options) - wanted[column]), size=1)[0]]
                    ends = single & (steps[:, column] == step)
                    slopes[side, :, column] = (risks[ends].mean(axis=0) - risks[centre].mean(axis=0)) / step
                    used |= ends
    if np.isnan(slopes).all():
        return None
    return Sweep(bases[0], risks[is_base & runs.at(bases[0])].mean(axis=0), slopes, used)
