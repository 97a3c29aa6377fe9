"""The figures that the results give for one distribution, and for a group of panelists."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from assessment.engine.panel.pools import SAME_SCORE, Pool
from assessment.engine.panel.results import Group, Member, SamplingError, Summary
from assessment.engine.panel.simulated import Simulated
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.piecewise import Z_5_50_95
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import twelve_digits, zero_if_noise

PERCENTILES = ("p5", "p50", "p95")
# The normal scores of p5, p50, p95, low and high.
_SCORES = np.array([*Z_5_50_95, -2, 2])


class _Figures(NamedTuple):
    p5: float
    p50: float
    p95: float
    low: float
    high: float
    mean: float | None
    mean_lower: float | None
    mean_truncated: float | None
    above_target: float | None


class _Measurer:
    """Computes the figures of some distributions and of their pools."""

    def __init__(self, members: Mapping[str, Distribution], target: float | None, truncation: float) -> None:
        self.members = members
        self.target = target
        self.truncation = truncation
        self.own = {name: self.of(member) for name, member in members.items()}

    def of(self, distribution: Distribution) -> _Figures:
        return _Figures._make(
            [
                *_values(distribution.scale, distribution.transformed(_SCORES)),
                distribution.mean(),
                distribution.mean_lower() if distribution.scale is Scale.LOG else None,
                distribution.truncated_mean(self.truncation),
                None if self.target is None else distribution.above(self.target),
            ]
        )

    def pool(self, names: Sequence[str], weights: Sequence[float] | None = None) -> Pool:
        return Pool([self.members[name] for name in names], weights)

    def mixture(self, shares: Mapping[str, float]) -> _Figures:
        """Its means and its chance above the target are the averages of the members'."""
        weights = list(shares.values())
        pool = self.pool(list(shares), weights)
        percentiles = _values(pool.scale, pool.mixture_transformed(ndtr(_SCORES)))
        to_average = zip(*(self.own[name][len(percentiles) :] for name in shares), strict=True)
        return _Figures._make([*percentiles, *(_average(values, weights) for values in to_average)])


class Summariser:
    """Summarises distributions and their pools. `truncation` is what `mean_truncated` cuts from each end.

    A sampling error is half of what a figure moves between all the distributions shifted down by their own errors and
    all shifted up. That errs on the safe side, since the panelists share their random numbers.
    """

    def __init__(self, members: Mapping[str, Distribution], target: float | None, truncation: float) -> None:
        self.members = members
        self._measurer = _Measurer(members, target, truncation)

    def individual(self, name: str) -> Member:
        """One answer. A percentile counts as extrapolated if it lies beyond the levels that were stated."""
        error = self._error([name], lambda measurer: measurer.own[name], self._mean_error({name: 1}))
        return self._member(self.members[name], self._measurer.own[name], [name], error)

    def group(self, names: list[str], weights: Mapping[str, float]) -> Group:
        """These panelists, pooled in each way. `weights` add up to 1, or are empty."""
        return Group(
            members=names,
            geometric=self.merged(names, lambda pool: pool.average),
            mixture=self.mixture(dict.fromkeys(names, 1 / len(names))),
            weighted=self.mixture(weights) if weights else None,
        )

    def merged(self, names: Sequence[str], merge: Callable[[Pool], Distribution]) -> Member:
        """A distribution made from these panelists' percentiles. It is extrapolated wherever one of them is."""
        if self._all_alike(names):
            return self.individual(names[0])
        distribution = merge(self._measurer.pool(names))
        figures = self._measurer.of(distribution)
        error = self._error(names, lambda measurer: measurer.of(merge(measurer.pool(names))))
        if error and error.mean is not None:
            error = error.model_copy(update={"mean": error.mean + self._inherited_error(names, figures.mean)})
        return self._member(distribution, figures, names, error)

    def mixture(self, shares: Mapping[str, float]) -> Summary:
        figures = self._measurer.mixture(shares)
        error = self._error(list(shares), lambda measurer: measurer.mixture(shares), self._mean_error(shares))
        return Summary(**figures._asdict(), extrapolated=self._extrapolated(list(shares)), sampling_error=error)

    def _all_alike(self, names: Sequence[str]) -> bool:
        first, *others = (self.members[name] for name in names)
        return all(
            np.array_equal(each.z, first.z) and np.array_equal(each.y, first.y) and each.known_mean == first.known_mean
            for each in others
        )

    def _member(
        self, distribution: Distribution, figures: _Figures, names: Sequence[str], error: SamplingError | None
    ) -> Member:
        return Member(
            **figures._asdict(),
            extrapolated=self._extrapolated(names),
            sampling_error=error,
            z=distribution.z.tolist(),
            y=distribution.y.tolist(),
            stated_z=self._stated_scores(names),
        )

    def _extrapolated(self, names: Sequence[str]) -> list[str]:
        lowest = max(self.members[name].stated_scores[0] for name in names)
        highest = min(self.members[name].stated_scores[-1] for name in names)
        beyond = (lowest - SAME_SCORE > Z_5_50_95) | (highest + SAME_SCORE < Z_5_50_95)
        return list(compress(PERCENTILES, beyond))

    def _stated_scores(self, names: Sequence[str]) -> list[float] | None:
        members = [self.members[name] for name in names]
        if all(member.stated_z is None for member in members):
            return None
        return np.unique(np.concatenate([member.stated_scores for member in members])).tolist()

    @cached_property
    def _shifted(self) -> list[_Measurer]:
        measurers = []
        for direction in (-1, 1):
            members = {
                name: member.shifted(direction) if isinstance(member, Simulated) else member
                for name, member in self.members.items()
            }
            measurers.append(_Measurer(members, self._measurer.target, self._measurer.truncation))
        return measurers

    def _error(
        self, names: Sequence[str], measure: Callable[[_Measurer], _Figures], mean: float | None = None
    ) -> SamplingError | None:
        """`mean` is the mean's error, where that is known directly."""
        if not any(isinstance(self.members[name], Simulated) for name in names):
            return None
        down, up = (np.array(measure(measurer), dtype=float) for measurer in self._shifted)
        with np.errstate(invalid="ignore"):
            halves = zero_if_noise(np.abs(up - down), np.abs(up)) / 2
        # Three digits are plenty, and leave out the last bits of a difference.
        errors = {key: float(f"{half:.3g}") for key, half in zip(_Figures._fields, halves, strict=True)}
        return SamplingError(**errors if mean is None else errors | {"mean": mean})

    def _mean_error(self, shares: Mapping[str, float]) -> float:
        members = [(self.members[name], share) for name, share in shares.items()]
        return sum(share * member.mean_error for member, share in members if isinstance(member, Simulated))

    def _inherited_error(self, names: Sequence[str], mean: float | None) -> float:
        """What the errors of the panelists' own means add to that of a mean which is corrected by them."""
        if self.members[names[0]].scale is Scale.LINEAR:
            return self._mean_error(dict.fromkeys(names, 1 / len(names)))
        relative = [self._mean_error({name: 1}) / (self.members[name].mean() or 1) for name in names]
        return (mean or 0) * float(np.mean(relative))


def _values(scale: Scale, transformed: Array) -> list[float]:
    if scale is Scale.LINEAR:
        # A stated 0 comes back as rounding error, because the scores of 5% and 95% differ in their last bit.
        # The median's score is exact.
        transformed = zero_if_noise(transformed, np.abs(transformed).max() / 1000 * (_SCORES != 0))
    # Twelve digits undo the rounding of exp(ln x), so a stated percentile comes back as it was typed.
    return [twelve_digits(value) for value in scale.inverse(transformed)]


def _average(values: Sequence[float | None], weights: Sequence[float]) -> float | None:
    """None if any value is None."""
    terms = [value * weight for value, weight in zip(values, weights, strict=True) if value is not None]
    if len(terms) < len(values):
        return None
    largest = max(abs(term) for term in terms)
    return float(zero_if_noise(sum(terms), largest))
