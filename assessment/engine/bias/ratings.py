"""The panel's ratings as numbers, with the gaps filled."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from assessment.engine.masks import Mask
from elicitation.fitting import classes
from elicitation.fitting.scales import Array
from elicitation.rounding import zero_if_noise
from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.bias import Assumption, AssumptionRating, Parameter, ParameterRating

# The rows of `Ratings.parameters`, and of `Ratings.assumptions`.
UNCERTAINTY, BIAS, SENSITIVITY = range(3)
PROBABILITY, EFFECT = range(2)


@dataclass(frozen=True)
class Ratings:
    """One set of ratings, with a column for each parameter or assumption. NaN where there is no rating."""

    parameters: Array
    assumptions: Array

    @property
    def ln_uncertainty(self) -> Array:
        """ln l, for each parameter."""
        return self.parameters[UNCERTAINTY]

    @property
    def ln_bias(self) -> Array:
        """ln b, for each parameter."""
        return self.parameters[BIAS]

    @property
    def sensitivity(self) -> Array:
        """s, for each parameter."""
        return self.parameters[SENSITIVITY]

    @property
    def probability(self) -> Array:
        """p, the chance that each assumption is false."""
        return self.assumptions[PROBABILITY]

    @property
    def ln_effect(self) -> Array:
        """ln q, where q is the factor on the risk if the assumption is false."""
        return self.assumptions[EFFECT]

    @property
    def in_doubt(self) -> Mask:
        """The assumptions that may be true or false, where that matters."""
        return (self.probability > 0) & (self.probability < 1) & (self.ln_effect != 0)

    @property
    def empty(self) -> bool:
        return not (np.isfinite(self.parameters).any() or np.isfinite(self.assumptions).any())

    def filled(self, other: "Ratings") -> "Ratings":
        """These ratings, with the other's in the gaps."""
        return Ratings(
            np.where(np.isnan(self.parameters), other.parameters, self.parameters),
            np.where(np.isnan(self.assumptions), other.assumptions, self.assumptions),
        )


@dataclass(frozen=True)
class PanelRatings:
    """`given` has everyone who rated anything. `panel` is the agreed answer, or else the panel's average."""

    given: dict[str, Ratings]
    panel: Ratings

    @property
    def voters(self) -> list[str]:
        """Those who are pooled: the panelists, or the agreed answer if there is no other."""
        return [name for name in self.given if name != AGREED] or list(self.given)

    def held_by(self, name: str) -> Ratings:
        """The panelist's ratings, with the panel's for whatever they skipped."""
        return self.given[name].filled(self.panel)

    @property
    def all_agreed(self) -> bool:
        """Whether the group agreed on every item that anyone rated."""
        agreed = self.given.get(AGREED)
        if agreed is None:
            return False
        parameters_left = np.isnan(agreed.ln_uncertainty) & np.isfinite(self.panel.ln_uncertainty)
        assumptions_left = np.isnan(agreed.probability) & np.isfinite(self.panel.probability)
        return not (parameters_left.any() or assumptions_left.any())

    def stand_ins(self, name: str, measured: Mask) -> tuple[dict[int, Array], dict[int, Array]]:
        """For the parameters and the assumptions that a panelist skipped, where no agreed answer fills the gap.

        By the item's column, each holds a column for every panelist whose ratings could stand in. Items on which those
        all agree are left out, since the average is then the same.
        """
        own = self.given[name].filled(self.given.get(AGREED, self.given[name]))
        # A measured sensitivity replaces any rating of it.
        parameters = own.parameters.copy()
        parameters[SENSITIVITY, measured] = 0
        others = [self.given[other] for other in self.voters]
        return (
            _stand_ins(parameters, [each.parameters for each in others], self.panel.parameters),
            _stand_ins(own.assumptions, [each.assumptions for each in others], self.panel.assumptions),
        )


def _stand_ins(own: Array, others: list[Array], panel: Array) -> dict[int, Array]:
    gaps = np.isnan(own) & np.isfinite(panel)
    columns = np.flatnonzero(gaps.any(axis=0))
    everyone = np.array([each[:, columns] for each in others])
    found = {}
    for at, column in enumerate(columns.tolist()):
        offered = everyone[:, :, at]
        complete = np.isfinite(offered[:, gaps[:, column]]).all(axis=1)
        options = np.nan_to_num(np.where(gaps[:, column], offered[complete], own[:, column])).T
        if np.ptp(options, axis=1).any():
            found[column] = options
    return found


def panel_ratings(snapshot: Snapshot) -> PanelRatings:
    """Everyone's ratings. The average takes geometric means of factors, and means of s and p."""
    # The agreed answer comes last, so that the average can leave it out.
    places = {name: place for place, name in enumerate([*snapshot.panelists, AGREED])}
    parameters = _parameter_ratings(snapshot, places)
    assumptions = _assumption_ratings(snapshot, places)
    everyone = {name: Ratings(parameters[place], assumptions[place]) for name, place in places.items()}
    average = Ratings(_mean_of_given(parameters[:-1]), _mean_of_given(assumptions[:-1]))
    return PanelRatings(
        given={name: ratings for name, ratings in everyone.items() if not ratings.empty},
        panel=everyone[AGREED].filled(average),
    )


def _parameter_ratings(snapshot: Snapshot, places: Mapping[str, int]) -> Array:
    """Everyone's `Ratings.parameters`, stacked."""
    parameters = snapshot.rows(Parameter)
    ratings = np.full((len(places), 3, len(parameters)), np.nan)
    signed = np.zeros((len(places), len(parameters)), dtype=bool)
    for column, parameter in enumerate(parameters):
        for name, row in snapshot.answers(ParameterRating, parameter.code).items():
            sensitivity = math.nan if row.sensitivity is None else classes.sensitivity(row.sensitivity)
            ratings[places[name], :, column] = _ln_factor(row.uncertainty), _ln_factor(row.bias), sensitivity
            signed[places[name], column] = classes.is_signed(row.sensitivity)
    ratings[:, SENSITIVITY] = _with_directions(ratings[:, SENSITIVITY], signed)
    return ratings


def _with_directions(sensitivities: Array, signed: Mask) -> Array:
    """A sensitivity without a sign is only a size. It takes the direction that the signed ratings give on balance.

    That way it cannot cancel them in the mean.
    """
    directed = np.where(signed, sensitivities, 0)
    balance = zero_if_noise(directed.sum(axis=0), np.abs(directed).sum(axis=0))
    return np.where(~signed & (balance < 0), -sensitivities, sensitivities)


def _assumption_ratings(snapshot: Snapshot, places: Mapping[str, int]) -> Array:
    """Everyone's `Ratings.assumptions`, stacked."""
    assumptions = snapshot.rows(Assumption)
    class_probabilities = snapshot.study.probability_scale
    ratings = np.full((len(places), 2, len(assumptions)), np.nan)
    for column, assumption in enumerate(assumptions):
        for name, row in snapshot.answers(AssumptionRating, assumption.code).items():
            probability = row.probability
            if isinstance(probability, str):
                probability = class_probabilities[probability]
            ratings[places[name], :, column] = probability, _ln_factor(row.effect)
    return ratings


def _ln_factor(rating: classes.Rating | None) -> float:
    return math.log(classes.factor(rating))


def _mean_of_given(values: Array) -> Array:
    """Over the panelists who gave a value. NaN where nobody did."""
    with np.errstate(invalid="ignore"):
        return np.nansum(values, axis=0) / np.isfinite(values).sum(axis=0)
