"""From a model to a program that gives the probability of each top gate and sequence."""

import math
import time
from collections.abc import Collection
from dataclasses import dataclass

from assessment.engine.job import Progress
from assessment.engine.trees.diagram import diagrams_of, too_large
from assessment.engine.trees.inputs import Inputs
from assessment.engine.trees.program import Program, program_of
from assessment.engine.trees.simplify import simplify
from assessment.engine.trees.translate import Translation
from elicitation.tables import InputError, Problem
from elicitation.tables.openpsa import DEFAULT_MISSION_TIME, Model
from elicitation.tables.openpsa.document import Findings
from elicitation.tables.openpsa.values import check_values
from elicitation.tables.problems import refuse

# A top gate's name, or an (initiating event, sequence) pair.
Output = str | tuple[str, str]
SECONDS = 48.0
_STEP = "Building the decision diagram"


@dataclass(frozen=True)
class Compiled:
    model: Model
    inputs: Inputs
    outputs: list[Output]
    program: Program

    @property
    def nodes(self) -> int:
        return len(self.program.out)

    @property
    def uncertain(self) -> bool:
        """Whether a random deviate of the model can reach a result."""
        return not self.inputs.random.isdisjoint(self.program.inputs)


def compile_model(
    model: Model,
    *,
    mission_time: float = DEFAULT_MISSION_TIME,
    variable: Collection[str] = (),
    progress: Progress | None = None,
) -> Compiled:
    """Compile the model to a reduced ordered binary decision diagram (Bryant 1986; Rauzy 1993).

    Then P(f) = p·P(f | x) + (1 − p)·P(f | not x) at each node gives exact probabilities, with no cut sets and no
    truncation. `variable` names those of `model.inputs()` whose values will be supplied later, which are therefore
    never folded into constants. `progress` may raise to cancel. A model that is too large raises InputError.
    """
    if not (math.isfinite(mission_time) and mission_time >= 0):
        raise InputError.of(f"The mission time is {mission_time:g}. Give a number of hours, 0 or more.")
    refuse(Problem(reason) for name in variable if (reason := model.why_fixed(name)))
    clock = _Clock(progress or (lambda share, step: None))
    findings = Findings()
    check_values(model, mission_time, findings)
    findings.settle()
    inputs = Inputs(model, mission_time, variable)
    translation = Translation(model, inputs, clock.tick)
    terms = [*map(translation.top, model.top_gates), *map(translation.sequence, model.routes.values())]
    roots = simplify(translation.graph, [literal for output in terms for literal, _ in output], clock.tick)
    diagrams = diagrams_of(translation.graph, roots, SECONDS, clock.tick)
    simplified = iter(roots)
    terms = [[(next(simplified), weights) for _, weights in output] for output in terms]
    program = program_of(translation.graph, diagrams, terms)
    clock.progress(1.0, _STEP)
    return Compiled(model, inputs, [*model.top_gates, *model.routes], program)


class _Clock:
    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self.start = self.reported = time.monotonic()
        progress(0.0, _STEP)

    def tick(self) -> None:
        now = time.monotonic()
        if now - self.start > SECONDS:
            raise too_large(f"its decision diagram was not finished in {SECONDS:g} seconds")
        if now - self.reported > 0.1:
            self.reported = now
            self.progress((now - self.start) / SECONDS, _STEP)
