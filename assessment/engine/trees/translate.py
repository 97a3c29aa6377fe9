"""From a model's gates and paths to the shared graph."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from assessment.engine.trees.inputs import InputTable
from assessment.engine.trees.logic import FALSE, TRUE, Graph, Node
from elicitation.tables.openpsa.model import Collected, Formula, Houses, Model, Route, Weight


class Term(NamedTuple):
    """A formula's literal, and the rows of the inputs that multiply its probability."""

    literal: int
    weights: tuple[int, ...] = ()


class Translation:
    """A gate is translated once for each setting of the house events under it. `tick` is called as work is done."""

    def __init__(self, model: Model, inputs: InputTable, tick: Callable[[], None]) -> None:
        self.model = model
        self.inputs = inputs
        self.tick = tick
        self.graph = Graph()
        self._houses_under = _settable_houses_under(model)
        # The literals of what has been translated.
        self._events: dict[str, int] = {}
        self._gates: dict[tuple[str, Houses], int] = {}
        self._collected: dict[Collected, int] = {}

    def top(self, gate: str) -> list[Term]:
        """A top gate is one term, with every house event at its own value."""
        return [Term(self._literal(Formula("gate", name=gate), frozenset()))]

    def sequence(self, routes: tuple[Route, ...]) -> list[Term]:
        """Paths that differ only in their formulas are a union of events. Those that differ in their weights add."""
        paths: dict[tuple[Weight, ...], list[int]] = defaultdict(list)
        for route in routes:
            for collected in route.formulas:
                if collected not in self._collected:
                    self._collected[collected] = self._literal(collected.formula, collected.houses)
            paths[route.weights].append(self.graph.all_of(self._collected[each] for each in route.formulas))
        terms = []
        for weights, literals in paths.items():
            rows = tuple(self.inputs.row_of_weight[weight.expression] for weight in weights)
            terms.append(Term(self.graph.any_of(literals), rows))
        return terms

    def _literal(self, formula: Formula, houses: Houses) -> int:
        """Translates the gates under the formula, deepest first, and then the formula."""
        pending = self._untranslated(formula, houses)
        while pending:  # a loop, because gates can be chained deeper than Python can recurse
            self.tick()
            key = self._key(pending[-1], houses)
            inner = self.model.gates[pending[-1]].formula
            if key in self._gates:
                pending.pop()
            elif needed := self._untranslated(inner, houses):
                pending += needed
            else:
                self._gates[key] = self._formula(inner, houses)
        return self._formula(formula, houses)

    def _untranslated(self, formula: Formula, houses: Houses) -> list[str]:
        gates = [event.name for event in formula.events() if event.op == "gate"]
        return [name for name in reversed(gates) if self._key(name, houses) not in self._gates]

    def _key(self, gate: str, houses: Houses) -> tuple[str, Houses]:
        """The gate, with only those settings that can change it."""
        if not houses:
            return gate, houses
        return gate, frozenset((name, value) for name, value in houses if name in self._houses_under[gate])

    def _formula(self, formula: Formula, houses: Houses) -> int:
        """The literal of a formula whose gates have all been translated."""
        match formula.op:
            case "gate":
                return self._gates[self._key(formula.name, houses)]
            case "basic-event":
                return self._event(formula.name)
            case "house-event":
                default = self.model.house_events[formula.name].value
                return _constant(dict(houses).get(formula.name, default))
            case "true" | "false":
                return _constant(formula.op == "true")
        return _connective(self.graph, formula, [self._formula(arg, houses) for arg in formula.args])

    def _event(self, name: str) -> int:
        if name not in self._events:
            self._events[name] = self.graph.any_of(map(self._cause, self.inputs.causes[name]))
        return self._events[name]

    def _cause(self, row: int) -> int:
        certain = self.inputs.certainty(row)
        if certain is None:
            return self.graph.add(Node("input", number=row))
        return _constant(certain)


def _constant(value: bool) -> int:
    return TRUE if value else FALSE


def _connective(graph: Graph, formula: Formula, args: list[int]) -> int:
    match formula.op:
        case "and":
            return graph.all_of(args)
        case "or":
            return graph.any_of(args)
        case "not" | "nand":
            return -graph.all_of(args)
        case "nor":
            return -graph.any_of(args)
        case "imply":
            return graph.any_of([-args[0], args[1]])
        case "xor":
            return graph.odd(args)
        case "iff":  # each iff of a chain is a negated xor
            return graph.odd(args) if len(args) % 2 else -graph.odd(args)
        case "atleast":
            return graph.at_least(formula.min, args)
    # What remains is "cardinality".
    enough = graph.at_least(formula.min, args)
    too_many = graph.at_least(formula.max + 1, args)
    return graph.all_of([enough, -too_many])


def _settable_houses_under(model: Model) -> dict[str, set[str]]:
    """For each gate, the house events at any depth under it that some path of an event tree sets."""
    settings: set[Houses] = set()
    for route in model.all_routes():
        settings.update(collected.houses for collected in route.formulas)
    settable = {name for houses in settings for name, _ in houses}
    under: dict[str, set[str]] = {}
    for name, gate in model.gates.items():
        under[name] = set()
        for event in gate.formula.events():
            if event.op == "gate":
                under[name] |= under[event.name]
            elif event.name in settable:
                under[name].add(event.name)
    return under
