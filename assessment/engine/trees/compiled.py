"""From a model to a program that gives the probability of each top gate and sequence."""

import math
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass

from assessment.engine.job import Progress
from assessment.engine.trees.diagram import diagrams_of, too_large
from assessment.engine.trees.inputs import InputTable
from assessment.engine.trees.program import Program, program_of
from assessment.engine.trees.simplify import simplify
from assessment.engine.trees.translate import Term, Translation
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
    """A model made ready for evaluation. The program gives one row for each of `outputs`, in that order."""

    model: Model
    inputs: InputTable
    outputs: list[Output]
    program: Program

    @property
    def nodes(self) -> int:
        return len(self.program.out)

    @property
    def uncertain(self) -> bool:
        """Whether a random deviate of the model can reach a result."""
        return not self.inputs.random_rows.isdisjoint(self.program.inputs)

    def label(self, output: Output) -> str:
        if isinstance(output, str):
            return self.model.gates[output].label
        _, sequence = output
        return self.model.end_states[sequence].label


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
    reasons = [model.why_fixed(name) for name in variable]
    refuse(Problem(reason) for reason in reasons if reason)
    clock = _Clock(progress or (lambda share, step: None))
    findings = Findings()
    check_values(model, mission_time, findings)
    findings.raise_problems()
    inputs = InputTable(model, mission_time, variable)
    program = _program(model, inputs, clock.tick)
    clock.progress(1.0, _STEP)
    return Compiled(model, inputs, [*model.top_gates, *model.routes], program)


def _program(model: Model, inputs: InputTable, tick: Callable[[], None]) -> Program:
    translation = Translation(model, inputs, tick)
    graph = translation.graph
    outputs = [translation.top(gate) for gate in model.top_gates]
    outputs += [translation.sequence(routes) for routes in model.routes.values()]

    literals = [term.literal for terms in outputs for term in terms]
    roots = simplify(graph, literals, tick)
    root_of = dict(zip(literals, roots, strict=True))
    simplified = []
    for terms in outputs:
        simplified.append([Term(root_of[term.literal], term.weights) for term in terms])
    return program_of(graph, diagrams_of(graph, roots, SECONDS, tick), simplified)


class _Clock:
    """Enforces the time limit. The work has no known length, so its progress is the share of that limit used."""

    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self._start = self._last_report = time.monotonic()
        progress(0.0, _STEP)

    def tick(self) -> None:
        now = time.monotonic()
        if now - self._start > SECONDS:
            raise too_large(f"its decision diagram was not finished in {SECONDS:g} seconds")
        if now - self._last_report > 0.1:
            self._last_report = now
            self.progress((now - self._start) / SECONDS, _STEP)
