"""Walking every path of the event trees, to find what each one collects."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from elicitation.tables.openpsa.instructions import Programs, Step
from elicitation.tables.openpsa.model import Collected, Expression, Parameter, Route, Weight
from elicitation.tables.openpsa.names import Definition
from elicitation.tables.openpsa.terms import TESTS
from elicitation.tables.openpsa.values import Means
from elicitation.tables.problems import InputError

MAX_ROUTES = 50_000
# Rules and named branches can multiply the work without end. A step costs more on a long path, which it copies.
_MAX_WORK = 1_500_000


@dataclass
class _Walker:
    """One path, part of the way along. `pending` has the next step last."""

    initiator: str
    pending: list[Step]
    route: Route = field(default_factory=Route)
    houses: frozenset[tuple[str, bool]] = frozenset()
    sequence: str | None = None

    def run(self, steps: tuple[Step, ...]) -> None:
        self.pending += reversed(steps)


class Walk:
    """Paths run from left to right, so a house event that is set changes only the formulas collected after it."""

    def __init__(self, programs: Programs, parameters: dict[str, Parameter]) -> None:
        self.programs, self.findings, self.parameters = programs, programs.findings, parameters
        self.means = Means(parameters, None, self.findings)
        self.routes: dict[tuple[str, str], list[Route]] = defaultdict(list)
        self.switches: set[str] = set()
        self._work = self._count = 0
        for initiator in programs.names.of["initiating-event"]:
            self._walk(initiator)

    def _walk(self, initiator: Definition) -> None:
        place = initiator.element.place
        if "event-tree" not in initiator.element.attributes:
            self.findings.note(place, f"The initiating event {initiator.name} names no event tree and is not used.")
            return
        walkers = [_Walker(initiator.name, list(reversed(self.programs.steps[initiator])))]
        while walkers:
            walker = walkers.pop()
            while walker.pending:
                walkers += self._take(walker.pending.pop(), walker)
                route = walker.route
                length = len(route.states) + len(route.formulas) + len(route.weights) + len(walker.houses)
                self._work += 1 + (length + len(walker.pending)) // 50
                if self._work > _MAX_WORK or self._count > MAX_ROUTES:
                    message = (
                        f"The event trees have too many paths or instructions to walk. The limit is {MAX_ROUTES:,} "
                        "paths. Assess fewer initiating events at a time, or merge branches."
                    )
                    raise InputError([place.problem(message)])
            if walker.sequence:
                self._count += 1
                self.routes[initiator.name, walker.sequence].append(walker.route)

    def _take(self, step: Step, walker: _Walker) -> list[_Walker]:
        """Carries out one step, and returns the walkers that part from this one."""
        route = walker.route
        if step.op == "fork":
            others = [replace(walker, pending=[*walker.pending, path]) for path in reversed(step.steps[1:])]
            walker.run(step.steps[:1])
            return others
        if step.target:
            if step.op == "event-tree" and (walker.sequence is None or walker.pending):
                self.findings.add(step.place, "A link to an event tree must be the last instruction of a sequence.")
                return []
            if step.op in ("sequence", "event-tree"):
                walker.sequence = step.target.name if step.op == "sequence" else None
            walker.run(self.programs.steps[step.target])
        elif step.formula:
            walker.route = replace(route, formulas=(*route.formulas, Collected(step.formula, walker.houses)))
        elif step.op == "set-house-event":
            walker.houses = walker.houses - {(step.name, not step.truth)} | {(step.name, step.truth)}
        elif step.expression:
            expression = self._answered(step.expression, walker)
            if step.op == "if":
                walker.run(step.steps[:1] if self._holds(expression) else step.steps[1:])
            else:
                walker.route = replace(route, weights=(*route.weights, Weight(expression)))
        else:
            if step.op == "path":
                walker.route = replace(route, states=(*route.states, (step.name, step.state)))
            walker.run(step.steps)
        return []

    def _answered(self, expression: Expression, walker: _Walker) -> Expression:
        """The expression with each test of the path replaced by its answer."""
        self._work += 1
        if expression.op in TESTS:
            if expression.op == "test-initiating-event":
                answer = expression.name == walker.initiator
            else:
                answer = dict(walker.route.states).get(expression.name) == expression.state
            return Expression("number", expression.place, value=float(answer))
        args = tuple([self._answered(arg, walker) for arg in expression.args])
        return expression if args == expression.args else replace(expression, args=args)

    def _holds(self, condition: Expression) -> bool:
        pending = [condition]
        while pending:
            for part in pending.pop().parts():
                if part.stream is not None or part.op == "system-mission-time":
                    self.findings.add(condition.place, f"An <if> that depends on <{part.op}> is not supported.")
                if part.op == "parameter" and part.name not in self.switches:
                    self.switches.add(part.name)
                    pending.append(self.parameters[part.name].expression)
        return bool(self.means.within("a number", condition, "condition", condition.place))
