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


def outline(request: HttpRequest, snapshot: Snapshot, page: str, context: dict[str, Any]) -> HttpResponse:
    """The page, or with `?gate=` only that gate's inputs."""
    model = model_of(snapshot)
    if model is None and "gate" in request.GET:
        raise Http404
    if model and (name := request.GET.get("gate")) is not None:
        if name not in model.gates:
            raise Http404
        formula = model.gates[name].formula
        nodes = [_node(snapshot, model, each) for each in formula.args or [formula]]
        return render(request, "reader/nodes.html", {"nodes": nodes, "path": request.path})
    if model:
        trees: dict[str, list[Any]] = {}
        for (start, end), routes in model.routes.items():
            paths = [
                (
                    ", ".join(f"{event}: {state}" for event, state in route.states),
                    [_node(snapshot, model, each.formula) for each in route.formulas],
                )
                for route in routes[:MAX_ROUTES]
            ]
            trees.setdefault(start, []).append((model.end_states[end], paths, len(routes) - len(paths)))
        context |= {
            "gates": [_node(snapshot, model, Formula("gate", name=name)) for name in model.top_gates],
            "trees": [(model.initiators[start], sequences) for start, sequences in trees.items()],
        }
    return render(request, page, {**context, "model": model, "path": request.path})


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
    counts = {"atleast": f"at least {formula.min} of", "cardinality": f"{formula.min} to {formula.max} of"}
    return counts.get(formula.op) or _WORDS.get(formula.op) or (formula.op if formula.args else "same as")


def _node(snapshot: Snapshot, model: Model, formula: Formula) -> Node:
    name = formula.name
    if formula.op == "gate":
        return Node("gate", name, model.gates[name].label, _logic(model.gates[name].formula))
    if formula.op == "house-event":
        return Node(
            "event",
            name,
            model.house_events[name].label,
            tie=f"house event, {str(model.house_events[name].value).lower()}",
        )
    if formula.op == "basic-event":
        event = model.basic_events[name]
        sources = [name, event.group or "", *(event.expression.parameters() if event.expression else ())]
        row = next(filter(None, (snapshot.get(ModelInput, source) for source in sources)), None)
        label = event.label or (model.groups[event.group].label if event.group else "")
        return Node(
            "event", name, label, tie=f"tied to {row.question or row.precursor or 'a fixed value'}" if row else ""
        )
    if not formula.args:
        return Node("event", formula.op)
    return Node("formula", logic=_logic(formula), children=tuple(_node(snapshot, model, each) for each in formula.args))
