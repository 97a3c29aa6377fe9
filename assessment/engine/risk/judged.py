"""Precursors and injury atoms as inputs of a model."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from assessment.engine.covariance.opinions import Opinions
from assessment.engine.covariance.sampling import RateSampler
from assessment.engine.panel.gaps import Answers
from assessment.engine.panel.inputs import Draws, Input
from assessment.engine.risk.formula import batch_size
from assessment.engine.risk.sampling import MAX_SCORE, quantile_table
from elicitation.fitting.injury import fit_beta
from elicitation.fitting.scales import Array
from elicitation.tables.rows import AGREED

_MAX_KEPT_SCORES = 8_000_000


class JointRates:
    """Every precursor's rate. They are correlated, so all families share one sample of them."""

    def __init__(self, opinions: Opinions, lognormal: bool) -> None:
        self._opinions = opinions
        self._lognormal = lognormal
        self._samplers: dict[str, RateSampler] = {}
        self._scores: dict[tuple[int, str, int, bool], Array] = {}
        self.judged_by = [name for name in opinions.names if name != AGREED or opinions.all_agreed]

    def values(self, name: str, draws: Draws) -> Array:
        """Precursors by samples."""
        return draws.once(("rates", name), lambda: self._sampled(name, draws))

    def _sampled(self, name: str, draws: Draws) -> Array:
        if name not in self._samplers:
            self._samplers[name] = RateSampler(self._opinions.rates(name), self._lognormal)
        sampler = self._samplers[name]
        scores = self._shared_scores(draws, sampler.normals)
        rates = np.empty((len(self._opinions.layout.precursors), draws.size))
        size = batch_size(len(scores))
        for start in range(0, draws.size, size):
            rates[:, start : start + size] = sampler(scores[:, start : start + size].copy())
        return rates

    def _shared_scores(self, draws: Draws, rows: int) -> Array:
        """All panelists meet the same ones, so those of the first blocks are drawn only once."""
        key = (draws.job.seed, draws.block, draws.size, draws.random)
        if key in self._scores:
            return self._scores[key]
        scores = draws.normals("rates", rows)
        if scores.size + sum(each.size for each in self._scores.values()) <= _MAX_KEPT_SCORES:
            self._scores[key] = scores
        return scores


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
