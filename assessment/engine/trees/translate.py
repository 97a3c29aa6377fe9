"""From a model's gates and paths to the shared graph."""

from collections import defaultdict
from collections.abc import Callable

from assessment.engine.trees.inputs import Inputs
from assessment.engine.trees.logic import FALSE, TRUE, Graph, Node
from elicitation.tables.openpsa.model import Collected, Formula, Model, Route, Weight

Houses = frozenset[tuple[str, bool]]
# A formula's literal, and the inputs that multiply its probability.
Term = tuple[int, tuple[int, ...]]


class Translation:
    """A gate is translated once for each setting of the house events under it. `tick` is called as work is done."""

    def __init__(self, model: Model, inputs: Inputs, tick: Callable[[], None]) -> None:
        self.model, self.inputs, self.tick = model, inputs, tick
        self.graph = Graph()
        self._events: dict[str, int] = {}
        self._gates: dict[tuple[str, Houses], int] = {}
        self._collected: dict[Collected, int] = {}
        self._houses: dict[str, frozenset[str]] = {}
        routes = (route for routes in model.routes.values() for route in routes)
        settings = {collected.houses for route in routes for collected in route.formulas}
        ever_set = {name for setting in settings for name, _ in setting}
        for name, gate in model.gates.items():
            events = list(gate.formula.events())
            own = frozenset(event.name for event in events if event.name in ever_set)
            self._houses[name] = own.union(*(self._houses[event.name] for event in events if event.op == "gate"))

    def top(self, gate: str) -> list[Term]:
        return [(self._literal(Formula("gate", name=gate), frozenset()), ())]

    def sequence(self, routes: tuple[Route, ...]) -> list[Term]:
        """Paths that differ only in their formulas are a union of events. Those that differ in their weights add."""
        paths: dict[tuple[Weight, ...], list[int]] = defaultdict(list)
        for route in routes:
            for collected in route.formulas:
                if collected not in self._collected:
                    self._collected[collected] = self._literal(collected.formula, collected.houses)
            paths[route.weights].append(self.graph.all_of(self._collected[each] for each in route.formulas))
        return [
            (self.graph.any_of(literals), tuple(self.inputs.row_of_weight[weight.expression] for weight in weights))
            for weights, literals in paths.items()
        ]

    def _literal(self, formula: Formula, houses: Houses) -> int:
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
        return gate, houses and frozenset(setting for setting in houses if setting[0] in self._houses[gate])

    def _formula(self, formula: Formula, houses: Houses) -> int:
        graph, name = self.graph, formula.name
        args = [self._formula(arg, houses) for arg in formula.args]
        match formula.op:
            case "gate":
                return self._gates[self._key(name, houses)]
            case "basic-event":
                return self._event(name)
            case "house-event":
                return TRUE if dict(houses).get(name, self.model.house_events[name].value) else FALSE
            case "true" | "false":
                return TRUE if formula.op == "true" else FALSE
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
        return graph.all_of([graph.at_least(formula.min, args), -graph.at_least(formula.max + 1, args)])

    def _event(self, name: str) -> int:
        if name not in self._events:
            self._events[name] = self.graph.any_of(map(self._cause, self.inputs.causes[name]))
        return self._events[name]

    def _cause(self, row: int) -> int:
        if (certain := self.inputs.certainty(row)) is not None:
            return TRUE if certain else FALSE
        return self.graph.add(Node("input", number=row))
