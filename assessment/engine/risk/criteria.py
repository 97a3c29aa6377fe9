"""The mean F–N curves against the study's criterion lines, at every whole N."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from assessment.engine.covariance.matrix import Indices
from assessment.engine.panel.gaps import average
from assessment.engine.risk.results import FnCurve, FnStanding, Region
from elicitation.fitting.scales import Array
from elicitation.rounding import TIE
from elicitation.tables.rows.settings import StudyInfo

# A curve is within sampling error of a line if moving it by this many standard errors changes its side.
STANDARD_ERRORS = 3
# Each round of the search samples the curves again, so it cuts a stretch into many pieces rather than two.
_PIECES = 12
_LEVELS_AT_ONCE = 256
# Beyond this, floating point has no whole numbers to tell apart.
_LARGEST_LEVEL = 1e15
_COLUMNS = ("n", "mean", "low", "high", "error")

Shares = Mapping[str, float]


def mixed(curves: Mapping[str, FnCurve], shares: Shares) -> FnCurve:
    """The weighted average of the curves and their bands. Errors add in full, since all share their random numbers."""
    weights = np.array(list(shares.values()))
    columns = {"n": curves[next(iter(shares))].n}
    for column in _COLUMNS[1:]:
        values = np.array([getattr(curves[name], column) for name in shares], dtype=float)
        if np.ptp(weights):
            columns[column] = np.average(values, axis=0, weights=weights).tolist()
        else:
            columns[column] = average(values).tolist()
    return FnCurve(**columns)


@dataclass(frozen=True)
class _Comparison:
    """One mean curve and one line, at the levels computed so far."""

    levels: Array
    mean: Array
    margin: Array
    line: Array

    def open_stretches(self) -> Indices:
        """The stretches, by their first level's index, in which a number could change the ranges or `close`."""
        found = [self._undecided(self.mean)]
        for shifted in (self.mean - self.margin, self.mean + self.margin):
            if not (shifted > self.line).any():
                found.append(self._undecided(shifted))
        return np.concatenate(found)

    def _undecided(self, curve: Array) -> Indices:
        """Both fall with N. So a stretch is all above if the curve ends above where the line starts, and vice versa."""
        decided = (curve[1:] > self.line[:-1]) | (curve[:-1] <= self.line[1:])
        return np.flatnonzero(~decided & (np.diff(self.levels) > 1))

    def ranges(self) -> list[tuple[int, int]]:
        return [(int(self.levels[run.start]), int(self.levels[run.stop - 1])) for run in self._runs()]

    def landmarks(self) -> Iterator[float]:
        """The levels that a chart needs to show each excursion: its ends, and where it is furthest above."""
        for run in self._runs():
            levels = self.levels[run]
            furthest = np.argmin(self.line[run] / self.mean[run])
            yield from (levels[0], levels[furthest], levels[-1])

    @property
    def close(self) -> bool:
        return bool((self.mean + self.margin > self.line).any()) and not (self.mean - self.margin > self.line).any()

    def _runs(self) -> list[slice]:
        edges = np.flatnonzero(np.diff(self.mean > self.line, prepend=False, append=False))
        return [slice(start, stop) for start, stop in edges.reshape(-1, 2)]


class Criteria:
    """The study's lines. `upper` and `lower` are their heights at N = 1, and either may be missing."""

    def __init__(self, study: StudyInfo) -> None:
        self.upper = study.fn_intolerable
        self.lower = study.fn_acceptable
        self._slope = study.fn_slope

    def refined(
        self, curves: dict[str, FnCurve], pools: list[Shares], compute: Callable[[str, Array], FnCurve]
    ) -> dict[str, FnCurve]:
        """Adds levels until no whole number between two of them can change how a panelist or a pool stands."""
        while len(levels := self._next_levels(_with_pools(curves, pools))):
            curves = {name: _joined(curve, compute(name, levels)) for name, curve in curves.items()}
        return curves

    def standing(self, refined: FnCurve) -> FnStanding:
        upper = self._compare(refined, self.upper)
        lower = self._compare(refined, self.lower)
        return FnStanding(
            region=self._region(bool(upper.ranges()), bool(lower.ranges())),
            above_intolerable=upper.ranges(),
            above_acceptable=lower.ranges(),
            close_to_intolerable=upper.close,
            close_to_acceptable=lower.close,
        )

    def drawn(self, refined: dict[str, FnCurve], pools: list[Shares], usual: list[float]) -> dict[str, FnCurve]:
        """The panelists' curves at the usual levels, and at those that show where any curve is above a line."""
        levels = set(usual)
        for comparison in self._comparisons(_with_pools(refined, pools)):
            levels.update(comparison.landmarks())
        return {name: _picked(curve, np.searchsorted(curve.n, sorted(levels))) for name, curve in refined.items()}

    def _region(self, above_upper: bool, above_lower: bool) -> Region | None:
        if above_upper:
            return "above"
        if self.lower and not above_lower:
            return "acceptable"
        # Without an upper line, nothing says whether a curve above the lower one is tolerable.
        return "below" if self.upper else None

    def _compare(self, curve: FnCurve, height: float | None) -> _Comparison:
        """A missing line is infinitely high, so nothing is above it or close to it."""
        levels = np.array(curve.n)
        margin = STANDARD_ERRORS * np.array(curve.error, dtype=float)
        # A curve that lies on the line is not put above it by rounding.
        line = (height or np.inf) * levels**self._slope * (1 + TIE)
        return _Comparison(levels, np.array(curve.mean, dtype=float), margin, line)

    def _comparisons(self, curves: list[FnCurve]) -> list[_Comparison]:
        return [self._compare(curve, height) for curve in curves for height in (self.upper, self.lower) if height]

    def _next_levels(self, curves: list[FnCurve]) -> Array:
        known = np.array(curves[0].n)
        wanted = [np.empty(0)]
        for comparison in self._comparisons(curves):
            starts = comparison.open_stretches()
            wanted.append(np.linspace(known[starts], known[starts + 1], _PIECES + 1).round().ravel())
            # A crowd of uncertain size can reach beyond the last level.
            if comparison.mean[-1] > 0 and known[-1] < _LARGEST_LEVEL:
                wanted.append(known[-1] * np.array([2, 4, 10]))
        return np.setdiff1d(np.concatenate(wanted), known)[:_LEVELS_AT_ONCE]


def _with_pools(curves: dict[str, FnCurve], pools: list[Shares]) -> list[FnCurve]:
    return [*curves.values(), *(mixed(curves, shares) for shares in pools)]


def _joined(first: FnCurve, second: FnCurve) -> FnCurve:
    both = FnCurve(**{column: getattr(first, column) + getattr(second, column) for column in _COLUMNS})
    return _picked(both, np.argsort(both.n))


def _picked(curve: FnCurve, places: Indices) -> FnCurve:
    return FnCurve(**{column: [getattr(curve, column)[place] for place in places] for column in _COLUMNS})
