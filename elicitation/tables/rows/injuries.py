"""Injury atoms, the hazards and rule sets built from them, and each atom's 99th percentile."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Self

from pydantic import Field

from elicitation.fitting.injury import MARGIN, possible_bounds
from elicitation.rounding import TIE
from elicitation.tables.problems import Problem
from elicitation.tables.rows import Asked, JudgementRow, Lookup, MethodTables, Reference, WideRow
from elicitation.tables.rows.coded import Coded, Codes, unlistable, valid_range, with_code_replaced
from elicitation.tables.rows.fields import VALUE_NEEDED, Code, OptionalNumber, Probability, slug, within
from elicitation.text.wording import exact, rounded

INJURY_LEVELS = ("none", "minor", "major", "fatal")
MAX_HAZARDS = 10
# Any other heading among the rule sets is taken for an atom, so that a misspelt one is not skipped.
_REMARK_HEADINGS = ("remark", "note", "comment")


class Atom(Coded):
    """One way of being hurt, with an uncertain chance."""

    table = "atoms"
    noun = "injury atom"
    limit = 500

    mean: Annotated[
        OptionalNumber, within(lambda mean: MARGIN <= mean <= 1 - MARGIN, "a probability from 1e-9 to just below 1")
    ] = Field(None, title="Mean", description="The chance that it hurts a person. Leave empty if it has hazards.")

    @classmethod
    def as_asked(cls, rows: Sequence[Self], study: Lookup) -> list[Asked]:
        """The 99th percentile is judged against the mean."""
        means = atom_means(study)
        return [{"wording": row.text, "mean": f"{means.get(row.code, 0):.6g}"} for row in rows]

    def check(self, study: Lookup) -> Iterator[Problem]:
        column = RuleSet.column_for(self.code)
        if column is None or column in RuleSet.model_fields:
            yield Problem(f"“{self.code}” cannot head an atom’s column in the rule sets. Choose another code.", "code")


class Hazard(Coded):
    """The mean chances of moving from one injury level to a worse one."""

    table = "hazards"
    noun = "hazard"
    refers = {"atom": "atoms"}

    atom: Code = Field(title="Injury atom", description="Hazards of one atom are uncertain together.")
    none_to_minor: Probability = Field(0, title="From no injury to minor")
    none_to_major: Probability = Field(0, title="From no injury to major")
    none_to_fatal: Probability = Field(0, title="From no injury to fatal")
    minor_to_major: Probability = Field(0, title="From minor to major")
    minor_to_fatal: Probability = Field(0, title="From minor to fatal")
    major_to_fatal: Probability = Field(0, title="From major to fatal")

    @property
    def transitions(self) -> list[list[float]]:
        """The chance of moving from each of INJURY_LEVELS (the rows) to each worse one (the columns)."""
        return [
            [0.0, self.none_to_minor, self.none_to_major, self.none_to_fatal],
            [0.0, 0.0, self.minor_to_major, self.minor_to_fatal],
            [0.0, 0.0, 0.0, self.major_to_fatal],
            [0.0, 0.0, 0.0, 0.0],
        ]

    @property
    def largest_row_sum(self) -> float:
        """The largest chance of leaving any one level."""
        return max(map(math.fsum, self.transitions))

    def check(self, study: Lookup) -> Iterator[Problem]:
        atom = study.get(Atom, self.atom)
        assert atom
        total = self.largest_row_sum
        if total < MARGIN:
            yield Problem("This hazard hurts nobody. Give at least one chance of 1e-9 or more.")
        elif total > 1 - MARGIN:
            yield Problem(f"The chances of leaving one level add up to {rounded(total, 9)}. They must stay below 1.")
        elif atom.mean and total > atom.mean * (1 + TIE):
            message = (
                f"The chances of leaving one level add up to {rounded(total, 9)}, above the mean of {atom.code}. "
                "Empty that mean, and the hazards set it."
            )
            yield Problem(message, "atom")


class RuleSet(Coded, WideRow):
    """Two injury levels, from a weight for each atom; or four, from a sequence of hazards."""

    table = "rule_sets"
    noun = "rule set"
    columns_from = Atom

    hazards: Codes = Field(
        (),
        title="Hazards",
        description="For four injury levels: hazard codes in the order in which they strike, separated by spaces. "
        "For two levels, leave this empty and give each atom a weight from 0 to 1.",
    )

    @classmethod
    def column_for(cls, heading: object) -> str | None:
        if slug(heading).removesuffix("s") in _REMARK_HEADINGS:
            return None
        return super().column_for(heading)

    def references(self) -> Iterator[Reference]:
        yield from super().references()
        for code in self.hazards:
            yield "hazards", Hazard.table, code

    def renamed(self, table: str, old: str, new: str) -> Self:
        if table != Hazard.table:
            return super().renamed(table, old, new)
        return self.model_copy(update={"hazards": with_code_replaced(self.hazards, old, new)})

    def check(self, study: Lookup) -> Iterator[Problem]:
        yield from unlistable(self.hazards, "hazards")
        for atom, weight in self.numbers.items():
            if not 0 <= weight <= 1:
                yield Problem(f"{exact(weight)} is not valid here. Give a weight from 0 to 1.", atom)
        if self.hazards and any(self.numbers.values()):
            yield Problem("Give hazards (four injury levels) or weights (two levels), but not both.", "hazards")
        if len(self.hazards) > MAX_HAZARDS:
            yield Problem(f"There are {len(self.hazards)} hazards, and the limit is {MAX_HAZARDS}.", "hazards")


class InjuryBound(JudgementRow):
    """A panelist's 99th percentile of an atom's chance."""

    table = "injury_bounds"
    noun = "injury bound"
    refers = {"atom": "atoms"}
    spellings = {**JudgementRow.spellings, **dict.fromkeys(("99", "99th", "99th_percentile", "0_99"), "p99")}

    atom: Code
    p99: OptionalNumber = Field(None, description="There is 1 chance in 100 that the atom is above this.")

    def check_answer(self, study: Lookup) -> Iterator[Problem]:
        if self.p99 is None:
            yield Problem(VALUE_NEEDED, "p99")

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        means = atom_means(study)
        for row in rows:
            if row.p99 is None or row.atom not in means:
                continue
            if objection := _objection_to_bound(row.p99, means[row.atom]):
                yield row, Problem(objection, "p99")


def _objection_to_bound(p99: float, mean: float) -> str | None:
    low, high = possible_bounds(mean)
    if low <= p99 <= high:
        return None
    lowest, highest = valid_range(low, high)
    advice = f"Possible answers run from {lowest} to {highest}."
    if p99 < low:
        return f"{exact(p99)} is too low for a chance whose mean is {rounded(mean, 6)}. {advice}"
    return f"{exact(p99)} is too high for a chance whose mean is {rounded(mean, 6)}. {advice}"


def atom_means(study: Lookup) -> dict[str, float]:
    """The stated mean, or else the largest row sum over the atom's hazards. An atom with neither is left out."""
    sums: dict[str, float] = {}
    for hazard in study.rows(Hazard):
        sums[hazard.atom] = max(hazard.largest_row_sum, sums.get(hazard.atom, 0))
    means = {atom.code: atom.mean or sums.get(atom.code, 0) for atom in study.rows(Atom)}
    return {code: mean for code, mean in means.items() if MARGIN <= mean <= 1 - MARGIN}


METHOD = MethodTables("injuries", setup=(Atom, Hazard, RuleSet), judgements=(InjuryBound,))
