"""The runs of a team's own simulator, planned and returned."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, model_validator

from elicitation.tables.problems import Problem
from elicitation.tables.rows import Lookup, MethodTables, WideRow, bias
from elicitation.tables.rows.bias import Parameter
from elicitation.tables.rows.fields import LONGEST_LINE, Line, OptionalNumber, Prose, as_text, choice, whole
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
        if not isinstance(risk, str | float):
            return cells
        text = as_text(risk)
        if not _NO_RISK.fullmatch(text):
            return cells
        others = {column: cell for column, cell in cells.items() if column != "risk"}
        # A reason in the failure column itself takes precedence.
        return {"failure": text[:LONGEST_LINE]} | others

    @property
    def key(self) -> tuple[Any, ...]:
        """A run with no number may repeat another."""
        return () if self.run is None else super().key

    @property
    def label(self) -> str:
        return super().label or self.purpose or ""

    @property
    def usable(self) -> bool:
        """Whether it has a risk of which a logarithm can be taken."""
        return self.risk is not None and self.risk > 0

    @property
    def waiting(self) -> bool:
        """Whether it has not come back yet."""
        return self.risk is None and not self.failure

    @classmethod
    def column_order(cls, extra: set[str]) -> list[str]:
        return ["run", "purpose", "contribution", *sorted(extra), "risk", "failure", "note"]

    @classmethod
    def clashes(cls, study: Lookup) -> Iterator[Problem]:
        """A problem for each parameter whose code is also the heading of one of this table's own columns."""
        for parameter in study.rows(Parameter):
            column = cls.column_for(parameter.code)
            if column in cls.model_fields:
                yield Problem(
                    f"The parameter {quoted(parameter.code)} would be taken for the {column} column of the model runs. "
                    "Give it another code."
                )

    def check(self, study: Lookup) -> Iterator[Problem]:
        if self.purpose is None:
            yield Problem(f"This is empty. Use {listing(PURPOSES, 'or')}.", "purpose")
        for code, value in self.numbers.items():
            parameter = study.get(Parameter, code)
            nominal = parameter.nominal if parameter else None
            if nominal is not None and not _same_sign(value, nominal):
                message = f"{exact(value)} is not a positive multiple of the value in the model, {exact(nominal)}."
                yield Problem(message, code)

    @classmethod
    def check_table(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        if not rows:
            return
        for problem in cls.clashes(study):
            yield rows[0], problem
        yield from cls._check_nominal_values(rows, study)
        yield from cls._check_parts_of_runs(rows)

    @classmethod
    def _check_nominal_values(cls, rows: list[Self], study: Lookup) -> Iterator[tuple[Self, Problem]]:
        without_nominal = [parameter.code for parameter in study.rows(Parameter) if parameter.nominal is None]
        for code in without_nominal:
            first_use = next((row for row in rows if code in row.numbers), None)
            if first_use:
                message = f"The runs use {code}, so it needs a nominal value in the parameters table."
                yield first_use, Problem(message, code)

    @classmethod
    def _check_parts_of_runs(cls, rows: list[Self]) -> Iterator[tuple[Self, Problem]]:
        first_parts: dict[int, Self] = {}
        for row in rows:
            if row.run is None:
                continue
            first = first_parts.setdefault(row.run, row)
            if row.contribution == first.contribution:  # the first itself, or a repeated key, which is reported as such
                continue
            same_point = row.purpose == first.purpose and row.numbers == first.numbers
            if not (same_point and row.contribution and first.contribution):
                message = f"The rows of run {row.run} need the same purpose and values, and each a contribution."
                yield row, Problem(message, "run")


def _same_sign(first: float, second: float) -> bool:
    """Zero has a sign of its own."""
    return (first > 0) == (second > 0) and (first < 0) == (second < 0)


METHOD = MethodTables("simulation", setup=(ModelRun,), settings=bias.METHOD.settings, builds_on=(bias.METHOD,))
