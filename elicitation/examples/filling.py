"""The example simulator's answer to a plan, for those who want to try the loop without a simulator of their own."""

import numpy as np

from elicitation.examples import incrossing
from elicitation.tables import Snapshot
from elicitation.tables.rows.bias import Contribution, Parameter
from elicitation.tables.rows.simulator import ModelRun

# Starts the note of each run that the example simulator filled in.
MARK = "Example simulator, "


def suits_example(snapshot: Snapshot) -> bool:
    """Whether the study has exactly the example simulator's parameters, and a single risk."""
    codes = {row.code for row in snapshot.rows(Parameter) if (row.nominal or 0) > 0}
    return codes == set(incrossing.PARAMETERS) and not snapshot.rows(Contribution)


def filled_by_example(snapshot: Snapshot, deviations: str) -> list[ModelRun]:
    """The runs that are still missing. Each one's note says where its risk came from."""
    nominal = {row.code: row.nominal or 0 for row in snapshot.rows(Parameter)}
    note = f"{MARK}{deviations.replace('_', ' ')}"
    filled = []
    for run in snapshot.rows(ModelRun):
        if not run.waiting:
            continue
        with np.errstate(all="ignore"):
            risk = float(incrossing.risk(nominal | run.numbers, deviations))
        # Parsing turns a risk that is no number into a failure.
        filled.append(ModelRun.parse(run.cells() | {"risk": risk, "note": note}))
    return filled
