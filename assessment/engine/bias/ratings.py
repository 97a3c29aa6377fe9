"""The panel's ratings as numbers, with the gaps filled."""

import math
from dataclasses import dataclass

import numpy as np

from elicitation.fitting import classes
from elicitation.fitting.scales import Array
from elicitation.rounding import zero_if_noise
from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.bias import Assumption, AssumptionRating, Parameter, ParameterRating


@dataclass(frozen=True)
class Ratings:
    """ln l, ln b and s for each parameter, and p and ln q for each assumption. NaN where there is no rating."""

    parameters: Array
    assumptions: Array

    def filled(self, other: "Ratings") -> "Ratings":
        return Ratings(
            np.where(np.isnan(self.parameters), other.parameters, self.parameters),
            np.where(np.isnan(self.assumptions), other.assumptions, self.assumptions),
        )


@dataclass(frozen=True)
class PanelRatings:
    """`given` has everyone who rated anything. `panel` is the agreed answer, or else the panel's average."""

    given: dict[str, Ratings]
    average: Ratings
    panel: Ratings

    @property
    def voters(self) -> list[str]:
        return [name for name in self.given if name != AGREED] or list(self.given)


def panel_ratings(snapshot: Snapshot) -> PanelRatings:
    """The average takes geometric means of factors, and means of sensitivities and probabilities.

    A sensitivity without a sign is a size. It takes the direction that the signed ratings give on balance, so that it
    cannot cancel them in the mean.
    """
    names = [*snapshot.panelists, AGREED]
    place = {name: at for at, name in enumerate(names)}
    parameters = np.full((len(names), 3, len(snapshot.rows(Parameter))), np.nan)
    signed = np.zeros(parameters[:, 0].shape, dtype=bool)
    for column, parameter in enumerate(snapshot.rows(Parameter)):
        for name, row in snapshot.answers(ParameterRating, parameter.code).items():
            slope = math.nan if row.sensitivity is None else classes.sensitivity(row.sensitivity)
            parameters[place[name], :, column] = _ln(row.uncertainty), _ln(row.bias), slope
            signed[place[name], column] = classes.is_signed(row.sensitivity)
    directed = np.where(signed, parameters[:, 2], 0)
    falling = zero_if_noise(directed.sum(axis=0), np.abs(directed).sum(axis=0)) < 0
    parameters[:, 2] *= np.where(~signed & falling, -1, 1)

    scale = snapshot.study.probability_scale
    assumptions = np.full((len(names), 2, len(snapshot.rows(Assumption))), np.nan)
    for column, assumption in enumerate(snapshot.rows(Assumption)):
        for name, judged in snapshot.answers(AssumptionRating, assumption.code).items():
            chance = scale[judged.probability] if isinstance(judged.probability, str) else judged.probability
            assumptions[place[name], :, column] = chance, _ln(judged.effect)

    given = {
        name: Ratings(parameters[at], assumptions[at])
        for name, at in place.items()
        if np.isfinite(parameters[at]).any() or np.isfinite(assumptions[at]).any()
    }
    average = Ratings(_mean(parameters[:-1]), _mean(assumptions[:-1]))
    return PanelRatings(given, average, Ratings(parameters[-1], assumptions[-1]).filled(average))


def _ln(rating: classes.Rating | None) -> float:
    return math.log(classes.factor(rating))


def _mean(values: Array) -> Array:
    with np.errstate(invalid="ignore"):
        return np.nansum(values, axis=0) / np.isfinite(values).sum(axis=0)
