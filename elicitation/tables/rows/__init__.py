"""The rows of a study's tables, with a module for each method. `methods.py` lists them."""

from elicitation.tables.rows.base import (
    AGREED,
    CONDITION,
    Asked,
    JudgementRow,
    Lookup,
    MethodTables,
    R,
    Reference,
    Row,
    WideRow,
)
from elicitation.tables.rows.record import Record

__all__ = [
    "AGREED",
    "CONDITION",
    "Asked",
    "JudgementRow",
    "Lookup",
    "MethodTables",
    "R",
    "Record",
    "Reference",
    "Row",
    "WideRow",
]
