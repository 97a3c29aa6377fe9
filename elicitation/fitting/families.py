"""Fits standard families to stated percentiles, by least squares on the distribution function as SHELF does."""

from collections.abc import Iterator, Mapping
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
_UNIT_INTERVAL = (0.0, 1.0)
# How many of the most promising starts are followed to their minimum.
_SEARCHES = 4


@dataclass(frozen=True)
class Fitted:
    """One member of a family. On a probability scale it is truncated to (0, 1). A beta is stretched to `bounds`."""

    family: DistributionFamily
    first: float
    second: float
    scale: Scale
    bounds: Bounds = _UNIT_INTERVAL

    @property
    def truncated(self) -> bool:
        return _is_truncated(self.family, self.scale)

    @property
    def parameters(self) -> dict[str, float]:
        """Those of the family before any truncation."""
        first_name, second_name = self.family.parameters
        named = {first_name: float(self.first), second_name: float(self.second)}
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
        start, end = self._kept()
        low, high = self.bounds
        before_truncation = np.clip(start + np.asarray(probabilities) * (end - start), 1e-100, 1 - _FLOAT.epsneg)
        with np.errstate(all="ignore"):
            values = low + (high - low) * self.family.quantile(before_truncation, self.first, self.second)
        if self.scale is Scale.PROBABILITY:
            return np.clip(values, _FLOAT.tiny, 1 - _FLOAT.epsneg)
        least = _FLOAT.tiny if self.family.scale is Scale.LOG else _FLOAT.min
        return np.clip(values, least, _FLOAT.max)

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        return self.quantile(rng.random(count))

    def _kept(self) -> Bounds:
        """The range of the family's probability that truncation leaves."""
        if not self.truncated:
            return 0, 1
        start, end = self.untruncated_cdf([0, 1])
        return start, end


@dataclass(frozen=True)
class Fit(Fitted):
    """The member that fits an answer best, and how well it does."""

    # Each stated level, with the fitted value there.
    percentiles: tuple[tuple[float, float], ...] = ()
    # The root mean square of F(value) − level, as a probability.
    error: float = 0.0
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True)
class NoFit:
    """Why a family cannot be fitted to an answer."""

    family: DistributionFamily
    reason: str


def fit_all(stated: Mapping[float, float], scale: Scale, bounds: Bounds | None = None) -> list[Fit | NoFit]:
    """What `fit` gives for each of FAMILIES, in their order."""
    return [fit(key, stated, scale, bounds) for key in FAMILIES]


def fit(key: str, stated: Mapping[float, float], scale: Scale, bounds: Bounds | None = None) -> Fit | NoFit:
    """Minimise Σ (F(value) − level)² over the family's two parameters. `stated` maps levels, in percent, to values.

    The t families have three degrees of freedom. On a probability scale F is the truncated distribution function,
    so the error is that of what is sampled. `bounds` is for a beta on another scale. Levels of 0 and 100 are ignored.
    """
    family = FAMILIES[key]
    levels, values = _usable_percentiles(stated)
    if scale is Scale.PROBABILITY or not isinstance(family, Beta):
        bounds = _UNIT_INTERVAL
    if bounds is None:
        return NoFit(family, "A beta needs a lower and an upper bound, and this quantity lacks one or both.")
    if reason := _objection(family, values, scale, bounds):
        return NoFit(family, reason)

    probabilities = np.array(levels) / 100
    with np.errstate(all="ignore"):
        best = _Search(family, probabilities, values, scale, bounds).best_member()
    if best is None or not np.isfinite(best.quantile(probabilities)).all():
        return NoFit(family, "The values are too close together, or too far apart, for this family to be computed.")

    remarks = _remarks(best, levels, values)
    if len(levels) < len(stated):
        remarks.append("Levels of 0% and 100% were left out of the fit.")
    percentiles = tuple(zip(levels, best.quantile(probabilities).tolist(), strict=True))
    error = float(np.sqrt(np.mean((best.cdf(values) - probabilities) ** 2)))
    return Fit(family, best.first, best.second, scale, bounds, percentiles, error, tuple(remarks))


def _is_truncated(family: DistributionFamily, scale: Scale) -> bool:
    return scale is Scale.PROBABILITY and not isinstance(family, Beta)


def _usable_percentiles(stated: Mapping[float, float]) -> tuple[list[float], Array]:
    """The levels strictly between 0 and 100, in order, and their values."""
    levels = [level for level in sorted(stated) if 0 < level < 100]
    values = np.array([stated[level] for level in levels], dtype=float)
    levels_in_range = all(0 <= level <= 100 for level in stated)
    if not levels_in_range or not np.isfinite(values).all() or (np.diff(values) < 0).any():
        raise ValueError("Levels must lie from 0 to 100, with finite values that do not decrease.")
    return levels, values


def _objection(family: DistributionFamily, values: Array, scale: Scale, bounds: Bounds) -> str | None:
    if len(values) < 2:
        return "A fit needs at least two percentiles between 0% and 100%."
    lowest, highest = values[0], values[-1]
    if lowest == highest:
        return "All the percentiles are equal. That is one certain value, and every family has some spread."
    if scale is Scale.PROBABILITY and (lowest < 0 or highest > 1):
        return "A probability cannot lie below 0 or above 1."
    if family.scale is Scale.LOG and lowest <= 0:
        return f"This family has only positive values, and the lowest percentile is {exact(lowest)}."
    lower, upper = bounds
    if isinstance(family, Beta) and not lower < lowest <= highest < upper:
        return f"Every percentile must lie strictly between the bounds, {exact(lower)} and {exact(upper)}."
    return None


@dataclass(frozen=True)
class _Start:
    """Where a search starts, on the family's own scale."""

    centre: float
    spread: float


class _Search:
    """A skewed answer has several local minima, each close to some of its points, so pairs of points give the starts.

    A step is (1, 1) at the start. It moves the centre in units of the start's own spread, and the spread by a
    factor, which makes the search the same at 1e-40 as at 1e9.
    """

    def __init__(
        self, family: DistributionFamily, probabilities: Array, values: Array, scale: Scale, bounds: Bounds
    ) -> None:
        self._family = family
        self._probabilities = probabilities
        self._values = values
        self._scale = scale
        self._bounds = bounds
        lower, upper = bounds
        self._transformed = family.scale.forward((values - lower) / (upper - lower))
        self._lowest_centre, self._highest_centre = -np.inf, np.inf
        self._widest_log_spread = np.inf
        if _is_truncated(family, scale):
            # Unchecked, a truncated fit can run off until only a far tail of the family is left between 0 and 1.
            self._lowest_centre, self._highest_centre = family.scale.forward([0, 1])
            stated_range = self._transformed[-1] - self._transformed[0]
            self._widest_log_spread = np.log(max(stated_range, 1) * 3)

    def best_member(self) -> Fitted | None:
        """None if no search ends at a member that can be computed."""
        no_step = np.ones(2)
        starts = sorted(self._starts(), key=lambda start: self._cost(no_step, start))[:_SEARCHES]
        if not starts:
            return None
        steps = [self._descend(start) for start in starts]
        step, start = min(zip(steps, starts, strict=True), key=lambda end: self._cost(*end))
        # No gap between two probabilities is above 1, so only the penalty in `_residuals` can cost more.
        if self._cost(step, start) > len(self._values):
            return None
        member, _ = self._member(step, start)
        return member

    def _starts(self) -> list[_Start]:
        """The normal through each of some pairs of points: the outermost, an inner pair, and up to six neighbours."""
        y = self._transformed
        z = ndtri(self._probabilities)
        last = len(y) - 1
        evenly_spaced = np.unique(np.linspace(0, last, 7).round().astype(int)).tolist()
        pairs = {(0, last), (last // 4, last - last // 4), *pairwise(evenly_spaced)}
        starts = []
        for low, high in sorted(pairs):
            spread = (y[high] - y[low]) / (z[high] - z[low])
            if 0 < spread < np.inf:
                starts.append(_Start(centre=y[low] - spread * z[low], spread=spread))
        return starts

    def _descend(self, start: _Start) -> Array:
        """The step to the nearest minimum. `full_output` keeps a search that gives up from warning."""
        outcome = leastsq(
            self._residuals, np.ones(2), (start,), full_output=True, factor=1, diag=np.ones(2), epsfcn=1e-12, maxfev=120
        )
        return outcome[0]

    def _member(self, step: Array, start: _Start) -> tuple[Fitted, list[float]]:
        """The member at a step, held within the limits, and how far its centre and spread went beyond them."""
        centre = start.centre + (step[0] - 1) * start.spread
        log_spread = np.log(start.spread) + step[1] - 1
        held_centre = min(max(centre, self._lowest_centre), self._highest_centre)
        held_log_spread = min(log_spread, self._widest_log_spread)
        beyond = [(centre - held_centre) / start.spread, log_spread - held_log_spread]
        first, second = self._family.parameters_for(held_centre, np.exp(held_log_spread))
        return Fitted(self._family, first, second, self._scale, self._bounds), beyond

    def _residuals(self, step: Array, start: _Start) -> Array:
        """F(value) − level for each point, and then two terms that pull a step back within the limits."""
        member, beyond = self._member(step, start)
        residuals = np.concatenate([member.cdf(self._values) - self._probabilities, beyond])
        finite = np.isfinite([member.first, member.second, residuals.sum()]).all()
        if finite and member.second > 0:
            return residuals
        return np.full(len(residuals), 10.0)

    def _cost(self, step: Array, start: _Start) -> float:
        at_points = self._residuals(step, start)[:-2]
        return float(np.square(at_points).sum())


def _remarks(fitted: Fitted, levels: list[float], values: Array) -> list[str]:
    remarks = []
    below_zero, up_to_one = fitted.untruncated_cdf([0, 1])
    if fitted.truncated:
        remarks.append(f"Truncated to between 0 and 1, which cuts off {percent(below_zero + 1 - up_to_one)}.")
    elif fitted.scale is Scale.LOG and below_zero >= 0.001:
        remarks.append(f"It puts {percent(below_zero)} below zero, where this quantity cannot be.")
    remarks += _thin_tails(fitted, levels, values)
    if (np.diff(values) == 0).any():
        remarks.append("Some percentiles are equal, which no smooth curve can match.")
    return remarks


def _thin_tails(fitted: Fitted, levels: list[float], values: Array) -> Iterator[str]:
    """Giving up a 5% tail altogether costs only five points of error, so the error alone would hide it."""
    reached = fitted.cdf(values)
    below = reached[0]
    if below < levels[0] / 100 / 3:
        yield f"Its tail is too thin: {percent(below)} lies below the {ordinal(levels[0])} percentile given."
    above = 1 - reached[-1]
    if above < (1 - levels[-1] / 100) / 3:
        yield f"Its tail is too thin: {percent(above)} lies above the {ordinal(levels[-1])} percentile given."
