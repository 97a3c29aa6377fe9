"""Precursors and injury atoms as inputs of a model."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from assessment.engine.covariance.opinions import Opinions
from assessment.engine.covariance.sampling import RateSampler
from assessment.engine.panel.gaps import Answers
from assessment.engine.panel.inputs import Draws, Input
from assessment.engine.risk.sampling import MAX_SCORE, quantile_table
from elicitation.fitting.injury import fit_beta
from elicitation.fitting.scales import Array
from elicitation.tables.rows import AGREED


class JointRates:
    """Every precursor's rate. They are correlated, so all families share one sample of them."""

    def __init__(self, opinions: Opinions, lognormal: bool) -> None:
        self._opinions = opinions
        self._lognormal = lognormal
        self._samplers: dict[str, RateSampler] = {}
        self.judged_by = [name for name in opinions.names if name != AGREED or opinions.all_agreed]

    def values(self, name: str, draws: Draws) -> Array:
        """Precursors by samples."""
        if name not in self._samplers:
            self._samplers[name] = RateSampler(self._opinions.rates(name), self._lognormal)
        sampler = self._samplers[name]
        return draws.once(("rates", name), lambda: sampler(draws.normals("rates", sampler.normals)))


@dataclass
class FamilyInput(Input):
    """The tied precursors of one family. `members` gives each one's place among all the precursors, by its code.

    With `weights`, one for each member, its samples are sorted by the weighted sum.
    """

    key: str
    rates: JointRates
    members: dict[str, int]
    weights: Array | None = None

    @property
    def judged_by(self) -> Collection[str]:
        return self.rates.judged_by

    def values(self, name: str, draws: Draws) -> Array:
        return self.rates.values(name, draws)[list(self.members.values())]

    def as_one(self, values: Array) -> Array:
        return super().as_one(values) if self.weights is None else self.weights @ values


@dataclass
class AtomInput(Input):
    """A beta variable with the given mean, and each panelist's 99th percentile."""

    key: str
    mean: float
    p99: Answers[float]

    @property
    def judged_by(self) -> Collection[str]:
        return self.p99.given.keys()

    def values(self, name: str, draws: Draws) -> Array:
        table = quantile_table(fit_beta(self.mean, self.p99.held_by(name)))
        return np.interp(draws.scores(self.key), np.linspace(-MAX_SCORE, MAX_SCORE, len(table)), table)
