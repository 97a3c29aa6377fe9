"""From a study's rows to arrays: which answers count, and at which levels."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import ndtri

from assessment.engine.classical.first_answers import first_answers
from assessment.engine.classical.items import Items
from assessment.engine.classical.scoring import Scoring
from elicitation.fitting.piecewise import value_at
from elicitation.fitting.scales import Array, Scale
from elicitation.rounding import TIE
from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.questions import USUAL_LEVELS, Percentiles, Question

# In percent, ascending.
Levels = tuple[float, ...]


# Not frozen, because one is made for every answer and a frozen one takes longer to make.
@dataclass(slots=True)
class Answer:
    """One panelist's percentiles: a value for each level."""

    levels: Levels
    values: list[float]


@dataclass(frozen=True)
class QuestionAnswers:
    """One question's answers. `levels` is the set that most of them state, and a partial answer gives only some."""

    question: Question
    levels: Levels
    full: dict[str, Answer]
    partial: dict[str, Answer]


def answers_to(question: Question, rows: Mapping[str, Percentiles]) -> QuestionAnswers:
    """From one row for each panelist, without declined ones and without the agreed answer.

    An answer is partial if it gives only some of the commonest levels, or only two of three or more that were asked.
    """
    answers = _stated_answers(rows)
    counts = Counter([answer.levels for answer in answers.values()])
    if len(counts) == 1 and question.levels in counts:
        return QuestionAnswers(question, question.levels, full=answers, partial={})

    too_few = {levels for levels in counts if len(levels) < 3 and set(levels) < set(question.levels)}
    for levels in too_few:
        del counts[levels]
    commonest = _commonest(counts, default=question.levels)
    full = {}
    partial = {}
    for name, answer in answers.items():
        if answer.levels in too_few or set(answer.levels) < set(commonest):
            partial[name] = answer
        else:
            full[name] = answer
    return QuestionAnswers(question, commonest, full, partial)


def _stated_answers(rows: Mapping[str, Percentiles]) -> dict[str, Answer]:
    answers = {}
    for name, row in rows.items():
        if name != AGREED and not row.declined:
            # Values never fall as the level rises, so sorting pairs them up. That is far quicker than `row.stated`.
            cells = row.__pydantic_extra__
            answers[name] = Answer(_levels_of(tuple(cells)), sorted(cells.values()))
    return answers


@lru_cache(maxsize=256)
def _levels_of(columns: tuple[str, ...]) -> Levels:
    """From headings such as p5."""
    return tuple(sorted(float(column[1:]) for column in columns))


def _commonest(counts: Counter[Levels], default: Levels) -> Levels:
    """A tie goes to the longer set, and then to the higher one, so the order of the answers has no effect."""
    return max(counts, key=lambda levels: (counts[levels], len(levels), levels), default=default)


class StudyAnswers:
    """The answers to all the asked questions.

    `asked` holds the latest answers, which are pooled, and `usable` those of its questions that have a full answer.
    `scored` holds the answers that are scored, for the questions with a realization, and `calibration` those of its
    questions that have a full answer. `names` are the panelists who answered something, in the order of the arrays.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        questions = [question for question in snapshot.rows(Question) if not question.formula]
        self.asked = [answers_to(question, snapshot.latest(Percentiles, question.code)) for question in questions]
        self.usable = [each for each in self.asked if each.full]
        self.first = first_answers(snapshot)
        self.scored = [self._to_score(each) for each in self.asked if each.question.realization is not None]
        self.calibration = [each for each in self.scored if each.full]

        answering: set[str] = set()
        for each in (*self.asked, *self.scored):
            answering.update(each.full, each.partial)
        self.names = [name for name in snapshot.panelists if name in answering]

    @cached_property
    def calibration_levels(self) -> Levels:
        """One set for all calibration questions, because the χ² test needs the same bins on each."""
        stated = []
        for each in self.calibration:
            stated += [answer.levels for answer in each.full.values()]
        return _commonest(Counter(stated), default=USUAL_LEVELS)

    @cached_property
    def scoring(self) -> Scoring:
        """The panel on its calibration questions."""
        questions = [each.question for each in self.calibration]
        stated = np.array([question.realization for question in questions], dtype=float)
        realizations = _transformed(stated, self.calibration)
        # A relative change in a value is an absolute change in its logarithm.
        is_linear = [question.scale is Scale.LINEAR for question in questions]
        tolerances = TIE * np.where(is_linear, np.abs(realizations), 1)
        items = _as_items(self.calibration, self.names, self.calibration_levels)
        return Scoring(
            items=replace(items, realizations=realizations),
            thresholds=realizations - tolerances,
            own_weights=self._own_weights(),
            # Without calibration questions every score is 0, and a cut-off would leave nobody.
            alpha=self.snapshot.study.alpha if self.calibration else 0,
        )

    @cached_property
    def groups(self) -> list[Items]:
        """All usable questions, by their levels. Ranges ignore realizations, or a pool's tail would reveal them."""
        by_levels: dict[Levels, list[QuestionAnswers]] = {}
        for each in self.usable:
            by_levels.setdefault(each.levels, []).append(each)
        return [_as_items(group, self.names, levels) for levels, group in by_levels.items()]

    def _to_score(self, latest: QuestionAnswers) -> QuestionAnswers:
        first = self.first.rows.get(latest.question.code)
        if first is None or self.snapshot.study.scored_answer == "last":
            return latest
        return answers_to(latest.question, first)

    def _own_weights(self) -> Array:
        """The facilitator's weights, scaled so that the largest is 1."""
        by_name = {row.name: row.weight or 0.0 for row in self.snapshot.rows(PanelistRow)}
        weights = np.array([by_name[name] for name in self.names])
        return weights / (weights.max() or 1)


def _as_items(questions: Sequence[QuestionAnswers], names: Sequence[str], levels: Levels) -> Items:
    """The answers at these levels, on each question's transformed scale, with no realizations."""
    probabilities = np.array(levels) / 100
    values = _transformed(_stated_at(questions, names, levels), questions)
    lowest = values[..., 0].copy()
    highest = values[..., -1].copy()

    # What is left are the gaps, and the few answers that are partial or at other levels.
    for item, panelist in np.argwhere(np.isnan(lowest)).tolist():
        answers = questions[item]
        name = names[panelist]
        answer = answers.full.get(name) or answers.partial.get(name)
        if answer is None:
            continue
        y = answers.question.scale.forward(answer.values)
        if name in answers.full:
            z = ndtri(np.array(answer.levels) / 100)
            values[item, panelist] = value_at(z, y, ndtri(probabilities))
        lowest[item, panelist] = np.fmin(y[0], values[item, panelist, 0])
        highest[item, panelist] = np.fmax(y[-1], values[item, panelist, -1])

    codes = [each.question.code for each in questions]
    return Items(codes, probabilities, values, lowest, highest, realizations=np.full(len(questions), np.nan))


def _stated_at(questions: Sequence[QuestionAnswers], names: Sequence[str], levels: Levels) -> Array:
    """By item, panelist and level: the full answers that state exactly these levels, and NaN elsewhere."""
    absent = [np.nan] * len(levels)
    # One flat list is much quicker to turn into an array than nested ones.
    flat: list[float] = []
    for each in questions:
        for name in names:
            answer = each.full.get(name)
            if answer is not None and answer.levels == levels:
                flat += answer.values
            else:
                flat += absent
    return np.array(flat).reshape(len(questions), len(names), len(levels))


def _transformed(values: Array, questions: Sequence[QuestionAnswers]) -> Array:
    """Each row of values on its question's scale."""
    transformed = np.empty_like(values)
    scales = [each.question.scale for each in questions]
    for scale in set(scales):
        on_scale = [each is scale for each in scales]
        transformed[on_scale] = scale.forward(values[on_scale])
    return transformed
