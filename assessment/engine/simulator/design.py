"""The runs together with the panel's view of the parameters."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from assessment.engine.bias.ratings import panel_ratings
from assessment.engine.simulator.polynomial import MAX_TERMS, basis, rank, term_count
from assessment.engine.simulator.runs import Mask, Runs
from assessment.engine.simulator.sweep import Sweep, measure
from elicitation.fitting.scales import Array
from elicitation.tables import Snapshot
from elicitation.tables.rows.bias import Parameter


@dataclass(frozen=True)
class Design:
    """A parameter is lognormal with median c = b × nominal and σ = (ln l)/2, from the agreed or the panel's rating."""

    snapshot: Snapshot

    @cached_property
    def codes(self) -> list[str]:
        return [row.code for row in self.snapshot.rows(Parameter)]

    @cached_property
    def nominal(self) -> Array:
        return np.array([row.nominal or 0.0 for row in self.snapshot.rows(Parameter)])

    @cached_property
    def ratings(self) -> Array:
        return panel_ratings(self.snapshot).panel.parameters

    @cached_property
    def sigma(self) -> Array:
        return np.nan_to_num(self.ratings[0]) / 2

    @cached_property
    def centre(self) -> Array:
        """ln(c/nominal)."""
        return np.where(self.nominal != 0, np.nan_to_num(self.ratings[1]), 0)

    @property
    def variable(self) -> Mask:
        return (self.sigma > 0) & (self.nominal != 0)

    @cached_property
    def runs(self) -> Runs:
        return Runs.of(self.snapshot)

    @cached_property
    def done(self) -> Runs:
        return self.runs[self.runs.usable]

    @cached_property
    def varied(self) -> Mask:
        return self.done.varied

    @cached_property
    def sweep(self) -> Sweep | None:
        return measure(self.done, self.ratings[0], self.ratings[1])

    def named(self, which: Mask) -> list[str]:
        return list(compress(self.codes, which))

    def scores(self, points: Array, which: Mask) -> Array:
        """X = ln(V/c)/σ."""
        return (points[:, which] - self.centre[which]) / self.sigma[which]

    def shortfall(self, order: int, runs: Runs, which: Mask) -> int | None:
        """How many more independent runs a polynomial needs. None if it is too large to fit."""
        terms = term_count(int(which.sum()), order)
        return None if terms > MAX_TERMS else terms - rank(basis(self.scores(runs.points, which), order))

    def determines(self, order: int) -> bool:
        enough = self.varied.any() and len(self.done) >= term_count(int(self.varied.sum()), order)
        return bool(enough) and self.shortfall(order, self.done, self.varied) == 0
