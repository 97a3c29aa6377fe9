"""A panelist's risk where some judgements are a matter of chance: skipped ones, and assumptions that may be false.

Each skipped item takes the ratings of one of those who gave some, with equal chances. The sum of such terms in ln risk
is found by convolution, so it has no sampling error.
"""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logsumexp
from scipy.stats import qmc

from assessment.engine.bias.lognormal import Assessment
from assessment.engine.bias.mixtures import Mixture
from assessment.engine.bias.model import RiskModel
from assessment.engine.bias.ratings import BIAS, EFFECT, PROBABILITY, SENSITIVITY, UNCERTAINTY, PanelRatings, Ratings
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Array, Scale

# The most combinations of stand-ins that are tried where they do not simply add up, and in cells of their matrices.
_MAX_COMBINATIONS = 16_384
_MAX_CELLS = 20_000_000


@dataclass(frozen=True)
class Terms:
    """For each parameter and then each assumption: the mean and the variance of its term in ln risk."""

    means: Array
    variances: Array


class Alternatives:
    """One panelist's assessment. `parameters` and `assumptions` hold each skipped item's stand-ins, by column."""

    def __init__(self, model: RiskModel, ratings: PanelRatings, name: str) -> None:
        self.model = model
        self.held = Assessment(model, ratings.held_by(name))
        self.parameters, self.assumptions = ratings.stand_ins(name, model.measured)

    def distribution(self, either_or: bool) -> Distribution:
        """With `either_or`, each assumption is simply true or false. Otherwise it gives the factor 1 + p(q − 1)."""
        if not either_or and not self.parameters and not self.assumptions:
            return self.held.distribution()
        ln_factors = self.held.ln_assumptions.copy()
        terms = self._assumption_terms(either_or)
        ln_factors[list(terms)] = 0
        start = self._from_parameters
        start = Mixture(start.chances, start.means + ln_factors.sum(), start.variances)
        mean = float(Scale.LOG.inverse(logsumexp(self.ln_expected_contributions)))
        return start.plus(terms.values()).distribution(mean)

    def terms(self, either_or: bool) -> Terms:
        """With several contributions, a parameter's term is to first order."""
        held = self.held
        parameter_means = held.weighted(held.shifts)
        parameter_variances = held.weighted(held.spreads) ** 2 / 4
        for column, options in self.parameters.items():
            slopes = held.weights @ self._slopes(column, options)
            term = Mixture.equally_likely(slopes * options[BIAS], (slopes * options[UNCERTAINTY]) ** 2 / 4)
            parameter_means[column] = term.mean
            parameter_variances[column] = term.variance
        assumption_means = held.ln_assumptions.copy()
        assumption_variances = np.zeros_like(assumption_means)
        if either_or:
            p = np.nan_to_num(held.ratings.probability)
            ln_q = np.nan_to_num(held.ratings.ln_effect)
            assumption_means = p * ln_q
            assumption_variances = p * (1 - p) * ln_q**2
        for column, options in self.assumptions.items():
            term = _assumption_term(options, either_or)
            assumption_means[column] = term.mean
            assumption_variances[column] = term.variance
        means = np.concatenate([parameter_means, assumption_means])
        return Terms(means, np.concatenate([parameter_variances, assumption_variances]))

    @cached_property
    def ln_expected_contributions(self) -> Array:
        """ln of each contribution's expected risk, which is the same in both readings."""
        ln_factors = self.held.ln_assumptions.copy()
        for column, options in self.assumptions.items():
            ln_factors[column] = math.log(average_factors(options).mean())
        ln_means = self._without_skipped.ln_means + ln_factors.sum()
        for column, options in self.parameters.items():
            slopes = self._slopes(column, options)
            by_stand_in = slopes * options[BIAS] + (slopes * options[UNCERTAINTY]) ** 2 / 8
            ln_means += logsumexp(by_stand_in, axis=1) - math.log(options.shape[1])
        return ln_means

    def _assumption_terms(self, either_or: bool) -> dict[int, Mixture]:
        """By column, the assumptions whose factor is a matter of chance."""
        options = dict(self.assumptions)
        if either_or:
            ratings = self.held.ratings
            options = {
                column: ratings.assumptions[:, [column]] for column in np.flatnonzero(ratings.in_doubt).tolist()
            } | options
        return {column: _assumption_term(each, either_or) for column, each in options.items()}

    def _slopes(self, column: int, options: Array) -> Array:
        """By contribution and stand-in."""
        slopes = np.where(self.model.measured[column], self.model.slopes[:, [column]], options[SENSITIVITY])
        return np.nan_to_num(slopes)

    @cached_property
    def _without_skipped(self) -> Assessment:
        if not self.parameters:
            return self.held
        parameters = self.held.ratings.parameters.copy()
        parameters[:, list(self.parameters)] = np.nan
        return Assessment(self.model, Ratings(parameters, self.held.ratings.assumptions))

    @cached_property
    def _from_parameters(self) -> Mixture:
        """ln risk before the assumptions. A slope that all contributions share only adds a term to it."""
        shared = []
        uneven = {}
        for column, options in self.parameters.items():
            slopes = self._slopes(column, options)
            if np.ptp(slopes, axis=0).any():
                uneven[column] = options
            else:
                shared.append(
                    Mixture.equally_likely(slopes[0] * options[BIAS], (slopes[0] * options[UNCERTAINTY]) ** 2 / 4)
                )
        return self._combinations(uneven).plus(shared)

    def _combinations(self, uneven: dict[int, Array]) -> Mixture:
        """The Fenton–Wilkinson lognormal for each combination of these parameters' stand-ins."""
        base = self._without_skipped
        if not uneven:
            ln_median = logsumexp(base.ln_means) - base.variance / 2
            return Mixture.equally_likely(np.array([ln_median]), np.array([base.variance]))
        slopes = self.model.slopes[:, list(uneven)]
        most = int(np.clip(_MAX_CELLS // len(slopes) ** 2, 64, _MAX_COMBINATIONS))
        picks = _picks([options.shape[1] for options in uneven.values()], most)
        chosen = np.array([options[:, own] for options, own in zip(uneven.values(), picks, strict=True)])
        variances = chosen[:, UNCERTAINTY].T ** 2 / 4
        ln_means = base.ln_means + chosen[:, BIAS].T @ slopes.T + variances @ slopes.T**2 / 2
        covariances = base.covariance + np.tensordot(variances, slopes.T[:, :, None] * slopes.T[:, None, :], axes=1)
        ln_total = logsumexp(ln_means, axis=1)
        ln_weights = ln_means - ln_total[:, None]
        variance = logsumexp(ln_weights[:, :, None] + ln_weights[:, None, :] + covariances, axis=(1, 2)).clip(0)
        return Mixture.equally_likely(ln_total - variance / 2, variance)


def _picks(counts: list[int], most: int) -> Array:
    """A row for each item: every combination of its choices with the others', or else an evenly spread selection."""
    if math.prod(counts) <= most:
        return np.array(list(itertools.product(*map(range, counts)))).T
    points = qmc.Sobol(len(counts), rng=0).random_base2(int(math.log2(most)))
    return (points * counts).astype(np.intp).T


def average_factors(options: Array) -> Array:
    """1 + p(q − 1), for each column of an assumption's ratings."""
    p = options[PROBABILITY]
    return 1 - p + p * np.exp(options[EFFECT])


def _assumption_term(options: Array, either_or: bool) -> Mixture:
    """`options` has a column for each equally likely rating."""
    count = options.shape[1]
    if not either_or:
        return Mixture.equally_likely(np.log(average_factors(options)), np.zeros(count))
    false = options[PROBABILITY] / count
    chances = np.array([np.mean(1 - options[PROBABILITY]), *false])
    possible = chances > 0
    return Mixture(chances[possible], np.array([0, *options[EFFECT]])[possible], np.zeros(possible.sum()))
