"""The runs together with the panel's view of the parameters."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from assessment.engine.bias.ratings import BIAS, UNCERTAINTY, panel_ratings
from assessment.engine.masks import Mask
from assessment.engine.simulator.polynomial import MAX_TERMS, basis, rank, term_count
from assessment.engine.simulator.runs import Runs
from assessment.engine.simulator.sweep import Sweep, measure
from elicitation.fitting.scales import Array
from elicitation.tables import Snapshot
from elicitation.tables.rows.bias import Parameter


@dataclass(frozen=True)
class Design:
    """The design of the experiment: how the parameters are distributed, and where the simulator has been run.

    A parameter is lognormal with median c = b × nominal and σ = (ln l)/2, from the agreed or the panel's rating.
    Arrays and masks are by parameter, in the order of `codes`.
    """

    snapshot: Snapshot

    @cached_property
    def codes(self) -> list[str]:
        return [row.code for row in self.snapshot.rows(Parameter)]

    @cached_property
    def nominal(self) -> Array:
        """The values in the model, with 0 where there is none."""
        return np.array([row.nominal or 0.0 for row in self.snapshot.rows(Parameter)])

    @cached_property
    def ratings(self) -> Array:
        """Rows of ln l, ln b and s, as in `Ratings.parameters`."""
        return panel_ratings(self.snapshot).panel.parameters

    @cached_property
    def sigma(self) -> Array:
        """σ, with 0 where the uncertainty is not rated."""
        return np.nan_to_num(self.ratings[UNCERTAINTY]) / 2

    @cached_property
    def centre(self) -> Array:
        """ln(c/nominal)."""
        return np.where(self.nominal != 0, np.nan_to_num(self.ratings[BIAS]), 0)

    @property
    def variable(self) -> Mask:
        """The parameters that a plan can vary."""
        return (self.sigma > 0) & (self.nominal != 0)

    @cached_property
    def runs(self) -> Runs:
        """All runs, whether they are back, awaited or failed."""
        return Runs.of(self.snapshot)

    @cached_property
    def done(self) -> Runs:
        """The runs that are back with a usable risk."""
        return self.runs[self.runs.usable]

    @cached_property
    def done_or_waiting(self) -> Runs:
        """The runs that a further plan can count on."""
        return self.runs[~self.runs.failed]

    @cached_property
    def varied(self) -> Mask:
        """The parameters that the usable runs vary."""
        return self.done.varied

    @cached_property
    def sweep(self) -> Sweep | None:
        return measure(self.done, self.ratings[UNCERTAINTY], self.ratings[BIAS])

    def named(self, which: Mask) -> list[str]:
        """The codes of these parameters."""
        return list(compress(self.codes, which))

    def scores(self, points: Array, which: Mask) -> Array:
        """The standard normal scores X = ln(V/c)/σ of these parameters at each point."""
        return (points[:, which] - self.centre[which]) / self.sigma[which]

    def shortfall(self, order: int, runs: Runs, which: Mask) -> int | None:
        """How many more independent runs a polynomial in these parameters needs. None if it is too large to fit."""
        terms = term_count(int(which.sum()), order)
        if terms > MAX_TERMS:
            return None
        independent_runs = rank(basis(self.scores(runs.points, which), order))
        return terms - independent_runs

    def determines(self, order: int) -> bool:
        """Whether the usable runs fix a polynomial of this order in all the parameters that they vary."""
        parameters = int(self.varied.sum())
        # Counting is quick, and often spares finding the rank.
        if not parameters or len(self.done) < term_count(parameters, order):
            return False
        return self.shortfall(order, self.done, self.varied) == 0
