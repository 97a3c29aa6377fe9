"""The weighted pool's answer to each asked question."""

from collections.abc import Mapping, Sequence

import numpy as np

from assessment.engine.classical.answers import Levels, StudyAnswers
from assessment.engine.classical.results import PoolScore, WeightedAnswer
from elicitation.fitting.scales import Array
from elicitation.tables.rows.questions import USUAL_LEVELS, level_column
from elicitation.tables.rows.settings import Weighting


def weighted_answers(answers: StudyAnswers, weighting: Weighting, score: PoolScore) -> dict[str, WeightedAnswer]:
    """The pool on each question, in the study's order. One that nobody with a weight answered in full is skipped."""
    questions = {each.question.code: each for each in answers.usable}
    pooled = {}
    for items in answers.groups:
        stated_levels = questions[items.codes[0]].levels
        levels = sorted({*stated_levels, *USUAL_LEVELS})
        shares = answers.scoring.shares(weighting, score, items)
        # `pool` has an axis for several pools, and here there is one.
        percentiles = items.pool(shares[:, None], np.array(levels) / 100)[:, 0]
        for item, code in enumerate(items.codes):
            weights = _nonzero_by_name(answers.names, shares[item])
            if weights:
                values = questions[code].question.scale.inverse(percentiles[item]).tolist()
                by_level = dict(zip(levels, map(_tidied, values), strict=True))
                pooled[code] = _answer(by_level, stated_levels, weights)
    return {code: pooled[code] for code in questions if code in pooled}


def _nonzero_by_name(names: Sequence[str], shares: Array) -> dict[str, float]:
    return {name: share for name, share in zip(names, shares.tolist(), strict=True) if share}


def _tidied(value: float) -> float:
    """Twelve digits undo the rounding of exp(ln x), unless they would turn a probability into 1."""
    if 1 - 1e-11 < value < 1:
        return value
    return float(f"{value:.12g}")


def _answer(by_level: Mapping[float, float], stated_levels: Levels, weights: dict[str, float]) -> WeightedAnswer:
    beyond = [level for level in USUAL_LEVELS if not stated_levels[0] <= level <= stated_levels[-1]]
    return WeightedAnswer(
        p5=by_level[5],
        p50=by_level[50],
        p95=by_level[95],
        percentiles={level_column(level): by_level[level] for level in stated_levels},
        extrapolated=[level_column(level) for level in beyond],
        weights=weights,
    )
