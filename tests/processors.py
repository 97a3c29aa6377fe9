"""Prints, as JSON, what must not depend on the processor. A kernel is chosen at import, so this runs as a process."""

import json

from assessment.engine import assess
from assessment.engine.simulator.plans import PlanRequest, plan
from elicitation.examples import example, example_names
from tests import ties
from tests.simulators import power_law, rated, simulated


def documents():
    studies = {name: example(name) for name in example_names()}
    studies["tied questions"] = ties.tied_questions()
    studies["equal contributions"] = ties.equal_contributions()
    studies["equal scenarios"] = ties.equal_scenarios()
    found = {name: json.loads(assess(study, samples=10_000).to_json()) for name, study in studies.items()}
    swept = simulated(rated(6), power_law, "sweep")
    for order in (2, 3):
        rows = plan(swept, PlanRequest(kind="collocation", order=order))
        found[f"plan of order {order}"] = [str(row.numbers) for row in rows]
    return found


if __name__ == "__main__":
    print(json.dumps(documents()))
