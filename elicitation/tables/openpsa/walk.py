"""Walking every path of the event trees, to find what each one collects."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from elicitation.tables.openpsa.instructions import Instructions, Step
from elicitation.tables.openpsa.model import Collected, Expression, Formula, Houses, Parameter, Place, Route, Weight
from elicitation.tables.openpsa.names import Definition
from elicitation.tables.openpsa.operations import Range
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
    houses: Houses = frozenset()
    sequence: str | None = None

    def do_next(self, steps: tuple[Step, ...]) -> None:
        self.pending += reversed(steps)

    def set_house(self, name: str, value: bool) -> None:
        self.houses = (self.houses - {(name, not value)}) | {(name, value)}

    def length(self) -> int:
        """How much a step may have to copy."""
        route = self.route
        return len(route.states) + len(route.formulas) + len(route.weights) + len(self.houses) + len(self.pending)


class Walk:
    """Finds the `routes` to each (initiating event, sequence) pair, and the parameters that are `switches` of an `if`.

    Paths run from left to right, so a house event that is set changes only the formulas collected after it.
    """

    def __init__(self, instructions: Instructions, parameters: dict[str, Parameter]) -> None:
        self.instructions = instructions
        self.findings = instructions.findings
        self.parameters = parameters
        self.means = Means(parameters, None, self.findings)
        self.routes: dict[tuple[str, str], list[Route]] = defaultdict(list)
        self.switches: set[str] = set()
        self._work = 0
        self._route_count = 0
        for initiator in instructions.names.of["initiating-event"]:
            self._walk(initiator)

    def _walk(self, initiator: Definition) -> None:
        place = initiator.element.place
        if "event-tree" not in initiator.element.attributes:
            self.findings.note(place, f"The initiating event {initiator.name} names no event tree and is not used.")
            return
        walkers = [_Walker(initiator.name, list(reversed(self.instructions.steps[initiator])))]
        while walkers:
            walker = walkers.pop()
            while walker.pending:
                step = walker.pending.pop()
                if step.op == "fork":
                    walkers += _fork(step, walker)
                else:
                    self._take(step, walker)
                self._count_work(walker, place)
            if walker.sequence:
                self._route_count += 1
                self.routes[initiator.name, walker.sequence].append(walker.route)

    def _count_work(self, walker: _Walker, place: Place) -> None:
        self._work += 1 + walker.length() // 50
        if self._work > _MAX_WORK or self._route_count > MAX_ROUTES:
            message = (
                f"The event trees have too many paths or instructions to walk. The limit is {MAX_ROUTES:,} "
                "paths. Assess fewer initiating events at a time, or merge branches."
            )
            raise InputError([place.problem(message)])

    def _take(self, step: Step, walker: _Walker) -> None:
        """Carries out any step but a fork."""
        route = walker.route
        match step:
            case Step(target=Definition() as target):
                self._follow(step, target, walker)
            case Step(op="collect-formula", formula=Formula() as formula):
                walker.route = replace(route, formulas=(*route.formulas, Collected(formula, walker.houses)))
            case Step(op="collect-expression", expression=Expression() as expression):
                weight = Weight(self._answered(expression, walker))
                walker.route = replace(route, weights=(*route.weights, weight))
            case Step(op="set-house-event"):
                walker.set_house(step.name, step.truth)
            case Step(op="if", expression=Expression() as condition):
                holds = self._holds(self._answered(condition, walker))
                walker.do_next(step.steps[:1] if holds else step.steps[1:])
            case Step(op="path"):
                walker.route = replace(route, states=(*route.states, (step.name, step.state)))
                walker.do_next(step.steps)
            case Step(op="block"):
                walker.do_next(step.steps)

    def _follow(self, step: Step, target: Definition, walker: _Walker) -> None:
        """Goes on with the steps of a sequence, a named branch, a rule or an event tree."""
        if step.op == "sequence":
            walker.sequence = target.name
        elif step.op == "event-tree":
            if walker.sequence is None or walker.pending:
                self.findings.add(step.place, "A link to an event tree must be the last instruction of a sequence.")
                return
            walker.sequence = None  # the linked tree's sequences take its place
        walker.do_next(self.instructions.steps[target])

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
        if args == expression.args:
            return expression  # the same object, so that paths which collect it share one input
        return replace(expression, args=args)

    def _holds(self, condition: Expression) -> bool:
        """Whether an `if` takes its first alternative. Each parameter that has a say in it becomes a switch."""
        pending = [condition]
        while pending:
            for part in pending.pop().parts():
                if part.stream is not None or part.op == "system-mission-time":
                    self.findings.add(condition.place, f"An <if> that depends on <{part.op}> is not supported.")
                if part.op == "parameter" and part.name not in self.switches:
                    self.switches.add(part.name)
                    pending.append(self.parameters[part.name].expression)
        return bool(self.means.within(Range.ANY, condition, "condition", condition.place))


def _fork(step: Step, walker: _Walker) -> list[_Walker]:
    """Sends the walker down the first path, and returns a copy of it for each of the others, the last first."""
    others = [replace(walker, pending=[*walker.pending, path]) for path in reversed(step.steps[1:])]
    walker.do_next(step.steps[:1])
    return others
