"""Studies with model runs, for tests that play the simulator."""

from assessment.engine.simulator.plans import PlanRequest, plan
from elicitation.tables import Snapshot
from elicitation.tables.rows.simulator import ModelRun
from tests.support import study_of


def rated(count=2, rating="2,,", **tables):
    """Parameters P0, P1, … at 10 in the model, each with this uncertainty, bias and sensitivity."""
    codes = [f"P{at}" for at in range(count)]
    usual = {
        "parameters": "\n".join(["code,nominal", *(f"{code},10" for code in codes)]),
        "ratings": "\n".join(["panelist,parameter,uncertainty,bias,sensitivity", *(f"A,{c},{rating}" for c in codes)]),
    }
    return study_of(**usual | tables)


def with_runs(snapshot, runs):
    others = [row for table, rows in snapshot.tables.items() if table != ModelRun.table for row in rows]
    return Snapshot.of(snapshot.study, [*others, *runs])


def simulated(snapshot, simulator, *kinds, **request):
    """Plan each kind in turn, and fill it in with what the simulator says of each row."""
    for kind in kinds:
        rows = plan(snapshot, PlanRequest.parse({"kind": kind, **request}))
        filled = [row.parse(row.cells() | {"risk": simulator(row)}) for row in rows]
        snapshot = with_runs(snapshot, [*snapshot.rows(ModelRun), *filled])
    return snapshot


def power_law(row):
    return 1e-6 * (row.numbers["P0"] / 10) ** 2 / (row.numbers["P1"] / 10)
