"""A model with every reference resolved. A public element goes by its name, a private one by its path: `Tree.gate`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from elicitation.tables.problems import Problem

DEFAULT_MISSION_TIME = 8760.0
EVENT_KINDS = ("gate", "basic-event", "house-event")
# The house events that a path has set, each with its value.
Houses = frozenset[tuple[str, bool]]


class Place(NamedTuple):
    file: str
    line: int

    def problem(self, message: str) -> Problem:
        return Problem(message, file=self.file, row=self.line)


@dataclass(frozen=True, eq=False, slots=True)
class Formula:
    """`op` is a connective with `args`, one of EVENT_KINDS with a `name`, or "true" or "false".

    `min` belongs to atleast and cardinality, and `max` to cardinality.
    """

    op: str
    args: tuple["Formula", ...] = ()
    name: str = ""
    min: int = 0
    max: int = 0

    def events(self) -> Iterator["Formula"]:
        """The references to gates, basic events and house events, in the order written."""
        pending = [self]
        while pending:
            formula = pending.pop()
            pending += reversed(formula.args)
            if formula.op in EVENT_KINDS:
                yield formula


@dataclass(frozen=True, eq=False, slots=True)
class Expression:
    """`op` is the format's tag, or "number" with a `value`. `stream` numbers the model's random deviates from 0."""

    op: str
    place: Place
    args: tuple["Expression", ...] = ()
    value: float = 0.0
    name: str = ""
    state: str = ""
    stream: int | None = None

    def parts(self) -> Iterator["Expression"]:
        """The expression and all that is inside it, without following parameters to their definitions."""
        pending = [self]
        while pending:
            part = pending.pop()
            pending += part.args
            yield part

    def parameters(self) -> list[str]:
        return [part.name for part in self.parts() if part.op == "parameter"]


@dataclass(frozen=True)
class Named:
    name: str
    label: str
    place: Place


@dataclass(frozen=True)
class Gate(Named):
    formula: Formula


@dataclass(frozen=True)
class HouseEvent(Named):
    value: bool


@dataclass(frozen=True)
class BasicEvent(Named):
    """A member of a common-cause `group` has no expression of its own, and an event that nothing uses needs none."""

    expression: Expression | None
    group: str | None = None


@dataclass(frozen=True)
class Parameter(Named):
    expression: Expression
    unit: str


@dataclass(frozen=True)
class CommonCauseGroup(Named):
    """`expression` is each member's total probability. `factors` are by level."""

    model: str
    members: tuple[str, ...]
    expression: Expression
    factors: Mapping[int, Expression]


@dataclass(frozen=True, eq=False)
class Collected:
    """A formula, with the house events that had been set when a path collected it."""

    formula: Formula
    houses: Houses


@dataclass(frozen=True, eq=False)
class Weight:
    """A collected expression. Paths that parted after collecting it share the same object."""

    expression: Expression


@dataclass(frozen=True)
class Route:
    """One path from an initiating event to a sequence. `states` pairs each functional event with its state."""

    states: tuple[tuple[str, str], ...] = ()
    formulas: tuple[Collected, ...] = ()
    weights: tuple[Weight, ...] = ()


@dataclass(frozen=True)
class Model:
    """`gates` and `parameters` list what is used before what uses it.

    `top_gates` are those that no gate uses. `routes` has every (initiating event, sequence) pair that can be
    reached; a sequence that links to another tree gives way to that tree's sequences. `switches` are the parameters
    that decide an `if` instruction, and so cannot vary.
    """

    gates: Mapping[str, Gate]
    basic_events: Mapping[str, BasicEvent]
    house_events: Mapping[str, HouseEvent]
    parameters: Mapping[str, Parameter]
    groups: Mapping[str, CommonCauseGroup]
    top_gates: tuple[str, ...]
    initiators: Mapping[str, Named]
    functional_events: Mapping[str, Named]
    end_states: Mapping[str, Named]
    routes: Mapping[tuple[str, str], tuple[Route, ...]]
    switches: frozenset[str]
    deviates: int
    notes: tuple[str, ...]

    @property
    def sequences(self) -> list[tuple[str, str]]:
        return list(self.routes)

    def all_routes(self) -> Iterator[Route]:
        return chain.from_iterable(self.routes.values())

    def collected_expressions(self) -> list[Expression]:
        """Each one once, in the order of the routes."""
        weights = chain.from_iterable(route.weights for route in self.all_routes())
        return list(dict.fromkeys(weight.expression for weight in weights))

    def inputs(self) -> dict[str, Named]:
        """The basic events, parameters and common-cause groups whose values a caller may replace."""
        return {name: item for name, item in self._quantities().items() if not self.why_fixed(name)}

    def why_fixed(self, name: str) -> str | None:
        """Why a caller may not replace this value, or None if it may."""
        count = sum(name in kind for kind in (self.basic_events, self.parameters, self.groups))
        if not count:
            return f"The model has no basic event, parameter or common-cause group named {name}."
        if count > 1:
            return f"{name} names more than one basic event, parameter or common-cause group. Rename one of them."
        group = self.basic_events[name].group if name in self.basic_events else None
        if group:
            return f"{name} takes its probability from the common-cause group {group}. Use {group} instead."
        if name in self.switches:
            return f"{name} decides an <if> instruction of an event tree, so it cannot vary."
        return None

    def _quantities(self) -> dict[str, Named]:
        return {**self.basic_events, **self.parameters, **self.groups}
