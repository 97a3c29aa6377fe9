"""From a study's rows to arrays: which answers count, and at which levels."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import ndtri

from assessment.engine.classical.items import SAME, TIE_WIDTH, Items
from assessment.engine.classical.scoring import Scoring
from elicitation.fitting.piecewise import value_at
from elicitation.fitting.scales import Scale
from elicitation.tables import Snapshot
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.questions import USUAL_LEVELS, Percentiles, Question
from elicitation.text.wording import exact, listing

Levels = tuple[float, ...]
Stated = tuple[Levels, tuple[float, ...]]


@dataclass(frozen=True)
class Asked:
    """One question's answers. `levels` is the set that most of them state, and a partial answer gives only some."""

    question: Question
    levels: Levels
    full: dict[str, Stated]
    partial: dict[str, Stated]


def asked(snapshot: Snapshot, question: Question) -> Asked:
    """The latest answers, without declined ones and without the agreed answer."""
    code, stated = question.code, {}
    for name in snapshot.panelists:
        row = snapshot.answer(Percentiles, name, code)
        if row is not None and not row.declined:
            # Values never fall as the level rises, so sorting pairs them up. That is far quicker than `row.stated`.
            cells = row.__pydantic_extra__
            stated[name] = _levels(tuple(cells)), tuple(sorted(cells.values()))
    sets = Counter([levels for levels, _ in stated.values()])
    if len(sets) == 1 and question.levels in sets:
        return Asked(question, question.levels, stated, {})
    scraps = {each for each in sets if len(each) < 3 and set(each) < set(question.levels)}
    levels = _commonest(Counter({each: sets[each] for each in sets.keys() - scraps}), question.levels)
    short = scraps | {each for each in sets if set(each) < set(levels)}
    partial = {name: answer for name, answer in stated.items() if answer[0] in short}
    return Asked(question, levels, {name: answer for name, answer in stated.items() if name not in partial}, partial)


@lru_cache(maxsize=256)
def _levels(columns: tuple[str, ...]) -> Levels:
    return tuple(sorted(float(column[1:]) for column in columns))


def _commonest(sets: Counter[Levels], default: Levels) -> Levels:
    return max(sets, key=lambda levels: (sets[levels], len(levels), levels), default=default)


class Answers:
    """The panelists who answered something, and the asked questions that have a full answer."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.all = [asked(snapshot, question) for question in snapshot.rows(Question) if not question.formula]
        self.usable = [each for each in self.all if each.full]
        self.seeds = [each for each in self.usable if each.question.realization is not None]
        present = {name for each in self.all for name in (*each.full, *each.partial)}
        self.names = [name for name in snapshot.panelists if name in present]
        # The χ² test needs the same bins on every calibration question.
        self.levels = _commonest(Counter(one for each in self.seeds for one, _ in each.full.values()), USUAL_LEVELS)

    @cached_property
    def scoring(self) -> Scoring:
        realizations = np.array([each.question.scale.forward(each.question.realization or 0) for each in self.seeds])
        # A relative change in a value is an absolute change in its logarithm.
        sizes = np.where([each.question.scale is Scale.LINEAR for each in self.seeds], np.abs(realizations), 1)
        weights = {row.name: row.weight or 0.0 for row in self.snapshot.rows(PanelistRow)}
        own = np.array([weights[name] for name in self.names])
        items = replace(self._items(self.seeds, self.levels), realizations=realizations)
        alpha = self.snapshot.study.alpha if self.seeds else 0
        return Scoring(items, realizations - SAME * sizes, own / (own.max() or 1), alpha)

    @cached_property
    def groups(self) -> list[Items]:
        """All usable questions, by their levels. Ranges ignore realizations, or a pool's tail would reveal them."""
        by_levels: dict[Levels, list[Asked]] = {}
        for each in self.usable:
            by_levels.setdefault(each.levels, []).append(each)
        return [self._items(group, levels) for levels, group in by_levels.items()]

    def _items(self, questions: Sequence[Asked], levels: Levels) -> Items:
        probabilities, absent = np.array(levels) / 100, [np.nan] * len(levels)
        flat: list[float] = []
        others = []
        for item, each in enumerate(questions):
            for at, name in enumerate(self.names):
                answer = each.full.get(name)
                if answer and answer[0] == levels:
                    flat += answer[1]
                    continue
                flat += absent
                if answer := answer or each.partial.get(name):
                    others.append((item, at, answer))
        values = np.array(flat).reshape(len(questions), len(self.names), len(levels))
        scales = [each.question.scale for each in questions]
        for scale in set(scales):
            on_scale = [each is scale for each in scales]
            values[on_scale] = scale.forward(values[on_scale])
        lowest, highest = values[..., 0].copy(), values[..., -1].copy()
        for item, at, (own_levels, stated) in others:
            y = scales[item].forward(stated)
            if self.names[at] in questions[item].full:
                values[item, at] = value_at(ndtri(np.array(own_levels) / 100), y, ndtri(probabilities))
            lowest[item, at], highest[item, at] = (
                np.fmin(y[0], values[item, at, 0]),
                np.fmax(y[-1], values[item, at, -1]),
            )
        codes = [each.question.code for each in questions]
        return Items(codes, probabilities, values, lowest, highest, np.full(len(questions), np.nan))

    def notes(self) -> Iterator[str]:
        """Each rule that had to be applied, and where."""
        if partial := [(name, each) for each in self.all for name in each.partial]:
            yield f"An answer that lacks some percentiles only widens its question’s range: {_places(partial)}."
        full = [(name, each, one) for each in self.usable for name, one in each.full.items()]
        if tied := [(name, each) for name, each, one in full if len(set(one[1])) < len(one[1])]:
            yield (
                "Equal percentiles would give infinite information, so the gap between them is scored as "
                f"{TIE_WIDTH:.1%} of the question’s range. Check that they are meant: {_places(tied)}."
            )
        if other := [
            (name, each)
            for name, each, one in full
            if one[0] != (each.levels if each.question.realization is None else self.levels)
        ]:
            scored = f" Calibration is scored at {listing([f'{exact(level)}%' for level in self.levels])}."
            yield (
                "Answers at other levels than most were read off the panelist’s own distribution at the common "
                f"levels: {_places(other)}.{scored if self.seeds else ''}"
            )
        if chances := [each.question.code for each in self.usable if each.question.scale is Scale.PROBABILITY]:
            yield f"Probabilities are weighted on the log-odds scale: {listing(chances, limit=6)}."
        if unused := [
            question.code
            for question in self.snapshot.rows(Question)
            if question.realization is not None and question.code not in self.scoring.items.codes
        ]:
            yield f"Not used for calibration, for lack of a full answer from a panelist: {listing(unused, limit=6)}."


def _places(answers: Sequence[tuple[str, Asked]]) -> str:
    return listing([f"{name} on {each.question.code}" for name, each in answers], limit=6)
