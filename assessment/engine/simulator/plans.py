"""Which runs to make. Each plan adds to the runs that the study already has or awaits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, get_args

import numpy as np
from pydantic import Field
from scipy.linalg import solve

from assessment.engine.bias.effects import worth_measuring
from assessment.engine.masks import Mask
from assessment.engine.simulator.design import Design
from assessment.engine.simulator.polynomial import MAX_TERMS, basis, collocation_points, pivots, term_count
from assessment.engine.simulator.runs import Runs
from assessment.engine.simulator.small_sample import ENOUGH_RUNS
from elicitation.fitting.scales import Array
from elicitation.rounding import twelve_digits
from elicitation.tables import InputError, Problem, Snapshot
from elicitation.tables.problems import refuse, suggestion
from elicitation.tables.rows import Record
from elicitation.tables.rows.bias import Contribution, Parameter, ParameterRating
from elicitation.tables.rows.fields import Code, choice, whole
from elicitation.tables.rows.simulator import ModelRun
from elicitation.text.numbers import quoted
from elicitation.text.wording import counted

Kind = Literal["sweep", "collocation", "sample"]
MAX_SAMPLE = 5000
# A parameter whose σ is no more than this needs more than six figures to tell its values apart.
_NARROW = 0.005


class PlanRequest(Record):
    kind: Annotated[Kind, choice(*get_args(Kind))]
    parameters: list[Code] | None = Field(
        None, description="By default, those above Negligible, unrated or already varied."
    )
    order: Annotated[int, whole(2, 3)] = Field(2, description="Of the polynomial, for collocation.")
    runs: Annotated[int, whole(1, MAX_SAMPLE)] = Field(ENOUGH_RUNS, description="The size of a sample.")


def default_choice(design: Design) -> list[str]:
    """The parameters to vary if none are named: those worth measuring, and those that earlier runs vary."""
    wanted = worth_measuring(design.snapshot) | design.runs.varied
    return design.named(design.variable & wanted)


def why_not_variable(design: Design, which: Mask) -> Iterator[Problem]:
    """A problem for each of these parameters that cannot be varied."""
    for code in design.named(which & (design.nominal == 0)):
        yield Problem(f"{code} needs a value in the model other than 0 before runs can vary it.", table=Parameter.table)
    for code in design.named(which & (design.nominal != 0) & ~design.variable):
        yield Problem(f"{code} needs a rated uncertainty above 1 before runs can vary it.", table=ParameterRating.table)


def plan(snapshot: Snapshot, request: PlanRequest, first: int = 1) -> list[ModelRun]:
    """The new rows, numbered from `first` or from the first free number after it. Raises InputError."""
    planner = Planner.of(Design(snapshot), request.parameters)
    highest_number = max((row.run or 0 for row in snapshot.rows(ModelRun)), default=0)
    first = max(first, highest_number + 1)
    # The first number is part of the seed, so that a second sample does not repeat the first.
    points = planner.points(request, np.random.default_rng([snapshot.study.seed, first]))
    if not len(points):
        raise InputError.of("The study already has or awaits every run of this plan.")

    contributions = [row.code for row in snapshot.rows(Contribution)] or [""]
    total = len(points) * len(contributions) + len(snapshot.rows(ModelRun))
    if total > (ModelRun.limit or 0):
        raise InputError.of(f"This would make {total:,} rows of runs, and the limit is {ModelRun.limit:,}.")

    rows = []
    for number, point in enumerate(points, first):
        purpose = "base" if (point == planner.base).all() else request.kind
        values = planner.cells(point)
        for contribution in contributions:
            rows.append(ModelRun.parse({"run": number, "purpose": purpose, "contribution": contribution, **values}))
    return rows


@dataclass(frozen=True)
class Planner:
    """Places new runs for the `chosen` parameters. Points are ln(value/nominal), as in `Runs`."""

    design: Design
    chosen: Mask

    @classmethod
    def of(cls, design: Design, codes: Sequence[str] | None) -> "Planner":
        """For these parameters, or else the default choice. Raises InputError if they cannot be varied."""
        if codes is None:
            codes = default_choice(design)
        refuse(ModelRun.clashes(design.snapshot))
        refuse(_unknown_parameters(design, codes))
        if not codes:
            message = "Choose at least one parameter. It needs a value in the model and a rated uncertainty."
            raise InputError.of(message, column="parameters")
        planner = cls(design, np.isin(design.codes, codes))
        refuse(why_not_variable(design, planner.varied))
        return planner

    @property
    def earlier(self) -> Runs:
        """The runs that a new plan adds to."""
        return self.design.done_or_waiting

    @cached_property
    def varied(self) -> Mask:
        """One polynomial is fitted to all runs, so what earlier runs vary stays in."""
        return self.chosen | self.earlier.varied

    @cached_property
    def base(self) -> Array:
        """The centre. A parameter that is held stays where earlier runs held it, so that they remain comparable."""
        if not len(self.earlier):
            return self.design.centre
        return np.where(self.varied, self.design.centre, self.earlier.points[0])

    def points(self, request: PlanRequest, rng: np.random.Generator) -> Array:
        """The points that the requested plan adds."""
        if request.kind == "sweep":
            return self.sweep()
        if request.kind == "collocation":
            return self.collocation(request.order)
        return self.sample(request.runs, rng)

    def sweep(self) -> Array:
        """The base point, and each chosen parameter at ×l and ÷l, without those that an earlier sweep has."""
        points = [self.base]
        for column in np.flatnonzero(self.chosen):
            step = np.zeros(len(self.base))
            step[column] = 2 * self.design.sigma[column]
            points.append(self._avoiding_failures(self.base + step))
            points.append(self._avoiding_failures(self.base - step))
        swept = self.earlier.with_purpose("base", "sweep")
        return np.array([point for point in points if not self._is_among(point, swept)])

    def collocation_shortfall(self, order: int) -> int | None:
        """How many runs the collocation points would add. None if the polynomial is too large to fit."""
        return self.design.shortfall(order, self.earlier, self.varied)

    def collocation(self, order: int) -> Array:
        """The fewest collocation points that, with the earlier runs, determine a polynomial of this order."""
        parameters = int(self.varied.sum())
        needed = self.collocation_shortfall(order)
        if needed is None:
            raise InputError.of(
                f"Order {order} in {counted(parameters, 'parameter')} needs {term_count(parameters, order):,} runs, "
                f"and the limit is {MAX_TERMS:,}. Choose fewer parameters, or a random sample."
            )
        if needed == 0:
            return np.zeros(0)
        points = self._at_scores(collocation_points(parameters, order))
        # The first point is the centre, which has nowhere nearer to go.
        points[1:] = [self._avoiding_failures(point) for point in points[1:]]
        if needed == len(points):
            return points
        return self._least_replaceable(points, needed, order)

    def _least_replaceable(self, points: Array, count: int, order: int) -> Array:
        """Write each earlier run as a mix of the collocation points. Pivoted QR then finds the points they replace."""
        wanted_terms = basis(self.design.scores(points, self.varied), order)
        earlier_terms = basis(self.design.scores(self.earlier.points, self.varied), order)
        mixes = solve(wanted_terms.T, earlier_terms.T).T
        replaced_first = pivots(mixes)
        return points[np.sort(replaced_first[-count:])]

    def sample(self, runs: int, rng: np.random.Generator) -> Array:
        """Independent draws, as the confidence intervals assume."""
        return self._at_scores(rng.standard_normal((runs, int(self.varied.sum()))))

    def cells(self, point: Array) -> dict[str, float]:
        """A run's values as the plan writes them, for each parameter that has a value in the model."""
        values = self._written_values(point).tolist()
        cells = {}
        for parameter, value in zip(self.design.snapshot.rows(Parameter), values, strict=True):
            if parameter.nominal is not None:
                cells[parameter.code] = value
        return cells

    def _at_scores(self, scores: Array) -> Array:
        """The points at these standard normal scores of the varied parameters."""
        points = np.tile(self.base, (len(scores), 1))
        points[:, self.varied] += scores * self.design.sigma[self.varied]
        return points

    @cached_property
    def _figures(self) -> list[int]:
        """How many significant figures each parameter is written with. Six survive a spreadsheet."""
        when_varied = np.where(self.design.sigma > _NARROW, 6, 12)
        # A held value must come out as the earlier runs have it, or the parameter would count as varied.
        when_held = 12 if len(self.earlier) else 6
        return np.where(self.varied, when_varied, when_held).tolist()

    def _written_values(self, point: Array) -> Array:
        nominal = self.design.nominal
        with np.errstate(over="ignore"):
            values = nominal * np.exp(point)
        in_range = (np.abs(values) > 1e-300) & (np.abs(values) < 1e300)
        if extreme := self.design.named((nominal != 0) & ~in_range):
            raise InputError.of(f"The ratings of {extreme[0]} lead to values outside 1e-300 to 1e300. Check them.")
        written = [f"{twelve_digits(value):.{figures}g}" for value, figures in zip(values, self._figures, strict=True)]
        return np.array(written, dtype=float)

    def _is_among(self, point: Array, runs: Runs) -> bool:
        """Whether one of the runs is at this point, once the point is rounded as a plan writes it."""
        nominal = self.design.nominal
        ratios = np.divide(self._written_values(point), nominal, out=np.ones(len(point)), where=nominal != 0)
        return bool(runs.at(np.log(ratios)).any())

    @cached_property
    def _failed(self) -> Runs:
        return self.design.runs[self.design.runs.failed]

    def _avoiding_failures(self, point: Array) -> Array:
        """Where a run failed, go half as far from the centre, and again if a run failed there too."""
        for _ in range(len(self._failed)):
            if not self._is_among(point, self._failed):
                break
            point = (point + self.base) / 2
        return point


def _unknown_parameters(design: Design, codes: Sequence[str]) -> Iterator[Problem]:
    for code in codes:
        if code not in design.codes:
            yield Problem(f"There is no parameter {quoted(code)}.{suggestion(code, design.codes)}", "parameters")
