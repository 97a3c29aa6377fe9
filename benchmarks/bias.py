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
    """A study in which everyone has rated everything."""
    rng = np.random.default_rng(0)
    parameter_codes = [f"V{number}" for number in range(parameters)]
    assumption_codes = [f"S{number}" for number in range(assumptions)]
    rows: list[Row] = [Parameter(code=code) for code in parameter_codes]
    rows += [Assumption(code=code) for code in assumption_codes]
    for number in range(panelists):
        name = f"P{number}"
        rows.append(PanelistRow(name=name))
        rows += [parameter_rating(name, code, rng) for code in parameter_codes]
        rows += [assumption_rating(name, code, rng) for code in assumption_codes]
    return Snapshot.of(StudyInfo(model_risk=1e-9), rows)


def parameter_rating(name: str, code: str, rng: np.random.Generator) -> ParameterRating:
    return ParameterRating(
        panelist=name,
        parameter=code,
        uncertainty=mild_class(rng),
        bias=signed_class(rng),
        sensitivity=signed_class(rng),
    )


def assumption_rating(name: str, code: str, rng: np.random.Generator) -> AssumptionRating:
    probability = PROBABILITY_CLASSES[rng.integers(len(PROBABILITY_CLASSES))]
    return AssumptionRating(panelist=name, assumption=code, probability=probability, effect=signed_class(rng))


def mild_class(rng: np.random.Generator) -> str:
    """One of the three lowest classes."""
    return NAMES[rng.integers(3)]


def signed_class(rng: np.random.Generator) -> str:
    return mild_class(rng) + "+-"[rng.integers(2)]


def seconds(parameters: int) -> float:
    """The best of three assessments."""
    snapshot = generated(parameters)

    def assess_a_copy() -> None:
        # A fresh copy each time, so that no index is reused.
        assess(snapshot.with_judgements(snapshot.judgements()))

    # timeit turns the garbage collector off, which a real run has on.
    return min(timeit.repeat(assess_a_copy, setup="gc.enable()", number=1, repeat=3))


def main() -> None:
    small = seconds(500)
    large = seconds(5000)
    print(f"500 parameters: {small:.2f} s (target: under 1 s)")
    print(f"5,000 parameters: {large:.2f} s, {large / small:.1f} times as long (target: about 10)")


if __name__ == "__main__":
    main()
