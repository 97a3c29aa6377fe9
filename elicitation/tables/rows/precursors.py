"""Precursors, their families, the factors behind them, and the waiting times that give each family its spread."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, create_model

from elicitation.fitting import waiting
from elicitation.tables.problems import Problem
from elicitation.tables.rows import Asked, JudgementRow, Lookup
from elicitation.tables.rows.coded import NOT_NEGATIVE, Coded, Codes, CutSetCode, unlistable, valid_range
from elicitation.tables.rows.fields import ABOVE_ZERO, Code, Line, Number, OptionalNumber, choice
from elicitation.text.wording import exact

if TYPE_CHECKING:
    _Classed = Coded
else:
    # A class body cannot declare a field named `class`.
    _CLASS = Field("", title="Class", description="Factors of one class may be correlated. Others are independent.")
    _Classed = create_model("Classed", __base__=Coded, **{"class": (Line, _CLASS)})

_UNITS = {spelling: unit for unit in waiting.PER_YEAR for spelling in (unit[:-1], unit[0])}


class Factor(_Classed):
    table = "factors"
    noun = "factor"

    @property
    def class_name(self) -> str:
        return getattr(self, "class")


class Family(Coded):
    table = "families"
    noun = "family"

    residual: Annotated[Literal["own", "shared"], choice("own", "shared")] = Field(
        title="Residual",
        description="What the factors leave unexplained is each precursor’s own, or is shared within the family.",
    )
    invariant: Codes = Field(
        (),
        title="Invariant factors",
        description="Codes of the factors that change every member by the same percentage, separated by spaces.",
    )

    @classmethod
    def as_asked(cls, rows: Sequence[Self], study: Lookup) -> list[Asked]:
        """A waiting time is judged against the wait that the model expects."""
        yearly = events_per_year(study)
        return [{"wording": row.text, "expected rate": f"{yearly.get(row.code, 0):.6g} a year"} for row in rows]

    def references(self) -> Iterator[tuple[str, str, str]]:
        for code in self.invariant:
            yield "invariant", Factor.table, code

    def renamed(self, table: str, old: str, new: str) -> Self:
        if table != Factor.table:
            return self
        return self.model_copy(update={"invariant": tuple(new if code == old else code for code in self.invariant)})

    def check(self, study: Lookup) -> Iterator[Problem]:
        yield from unlistable(self.invariant, "invariant")
        if len(set(self.invariant)) < len(self.invariant):
            yield Problem("A factor is listed twice.", "invariant")
        if self.residual == "own" and not self.invariant:
            message = "Nothing ties the members together. Name an invariant factor, or make the residual shared."
            yield Problem(message, "invariant")


class Precursor(Coded):
    table = "precursors"
    noun = "precursor"
    refers = {"family": "families"}

    code: CutSetCode = Field(title="Code", description="As the cut sets spell it.")
    family: Code = Field(title="Family")
    mean: Annotated[Number, NOT_NEGATIVE] = Field(
        title="Mean", description="A rate per unit of exposure, or a probability."
    )


class WaitingTime(JudgementRow):
    table = "waiting_times"
    noun = "waiting time"
    refers = {"family": "families"}
    spellings = {**JudgementRow.spellings, "units": "unit"}

    family: Code
    t95: Annotated[OptionalNumber, ABOVE_ZERO] = Field(
        None, description="One wait in twenty for the family’s next event is longer than this."
    )
    unit: Annotated[
        Literal["days", "months", "years"] | None,
        choice(*waiting.PER_YEAR, also=_UNITS | {"mo": "months", "yr": "years", "yrs": "years"}),
    ] = Field(None, description="days, months or years")
    rate: Annotated[Literal["normal", "gamma"] | None, choice("normal", "gamma")] = Field(
        None, description="normal (if empty), or gamma for more spread than a normal rate allows."
    )

    def spread(self, per_year: float) -> float:
        """σ/μ, for a family that expects `per_year` events."""
        assert self.t95
        assert self.unit
        return waiting.spread_for(per_year * self.t95 / waiting.PER_YEAR[self.unit], self.rate == "gamma")

    def check_answer(self, study: Lookup) -> Iterator[Problem]:
        if self.t95 is None:
            yield Problem("This is empty, and a waiting time is needed.", "t95")
        if self.unit is None:
            yield Problem("Say whether the time is in days, months or years.", "unit")

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        yearly = events_per_year(study) if rows else {}
        for row in rows:
            if row.t95 and row.unit and yearly.get(row.family):
                yield from ((row, problem) for problem in row._out_of_range(row.t95, row.unit, yearly[row.family]))

    def _out_of_range(self, t95: float, unit: str, per_year: float) -> Iterator[Problem]:
        low, high = valid_waits(per_year, unit)
        if not 0 < low < high < math.inf:
            yield Problem(f"{self.family} is too rare or too frequent for a waiting time. Check its means.", "t95")
            return
        valid = f"The valid range is {' to '.join(valid_range(low, high))} {unit}."
        if t95 < low * (1 - 1e-12):
            why = "Even if the rate were known exactly, chance alone would make one wait in twenty longer than that."
            yield Problem(f"{exact(t95)} {unit} is too short. {why} {valid}", "t95")
        elif t95 > high * (1 + 1e-12) and self.rate != "gamma":
            why = "is more spread than a normal rate can have without often being negative."
            yield Problem(f"{exact(t95)} {unit} {why} {valid} If you believe in more, choose the gamma rate.", "t95")
        elif t95 > low * waiting.MAX_GAMMA_EVENTS:
            yield Problem(f"{exact(t95)} {unit} is too long even for a gamma rate. Check the number and unit.", "t95")


def valid_waits(per_year: float, unit: str) -> tuple[float, float]:
    """The 95th percentile of the wait with no spread in the rate, and with the most that a normal rate allows."""
    mean_wait = waiting.PER_YEAR[unit] / per_year
    return waiting.FEWEST_EVENTS * mean_wait, waiting.most_normal_events() * mean_wait


def events_per_year(study: Lookup) -> dict[str, float]:
    """For each family that has members."""
    means: dict[str, list[float]] = {}
    for precursor in study.rows(Precursor):
        means.setdefault(precursor.family, []).append(precursor.mean)
    exposure = study.study.exposure_per_year
    return {family: math.fsum(some) * exposure for family, some in means.items()}


def factor_classes(study: Lookup) -> dict[str, list[str]]:
    """The classes of two or more factors. Letter case does not make a second class."""
    found: dict[str, list[Factor]] = {}
    for factor in study.rows(Factor):
        found.setdefault(factor.class_name.casefold(), []).append(factor)
    return {some[0].class_name: [row.code for row in some] for name, some in found.items() if name and len(some) > 1}


def class_of_factors(study: Lookup) -> dict[str, str]:
    return {factor: name for name, factors in factor_classes(study).items() for factor in factors}
