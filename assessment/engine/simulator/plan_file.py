"""A study's model runs as a table to fill in."""

from collections.abc import Sequence

from elicitation.tables.files import File
from elicitation.tables.formats.writer import table_file
from elicitation.tables.rows.bias import Parameter
from elicitation.tables.rows.simulator import ModelRun
from elicitation.tables.snapshot import Snapshot


def plan_file(snapshot: Snapshot, rows: Sequence[ModelRun], form: str, name: str = ModelRun.table) -> File:
    """`csv` or `xlsx`, with the parameters in the study's order and no empty column but the risk."""
    records = [row.cells() for row in rows]
    filled = {"purpose", "risk"}
    for record in records:
        filled.update(column for column, cell in record.items() if cell != "")

    codes = [row.code for row in snapshot.rows(Parameter)]
    every_column = ["run", "purpose", "contribution", *codes, "risk", "failure", "note"]
    columns = [column for column in every_column if column in filled]
    lines = [[record.get(column) for column in columns] for record in records]
    return table_file(name, ModelRun.table, form, [columns, *lines])
