"""The facilitator's choice of a fitted family to print with a result."""

from collections.abc import Iterator
from typing import Annotated, get_args

from pydantic import Field

from elicitation.fitting.parametric import FAMILIES
from elicitation.tables.problems import Problem
from elicitation.tables.rows import Lookup
from elicitation.tables.rows.fields import Line, OptionalNumber, choice
from elicitation.tables.rows.overrides import AboutResult
from elicitation.tables.rows.settings import PoolKey


class AdoptedFit(AboutResult):
    """A family that the report fits to one distribution of a result. It changes no other number."""

    table = "adopted_fits"
    noun = "adopted fit"
    key_columns = ("result", "question", "output", "pool", "panelist")
    refers = {"question": "questions", "panelist": "panelists"}

    pool: Annotated[PoolKey, choice(*get_args(PoolKey))] | None = Field(None, description="The pool that is fitted.")
    panelist: Line = Field("", description="Or the panelist whose distribution is fitted.")
    family: Annotated[str, choice(*FAMILIES)] = Field(json_schema_extra={"enum": [*FAMILIES]})
    lower: OptionalNumber = Field(None, description="With `upper`, the bounds of a beta on a log or linear scale.")
    upper: OptionalNumber = None

    def check(self, study: Lookup) -> Iterator[Problem]:
        yield from super().check(study)
        if bool(self.pool) == bool(self.panelist):
            yield Problem("Give either a pool or a panelist.", "pool")
        if objection := objection_to_bounds(self.lower, self.upper):
            yield Problem(objection, "lower")


def objection_to_bounds(lower: float | None, upper: float | None) -> str:
    """What is wrong with a beta's bounds. Empty if nothing is."""
    if (lower is None) != (upper is None):
        return "Give both bounds for the beta, or neither."
    if lower is not None and upper is not None and lower >= upper:
        return "The lower bound must be below the upper bound."
    return ""
