"""Parameters and assumptions as inputs of the realistic risk."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from assessment.engine.bias.alternatives import average_factors
from assessment.engine.bias.lognormal import Assessment
from assessment.engine.bias.model import RiskModel
from assessment.engine.bias.ratings import BIAS, EFFECT, PROBABILITY, SENSITIVITY, UNCERTAINTY
from assessment.engine.masks import Indices
from assessment.engine.panel.inputs import Draws, Input
from elicitation.fitting.scales import Array, Scale

# The rows of an input's values: what could be learnt, and its terms in ln risk in the two readings of the assumptions.
LEARNT, PUBLISHED, EITHER_OR = range(3)
# So many random numbers stay in the processor's cache.
_CELLS = 130_000


@dataclass(frozen=True)
class Belief:
    """One panelist's ratings. `parameters` and `assumptions` hold each skipped item's stand-ins, by column."""

    held: Assessment
    parameters: dict[int, Array]
    assumptions: dict[int, Array]

    def of_parameter(self, column: int) -> Array:
        """A column for each equally likely rating."""
        return self.parameters.get(column, self._held_parameters[:, column, None])

    def of_assumption(self, column: int) -> Array:
        """A column for each equally likely rating."""
        return self.assumptions.get(column, self.held_assumptions[:, column, None])

    @cached_property
    def held_assumptions(self) -> Array:
        return np.nan_to_num(self.held.ratings.assumptions)

    @cached_property
    def _held_parameters(self) -> Array:
        return np.nan_to_num(self.held.ratings.parameters)


def loadings(model: RiskModel, columns: Sequence[int]) -> Array:
    """Contributions by parameters: what multiplies each one's term. A rated sensitivity is in the term already."""
    return np.where(model.measured[list(columns)], model.slopes[:, list(columns)], 1)


@dataclass
class _Rated(Input):
    """`beliefs` are by name, with the average judgement under PANEL."""

    key: str
    beliefs: dict[str, Belief]
    column: int
    raters: Collection[str]

    @property
    def judged_by(self) -> Collection[str]:
        return self.raters

    def _picked(self, ratings: Array, draws: Draws) -> Array:
        """Someone who skipped it takes another's ratings in each sample."""
        count = ratings.shape[1]
        return ratings if count == 1 else ratings[:, draws.picks(self.key, count)]


class ParameterInput(_Rated):
    """Its real value over the model's is lognormal, with median b and 95% of it within a factor l of that."""

    def __init__(self, key: str, beliefs: dict[str, Belief], column: int, raters: Collection[str]) -> None:
        super().__init__(key, beliefs, column, raters)
        self.stream = key

    def values(self, name: str, draws: Draws) -> Array:
        belief = self.beliefs[name]
        ratings = self._picked(belief.of_parameter(self.column), draws)
        return np.array(_parameter_terms(ratings, draws.scores(self.stream), belief.held.model.measured[self.column]))

    def as_one(self, values: Array) -> Array:
        return Scale.LOG.inverse(values[LEARNT])


class AssumptionInput(_Rated):
    """It is false with the chance p, and the risk is then q times as large."""

    def values(self, name: str, draws: Draws) -> Array:
        ratings = self._picked(self.beliefs[name].of_assumption(self.column), draws)
        values = np.empty((3, draws.size))
        values[LEARNT] = draws.scores(self.key) < ndtri(ratings[PROBABILITY])
        values[PUBLISHED] = _ln_average_factors(ratings)
        values[EITHER_OR] = values[LEARNT] * ratings[EFFECT]
        return values

    def as_one(self, values: Array) -> Array:
        return values[LEARNT].copy()


class OtherItems(Input):
    """All the items that are not inputs of their own, with no approximation.

    Its values have a row for each contribution's term in ln risk, and last what the true-or-false reading adds.
    """

    key = stream = "other items"
    listed = False

    def __init__(self, beliefs: dict[str, Belief], parameters: Sequence[int], assumptions: Sequence[int]) -> None:
        self._beliefs = beliefs
        self._parameters = parameters
        self._assumptions = assumptions
        self._sums: dict[str, _Sum] = {}

    @property
    def judged_by(self) -> Collection[str]:
        return ()

    def values(self, name: str, draws: Draws) -> Array:
        if name not in self._sums:
            self._sums[name] = _Sum(self._beliefs[name], self._parameters, self._assumptions)
        return self._sums[name].values(draws, self.stream)


class _Sum:
    """One panelist's sum of many items. The parameters that they rated add up to one normal term per contribution."""

    def __init__(self, belief: Belief, parameters: Sequence[int], assumptions: Sequence[int]) -> None:
        self._belief = belief
        self._skipped_parameters = [column for column in parameters if column in belief.parameters]
        self._skipped_assumptions = [column for column in assumptions if column in belief.assumptions]
        own = [column for column in parameters if column not in belief.parameters]
        held = belief.held
        self._assumptions = belief.held_assumptions[:, assumptions]
        self._assumptions[:, np.isin(assumptions, self._skipped_assumptions)] = 0
        self._ln_average = _ln_average_factors(self._assumptions).sum()
        self._centres = held.shifts[:, own].sum(axis=1) + self._ln_average

        # One score moves the parameters in the direction that raises the risk most, so that its tail can be sampled.
        spreads = held.spreads[:, own] / 2
        steepest = held.weighted(spreads)
        self._along = spreads @ steepest / (np.linalg.norm(steepest) or 1)
        covariance = spreads @ spreads.T
        self._across = _symmetric_root(covariance - np.outer(self._along, self._along), covariance.trace())

    def values(self, draws: Draws, stream: str) -> Array:
        terms = self._centres[:, None] + np.outer(self._along, draws.scores(stream))
        if self._across.any():
            terms += self._across @ draws.normals(stream + " across", len(terms))
        if not draws.random:
            return np.vstack([terms + self._middle_of_skipped[:, None], np.zeros(draws.size)])
        terms += self._from_skipped_parameters(draws)
        published, either_or = self._from_skipped_assumptions(draws)
        either_or += self._from_own_assumptions(draws) - self._ln_average
        return np.vstack([terms + published, either_or - published])

    @cached_property
    def _middle_of_skipped(self) -> Array:
        """Their terms at the panel's average ratings."""
        held = self._belief.held
        from_parameters = held.shifts[:, self._skipped_parameters].sum(axis=1)
        return from_parameters + held.ln_assumptions[self._skipped_assumptions].sum()

    def _from_own_assumptions(self, draws: Draws) -> Array:
        """Σ ln q over those that are false."""
        rng = draws.rng("other assumptions")
        total = np.zeros(draws.size)
        step = max(_CELLS // draws.size, 1)
        for start in range(0, self._assumptions.shape[1], step):
            ratings = self._assumptions[:, start : start + step]
            total += ratings[EFFECT] @ (rng.random((ratings.shape[1], draws.size)) < ratings[PROBABILITY, :, None])
        return total

    def _from_skipped_assumptions(self, draws: Draws) -> tuple[Array, Array]:
        """In the published reading, and in the true-or-false one."""
        rng = draws.rng("other skipped assumptions")
        published, either_or = np.zeros((2, draws.size))
        for column in self._skipped_assumptions:
            ratings = self._belief.assumptions[column]
            picks = _picks(rng, ratings, draws.size)
            published += _ln_average_factors(ratings)[picks]
            either_or += (rng.random(draws.size) < ratings[PROBABILITY][picks]) * ratings[EFFECT][picks]
        return published, either_or

    def _from_skipped_parameters(self, draws: Draws) -> Array:
        """Contributions by samples."""
        model = self._belief.held.model
        rng = draws.rng("other skipped parameters")
        total = np.zeros((len(model.ln_risks), draws.size))
        for column in self._skipped_parameters:
            ratings = self._belief.parameters[column]
            picked = ratings.take(_picks(rng, ratings, draws.size), axis=1)
            _, term = _parameter_terms(picked, rng.standard_normal(draws.size), model.measured[column])
            total += loadings(model, [column]) * term
        return total


def _symmetric_root(covariance: Array, size: float) -> Array:
    """Unlike other roots, it is the same on every processor. Eigenvalues far below `size` are rounding error."""
    eigenvalues, vectors = np.linalg.eigh(covariance)
    return (vectors * np.sqrt(np.where(eigenvalues > 1e-12 * size, eigenvalues, 0))) @ vectors.T


def _picks(rng: np.random.Generator, ratings: Array, size: int) -> Indices:
    return rng.integers(ratings.shape[1], size=size)


def _parameter_terms(ratings: Array, scores: Array, measured: bool) -> tuple[Array, Array]:
    """ln of the real value over the model's, and that times the sensitivity unless it is measured."""
    ln_ratio = ratings[BIAS] + ratings[UNCERTAINTY] / 2 * scores
    return ln_ratio, ln_ratio if measured else ratings[SENSITIVITY] * ln_ratio


def _ln_average_factors(ratings: Array) -> Array:
    return np.log(average_factors(ratings))
