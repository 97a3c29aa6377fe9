"""Why a panelist differs from the others."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import logsumexp

from assessment.engine.bias.lognormal import Assessment
from assessment.engine.bias.ratings import Ratings
from assessment.engine.bias.results import Difference
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import TIE, ranked

MOST = 10
_NOTICEABLE = np.log(1.02)


def differences(
    own: Assessment, others: Sequence[Ratings], parameters: Sequence[str], assumptions: Sequence[str]
) -> list[Difference]:
    """Swap one judgement at a time for the others' median, and see by what factor the expected risk moves.

    With one contribution, ln of the expected risk is a sum of s·ln b, (s·ln l)²/8 and ln[1 + p(q − 1)] terms, so
    the factors multiply to the whole distance exactly.
    """
    if not others:
        return []
    rated, judged = np.array([each.parameters for each in others]), np.array([each.assumptions for each in others])
    panel = Assessment(own.model, Ratings(np.median(rated, axis=0), np.median(judged, axis=0)))
    common = (np.abs(rated - panel.ratings.parameters) < TIE).mean(axis=0) > 0.5
    usual = (np.abs(judged - panel.ratings.assumptions) < TIE).mean(axis=0) > 0.5

    def swapped(change: Array) -> Array:
        return logsumexp(own.ln_means) - logsumexp(own.ln_means[:, None] - change, axis=0)

    effects: dict[Any, Array] = {
        "bias": swapped(own.shifts - panel.shifts),
        "uncertainty": swapped((own.spreads**2 - panel.spreads**2) / 8),
        "assumption": own.ln_assumptions - panel.ln_assumptions,
    }

    def pair(assessment: Assessment, aspect: str, at: int) -> tuple[Any, Any]:
        if aspect == "assumption":
            chance, ln_effect = assessment.ratings.assumptions[:, at]
            return chance, np.exp(ln_effect)
        factor = np.exp(assessment.ratings.parameters[int(aspect == "bias"), at])
        return factor, own.weighted(assessment.slopes[:, at])

    judgements = [(aspect, at) for aspect, sizes in effects.items() for at in range(len(sizes))]
    # An effect is a difference between two logarithms of the risk, and has their rounding error.
    size = Scale.LOG.error_size(own.ln_means).max()
    largest = ranked(judgements, key=lambda entry: abs(effects[entry[0]][entry[1]]), size=size)[:MOST]
    return [
        Difference(
            aspect=aspect,
            code=(assumptions if aspect == "assumption" else parameters)[at],
            factor=float(Scale.LOG.inverse(effects[aspect][at])),
            own=pair(own, aspect, at),
            others=pair(panel, aspect, at),
            majority=(usual[:, at] if aspect == "assumption" else common[[int(aspect == "bias"), 2], at]).tolist(),
        )
        for aspect, at in largest
        if abs(effects[aspect][at]) >= _NOTICEABLE - TIE * size
    ]
