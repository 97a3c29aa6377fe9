from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from elicitation.fitting.roulette import percentiles_of
from elicitation.tables import Problem, Snapshot
from elicitation.tables.problems import refuse
from elicitation.tables.rows import JudgementRow
from elicitation.tables.rows.questions import MAX_CHIPS, Percentiles, Question, level_column
from elicitation.text.wording import exact, rounded
from frontend.expert.tasks.base import Typed
from frontend.expert.tasks.percentiles import PercentilesTask

FEWEST_CHIPS = 10


class RouletteTask(PercentilesTask):
    """Fields are named after their bin's edges, so chips never land in other bins when a question is edited."""

    slug = "roulette"
    roulette = True

    def fields(self, snapshot: Snapshot, subject: Question, stored: Sequence[Percentiles]) -> list[str]:
        return _names(subject.edges)

    def fits(self, subject: Question, rows: Sequence[Percentiles]) -> bool:
        return list(rows[0].edges or ()) == subject.edges

    def typed(self, rows: Sequence[Percentiles]) -> dict[str, str]:
        bins = (pair for row in rows for pair in zip(_names(row.edges or ()), row.chips or (), strict=True))
        return {name: exact(chips) for name, chips in bins if chips}

    def complete(self, snapshot: Snapshot, subject: Question, typed: Typed) -> bool:
        return sum(_count(text) or 0 for text in typed.values()) >= FEWEST_CHIPS

    def rows(
        self, snapshot: Snapshot, subject: Question, typed: Typed, common: Mapping[str, Any]
    ) -> list[JudgementRow]:
        message = f"Give a whole number of chips, from 0 to {MAX_CHIPS}."
        refuse(Problem(message, name) for name, text in typed.items() if _count(text) is None)
        chips = [_count(typed.get(name, "0")) or 0 for name in _names(subject.edges)]
        cells: dict[str, Any] = {}
        if any(chips):
            values = percentiles_of(subject.scale, subject.edges, chips, subject.levels)
            cells = {"edges": subject.edges, "chips": chips} | dict(
                zip(map(level_column, subject.levels), values, strict=True)
            )
        return super().rows(snapshot, subject, cells, common)

    def context(self, snapshot: Snapshot, subject: Question, fields: Sequence[str]) -> dict[str, Any]:
        labels = [f"{rounded(low, 8)} to {rounded(high, 8)}" for low, high in pairwise(subject.edges)]
        return {"unit": subject.unit, "bins": list(zip(fields, labels, strict=True))}

    def feedback(self, snapshot: Snapshot, subject: Question, rows: Sequence[Percentiles]) -> dict[str, Any]:
        said = super().feedback(snapshot, subject, rows)
        if sum(map(bool, rows[0].chips or ())) == 1:
            said["sentences"].append(
                "All your chips are in one range, so they are spread evenly over it. Are you sure of all the others?"
            )
        return said


def _names(edges: Sequence[float]) -> list[str]:
    return [f"from_{exact(low)}_to_{exact(high)}" for low, high in pairwise(edges)]


def _count(text: str) -> int | None:
    text = text.strip()
    return int(text) if text.isdecimal() and len(text) < 6 and int(text) <= MAX_CHIPS else None
