"""Asking for a few percentiles of an unknown quantity."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from assessment.engine.panel.pools import Pool
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.piecewise import Z_5_50_95
from elicitation.fitting.scales import Scale
from elicitation.storage import Setup
from elicitation.tables import Snapshot
from elicitation.tables.rows import Row
from elicitation.tables.rows.bounds import Bounds
from elicitation.tables.rows.questions import Percentiles, Question, level_column, level_ordinal, read_level
from elicitation.text.wording import chance, digits_for, rounded
from frontend.expert.picture import DotPlot, dot_plot
from frontend.expert.tasks.base import Task, Typed

_EXAMPLES = {
    Scale.LOG: "Numbers above zero, written like 0.0025, 2.5e-3 or 1 in 400.",
    Scale.LINEAR: "Any numbers, written like 12, −3.5 or 1200.",
    Scale.PROBABILITY: "Probabilities, written like 0.05, 5% or 1 in 20.",
}
# For a question with bounds, which does not take just any number.
_SPELLINGS = "Numbers may be written like 12, 0.25, 2.5e-3 or 1 in 400."

# Quartiles and tertiles are asked as equally likely parts.
_PARTS = {
    1: ("Lower plausible limit", "You would be astonished by a true value below this: 1 chance in 100."),
    99: ("Upper plausible limit", "You would be astonished by a true value above this: 1 chance in 100."),
    25: ("Lower quartile", "The true value is below this with 1 chance in 4."),
    75: ("Upper quartile", "The true value is above this with 1 chance in 4."),
    33.3333: ("Lower tertile", "Below this, above the upper tertile and between the two are equally likely."),
    66.6667: ("Upper tertile", "The true value is above this with 1 chance in 3."),
}


@dataclass(frozen=True)
class PercentileField:
    name: str
    label: str
    ordinal: str
    help: str


@dataclass(frozen=True)
class PercentilesContent:
    """It does not hold the question itself, so that a realization cannot reach the page."""

    unit: str
    fields: list[PercentileField]
    examples: str
    bounds: str


@dataclass(frozen=True)
class PercentilesFeedback:
    sentences: list[str]
    picture: DotPlot


class PercentilesTask(Task[Question, Percentiles]):
    """Asks every question that is not answered by roulette."""

    slug = "questions"
    title = "Questions"
    kind = Percentiles
    minutes_each = 3
    roulette = False

    def subjects(self, setup: Setup) -> dict[int, Row]:
        return {pk: row for pk, row in super().subjects(setup).items() if _is_roulette(row) == self.roulette}

    def fields(self, snapshot: Snapshot, subject: Question, stored: Sequence[Percentiles]) -> list[str]:
        """The question's levels, and any others that an imported answer states."""
        levels = set(subject.levels)
        for row in stored:
            levels.update(row.stated)
        return [level_column(level) for level in _outside_in(sorted(levels))]

    def complete(self, snapshot: Snapshot, subject: Question, typed: Typed) -> bool:
        return all(typed.get(level_column(level), "").strip() for level in subject.levels)

    def content(self, snapshot: Snapshot, subject: Question, fields: Sequence[str]) -> object:
        levels = [float(name.removeprefix("p")) for name in fields]
        described = []
        for name, level in zip(fields, levels, strict=True):
            if subject.method != "percentiles" and level in _PARTS:
                label, meaning = _PARTS[level]
            else:
                label, meaning = _label(level, levels), _meaning(level)
            described.append(PercentileField(name, label, level_ordinal(level), meaning))
        examples = _EXAMPLES[subject.scale]
        if subject.bounds and subject.scale is Scale.LINEAR:
            examples = _SPELLINGS
        return PercentilesContent(subject.unit, described, examples, subject.bounds.in_words(subject.unit))

    def feedback(self, snapshot: Snapshot, subject: Question, rows: Sequence[Percentiles]) -> PercentilesFeedback:
        stated = rows[0].stated
        digits = digits_for(stated.values(), least=2 if self.roulette else 4)
        said = {level: f"{rounded(value, digits)} {subject.unit}".strip() for level, value in stated.items()}
        kept = subject.bounds.kept_by(stated.values())
        picture = dot_plot(self.distribution(subject, rows), stated, subject.unit, kept)
        return PercentilesFeedback(_said_back(stated, said, kept), picture)

    def describe(self, snapshot: Snapshot, subject: Question, rows: Sequence[Percentiles]) -> str:
        stated = rows[0].stated
        digits = digits_for(stated.values())
        values = ", ".join(rounded(value, digits) for value in stated.values())
        if tuple(stated) == subject.levels:
            return values
        levels = ", ".join(level_ordinal(level) for level in stated)
        return f"{values} (at {levels})"

    def spelled_out(self, values: Typed) -> str:
        levels = {name: read_level(name, marked=True) for name in values}
        in_order = sorted(values, key=lambda name: levels[name] or 0)
        parts = []
        for name in in_order:
            level = levels[name]
            label = f"{level_ordinal(level)} percentile" if level else name.replace("_", " ")
            parts.append(f"{label}: {values[name]}")
        return "; ".join(parts)

    def dispute(self, snapshot: Snapshot, subject: Question, answers: Sequence[Sequence[Percentiles]]) -> float:
        """The share of the full spread's 90% interval that the panel average's does not account for."""
        pool = Pool([self.distribution(subject, rows) for rows in answers])
        spread = np.ptp(pool.mixture_transformed([0.05, 0.95]))
        if not spread:
            return 0
        average = np.ptp(pool.average.transformed(Z_5_50_95))
        return float(1 - average / spread)

    def distribution(self, subject: Question, rows: Sequence[Percentiles]) -> Distribution:
        return rows[0].bounded(subject)

    def unit(self, subject: Question) -> str:
        return subject.unit


def _said_back(stated: Mapping[float, float], said: Mapping[float, str], kept: Bounds) -> list[str]:
    """What an answer means. `said` has each stated value in words, and `kept` the bounds that they all keep.

    Nothing lies beyond a bound, so all the chance up to a value that is on one belongs to the bound itself.
    """
    low, high = min(stated), max(stated)
    if stated[low] == stated[high]:
        return [f"You are saying that it is certainly {said[low]}, with no room for surprise."]
    on_lower = [level for level, value in stated.items() if value == kept.lower]
    on_upper = [level for level, value in stated.items() if value == kept.upper]
    low_end = f"{chance(low / 100)} that it is below {said[low]}"
    if on_lower:
        low_end = f"{chance(max(on_lower) / 100)} that it is exactly {said[low]}"
    high_end = f"{chance(1 - high / 100)} that it is above {said[high]}"
    if on_upper:
        high_end = f"{chance(1 - min(on_upper) / 100)} that it is exactly {said[high]}"
    sentences = [f"You are saying that there is {low_end}, and {high_end}."]
    if 50 in stated and 50 not in on_lower + on_upper:
        sentences.append(f"It is as likely to be above {said[50]} as below.")
    return sentences


def _is_roulette(row: Row) -> bool:
    return isinstance(row, Question) and row.method == "roulette"


def _outside_in(levels: Sequence[float]) -> list[float]:
    """Rising levels in the order of asking, with the median last, because a middle value anchors the others."""
    last = len(levels) - 1

    def turn(position: int) -> tuple[bool, int, int]:
        steps_from_an_end = min(position, last - position)
        is_inner_median = levels[position] == 50 and steps_from_an_end > 0
        return is_inner_median, steps_from_an_end, position

    return [levels[position] for position in sorted(range(len(levels)), key=turn)]


def _label(level: float, levels: Sequence[float]) -> str:
    if level == 50:
        return "Middle value"
    if level == min(levels):
        return "Low value"
    if level == max(levels):
        return "High value"
    return "Fairly low value" if level < 50 else "Fairly high value"


def _meaning(level: float) -> str:
    if level == 50:
        return "The true value is as likely to be above this as below."
    if level < 50:
        return f"There is {chance(level / 100)} that the true value is below this."
    return f"There is {chance((100 - level) / 100)} that the true value is above this."
