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
    order = [
        "run",
        "purpose",
        "contribution",
        *(row.code for row in snapshot.rows(Parameter)),
        "risk",
        "failure",
        "note",
    ]
    filled = {"purpose", "risk"} | {column for record in records for column, cell in record.items() if cell != ""}
    columns = [column for column in order if column in filled]
    return table_file(name, ModelRun.table, form, [columns, *([*map(record.get, columns)] for record in records)])
