"""Precursors, their families, the factors behind them, and the waiting times that give each family its spread."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, create_model

from elicitation.fitting import waiting
from elicitation.rounding import TIE
from elicitation.tables.problems import Problem
from elicitation.tables.rows import Asked, JudgementRow, Lookup, Reference
from elicitation.tables.rows.coded import Coded, Codes, unlistable, valid_range, with_code_replaced
from elicitation.tables.rows.cut_sets import CutSetCode
from elicitation.tables.rows.fields import ABOVE_ZERO, NOT_NEGATIVE, Code, Line, Number, OptionalNumber, choice
from elicitation.text.wording import exact

if TYPE_CHECKING:
    _Classed = Coded
else:
    # A class body cannot declare a field named `class`.
    _CLASS = Field("", title="Class", description="Factors of one class may be correlated. Others are independent.")
    _Classed = create_model("Classed", __base__=Coded, **{"class": (Line, _CLASS)})

_UNIT_SPELLINGS = {
    **dict.fromkeys(("day", "d"), "days"),
    **dict.fromkeys(("month", "mo", "m"), "months"),
    **dict.fromkeys(("year", "yrs", "yr", "y"), "years"),
}


class Factor(_Classed):
    """An uncertain cause that moves several precursors at once."""

    table = "factors"
    noun = "factor"

    @property
    def class_name(self) -> str:
        return getattr(self, "class")


class Family(Coded):
    """Precursors whose total rate is judged as one, by a waiting time."""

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

    @property
    def is_tied(self) -> bool:
        """Whether anything makes the members move together."""
        return self.residual == "shared" or bool(self.invariant)

    def references(self) -> Iterator[Reference]:
        for code in self.invariant:
            yield "invariant", Factor.table, code

    def renamed(self, table: str, old: str, new: str) -> Self:
        if table != Factor.table:
            return self
        return self.model_copy(update={"invariant": with_code_replaced(self.invariant, old, new)})

    def check(self, study: Lookup) -> Iterator[Problem]:
        yield from unlistable(self.invariant, "invariant")
        if len(set(self.invariant)) < len(self.invariant):
            yield Problem("A factor is listed twice.", "invariant")
        if not self.is_tied:
            message = "Nothing ties the members together. Name an invariant factor, or make the residual shared."
            yield Problem(message, "invariant")


class Precursor(Coded):
    """A term of the cut sets whose value is uncertain, with the spread that the panel gives it."""

    table = "precursors"
    noun = "precursor"
    refers = {"family": "families"}

    code: CutSetCode = Field(title="Code", description="As the cut sets spell it.")
    family: Code = Field(title="Family")
    mean: Annotated[Number, NOT_NEGATIVE] = Field(
        title="Mean", description="A rate per unit of exposure, or a probability."
    )


class WaitingTime(JudgementRow):
    """A panelist's 95th percentile of the wait for a family's next event."""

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
        choice(*waiting.PER_YEAR, also=_UNIT_SPELLINGS),
    ] = Field(None, description="days, months or years")
    rate: Annotated[Literal["normal", "gamma"] | None, choice("normal", "gamma")] = Field(
        None, description="normal (if empty), or gamma for more spread than a normal rate allows."
    )

    def spread(self, per_year: float) -> float:
        """σ/μ, for a family that expects `per_year` events."""
        assert self.t95
        assert self.unit
        expected_events = per_year * self.t95 / waiting.PER_YEAR[self.unit]
        return waiting.spread_for(expected_events, self.rate == "gamma")

    def check_answer(self, study: Lookup) -> Iterator[Problem]:
        if self.t95 is None:
            yield Problem("This is empty, and a waiting time is needed.", "t95")
        if self.unit is None:
            yield Problem("Say whether the time is in days, months or years.", "unit")

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        if not rows:
            return
        yearly = events_per_year(study)
        for row in rows:
            if objection := row._objection(yearly.get(row.family, 0)):
                yield row, Problem(objection, "t95")

    def _objection(self, per_year: float) -> str | None:
        """Why no spread in a rate of `per_year` gives this wait, if none does."""
        if not self.t95 or not self.unit or not per_year:
            return None
        low, high = valid_waits(per_year, self.unit)
        if not 0 < low < high < math.inf:
            return f"{self.family} is too rare or too frequent for a waiting time. Check its means."
        wait = f"{exact(self.t95)} {self.unit}"
        shortest, longest = valid_range(low, high)
        advice = f"The valid range is {shortest} to {longest} {self.unit}."
        if self.t95 < low * (1 - TIE):
            return (
                f"{wait} is too short. Even if the rate were known exactly, "
                f"chance alone would make one wait in twenty longer than that. {advice}"
            )
        if self.t95 > high * (1 + TIE) and self.rate != "gamma":
            return (
                f"{wait} is more spread than a normal rate can have without often being negative. {advice} "
                "If you believe in more, choose the gamma rate."
            )
        if self.t95 > low * waiting.MAX_GAMMA_EVENTS:
            return f"{wait} is too long even for a gamma rate. Check the number and unit."
        return None


def valid_waits(per_year: float, unit: str) -> tuple[float, float]:
    """The 95th percentile of the wait with no spread in the rate, and with the most that a normal rate allows."""
    mean_wait = waiting.PER_YEAR[unit] / per_year
    return waiting.FEWEST_EVENTS * mean_wait, waiting.most_normal_events() * mean_wait


def events_per_year(study: Lookup) -> dict[str, float]:
    """The events that each family expects in a year. A family with no members is left out."""
    means_by_family: dict[str, list[float]] = {}
    for precursor in study.rows(Precursor):
        means_by_family.setdefault(precursor.family, []).append(precursor.mean)
    exposure = study.study.exposure_per_year
    return {family: math.fsum(means) * exposure for family, means in means_by_family.items()}


def factor_classes(study: Lookup) -> dict[str, list[str]]:
    """The codes in each class of two or more factors. Letter case does not make a second class."""
    by_class: dict[str, list[Factor]] = {}
    for factor in study.rows(Factor):
        if factor.class_name:
            by_class.setdefault(factor.class_name.casefold(), []).append(factor)
    classes = {}
    for members in by_class.values():
        if len(members) > 1:
            classes[members[0].class_name] = [factor.code for factor in members]
    return classes


def class_of_factors(study: Lookup) -> dict[str, str]:
    """The class of each factor that shares one with another."""
    classes: dict[str, str] = {}
    for name, factors in factor_classes(study).items():
        classes.update(dict.fromkeys(factors, name))
    return classes
