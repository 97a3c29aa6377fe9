"""Other people's models, against the values that SCRAM gives."""

import csv

import pytest

from assessment.engine.trees import compile_model, point_outputs, quantify
from elicitation.tables.files import File
from elicitation.tables.openpsa import read_model
from tests.assessment.engine.trees.models import job
from tests.expected import disagreements
from tests.support import public_file

QUICK = [
    *(f"fault-trees/{name}.xml" for name in ("baobab1", "chinese", "das9204", "das9601", "edf9202", "isp9605")),
    "reactor-models/LLOCA.xml",
    "reactor-models/XLOCA.xml",
]


def compiled_from(folder, names):
    return compile_model(read_model([File(name, (folder / name).read_bytes()) for name in names.split("+")]))


def wrong(folder, names):
    return disagreements(quantify(compiled_from(folder, names), job()).model_dump(), folder / "expected.csv", names)


@pytest.mark.parametrize("name", QUICK)
def test_benchmark_model(name):
    path = public_file(f"{name}")
    assert wrong(path.parent, path.name) == []


def test_the_examples_of_the_format():
    folder = public_file("open-psa-examples")
    rows = csv.DictReader((folder / "expected.csv").read_text("utf-8").splitlines())
    found = {names: wrong(folder, names) for names in {row["file"] for row in rows}}
    assert len(found) > 10
    assert not any(found.values())


def simulated(model, rng, trials):
    """How often each sequence occurs when the events are drawn at random. Uses no decision diagram."""
    drawn = {name: rng.random(trials) < event.expression.value for name, event in model.basic_events.items()}

    def occurs(formula):
        args = [occurs(arg) for arg in formula.args]
        if not args:
            return drawn[formula.name]
        count = sum(arg.astype(int) for arg in args)
        return {"and": count == len(args), "or": count > 0, "not": count == 0, "atleast": count >= formula.min}[
            formula.op
        ]

    for name, gate in model.gates.items():
        drawn[name] = occurs(gate.formula)
    for pair, (route,) in model.routes.items():
        yield pair, (sum(~occurs(collected.formula) for collected in route.formulas) == 0).mean()


@pytest.mark.parametrize("name", ["SLOCA.xml", "FRI-MCR.xml"])
def test_reactor_models_agree_with_direct_simulation(name):
    compiled, trials = compiled_from(public_file("reactor-models"), name), 20_000
    exact = point_outputs(compiled)
    assert max(exact[pair] for pair in compiled.model.sequences) > 0.001
    for pair, share in simulated(compiled.model, job().rng(name), trials):
        assert share == pytest.approx(exact[pair], abs=4 * (exact[pair] / trials) ** 0.5)
