"""Reading one model from one or several files."""

from collections.abc import Sequence
from types import MappingProxyType

from elicitation.tables.files import File, check_size
from elicitation.tables.openpsa.document import Findings, parse
from elicitation.tables.openpsa.groups import declare_members, read_group
from elicitation.tables.openpsa.instructions import Instructions
from elicitation.tables.openpsa.model import (
    BasicEvent,
    CommonCauseGroup,
    Formula,
    Gate,
    HouseEvent,
    Model,
    Named,
    Parameter,
    Route,
)
from elicitation.tables.openpsa.names import Definition, Names
from elicitation.tables.openpsa.terms import TermReader
from elicitation.tables.openpsa.values import check_values
from elicitation.tables.openpsa.walk import Walk
from elicitation.tables.problems import InputError, Problem, refuse

_PLAIN_UNITS = ("", "bool", "int", "float", "hours", "hours-1", "demands")


def read_model(files: Sequence[File]) -> Model:
    """The order of the files does not matter. Raises InputError with the file and line of each problem."""
    names = _gather(files)
    model = _read_definitions(names)
    check_values(model, None, names.findings)
    names.findings.raise_problems()
    if not model.top_gates and not model.routes:
        raise InputError.of(
            "The model has no gate, and no initiating event with an event tree, so there is nothing to quantify.",
            file=files[0].name if len(files) == 1 else None,
        )
    return model


def _read_definitions(names: Names) -> Model:
    """The order of these steps numbers the deviates, and so decides which random numbers each one gets."""
    findings = names.findings
    terms = TermReader(names)
    # First, because listing a member can define a basic event that a gate uses.
    members = {group: declare_members(group, names) for group in names.of["CCF-group"]}
    groups = _groups(terms, members)
    gates = _gates(terms)
    parameters = _parameters(terms)
    events = _basic_events(terms, members)
    houses = _house_events(terms)
    instructions = Instructions(terms)

    gate_formulas = [gate.formula for gate in gates.values()]
    _check_probabilities_given(events, gate_formulas + instructions.formulas, findings)
    # A faulty tree cannot be walked, but the probabilities can still be checked.
    walk = Walk(instructions, parameters) if not findings.problems else None
    used_gates = _used("gate", gate_formulas)
    return Model(
        gates=MappingProxyType(gates),
        basic_events=MappingProxyType(events),
        house_events=MappingProxyType(houses),
        parameters=MappingProxyType(parameters),
        groups=MappingProxyType(groups),
        top_gates=tuple(gate.name for gate in names.of["gate"] if gate.name not in used_gates),
        initiators=_headings(names.of["initiating-event"]),
        functional_events=_headings(names.of["functional-event"]),
        end_states=_headings(names.of["sequence"]),
        routes=MappingProxyType(_routes_in_order(walk, names) if walk else {}),
        switches=frozenset(walk.switches if walk else ()),
        deviates=terms.deviates,
        notes=tuple(f"{place.file}, line {place.line}: {note}" for note, place in findings.notes.items()),
    )


def _gather(files: Sequence[File]) -> Names:
    check_size(sum(len(file.content) for file in files))
    roots = []
    problems: list[Problem] = []
    for file in sorted(files, key=lambda file: file.name):
        try:
            roots.append(parse(file))
        except InputError as error:
            problems += error.problems
    refuse(problems)
    names = Names(Findings(), [file.name for file in files])
    for root in roots:
        names.gather(root)
    return names


def _groups(terms: TermReader, members: dict[Definition, tuple[str, ...]]) -> dict[str, CommonCauseGroup]:
    groups = {}
    for definition, listed in members.items():
        if group := read_group(definition, listed, terms):
            groups[group.name] = group
    return groups


def _gates(terms: TermReader) -> dict[str, Gate]:
    defined = {gate.name: gate for gate in terms.names.of["gate"]}
    formulas = {}
    uses = {}
    for gate in defined.values():
        formulas[gate] = terms.formula_in(gate.element, gate.scope)
        uses[gate] = [defined[name] for name in _used("gate", [formulas[gate]])]
    return {gate.name: Gate(*gate.heading, formulas[gate]) for gate in terms.names.in_order(uses)}


def _parameters(terms: TermReader) -> dict[str, Parameter]:
    defined = {parameter.name: parameter for parameter in terms.names.of["parameter"]}
    parameters = {}
    uses = {}
    for definition in defined.values():
        element = definition.element
        unit = element.attributes.get("unit", "")
        if unit not in _PLAIN_UNITS:
            terms.findings.note(element.place, f"Values in {unit} are used as written. The mission time is in hours.")
        expression = terms.expression_in(element, definition.scope)
        parameters[definition] = Parameter(*definition.heading, expression, unit)
        uses[definition] = [defined[name] for name in expression.parameters()]
    return {definition.name: parameters[definition] for definition in terms.names.in_order(uses)}


def _basic_events(terms: TermReader, members: dict[Definition, tuple[str, ...]]) -> dict[str, BasicEvent]:
    group_of: dict[str, str] = {}
    for group, listed in members.items():
        for name in listed:
            if name in group_of:
                terms.findings.add(group.element.place, f"{name} is already a member of the group {group_of[name]}.")
            group_of[name] = group.name
    events = {}
    for event in terms.names.of["basic-event"]:
        expression = terms.expression_in(event.element, event.scope) if event.element.body else None
        if expression and event.name in group_of:
            note = f"The members of {group_of[event.name]} take the group's probability, not their own."
            terms.findings.note(event.element.place, note)
            expression = None
        events[event.name] = BasicEvent(*event.heading, expression, group_of.get(event.name))
    return events


def _house_events(terms: TermReader) -> dict[str, HouseEvent]:
    """One that is given no value is false."""
    houses = {}
    for house in terms.names.of["house-event"]:
        value = terms.truth_in(house.element) if house.element.body else False
        houses[house.name] = HouseEvent(*house.heading, value)
    return houses


def _check_probabilities_given(events: dict[str, BasicEvent], formulas: list[Formula], findings: Findings) -> None:
    for name in _used("basic-event", formulas):
        event = events[name]
        if not event.expression and not event.group:
            findings.add(event.place, f'{name} has no probability. Give it one, such as <float value="0.01"/>.')


def _routes_in_order(walk: Walk, names: Names) -> dict[tuple[str, str], tuple[Route, ...]]:
    """By initiating event and then by sequence, each in the order of its definition."""
    initiator_rank = {initiator.name: rank for rank, initiator in enumerate(names.of["initiating-event"])}
    sequence_rank = {sequence.name: rank for rank, sequence in enumerate(names.of["sequence"])}
    pairs = sorted(walk.routes, key=lambda pair: (initiator_rank[pair[0]], sequence_rank[pair[1]]))
    return {pair: tuple(walk.routes[pair]) for pair in pairs}


def _used(kind: str, formulas: list[Formula]) -> dict[str, None]:
    """The names of this kind that the formulas refer to, as an ordered set."""
    used: dict[str, None] = {}
    for formula in formulas:
        for event in formula.events():
            if event.op == kind:
                used[event.name] = None
    return used


def _headings(definitions: list[Definition]) -> MappingProxyType[str, Named]:
    return MappingProxyType({definition.name: Named(*definition.heading) for definition in definitions})
