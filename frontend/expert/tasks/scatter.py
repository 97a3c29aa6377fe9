"""Rating scatter plots, which gives a panelist's correlation levels their meaning."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from elicitation.fitting.correlation import DEFAULTS, FEWEST_RATINGS, LEVELS, LevelScale
from elicitation.storage import Setup
from elicitation.tables import InputError, Problem, Snapshot
from elicitation.tables.problems import refuse
from elicitation.tables.rows import JudgementRow, Row
from elicitation.tables.rows.coded import Coded
from elicitation.tables.rows.correlations import LEVEL_COLUMNS, ScatterRatings
from elicitation.tables.rows.precursors import Factor, Precursor
from frontend.expert.tasks.base import Task, Typed
from frontend.expert.tasks.scatter_plots import CORRELATIONS, cloud

PLOTS = {f"plot{at}": correlation for at, correlation in enumerate(CORRELATIONS, 1)}


class Exercise(Coded):
    """The subject of a form that is about no row of the set-up."""

    table = ""
    noun = "exercise"


class ScatterTask(Task):
    """A page holds only the points of each plot. Its correlation is sent once all of them are rated."""

    slug = "scatter"
    title = "Your correlation scale"
    kind = ScatterRatings
    minutes_each = 5

    def subjects(self, setup: Setup) -> dict[int, Row]:
        needed = bool(setup.snapshot.rows(Factor)) and bool(setup.snapshot.rows(Precursor))
        return {0: Exercise(code="Scatter plots", text="How closely do the points follow a line?")} if needed else {}

    def stored(self, snapshot: Snapshot, subject: Row, name: str) -> list[JudgementRow]:
        row = snapshot.answer(ScatterRatings, name)
        return [row] if row else []

    def fields(self, snapshot: Snapshot, subject: Row, stored: Sequence[Any]) -> list[str]:
        return list(PLOTS)

    def typed(self, rows: Sequence[ScatterRatings]) -> dict[str, str]:
        levels = {value: level for row in rows for level, values in row.rated.items() for value in values}
        return {name: levels[correlation] for name, correlation in PLOTS.items() if correlation in levels}

    def complete(self, snapshot: Snapshot, subject: Row, typed: Typed) -> bool:
        return all(map(typed.get, PLOTS))

    def rows(self, snapshot: Snapshot, subject: Row, typed: Typed, common: Mapping[str, Any]) -> list[JudgementRow]:
        refuse(Problem("Choose a level from the list.", name) for name, level in typed.items() if level not in LEVELS)
        if typed and not self.complete(snapshot, subject, typed):
            raise InputError.of("Rate every plot.")
        rated = {column: [PLOTS[name] for name in typed if typed[name] == at] for at, column in LEVEL_COLUMNS.items()}
        return [ScatterRatings.parse({**common, **{column: some for column, some in rated.items() if some}})]

    def describe(self, snapshot: Snapshot, subject: Row, rows: Sequence[ScatterRatings]) -> str:
        return ", ".join(f"{level} {value:.2f}" for level, value in LevelScale.of(rows[0].rated).values.items())

    def context(self, snapshot: Snapshot, subject: Row, fields: Sequence[str]) -> dict[str, Any]:
        return {"plots": [(name, _dots(at)) for at, name in enumerate(PLOTS)], "levels": LEVELS}

    def feedback(self, snapshot: Snapshot, subject: Row, rows: Sequence[ScatterRatings]) -> dict[str, Any]:
        scale, given = LevelScale.of(rows[0].rated), self.typed(rows)
        return {
            "levels": [(name, scale.counts[at], scale.values[at], DEFAULTS[at]) for at, name in LEVELS.items()],
            "fewest": FEWEST_RATINGS,
            "disorder": scale.out_of_order(),
            "truths": [(at, PLOTS[name], LEVELS[given[name]]) for at, name in enumerate(PLOTS, 1) if name in given],
        }


@cache
def _dots(plot: int) -> str:
    return "".join(f"M{50 + 14 * x:.1f} {50 - 14 * y:.1f}h0" for x, y in cloud(plot).clip(-3.45, 3.45))
