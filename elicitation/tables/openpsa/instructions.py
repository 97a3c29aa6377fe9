"""Reading event trees and rules as lists of steps: the format's view of them, before any path is walked."""

from dataclasses import dataclass

from elicitation.tables.openpsa.document import Element
from elicitation.tables.openpsa.model import Expression, Formula, Place
from elicitation.tables.openpsa.names import Definition
from elicitation.tables.openpsa.terms import TermReader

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


class Instructions:
    """The `steps` of each initiating event, event tree, named branch, sequence and rule.

    `formulas` are all those that any step collects.
    """

    def __init__(self, terms: TermReader) -> None:
        self.terms = terms
        self.names = terms.names
        self.findings = terms.findings
        self.formulas: list[Formula] = []
        self.steps: dict[Definition, tuple[Step, ...]] = {}
        self._uses: dict[Definition, list[Definition]] = {}
        for kind in ("initiating-event", "event-tree", "branch", "sequence", "rule"):
            for definition in self.names.of[kind]:
                self._uses[definition] = []
                self.steps[definition] = self._steps_of(definition)
        self.names.in_order(self._uses)  # only to report a cycle

    def _steps_of(self, owner: Definition) -> tuple[Step, ...]:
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
            tree = self._target("event-tree", element, owner, attribute="event-tree")
            steps.append(Step("start", element.place, target=tree))
        return tuple(steps)

    def _branch(self, element: Element, owner: Definition) -> tuple[Step, ...]:
        body = element.body
        if not body or body[-1].tag not in _ENDS:
            self.findings.add(element.place, f"<{element.tag}> must end with <fork>, <sequence> or <branch>.")
            return ()
        steps = [self._instruction(child, owner) for child in body[:-1]]
        end = body[-1]
        if end.tag == "fork":
            steps.append(self._fork(end, owner))
        else:
            steps.append(self._reference(end, owner))
        return tuple(steps)

    def _fork(self, element: Element, owner: Definition) -> Step:
        self.findings.check_children(element)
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
        """A faulty instruction becomes an empty block."""
        tag = element.tag
        place = element.place
        match tag:
            case "collect-formula":
                formula = self.terms.formula_in(element, ())
                self.formulas.append(formula)
                return Step(tag, place, formula=formula)
            case "collect-expression":
                return Step(tag, place, expression=self.terms.expression_in(element, (), tests=True))
            case "set-house-event":
                return self._set_house_event(element)
            case "if":
                if self.findings.check_children(element, 2, 3):
                    condition, *alternatives = element.body
                    steps = tuple([self._instruction(child, owner) for child in alternatives])
                    return Step(tag, place, steps, expression=self.terms.expression(condition, (), tests=True))
            case "block":
                return Step(tag, place, tuple([self._instruction(child, owner) for child in element.body]))
            case "rule" | "event-tree":
                return self._reference(element, owner)
            case _:
                self.names.unexpected(element, "an instruction", _INSTRUCTIONS)
        return Step("block", place)

    def _set_house_event(self, element: Element) -> Step:
        direction = element.attributes.get("direction", "forward")
        if direction != "forward":
            message = f'direction="{direction}" is not supported. Set the house event before it is collected.'
            self.findings.add(element.place, message)
        house = self.names.resolve("house-event", element, ())
        return Step(element.tag, element.place, name=house.name if house else "", truth=self.terms.truth_in(element))

    def _reference(self, element: Element, owner: Definition) -> Step:
        """A step that goes on with the steps of a sequence, a named branch, a rule or another tree."""
        self.findings.check_children(element, 0)
        return Step(element.tag, element.place, target=self._target(element.tag, element, owner))

    def _target(self, kind: str, element: Element, owner: Definition, attribute: str = "name") -> Definition | None:
        if found := self.names.resolve(kind, element, _tree_of(owner), attribute):
            self._uses[owner].append(found)
        return found


def _tree_of(owner: Definition) -> tuple[str, ...]:
    """The scope in which the owner's steps look up names."""
    return (owner.name,) if owner.kind == "event-tree" else owner.scope
