"""Fits standard families to stated percentiles, by least squares on the distribution function as SHELF does."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import leastsq
from scipy.special import ndtri

from elicitation.fitting.parametric import FAMILIES, Beta, DistributionFamily, Symmetric
from elicitation.fitting.scales import Array, Scale
from elicitation.text.wording import exact, ordinal, percent

Bounds = tuple[float, float]
_FLOAT = np.finfo(float)
_SEARCHES = 4


@dataclass(frozen=True)
class Fitted:
    """One member of a family. On a probability scale it is truncated to (0, 1). A beta is stretched to `bounds`."""

    family: DistributionFamily
    first: float
    second: float
    scale: Scale
    bounds: Bounds = (0.0, 1.0)

    @property
    def truncated(self) -> bool:
        return self.scale is Scale.PROBABILITY and not isinstance(self.family, Beta)

    @property
    def parameters(self) -> dict[str, float]:
        """Those of the family before any truncation."""
        named = dict(zip(self.family.parameters, (float(self.first), float(self.second)), strict=True))
        if isinstance(self.family, Symmetric) and self.family.degrees:
            named["df"] = self.family.degrees
        if self.truncated or isinstance(self.family, Beta):
            named["lower"], named["upper"] = self.bounds
        return named

    def untruncated_cdf(self, values: ArrayLike) -> Array:
        low, high = self.bounds
        with np.errstate(all="ignore"):
            return self.family.cdf((np.asarray(values, dtype=float) - low) / (high - low), self.first, self.second)

    def cdf(self, values: ArrayLike) -> Array:
        start, end = self._kept()
        return np.clip((self.untruncated_cdf(values) - start) / (end - start), 0, 1)

    def quantile(self, probabilities: ArrayLike) -> Array:
        """Always finite, and strictly between 0 and 1 on a probability scale."""
        (start, end), (low, high) = self._kept(), self.bounds
        within = np.clip(start + np.asarray(probabilities) * (end - start), 1e-100, 1 - _FLOAT.epsneg)
        least = _FLOAT.tiny if self.family.scale is Scale.LOG else _FLOAT.min
        with np.errstate(all="ignore"):
            values = low + (high - low) * self.family.quantile(within, self.first, self.second)
        if self.scale is Scale.PROBABILITY:
            return np.clip(values, _FLOAT.tiny, 1 - _FLOAT.epsneg)
        return np.clip(values, least, _FLOAT.max)

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        return self.quantile(rng.random(count))

    def _kept(self) -> Bounds:
        start, end = self.untruncated_cdf([0, 1]) if self.truncated else (0, 1)
        return start, end


@dataclass(frozen=True)
class Fit(Fitted):
    """`percentiles` holds the fitted value at each stated level. `error` is the root mean square of F(value) − level,
    as a probability.
    """

    percentiles: tuple[tuple[float, float], ...] = ()
    error: float = 0.0
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True)
class NoFit:
    family: DistributionFamily
    reason: str


def fit_all(stated: Mapping[float, float], scale: Scale, bounds: Bounds | None = None) -> list[Fit | NoFit]:
    return [fit(key, stated, scale, bounds) for key in FAMILIES]


def fit(key: str, stated: Mapping[float, float], scale: Scale, bounds: Bounds | None = None) -> Fit | NoFit:
    """Minimise Σ (F(value) − level)² over the family's two parameters. `stated` maps levels, in percent, to values.

    The t families have three degrees of freedom. On a probability scale F is the truncated distribution function,
    so the error is that of what is sampled. `bounds` is for a beta on another scale. Levels of 0 and 100 are ignored.
    """
    family = FAMILIES[key]
    levels = [level for level in sorted(stated) if 0 < level < 100]
    values = np.array([stated[level] for level in levels], dtype=float)
    if not np.isfinite(values).all() or (np.diff(values) < 0).any() or not all(0 <= level <= 100 for level in stated):
        raise ValueError("Levels must lie from 0 to 100, with finite values that do not decrease.")
    if scale is Scale.PROBABILITY or not isinstance(family, Beta):
        bounds = (0.0, 1.0)
    if bounds is None:
        return NoFit(family, "A beta needs a lower and an upper bound, and this quantity has none.")
    if reason := _objection(family, values, scale, bounds):
        return NoFit(family, reason)
    probabilities = np.array(levels) / 100
    with np.errstate(all="ignore"):
        best = _search(family, probabilities, values, scale, bounds)
    if best is None or not np.isfinite(fitted := best.quantile(probabilities)).all():
        return NoFit(family, "The values are too close together, or too far apart, for this family to be computed.")
    remarks = _remarks(best, levels, values)
    if len(levels) < len(stated):
        remarks.append("Levels of 0% and 100% were left out of the fit.")
    percentiles = tuple(zip(levels, fitted.tolist(), strict=True))
    error = float(np.sqrt(np.mean((best.cdf(values) - probabilities) ** 2)))
    return Fit(family, best.first, best.second, scale, bounds, percentiles, error, tuple(remarks))


def _objection(family: DistributionFamily, values: Array, scale: Scale, bounds: Bounds) -> str | None:
    if len(values) < 2:
        return "A fit needs at least two percentiles between 0% and 100%."
    if values[0] == values[-1]:
        return "All the percentiles are equal. That is one certain value, and every family has some spread."
    if scale is Scale.PROBABILITY and (values[0] < 0 or values[-1] > 1):
        return "A probability cannot lie below 0 or above 1."
    if family.scale is Scale.LOG and values[0] <= 0:
        return f"This family has only positive values, and the lowest percentile is {exact(values[0])}."
    if isinstance(family, Beta) and not bounds[0] < values[0] <= values[-1] < bounds[1]:
        return f"Every percentile must lie strictly between the bounds, {exact(bounds[0])} and {exact(bounds[1])}."
    return None


def _search(
    family: DistributionFamily, probabilities: Array, values: Array, scale: Scale, bounds: Bounds
) -> Fitted | None:
    """A skewed answer has several local minima, each close to some of its points, so pairs of points give the starts.

    Steps are measured in the start's own spread, which makes the search the same at 1e-40 as at 1e9.
    """
    y, z = family.scale.forward((values - bounds[0]) / (bounds[1] - bounds[0])), ndtri(probabilities)
    # Unchecked, a truncated fit can run off until only a far tail of the family is left between 0 and 1.
    confined = scale is Scale.PROBABILITY and not isinstance(family, Beta)
    least, most = family.scale.forward([0, 1]) if confined else (-np.inf, np.inf)
    widest = np.log(max(y[-1] - y[0], 1) * 3) if confined else np.inf

    def member(step: Array, centre: float, spread: float) -> tuple[Fitted, list[float]]:
        """The member at a step from (1, 1), and how far the step went beyond the limits."""
        middle, width = centre + (step[0] - 1) * spread, np.log(spread) + step[1] - 1
        held = min(max(middle, least), most), min(width, widest)
        beyond = [(middle - held[0]) / spread, width - held[1]]
        return Fitted(family, *family.parameters_for(held[0], np.exp(held[1])), scale, bounds), beyond

    def residuals(step: Array, centre: float, spread: float) -> Array:
        fitted, beyond = member(step, centre, spread)
        found = np.concatenate([fitted.cdf(values) - probabilities, beyond])
        usable = np.isfinite([fitted.first, fitted.second, found.sum()]).all() and fitted.second > 0
        return found if usable else np.full(len(found), 10.0)

    def cost(step: Array, start: Bounds) -> float:
        return float(np.square(residuals(step, *start)[:-2]).sum())

    last = len(y) - 1
    marks = np.unique(np.linspace(0, last, 7).round().astype(int)).tolist()
    starts = []
    for low, high in sorted({(0, last), (last // 4, last - last // 4), *pairwise(marks)}):
        if 0 < (spread := (y[high] - y[low]) / (z[high] - z[low])) < np.inf:
            starts.append((y[low] - spread * z[low], spread))
    origin = np.ones(2)
    ends = [
        (leastsq(residuals, origin, start, full_output=True, factor=1, diag=origin, epsfcn=1e-12, maxfev=120)[0], start)
        for start in sorted(starts, key=lambda start: cost(origin, start))[:_SEARCHES]
    ]
    best = min(ends, key=lambda end: cost(*end), default=None)
    return member(best[0], *best[1])[0] if best and cost(*best) <= len(values) else None


def _remarks(fitted: Fitted, levels: list[float], values: Array) -> list[str]:
    remarks = []
    below, up_to_one = fitted.untruncated_cdf([0, 1])
    if fitted.truncated:
        remarks.append(f"Truncated to between 0 and 1, which cuts off {percent(below + 1 - up_to_one)}.")
    elif fitted.scale is Scale.LOG and below >= 0.001:
        remarks.append(f"It puts {percent(below)} below zero, where this quantity cannot be.")
    # Giving up a 5% tail altogether costs only five points of error, so the error alone would hide it.
    reached = fitted.cdf(values)
    for side, level, found, meant in (
        ("below", levels[0], reached[0], levels[0] / 100),
        ("above", levels[-1], 1 - reached[-1], 1 - levels[-1] / 100),
    ):
        if found < meant / 3:
            remarks.append(f"Its tail is too thin: {percent(found)} lies {side} the {ordinal(level)} percentile given.")
    if (np.diff(values) == 0).any():
        remarks.append("Some percentiles are equal, which no smooth curve can match.")
    return remarks
