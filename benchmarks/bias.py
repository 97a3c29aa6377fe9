"""The bias assessment of 20 panelists and 200 assumptions, with 500 and with 5,000 parameters. The data is random."""

import timeit

import numpy as np

from assessment.engine import assess
from elicitation.fitting.classes import NAMES
from elicitation.tables import Snapshot
from elicitation.tables.rows import Row
from elicitation.tables.rows.bias import Assumption, AssumptionRating, Parameter, ParameterRating
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.settings import PROBABILITY_CLASSES, StudyInfo


def generated(parameters: int, panelists: int = 20, assumptions: int = 200) -> Snapshot:
    rng = np.random.default_rng(0)

    def signed() -> str:
        return NAMES[rng.integers(3)] + "+-"[rng.integers(2)]

    rows: list[Row] = [Parameter(code=f"V{at}") for at in range(parameters)]
    rows += [Assumption(code=f"S{at}") for at in range(assumptions)]
    for name in (f"P{at}" for at in range(panelists)):
        rows.append(PanelistRow(name=name))
        rows += [
            ParameterRating(
                panelist=name,
                parameter=f"V{at}",
                uncertainty=NAMES[rng.integers(3)],
                bias=signed(),
                sensitivity=signed(),
            )
            for at in range(parameters)
        ]
        rows += [
            AssumptionRating(
                panelist=name, assumption=f"S{at}", probability=PROBABILITY_CLASSES[rng.integers(5)], effect=signed()
            )
            for at in range(assumptions)
        ]
    return Snapshot.of(StudyInfo(model_risk=1e-9), rows)


def seconds(parameters: int) -> float:
    snapshot = generated(parameters)
    # A fresh copy each time, so that no index is reused.
    return min(
        timeit.repeat(
            lambda: assess(snapshot.with_judgements(snapshot.judgements())), "gc.enable()", number=1, repeat=3
        )
    )


if __name__ == "__main__":
    small, large = seconds(500), seconds(5000)
    print(f"500 parameters: {small:.2f} s (target: under 1 s)")
    print(f"5,000 parameters: {large:.2f} s, {large / small:.1f} times as long (target: about 10)")
