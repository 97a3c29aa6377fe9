"""Benefits against costs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from assessment.engine.decision.results import HarmValueRange
from elicitation.fitting.scales import Array
from elicitation.rounding import TIE
from elicitation.tables import Snapshot
from elicitation.tables.rows.decision import Option


@dataclass(frozen=True)
class Money:
    """`costs` are by option, with 0 where none is given. `annuity` is the years, discounted."""

    codes: Sequence[str]
    costs: Array
    annuity: float
    disproportion: float
    harm_value: float | None

    @classmethod
    def of(cls, snapshot: Snapshot, codes: Sequence[str]) -> Self:
        study = snapshot.study
        given = {row.code: row.cost or 0 for row in snapshot.rows(Option)}
        costs = np.array([given.get(code, 0) for code in codes], dtype=float)
        annuity = annuity_of(study.years or 1, study.discount_rate or 0)
        return cls(codes, costs, annuity, study.disproportion or 1, study.harm_value)

    @property
    def per_unit_of_risk(self) -> float:
        """What it is worth to lower the lead result by 1."""
        return self.disproportion * (self.harm_value or 0) * self.annuity

    def net_benefits(self, reductions: Array) -> Array:
        """From each option's reduction of the risk, along the first axis."""
        return (self.per_unit_of_risk * reductions.T - self.costs).T

    def best(self, reductions: Array) -> str:
        return self.codes[int(first_best(self.net_benefits(reductions)))]

    def by_harm_value(self, reductions: Array) -> list[HarmValueRange]:
        """Each net benefit is a straight line in the value of harm. The best option follows their upper envelope."""
        slopes = self.disproportion * self.annuity * reductions
        current = min(range(len(self.codes)), key=lambda at: (self.costs[at], -slopes[at]))
        ranges = []
        start = 0.0
        while steeper := [at for at, slope in enumerate(slopes) if slope > slopes[current] + TIE * abs(slope)]:
            crossings = {at: (self.costs[at] - self.costs[current]) / (slopes[at] - slopes[current]) for at in steeper}
            following = min(steeper, key=lambda at: (crossings[at], -slopes[at]))
            ranges.append(HarmValueRange(option=self.codes[current], low=start, high=crossings[following]))
            current, start = following, crossings[following]
        return [*ranges, HarmValueRange(option=self.codes[current], low=start, high=None)]


def annuity_of(years: float, rate: float) -> float:
    """(1 − (1 + r)^−years)/r, or the years themselves if the rate is 0."""
    return -math.expm1(-years * math.log1p(rate)) / rate if rate else years


def first_best(benefits: Array) -> Array:
    """Along the first axis. A tie goes to the earlier option, and so to changing nothing."""
    slack = TIE * np.abs(benefits).max(axis=0)
    return (benefits >= benefits.max(axis=0) - slack).argmax(axis=0)
