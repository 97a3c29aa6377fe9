"""Reading event trees and rules as programs: the format's view of them, before any path is walked."""

from dataclasses import dataclass

from elicitation.tables.openpsa.document import Element
from elicitation.tables.openpsa.model import Expression, Formula, Place
from elicitation.tables.openpsa.names import Definition
from elicitation.tables.openpsa.terms import Terms

_INSTRUCTIONS = ("collect-formula", "collect-expression", "set-house-event", "if", "block", "rule", "event-tree")
_ENDS = ("fork", "sequence", "branch")


@dataclass(frozen=True, eq=False)
class Step:
    """`op` is the format's tag. A fork's `steps` are its paths, and those of `if` are its one or two alternatives."""

    op: str
    place: Place
    steps: tuple["Step", ...] = ()
    name: str = ""
    state: str = ""
    truth: bool = False
    formula: Formula | None = None
    expression: Expression | None = None
    target: Definition | None = None


class Programs:
    """The steps of each initiating event, event tree, named branch, sequence and rule."""

    def __init__(self, terms: Terms) -> None:
        self.terms, self.names, self.findings = terms, terms.names, terms.findings
        self.formulas: list[Formula] = []
        self.steps: dict[Definition, tuple[Step, ...]] = {}
        self._uses: dict[Definition, list[Definition]] = {}
        for kind in ("initiating-event", "event-tree", "branch", "sequence", "rule"):
            for definition in self.names.of[kind]:
                self._uses[definition] = []
                self.steps[definition] = self._program(definition)
        self.names.in_order(self._uses)

    def _program(self, owner: Definition) -> tuple[Step, ...]:
        element = owner.element
        if owner.kind == "branch":
            return self._branch(element, owner)
        if owner.kind == "event-tree":
            starts = [child for child in element.body if child.tag == "initial-state"]
            if len(starts) == 1:
                return self._branch(starts[0], owner)
            self.findings.add(element.place, f"The event tree {owner.name} needs exactly one <initial-state>.")
            return ()
        steps = [self._instruction(child, owner) for child in element.body]
        if owner.kind == "initiating-event" and "event-tree" in element.attributes:
            steps.append(Step("start", element.place, target=self._target("event-tree", element, owner, "event-tree")))
        return tuple(steps)

    def _branch(self, element: Element, owner: Definition) -> tuple[Step, ...]:
        body = element.body
        if not body or body[-1].tag not in _ENDS:
            self.findings.add(element.place, f"<{element.tag}> must end with <fork>, <sequence> or <branch>.")
            return ()
        steps = [self._instruction(child, owner) for child in body[:-1]]
        end = body[-1]
        if end.tag == "fork":
            return (*steps, self._fork(end, owner))
        self.findings.holds(end, 0)
        return (*steps, Step(end.tag, end.place, target=self._target(end.tag, end, owner)))

    def _fork(self, element: Element, owner: Definition) -> Step:
        self.findings.holds(element)
        self.names.resolve("functional-event", element, _tree_of(owner), "functional-event")
        name = element.attributes.get("functional-event", "")
        paths: dict[str, Step] = {}
        for path in element.body:
            if path.tag != "path":
                self.names.unexpected(path, "a part of <fork>", ["path"])
                continue
            state = self.findings.required(path, "state")
            if state in paths:
                self.findings.add(path.place, f"The fork on {name} has the state {state} twice.")
            paths[state] = Step("path", path.place, self._branch(path, owner), name=name, state=state)
        return Step("fork", element.place, tuple(paths.values()))

    def _instruction(self, element: Element, owner: Definition) -> Step:
        tag, place, body = element.tag, element.place, element.body
        match tag:
            case "collect-formula":
                self.formulas.append(self.terms.formula_in(element, ()))
                return Step(tag, place, formula=self.formulas[-1])
            case "collect-expression":
                return Step(tag, place, expression=self.terms.expression_in(element, (), tests=True))
            case "set-house-event":
                if (direction := element.attributes.get("direction", "forward")) != "forward":
                    message = f'direction="{direction}" is not supported. Set the house event before it is collected.'
                    self.findings.add(place, message)
                house = self.names.resolve("house-event", element, ())
                return Step(tag, place, name=house.name if house else "", truth=self.terms.truth_in(element))
            case "if":
                if self.findings.holds(element, 2, 3):
                    options = tuple([self._instruction(child, owner) for child in body[1:]])
                    return Step(tag, place, options, expression=self.terms.expression(body[0], (), tests=True))
            case "block":
                return Step(tag, place, tuple([self._instruction(child, owner) for child in body]))
            case "rule" | "event-tree":
                self.findings.holds(element, 0)
                return Step(tag, place, target=self._target(tag, element, owner))
            case _:
                self.names.unexpected(element, "an instruction", _INSTRUCTIONS)
        return Step("block", place)

    def _target(self, kind: str, element: Element, owner: Definition, attribute: str = "name") -> Definition | None:
        if found := self.names.resolve(kind, element, _tree_of(owner), attribute):
            self._uses[owner].append(found)
        return found


def _tree_of(owner: Definition) -> tuple[str, ...]:
    return (owner.name,) if owner.kind == "event-tree" else owner.scope
