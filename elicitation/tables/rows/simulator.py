"""The runs of a team's own simulator, planned and returned."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, model_validator

from elicitation.tables.problems import Problem
from elicitation.tables.rows import Lookup, MethodTables, WideRow, bias
from elicitation.tables.rows.bias import Parameter
from elicitation.tables.rows.fields import Line, OptionalNumber, Prose, as_text, choice, whole
from elicitation.text.numbers import quoted
from elicitation.text.wording import exact, listing

Purpose = Literal["base", "sweep", "collocation", "sample"]
PURPOSES: tuple[Purpose, ...] = get_args(Purpose)
# What simulators write in place of a risk: words, NaN, a dash, 1.#INF, or a number beyond 1e±300.
_NO_RISK = re.compile(r"[\W_]*([^\W\d_].*)?|.*#.*|-?[\d.,]+e[-+]?3(0[1-9]|[1-9]\d)", re.IGNORECASE | re.DOTALL)


class ModelRun(WideRow):
    """One run, or one contribution's part of it. A blank parameter stands at its value in the model."""

    table = "model_runs"
    noun = "model run"
    key_columns = ("run", "contribution")
    refers = {"contribution": "contributions"}
    columns_from = Parameter
    limit = 50_000
    spellings = {"run_id": "run", "notes": "note", "comment": "note"}

    run: Annotated[int | None, whole(1, 10**9)] = Field(None, description="The run’s number in the plan.")
    purpose: Annotated[Purpose | None, choice(*PURPOSES)] = Field(
        None, description="base, sweep, collocation or sample. Add a column for each parameter, headed by its code."
    )
    contribution: Line = Field("", description="Blank if the risk is the model’s whole risk.")
    risk: OptionalNumber = Field(None, description="Blank until the run is back. A word, such as failed, is a failure.")
    failure: Line = Field("", description="Why the run gave no risk.")
    note: Prose = Field("", description="For your own use.")

    @model_validator(mode="before")
    @classmethod
    def _failure_in_place_of_risk(cls, cells: Any) -> Any:
        risk = cells.get("risk") if isinstance(cells, dict) else None
        if isinstance(risk, str | float) and _NO_RISK.fullmatch(said := as_text(risk)):
            return {"failure": said[:200]} | {column: cell for column, cell in cells.items() if column != "risk"}
        return cells

    @property
    def key(self) -> tuple[Any, ...]:
        return () if self.run is None else super().key

    @property
    def label(self) -> str:
        return super().label or self.purpose or ""

    @property
    def usable(self) -> bool:
        return self.risk is not None and self.risk > 0

    @property
    def waiting(self) -> bool:
        return self.risk is None and not self.failure

    @classmethod
    def column_order(cls, extra: set[str]) -> list[str]:
        return ["run", "purpose", "contribution", *sorted(extra), "risk", "failure", "note"]

    @classmethod
    def clashes(cls, study: Lookup) -> Iterator[Problem]:
        for row in study.rows(Parameter):
            if (column := cls.column_for(row.code)) in cls.model_fields:
                yield Problem(
                    f"The parameter {quoted(row.code)} would be taken for the {column} column of the model runs. "
                    "Give it another code."
                )

    def check(self, study: Lookup) -> Iterator[Problem]:
        if self.purpose is None:
            yield Problem(f"This is empty. Use {listing(PURPOSES, 'or')}.", "purpose")
        for code, value in self.numbers.items():
            nominal = getattr(study.get(Parameter, code), "nominal", None)
            if nominal is not None and (value > 0, value < 0) != (nominal > 0, nominal < 0):
                message = f"{exact(value)} is not a positive multiple of the value in the model, {exact(nominal)}."
                yield Problem(message, code)

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        yield from ((row, problem) for row in rows[:1] for problem in cls.clashes(study))
        for code in (parameter.code for parameter in study.rows(Parameter) if parameter.nominal is None):
            if user := next((row for row in rows if code in row.numbers), None):
                yield user, Problem(f"The runs use {code}, so it needs a nominal value in the parameters table.", code)
        first: dict[int, Self] = {}
        for row in rows:
            other = first.setdefault(row.run, row) if row.run else row
            if (other.purpose, other.numbers, bool(other.contribution)) != (
                row.purpose,
                row.numbers,
                bool(row.contribution),
            ) and other.contribution != row.contribution:
                message = f"The rows of run {row.run} need the same purpose and values, and each a contribution."
                yield row, Problem(message, "run")


METHOD = MethodTables("simulation", setup=(ModelRun,), settings=bias.METHOD.settings, builds_on=(bias.METHOD,))
