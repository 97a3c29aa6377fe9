"""Sensitivities measured one parameter at a time (Nurdin 2002, section 3.5)."""

from dataclasses import dataclass

import numpy as np

from assessment.engine.masks import Mask
from assessment.engine.simulator.runs import SAME, Runs
from elicitation.fitting.scales import Array
from elicitation.rounding import smallest_first, zero_if_noise

# Along the axis of sides.
UP, DOWN = range(2)
# Along the axis of risks: each contribution, and then their sum.
CONTRIBUTIONS = slice(None, -1)
TOTAL = -1


@dataclass(frozen=True)
class Sweep:
    """The slopes of ln risk against ln value around a base run."""

    # The base run's point, and its risks.
    base: Array
    ln_risks: Array
    # By side, risk and parameter. NaN where no run measures it.
    slopes: Array
    # The runs that went into the figures.
    used: Mask

    @property
    def measured(self) -> Mask:
        """The parameters with a slope on at least one side."""
        return np.any(np.isfinite(self.slopes[:, TOTAL]), axis=0)

    @property
    def average(self) -> Array:
        """By risk and parameter: the mean of the sides that there are, and 0 where there is none."""
        total = zero_if_noise(np.nansum(self.slopes, axis=0), np.nansum(np.abs(self.slopes), axis=0))
        return total / np.maximum(np.isfinite(self.slopes).sum(axis=0), 1)


def measure(runs: Runs, ln_uncertainty: Array, ln_bias: Array) -> Sweep | None:
    """Slopes of ln risk against ln value, from a base run to the sweep runs that differ from it in one parameter.

    Ratings may have changed between sweeps. Each slope then comes from the base nearest to the centre that has one,
    and from the step nearest to ×l or ÷l. Repeats of a run are averaged. None if no slope can be measured.
    """
    is_base = runs.usable & (runs.purposes == "base")
    is_sweep = runs.usable & (runs.purposes == "sweep")
    bases = _nearest_first(runs.points[is_base], centre=np.nan_to_num(ln_bias))
    wanted_steps = np.nan_to_num(ln_uncertainty)
    ln_risks = np.column_stack([runs.ln_contributions, runs.y])

    slopes = np.full((2, ln_risks.shape[1], runs.points.shape[1]), np.nan)
    used = np.zeros(len(runs), dtype=bool)
    for base in bases:
        at_base = is_base & runs.at(base)
        used |= at_base
        steps = runs.points - base
        moves_one = is_sweep & ((np.abs(steps) > SAME).sum(axis=1) == 1)
        unmeasured = np.isnan(slopes[:, 0]).all(axis=0)
        for column in np.flatnonzero(unmeasured):
            for side, sign in ((UP, 1), (DOWN, -1)):
                on_side = moves_one & (sign * steps[:, column] > SAME)
                if not on_side.any():
                    continue
                step = _nearest_in_size(steps[on_side, column], wanted_steps[column])
                at_step = moves_one & (steps[:, column] == step)
                rise = ln_risks[at_step].mean(axis=0) - ln_risks[at_base].mean(axis=0)
                slopes[side, :, column] = rise / step
                used |= at_step

    if np.isnan(slopes).all():
        return None
    at_nearest_base = is_base & runs.at(bases[0])
    return Sweep(bases[0], ln_risks[at_nearest_base].mean(axis=0), slopes, used)


def _nearest_first(points: Array, centre: Array) -> Array:
    """The distinct points, in order of their distance from the centre."""
    distinct = np.unique(points, axis=0)
    distances = np.abs(distinct - centre).sum(axis=1)
    return distinct[smallest_first(distances, size=1)]


def _nearest_in_size(steps: Array, wanted: float) -> float:
    misses = np.abs(np.abs(steps) - wanted)
    return steps[smallest_first(misses, size=1)[0]]
