"""Large and deep models: solved, refused or cancelled, and never fatal."""

import random
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from assessment.engine.trees import compile_model, compiled, diagram
from tests.assessment.engine.trees.models import events, gate, logic, model_of, parameters, probabilities, ref
from tests.support import close, problems


@pytest.fixture(scope="module")
def tangle():
    """Random triples, for which every order is bad."""
    rng = random.Random(1)
    names = [f"E{number}" for number in range(300)]
    triples = [logic("and", *rng.sample(names, 3)) for _ in range(1500)]
    return model_of(gate("top", "or", *triples), events(**dict.fromkeys(names, 0.01)))


@pytest.fixture
def started(monkeypatch):
    processes = []

    class Recorded(subprocess.Popen):
        def __init__(self, *args, **kwargs):
            super().__init__(*args, **kwargs)
            processes.append(self)

    monkeypatch.setattr(subprocess, "Popen", Recorded)
    return processes


def test_a_model_over_the_node_budget_is_refused_with_advice(tangle, monkeypatch):
    monkeypatch.setattr(diagram, "BUDGETS", (2000, 20_000))
    (problem,) = problems(compile_model, tangle)
    assert "within 20,000 nodes" in problem
    assert "replace independent subtrees" in problem


def test_a_model_over_the_time_limit_is_refused_and_leaves_no_process(tangle, started, monkeypatch):
    monkeypatch.setattr(compiled, "SECONDS", 1.5)
    assert "not finished in 1.5 seconds" in problems(compile_model, tangle)[0]
    assert all(process.returncode is not None for process in started)


def test_gates_that_want_different_orders_get_a_diagram_each(monkeypatch):
    monkeypatch.setattr(diagram, "BUDGETS", (1500, 1500))
    rng, names = random.Random(1), [f"E{number}" for number in range(60)]
    gates = []
    for name in "ABCD":
        rng.shuffle(names)
        gates.append(gate(name, "or", *(logic("and", *names[at : at + 2]) for at in range(0, 60, 2))))
    found = probabilities(*gates, events(**dict.fromkeys(names, 0.1)))
    assert found == close(dict.fromkeys("ABCD", 1 - 0.99**30))


def test_cancelling_ends_the_search(tangle, started):
    def cancel(share, step):
        if started:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        compile_model(tangle, progress=cancel)
    assert started[0].returncode


def test_a_search_that_is_killed_is_a_refusal(tangle, started):
    def kill(share, step):
        for process in started:
            process.kill()

    assert "more memory or time" in problems(compile_model, tangle, progress=kill)[0]


def test_long_chains_of_gates_and_parameters_work_in_a_thread():
    depth = 1500
    gates = [gate(f"G{n}", "xor", f"E{n}", f"G{n + 1}") for n in range(depth)] + [gate(f"G{depth}", "or", "E")]
    chain = parameters(**{f"p{n}": ref(f"p{n + 1}", "parameter") for n in range(depth)}, **{f"p{depth}": 1e-4})
    leaves = events(**{f"E{n}": 1e-4 for n in range(depth)}, E=ref("p0", "parameter"))
    with ThreadPoolExecutor(1) as pool:
        found = pool.submit(probabilities, *gates, chain, leaves).result()
    assert found == {"G0": close((1 - (1 - 2e-4) ** (depth + 1)) / 2)}


def test_the_deepest_nesting_allowed_is_quantified():
    value = "<abs>" * 196 + '<uniform-deviate><float value="0"/><float value="0.5"/></uniform-deviate>' + "</abs>" * 196
    formula = "<not>" * 196 + ref("A") + "</not>" * 196
    assert probabilities(gate("top", "not", formula), events(A=value)) == {"top": 0.75}
