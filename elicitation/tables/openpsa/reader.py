"""Reading one model from one or several files."""

from collections.abc import Sequence
from types import MappingProxyType

from elicitation.tables.files import File, check_size
from elicitation.tables.openpsa.document import Findings, parse
from elicitation.tables.openpsa.groups import declare_members, read_group
from elicitation.tables.openpsa.instructions import Programs
from elicitation.tables.openpsa.model import BasicEvent, Formula, Gate, HouseEvent, Model, Named, Parameter
from elicitation.tables.openpsa.names import Definition, Names
from elicitation.tables.openpsa.terms import Terms
from elicitation.tables.openpsa.values import check_values
from elicitation.tables.openpsa.walk import Walk
from elicitation.tables.problems import InputError, Problem, refuse

_PLAIN_UNITS = ("", "bool", "int", "float", "hours", "hours-1", "demands")


def read_model(files: Sequence[File]) -> Model:
    """The order of the files does not matter. Raises InputError with the file and line of each problem."""
    names = _gather(files)
    findings, terms = names.findings, Terms(names)
    members = {group: declare_members(group, names) for group in names.of["CCF-group"]}
    groups = [read_group(group, listed, terms) for group, listed in members.items()]
    gates, parameters = _gates(terms), _parameters(terms)
    events = _basic_events(terms, members)
    houses = {
        house.name: HouseEvent(*house.heading, bool(house.element.body) and terms.truth_in(house.element))
        for house in names.of["house-event"]
    }
    programs = Programs(terms)
    formulas = [gate.formula for gate in gates.values()]
    for name in _used("basic-event", formulas + programs.formulas):
        if not events[name].expression and not events[name].group:
            findings.add(events[name].place, f'{name} has no probability. Give it one, such as <float value="0.01"/>.')
    # A faulty tree cannot be walked, but the probabilities can still be checked.
    walk = None if findings.problems else Walk(programs, parameters)
    used = _used("gate", formulas)
    sequences = {sequence.name: rank for rank, sequence in enumerate(names.of["sequence"])}
    initiators = {initiator.name: rank for rank, initiator in enumerate(names.of["initiating-event"])}
    routes = walk.routes if walk else {}
    pairs = sorted(routes, key=lambda pair: (initiators[pair[0]], sequences[pair[1]]))
    model = Model(
        gates=MappingProxyType(gates),
        basic_events=MappingProxyType(events),
        house_events=MappingProxyType(houses),
        parameters=MappingProxyType(parameters),
        groups=MappingProxyType({group.name: group for group in groups if group}),
        top_gates=tuple(gate.name for gate in names.of["gate"] if gate.name not in used),
        initiators=_headings(names.of["initiating-event"]),
        functional_events=_headings(names.of["functional-event"]),
        end_states=_headings(names.of["sequence"]),
        routes=MappingProxyType({pair: tuple(routes[pair]) for pair in pairs}),
        switches=frozenset(walk.switches if walk else ()),
        deviates=terms.deviates,
        notes=tuple(f"{place.file}, line {place.line}: {note}" for note, place in findings.notes.items()),
    )
    check_values(model, None, findings)
    findings.settle()
    if not model.top_gates and not model.routes:
        raise InputError.of(
            "The model has no gate, and no initiating event with an event tree, so there is nothing to quantify.",
            file=files[0].name if len(files) == 1 else None,
        )
    return model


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


def _gates(terms: Terms) -> dict[str, Gate]:
    defined = {gate.name: gate for gate in terms.names.of["gate"]}
    formulas = {gate: terms.formula_in(gate.element, gate.scope) for gate in defined.values()}
    uses = {gate: [defined[name] for name in _used("gate", [formula])] for gate, formula in formulas.items()}
    return {gate.name: Gate(*gate.heading, formulas[gate]) for gate in terms.names.in_order(uses)}


def _parameters(terms: Terms) -> dict[str, Parameter]:
    defined = {parameter.name: parameter for parameter in terms.names.of["parameter"]}
    read = {}
    for parameter in defined.values():
        element = parameter.element
        if (unit := element.attributes.get("unit", "")) not in _PLAIN_UNITS:
            terms.findings.note(element.place, f"Values in {unit} are used as written. The mission time is in hours.")
        read[parameter] = Parameter(*parameter.heading, terms.expression_in(element, parameter.scope), unit)
    uses = {key: [defined[name] for name in parameter.expression.parameters()] for key, parameter in read.items()}
    return {parameter.name: read[parameter] for parameter in terms.names.in_order(uses)}


def _basic_events(terms: Terms, members: dict[Definition, tuple[str, ...]]) -> dict[str, BasicEvent]:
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


def _used(kind: str, formulas: list[Formula]) -> dict[str, None]:
    return dict.fromkeys(event.name for formula in formulas for event in formula.events() if event.op == kind)


def _headings(definitions: list[Definition]) -> MappingProxyType[str, Named]:
    return MappingProxyType({definition.name: Named(*definition.heading) for definition in definitions})
