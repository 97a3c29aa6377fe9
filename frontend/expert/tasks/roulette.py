"""Asking for an unknown quantity by having chips shared among its ranges."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from elicitation.fitting.roulette import percentiles_of
from elicitation.tables import Problem, Snapshot
from elicitation.tables.problems import refuse
from elicitation.tables.rows import JudgementRow
from elicitation.tables.rows.questions import MAX_CHIPS, Percentiles, Question, level_column
from elicitation.text.wording import exact, rounded
from frontend.expert.tasks.base import Typed
from frontend.expert.tasks.percentiles import PercentilesFeedback, PercentilesTask

FEWEST_CHIPS = 10


@dataclass(frozen=True)
class RouletteContent:
    """`bins` has each field's name, with its range in words."""

    unit: str
    bins: dict[str, str]
    bounds: str


class RouletteTask(PercentilesTask):
    """Fields are named after their bin's edges, so chips never land in other bins when a question is edited."""

    slug = "roulette"
    roulette = True

    def fields(self, snapshot: Snapshot, subject: Question, stored: Sequence[Percentiles]) -> list[str]:
        return _field_names(subject.edges)

    def fits(self, subject: Question, rows: Sequence[Percentiles]) -> bool:
        return list(rows[0].edges or ()) == subject.edges

    def typed(self, rows: Sequence[Percentiles]) -> dict[str, str]:
        typed = {}
        for row in rows:
            for name, chips in zip(_field_names(row.edges or ()), row.chips or (), strict=True):
                if chips:
                    typed[name] = exact(chips)
        return typed

    def complete(self, snapshot: Snapshot, subject: Question, typed: Typed) -> bool:
        return sum(_count(text) or 0 for text in typed.values()) >= FEWEST_CHIPS

    def rows(
        self, snapshot: Snapshot, subject: Question, typed: Typed, common: Mapping[str, Any]
    ) -> list[JudgementRow]:
        message = f"Give a whole number of chips, from 0 to {MAX_CHIPS}."
        refuse(Problem(message, name) for name, text in typed.items() if _count(text) is None)
        chips = [_count(typed.get(name, "0")) or 0 for name in _field_names(subject.edges)]
        cells: dict[str, Any] = {}
        if any(chips):
            values = percentiles_of(subject.scale, subject.edges, chips, subject.levels)
            cells = {"edges": subject.edges, "chips": chips}
            for level, value in zip(subject.levels, values, strict=True):
                cells[level_column(level)] = value
        return super().rows(snapshot, subject, cells, common)

    def content(self, snapshot: Snapshot, subject: Question, fields: Sequence[str]) -> RouletteContent:
        labels = [f"{rounded(low, 8)} to {rounded(high, 8)}" for low, high in pairwise(subject.edges)]
        return RouletteContent(
            subject.unit, dict(zip(fields, labels, strict=True)), subject.bounds.in_words(subject.unit)
        )

    def feedback(self, snapshot: Snapshot, subject: Question, rows: Sequence[Percentiles]) -> PercentilesFeedback:
        feedback = super().feedback(snapshot, subject, rows)
        used_bins = [chips for chips in rows[0].chips or () if chips]
        if len(used_bins) == 1:
            feedback.sentences.append(
                "All your chips are in one range, so they are spread evenly over it. Are you sure of all the others?"
            )
        return feedback


def _field_names(edges: Sequence[float]) -> list[str]:
    return [f"from_{exact(low)}_to_{exact(high)}" for low, high in pairwise(edges)]


def _count(text: str) -> int | None:
    """The number of chips in a field. None if it is not one."""
    text = text.strip()
    # The length comes first, because int() refuses thousands of digits.
    if text.isdecimal() and len(text) < 6 and int(text) <= MAX_CHIPS:
        return int(text)
    return None
