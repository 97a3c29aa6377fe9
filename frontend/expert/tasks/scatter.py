"""Rating scatter plots, which gives a panelist's correlation levels their meaning."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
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

PLOTS = {f"plot{number}": correlation for number, correlation in enumerate(CORRELATIONS, 1)}
_DISORDERS_SHOWN = 4


class Exercise(Coded):
    """The subject of a card that is about no row of the set-up."""

    table = ""
    noun = "exercise"


@dataclass(frozen=True)
class ScatterContent:
    """`plots` has each field's name, with its points as an SVG path. `levels` has the levels' names."""

    plots: dict[str, str]
    levels: Mapping[str, str]


@dataclass(frozen=True)
class LevelMeaning:
    """The correlation that a level came to mean, from this many plots, beside its standard one."""

    name: str
    plots: int
    value: float
    standard: float


@dataclass(frozen=True)
class RatedPlot:
    number: int
    correlation: float
    level_name: str


@dataclass(frozen=True)
class ScatterFeedback:
    """`disorder` has sentences on levels that came out in the wrong order."""

    levels: list[LevelMeaning]
    disorder: Sequence[str]
    plots: list[RatedPlot]
    fewest_ratings: int = FEWEST_RATINGS


class ScatterTask(Task[Exercise, ScatterRatings]):
    """A page holds only the points of each plot. Its correlation is sent once all of them are rated."""

    slug = "scatter"
    title = "Your correlation scale"
    kind = ScatterRatings
    minutes_each = 5

    def subjects(self, setup: Setup) -> dict[int, Row]:
        if not setup.snapshot.rows(Factor) or not setup.snapshot.rows(Precursor):
            return {}
        return {0: Exercise(code="Scatter plots", text="How closely do the points follow a line?")}

    def stored(self, snapshot: Snapshot, subject: Exercise, name: str) -> list[JudgementRow]:
        row = snapshot.answer(ScatterRatings, name)
        return [row] if row else []

    def fields(self, snapshot: Snapshot, subject: Exercise, stored: Sequence[ScatterRatings]) -> list[str]:
        return list(PLOTS)

    def typed(self, rows: Sequence[ScatterRatings]) -> dict[str, str]:
        level_of: dict[float, str] = {}
        for row in rows:
            for level, correlations in row.rated.items():
                level_of |= dict.fromkeys(correlations, level)
        return {name: level_of[correlation] for name, correlation in PLOTS.items() if correlation in level_of}

    def rows(
        self, snapshot: Snapshot, subject: Exercise, typed: Typed, common: Mapping[str, Any]
    ) -> list[JudgementRow]:
        refuse(Problem("Choose a level from the list.", name) for name, level in typed.items() if level not in LEVELS)
        if typed and not self.complete(snapshot, subject, typed):
            raise InputError.of("Rate every plot.")
        cells = dict(common)
        for level, column in LEVEL_COLUMNS.items():
            correlations = [PLOTS[name] for name in typed if typed[name] == level]
            if correlations:
                cells[column] = correlations
        return [ScatterRatings.parse(cells)]

    def describe(self, snapshot: Snapshot, subject: Exercise, rows: Sequence[ScatterRatings]) -> str:
        return ", ".join(f"{level} {value:.2f}" for level, value in LevelScale.of(rows[0].rated).values.items())

    def content(self, snapshot: Snapshot, subject: Exercise, fields: Sequence[str]) -> ScatterContent:
        return ScatterContent({name: _dots(plot) for plot, name in enumerate(PLOTS)}, LEVELS)

    def feedback(self, snapshot: Snapshot, subject: Exercise, rows: Sequence[ScatterRatings]) -> ScatterFeedback:
        scale = LevelScale.of(rows[0].rated)
        levels = [
            LevelMeaning(name, scale.counts[level], scale.values[level], DEFAULTS[level])
            for level, name in LEVELS.items()
        ]
        given = self.typed(rows)
        plots = []
        for number, name in enumerate(PLOTS, 1):
            if name in given:  # imported ratings may be of other plots
                plots.append(RatedPlot(number, PLOTS[name], LEVELS[given[name]]))
        return ScatterFeedback(levels, scale.out_of_order()[:_DISORDERS_SHOWN], plots)


@cache
def _dots(plot: int) -> str:
    """An SVG path with a dot at each point. Clipping keeps them all inside a square of side 100."""
    return "".join(f"M{50 + 14 * x:.1f} {50 - 14 * y:.1f}h0" for x, y in cloud(plot).clip(-3.45, 3.45))
