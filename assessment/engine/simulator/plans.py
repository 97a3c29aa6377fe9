"""Which runs to make. Each plan adds to the runs that the study already has or awaits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, get_args

import numpy as np
from pydantic import Field
from scipy.linalg import solve

from assessment.engine.bias.method import worth_measuring
from assessment.engine.simulator.design import Design
from assessment.engine.simulator.polynomial import MAX_TERMS, basis, collocation_points, pivots, term_count
from assessment.engine.simulator.runs import Mask, Runs
from assessment.engine.simulator.small_sample import ENOUGH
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


class PlanRequest(Record):
    kind: Annotated[Kind, choice(*get_args(Kind))]
    parameters: list[Code] | None = Field(
        None, description="By default, those above Negligible, unrated or already varied."
    )
    order: Annotated[int, whole(2, 3)] = Field(2, description="Of the polynomial, for collocation.")
    runs: Annotated[int, whole(1, MAX_SAMPLE)] = Field(ENOUGH, description="The size of a sample.")


def default_choice(design: Design) -> list[str]:
    return design.named(design.variable & (worth_measuring(design.snapshot) | design.runs.varied))


def unfit(design: Design, which: Mask) -> Iterator[Problem]:
    """Why some of these parameters cannot be varied."""
    for code in design.named(which & (design.nominal == 0)):
        yield Problem(f"{code} needs a value in the model other than 0 before runs can vary it.", table=Parameter.table)
    for code in design.named(which & (design.nominal != 0) & ~design.variable):
        yield Problem(f"{code} needs a rated uncertainty above 1 before runs can vary it.", table=ParameterRating.table)


def plan(snapshot: Snapshot, request: PlanRequest, first: int = 1) -> list[ModelRun]:
    """The new rows, numbered from `first` or from the first free number after it. Raises InputError."""
    planner = Planner.of(Design(snapshot), request.parameters)
    first = max([first, *(row.run + 1 for row in snapshot.rows(ModelRun) if row.run)])
    parts = [row.code for row in snapshot.rows(Contribution)] or [""]
    if request.kind == "sample":
        points = planner.sample(request.runs, np.random.default_rng([snapshot.study.seed, first]))
    else:
        points = planner.sweep() if request.kind == "sweep" else planner.collocation(request.order)
    if not len(points):
        raise InputError.of("The study already has or awaits every run of this plan.")
    if (total := len(points) * len(parts) + len(snapshot.rows(ModelRun))) > (ModelRun.limit or 0):
        raise InputError.of(f"This would make {total:,} rows of runs, and the limit is {ModelRun.limit:,}.")
    columns = [row.nominal is not None for row in snapshot.rows(Parameter)]
    codes = planner.design.named(np.array(columns))
    return [
        ModelRun.parse(
            {"run": number, "purpose": request.kind if (point != planner.base).any() else "base", "contribution": part}
            | dict(zip(codes, planner.values(point)[columns].tolist(), strict=True))
        )
        for number, point in enumerate(points, first)
        for part in parts
    ]


@dataclass(frozen=True)
class Planner:
    """Points are ln(value/nominal), as in `Runs`."""

    design: Design
    chosen: Mask

    @classmethod
    def of(cls, design: Design, codes: Sequence[str] | None) -> "Planner":
        codes = default_choice(design) if codes is None else codes
        refuse(ModelRun.clashes(design.snapshot))
        refuse(
            Problem(f"There is no parameter {quoted(code)}.{suggestion(code, design.codes)}", "parameters")
            for code in codes
            if code not in design.codes
        )
        if not codes:
            message = "Choose at least one parameter. It needs a value in the model and a rated uncertainty."
            raise InputError.of(message, column="parameters")
        planner = cls(design, np.isin(design.codes, codes))
        refuse(unfit(design, planner.varied))
        return planner

    @cached_property
    def counted_on(self) -> Runs:
        return self.design.runs[~self.design.runs.failed]

    @cached_property
    def varied(self) -> Mask:
        """One polynomial is fitted to all runs, so what earlier runs vary stays in."""
        return self.chosen | self.counted_on.varied

    @cached_property
    def base(self) -> Array:
        """The centre. A parameter that is held stays where earlier runs held it, so that they remain comparable."""
        held = self.counted_on.points[0] if len(self.counted_on) else self.design.centre
        return np.where(self.varied, self.design.centre, held)

    def values(self, point: Array) -> Array:
        """Six figures survive a spreadsheet. A very narrow range gets more."""
        design = self.design
        with np.errstate(over="ignore"):
            exact = design.nominal * np.exp(point)
        digits = np.where(self.varied, np.where(design.sigma > 0.005, 6, 12), 6 if not len(self.counted_on) else 12)
        for code in design.named((design.nominal != 0) & ~((np.abs(exact) > 1e-300) & (np.abs(exact) < 1e300))):
            raise InputError.of(f"The ratings of {code} lead to values outside 1e-300 to 1e300. Check them.")
        written = [f"{twelve_digits(value):.{count}g}" for value, count in zip(exact, digits, strict=True)]
        return np.array(written, dtype=float)

    def sweep(self) -> Array:
        """The base point, and each chosen parameter at ×l and ÷l."""
        points = [self.base]
        for column in np.flatnonzero(self.chosen):
            step = np.where(np.arange(len(self.base)) == column, 2 * self.design.sigma, 0)
            points += [self._avoiding_failures(self.base + sign * step) for sign in (1, -1)]
        known = self.counted_on[np.isin(self.counted_on.purposes, ["base", "sweep"])]
        return np.array([point for point in points if not known.at(self._written(point)).any()])

    def collocation_count(self, order: int) -> int:
        if (needed := self.design.shortfall(order, self.counted_on, self.varied)) is None:
            size = int(self.varied.sum())
            raise InputError.of(
                f"Order {order} in {counted(size, 'parameter')} needs {term_count(size, order):,} runs, and the limit "
                f"is {MAX_TERMS:,}. Choose fewer parameters, or a random sample."
            )
        return needed

    def collocation(self, order: int) -> Array:
        """Write each existing run as a mix of the collocation points. Pivoted QR then finds the points they replace."""
        needed = self.collocation_count(order)
        if not needed:
            return np.zeros(0)
        points = self._placed(collocation_points(int(self.varied.sum()), order))
        points[1:] = [self._avoiding_failures(point) for point in points[1:]]
        if needed == len(points):
            return points
        wanted, known = (basis(self.design.scores(at, self.varied), order) for at in (points, self.counted_on.points))
        order_of_replacement = pivots(solve(wanted.T, known.T).T)
        return points[np.sort(order_of_replacement[-needed:])]

    def sample(self, runs: int, rng: np.random.Generator) -> Array:
        """Independent draws, as the confidence intervals assume."""
        return self._placed(rng.standard_normal((runs, int(self.varied.sum()))))

    def _placed(self, scores: Array) -> Array:
        points = np.tile(self.base, (len(scores), 1))
        points[:, self.varied] += scores * self.design.sigma[self.varied]
        return points

    def _written(self, point: Array) -> Array:
        nominal = self.design.nominal
        return np.log(np.divide(self.values(point), nominal, out=np.ones(len(point)), where=nominal != 0))

    @cached_property
    def _failures(self) -> Runs:
        return self.design.runs[self.design.runs.failed]

    def _avoiding_failures(self, point: Array) -> Array:
        """Where a run failed, go half as far from the centre."""
        for _ in range(len(self._failures)):
            if not self._failures.at(self._written(point)).any():
                break
            point = (point + self.base) / 2
        return point
