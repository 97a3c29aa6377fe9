import sys
import tracemalloc

import numpy as np
import pytest

from assessment.engine.trees import (
    compile_model,
    evaluate,
    importances,
    point_outputs,
    quantify,
    sample_blocks,
    sample_outputs,
    sampling,
)
from elicitation.examples import FOLDER
from elicitation.tables.files import File
from elicitation.tables.openpsa import read_model
from tests.assessment.engine.trees.models import (
    alone,
    compiled_of,
    events,
    gate,
    group,
    job,
    logic,
    lognormal,
    parameters,
    ref,
    tag,
)
from tests.support import absent, close, problems


@pytest.fixture(scope="module")
def example():
    return compile_model(read_model([File("model.xml", (FOLDER / "cooling-water/model.xml").read_bytes())]))


def test_the_sequences_of_the_example_add_up_to_one_in_every_sample(example):
    found = sample_outputs(example, 10_000, job().rng).values
    assert sum(found[pair] for pair in example.model.sequences) == close(1)
    assert found["LossOfCooling", "Runaway"].std() > 0


def test_the_seed_decides_the_results(example):
    first, again, other = (quantify(example, job(1000, seed)) for seed in (1, 1, 2))
    assert first == again != other


def test_numpy_and_numba_give_the_same_numbers():
    if not evaluate.fast_kernel():
        absent("numba is not installed.")
    names = [f"E{number}" for number in range(40)]
    gates = gate("top", "atleast", *names, min=15) + gate("other", "xor", logic("or", *names[:9]), *names[5:20])
    compiled = compiled_of(gates, events(**dict.fromkeys(names, lognormal(0.2))))
    slow, quick = (sample_outputs(compiled, 9001, job().rng, fast=fast).values for fast in (False, True))
    assert all(np.array_equal(slow[name], quick[name]) and slow[name].std() > 0 for name in ("top", "other"))


def test_numpy_does_the_work_without_numba(example, monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    monkeypatch.delitem(sys.modules, "assessment.engine.trees.kernel", raising=False)
    monkeypatch.setattr(evaluate, "fast_kernel", evaluate.fast_kernel.__wrapped__)
    assert evaluate.fast_kernel() is None
    assert quantify(example, job(100), fast=True) == quantify(example, job(100), fast=False)


def test_callers_share_the_random_numbers_of_the_model():
    compiled = compiled_of(gate("top", "and", "A", "B"), events(A=lognormal(0.01), B=lognormal(0.01)), variable=["A"])
    one, two = (sample_outputs(compiled, 20_000, job().rng, lambda i, size, p=p: {"A": p}) for p in (0.1, 0.2))
    assert two.values["top"] == close(2 * one.values["top"])
    assert one.values["top"].mean() == close(1e-3, rel=0.02)


def test_supplied_blocks_arrive_in_order_and_are_clipped():
    compiled = compiled_of(alone(0), variable=["A"])
    given, step = np.linspace(-0.5, 1.5, 20_000), sampling.block_size(compiled)
    found = sample_outputs(compiled, len(given), job().rng, lambda i, size: {"A": given[i * step :][:size]})
    assert np.array_equal(found.values["top"], given.clip(0, 1))
    assert (found.clipped, found.clipped_by_event) == (close(0.5), {"A": close(0.5)})
    assert given[0] == -0.5


def test_a_supplied_parameter_reaches_all_that_use_it():
    rates = parameters(rate=0, double=tag("mul", 2, ref("rate", "parameter")))
    compiled = compiled_of(alone(tag("exponential", ref("double", "parameter"), 10)), rates, variable=["rate"])
    assert point_outputs(compiled) == {"top": 0}
    assert point_outputs(compiled, {"rate": 0.05}) == {"top": close(1 - np.exp(-1))}
    assert importances(compiled, {"rate": 0.05})["top"]["A"].criticality == close(1)
    with pytest.raises(ValueError, match="Not compiled as variable: double"):
        point_outputs(compiled, {"double": 1})


def test_a_group_is_supplied_as_a_whole():
    parts = gate("top", "and", "A", "B"), group("beta-factor", "AB", 0.5, 0.1)
    assert point_outputs(compiled_of(*parts, variable=["G"]), {"G": 0.1}) == {"top": close(0.01 + 0.99 * 0.09**2)}
    member, unknown = problems(compiled_of, *parts, variable=["A", "Z"])
    assert "Use G instead" in member
    assert "named Z" in unknown


def test_clipping_is_noted_and_samples_that_are_no_numbers_are_refused():
    normal = tag("normal-deviate", 0, 0.1)
    assert "for A (50%)" in quantify(compiled_of(alone(normal)), job()).notes[0]
    (problem,) = problems(quantify, compiled_of(alone(tag("sqrt", normal))), job())
    assert problem.startswith("model.xml, line 2: Some values of A are not numbers")


def test_results_are_the_same_when_the_samples_do_not_all_fit(example, monkeypatch):
    together = quantify(example, job(1000))
    monkeypatch.setattr(sampling, "MAX_KEPT", 2000)
    assert quantify(example, job(1000)) == together
    assert "Use at most 285 samples" in problems(sample_outputs, example, 1000, job().rng)[0]


def test_blocks_take_bounded_memory():
    blocks = sample_blocks(compiled_of(alone(lognormal(0.01))), 10_000_000, job().rng, fast=False)
    tracemalloc.start()
    total = sum(block.values["top"].sum() for block in blocks)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert total / 10_000_000 == close(0.01, rel=0.001)
    assert peak < 8_000_000


def test_progress_only_rises(example):
    shares = []
    quantify(example, job(50_000, progress=lambda share, step: shares.append(share)))
    assert len(shares) > 5
    assert [0, *shares, 1] == sorted([0, *shares, 1])
