"""A model as a collapsible outline. Each gate is fetched when it is opened, since a tree can have millions of paths."""

from dataclasses import dataclass
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from elicitation.tables import Snapshot
from elicitation.tables.openpsa import Formula, Model
from elicitation.tables.rows.trees import ModelInput, model_of
from frontend.reader.reports import with_edition
from publishing.editions import Edition

MAX_ROUTES = 8
_WORDS = {
    "and": "all of",
    "or": "any of",
    "not": "not",
    "nand": "not all of",
    "nor": "none of",
    "xor": "an odd number of",
}


@dataclass(frozen=True)
class Node:
    """A gate has `kind` "gate" and no children until it is opened."""

    kind: str
    name: str = ""
    label: str = ""
    logic: str = ""
    tie: str = ""
    children: tuple["Node", ...] = ()


@dataclass(frozen=True)
class Path:
    """One way through an event tree: the state of each functional event, and the formulas that it collects."""

    states: str
    nodes: list[Node]


@dataclass(frozen=True)
class EndState:
    """A sequence of an event tree. `more` counts the paths to it that are not listed."""

    name: str
    label: str
    paths: list[Path]
    more: int


@dataclass(frozen=True)
class EventTree:
    name: str
    label: str
    sequences: list[EndState]


def outline(request: HttpRequest, snapshot: Snapshot, page: str, context: dict[str, Any]) -> HttpResponse:
    """The page, or with `?gate=` only that gate's inputs."""
    model = model_of(snapshot)
    if "gate" in request.GET:
        return _gate_inputs(request, snapshot, model)
    context = {**context, "model": model, "path": request.path}
    if model:
        context["gates"] = [_gate(model, name) for name in model.top_gates]
        context["trees"] = _event_trees(snapshot, model)
    return render(request, page, context)


def _gate_inputs(request: HttpRequest, snapshot: Snapshot, model: Model | None) -> HttpResponse:
    name = request.GET.get("gate", "")
    if model is None or name not in model.gates:
        raise Http404
    formula = model.gates[name].formula
    nodes = [_node(snapshot, model, argument) for argument in formula.args or [formula]]
    return render(request, "reader/nodes.html", {"nodes": nodes, "path": request.path})


def _event_trees(snapshot: Snapshot, model: Model) -> list[EventTree]:
    trees: dict[str, EventTree] = {}
    for (start, end), routes in model.routes.items():
        paths = []
        for route in routes[:MAX_ROUTES]:
            states = ", ".join(f"{event}: {state}" for event, state in route.states)
            paths.append(Path(states, [_node(snapshot, model, each.formula) for each in route.formulas]))
        initiator = model.initiators[start]
        sequence = model.end_states[end]
        tree = trees.setdefault(start, EventTree(initiator.name, initiator.label, []))
        tree.sequences.append(EndState(sequence.name, sequence.label, paths, len(routes) - len(paths)))
    return list(trees.values())


@with_edition
def show_outline(request: HttpRequest, edition: Edition, here: str) -> HttpResponse:
    if not model_of(edition.report.snapshot):
        raise Http404
    return outline(
        request,
        edition.report.snapshot,
        "reader/model.html",
        {"study": edition.study, "edition": edition, "here": here},
    )


def _logic(formula: Formula) -> str:
    if formula.op == "atleast":
        return f"at least {formula.min} of"
    if formula.op == "cardinality":
        return f"{formula.min} to {formula.max} of"
    if formula.op in _WORDS:
        return _WORDS[formula.op]
    return formula.op if formula.args else "same as"


def _node(snapshot: Snapshot, model: Model, formula: Formula) -> Node:
    if formula.op == "gate":
        return _gate(model, formula.name)
    if formula.op == "house-event":
        event = model.house_events[formula.name]
        return Node("event", formula.name, event.label, tie=f"house event, {str(event.value).lower()}")
    if formula.op == "basic-event":
        return _basic_event(snapshot, model, formula.name)
    if not formula.args:
        return Node("event", formula.op)
    children = tuple(_node(snapshot, model, argument) for argument in formula.args)
    return Node("formula", logic=_logic(formula), children=children)


def _gate(model: Model, name: str) -> Node:
    gate = model.gates[name]
    return Node("gate", name, gate.label, _logic(gate.formula))


def _basic_event(snapshot: Snapshot, model: Model, name: str) -> Node:
    """It is tied to the panel's answers by its own name, or else through its group or one of its parameters."""
    event = model.basic_events[name]
    label = event.label
    sources = [name]
    if event.group:
        label = label or model.groups[event.group].label
        sources.append(event.group)
    if event.expression:
        sources += event.expression.parameters()
    for source in sources:
        if row := snapshot.get(ModelInput, source):
            return Node("event", name, label, tie=f"tied to {row.question or row.precursor or 'a fixed value'}")
    return Node("event", name, label)
