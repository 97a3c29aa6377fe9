"""Why a panelist differs from the others."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from assessment.engine.bias.lognormal import Assessment
from assessment.engine.bias.ratings import BIAS, SENSITIVITY, UNCERTAINTY, Ratings
from assessment.engine.bias.results import Aspect, Difference
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import TIE, ranked

MAX_DIFFERENCES = 10
# A judgement that moves the expected risk by less than 2% is not reported.
_NOTICEABLE = np.log(1.02)
_RATING_ROWS = {"bias": BIAS, "uncertainty": UNCERTAINTY}


class _Swap(NamedTuple):
    """One judgement, and ln of the expected risk over what it would be with the others' median in its place."""

    aspect: Aspect
    column: int
    ln_factor: float


def differences(
    own: Assessment, others: Sequence[Ratings], parameters: Sequence[str], assumptions: Sequence[str]
) -> list[Difference]:
    """Swap one judgement at a time for the others' median, and see by what factor the expected risk moves.

    With one contribution, ln of the expected risk is a sum of s·ln b, (s·ln l)²/8 and ln[1 + p(q − 1)] terms, so
    the factors multiply to the whole distance exactly. `parameters` and `assumptions` are the codes.
    """
    if not others:
        return []
    median = Assessment(own.model, _median(others))
    found = []
    for swap in _largest_swaps(own, median):
        codes = assumptions if swap.aspect == "assumption" else parameters
        found.append(
            Difference(
                aspect=swap.aspect,
                code=codes[swap.column],
                factor=float(Scale.LOG.inverse(swap.ln_factor)),
                own=_shown(swap, own, weighted_by=own),
                others=_shown(swap, median, weighted_by=own),
                majority=_held_by_most(swap, others, median.ratings),
            )
        )
    return found


def _median(ratings: Sequence[Ratings]) -> Ratings:
    return Ratings(
        np.median([each.parameters for each in ratings], axis=0),
        np.median([each.assumptions for each in ratings], axis=0),
    )


def _largest_swaps(own: Assessment, median: Assessment) -> list[_Swap]:
    ln_factors: dict[Aspect, Array] = {
        "bias": _effect_of_undoing(own, own.shifts - median.shifts),
        "uncertainty": _effect_of_undoing(own, (own.spreads**2 - median.spreads**2) / 8),
        "assumption": own.ln_assumptions - median.ln_assumptions,
    }
    swaps = []
    for aspect, by_column in ln_factors.items():
        swaps += [_Swap(aspect, column, ln_factor) for column, ln_factor in enumerate(by_column.tolist())]
    # An effect is a difference between two logarithms of the risk, and has their rounding error.
    size = Scale.LOG.error_size(own.ln_means).max()
    largest = ranked(swaps, key=lambda swap: abs(swap.ln_factor), size=size)[:MAX_DIFFERENCES]
    return [swap for swap in largest if abs(swap.ln_factor) >= _NOTICEABLE - TIE * size]


def _effect_of_undoing(own: Assessment, changes: Array) -> Array:
    """For each parameter: by how much ln of the expected risk falls when its column of changes is taken out."""
    return logsumexp(own.ln_means) - logsumexp(own.ln_means[:, None] - changes, axis=0)


def _shown(swap: _Swap, assessment: Assessment, weighted_by: Assessment) -> tuple[float, float]:
    """The judgement as (p, q), (b, s) or (l, s). s is a mean over the contributions, so it needs someone's weights."""
    ratings = assessment.ratings
    if swap.aspect == "assumption":
        return ratings.probability[swap.column], np.exp(ratings.ln_effect[swap.column])
    factor = np.exp(ratings.parameters[_RATING_ROWS[swap.aspect], swap.column])
    sensitivity = weighted_by.weighted(assessment.slopes[:, swap.column])
    return factor, float(sensitivity)


def _held_by_most(swap: _Swap, others: Sequence[Ratings], median: Ratings) -> list[bool]:
    """For each of the two values shown: whether most of the others gave the median itself."""
    given = np.array([_rated_pair(swap, ratings) for ratings in others])
    at_median = np.abs(given - _rated_pair(swap, median)) < TIE
    return (at_median.mean(axis=0) > 0.5).tolist()


def _rated_pair(swap: _Swap, ratings: Ratings) -> Array:
    if swap.aspect == "assumption":
        return ratings.assumptions[:, swap.column]
    return ratings.parameters[[_RATING_ROWS[swap.aspect], SENSITIVITY], swap.column]
