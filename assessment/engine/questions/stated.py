"""Asked questions: the distribution behind each panelist's percentiles."""

from dataclasses import dataclass, replace

import numpy as np

from assessment.engine.panel.overconfidence import widen
from elicitation.fitting.distribution import Distribution
from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.text.wording import listing


@dataclass(frozen=True)
class QuestionBeliefs:
    """Everyone's distribution of one question, by name, with notes on how they were arrived at."""

    distributions: dict[str, Distribution]
    notes: list[str]


def stated_beliefs(snapshot: Snapshot) -> dict[str, QuestionBeliefs]:
    """Every question that has no formula, by its code."""
    return {row.code: _stated(snapshot, row) for row in snapshot.rows(Question) if not row.formula}


def _stated(snapshot: Snapshot, question: Question) -> QuestionBeliefs:
    answers = snapshot.answers(Percentiles, question.code)
    distributions = {name: answer.distribution(question.scale) for name, answer in answers.items()}
    # The agreed answer is neither widened nor part of the average width.
    panelists = {name: distribution for name, distribution in distributions.items() if name != AGREED}
    notes = []
    if snapshot.study.overconfidence and panelists:
        widened = widen(panelists)
        distributions.update(widened)
        if widened:
            notes.append(f"Widened to adjust for overconfidence: {listing(list(widened))}.")
    bounds = question.bounds
    if outside := [name for name, answer in answers.items() if bounds and any(answer.check_bounds(snapshot))]:
        notes.append(
            f"Answers lie outside the question’s bounds ({listing(outside, limit=8)}). They are used as they were "
            "given, so the result can lie outside those bounds too."
        )
    bounded = {name: _bounded(question, answers[name], each) for name, each in distributions.items()}
    return QuestionBeliefs(bounded, notes)


def _bounded(question: Question, answer: Percentiles, distribution: Distribution) -> Distribution:
    """Within those of the bounds that the answer keeps. One from before they were enforced may lie beyond them."""
    if not question.bounds:
        return distribution
    kept = question.bounds.kept_by(answer.stated.values())
    lower, upper = kept.lower, kept.upper
    # The adjustment for overconfidence may have moved a percentile past a bound.
    ends = question.scale.forward([-np.inf if lower is None else lower, np.inf if upper is None else upper])
    return replace(distribution, y=distribution.y.clip(*ends)).within(lower, upper)
