"""The figures that the results give for one distribution, and for a group of panelists."""

from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np
from scipy.special import ndtr

from assessment.engine.panel.pools import SAME_SCORE, Pool
from assessment.engine.panel.results import Group, Member, Summary
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.piecewise import Z_5_50_95
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import twelve_digits, zero_if_noise

PERCENTILES = ("p5", "p50", "p95")
# The normal scores of p5, p50, p95, low and high.
_SCORES = np.array([*Z_5_50_95, -2, 2])


class Summariser:
    """Summarises a panel's members and their pools. `truncation` is what `mean_truncated` cuts from each end."""

    def __init__(self, members: Mapping[str, Distribution], target: float | None, truncation: float) -> None:
        self.members = members
        self.target = target
        self.truncation = truncation
        self.panelists = {name: self.individual(member) for name, member in members.items()}

    def individual(self, distribution: Distribution) -> Member:
        """One answer. A percentile counts as extrapolated if it lies beyond the levels that were stated."""
        below = distribution.z[0] - SAME_SCORE > Z_5_50_95
        above = distribution.z[-1] + SAME_SCORE < Z_5_50_95
        return self._member(distribution, extrapolated=list(compress(PERCENTILES, below | above)))

    def pooled(self, distribution: Distribution, names: Sequence[str]) -> Member:
        """A distribution made from these panelists' answers. It is extrapolated wherever one of them is."""
        return self._member(distribution, self._extrapolated_by_any(names))

    def group(self, names: list[str]) -> Group:
        """These panelists, pooled both ways."""
        pool = Pool([self.members[name] for name in names])
        return Group(members=names, geometric=self.pooled(pool.consensus, names), mixture=self._mixture(pool, names))

    def _member(self, distribution: Distribution, extrapolated: list[str]) -> Member:
        p5, p50, p95, low, high = _values(distribution.scale, distribution.transformed(_SCORES))
        return Member(
            p5=p5,
            p50=p50,
            p95=p95,
            low=low,
            high=high,
            mean=distribution.mean(),
            mean_lower=distribution.mean_lower() if distribution.scale is Scale.LOG else None,
            mean_truncated=distribution.truncated_mean(self.truncation),
            above_target=None if self.target is None else distribution.above(self.target),
            extrapolated=extrapolated,
            z=distribution.z.tolist(),
            y=distribution.y.tolist(),
        )

    def _mixture(self, pool: Pool, names: Sequence[str]) -> Summary:
        p5, p50, p95, low, high = _values(pool.scale, pool.mixture_transformed(ndtr(_SCORES)))
        panelists = [self.panelists[name] for name in names]
        return Summary(
            p5=p5,
            p50=p50,
            p95=p95,
            low=low,
            high=high,
            mean=_average([each.mean for each in panelists]),
            mean_lower=_average([each.mean_lower for each in panelists]),
            mean_truncated=_average([each.mean_truncated for each in panelists]),
            above_target=_average([each.above_target for each in panelists]),
            extrapolated=self._extrapolated_by_any(names),
        )

    def _extrapolated_by_any(self, names: Sequence[str]) -> list[str]:
        extrapolated: set[str] = set()
        for name in names:
            extrapolated.update(self.panelists[name].extrapolated)
        return [key for key in PERCENTILES if key in extrapolated]


def _values(scale: Scale, transformed: Array) -> list[float]:
    # Twelve digits undo the rounding of exp(ln x), so a stated percentile comes back as it was typed.
    return [twelve_digits(value) for value in scale.inverse(transformed)]


def _average(values: Sequence[float | None]) -> float | None:
    """None if any value is None."""
    # Dividing first keeps the sum of very large values from overflowing.
    terms = [value / len(values) for value in values if value is not None]
    if len(terms) < len(values):
        return None
    largest = max(abs(term) for term in terms)
    return float(zero_if_noise(sum(terms), largest))
