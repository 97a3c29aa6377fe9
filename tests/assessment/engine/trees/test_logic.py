"""Gates, importance and common causes, against values worked out by hand or from truth tables."""

import itertools
import json
import random

import numpy as np
import pytest

from assessment.engine.trees import importances, point_outputs, quantify
from tests.assessment.engine.trees.models import (
    alone,
    compiled_of,
    events,
    gate,
    group,
    job,
    logic,
    probabilities,
    ref,
    tag,
    top,
)
from tests.support import close


def test_an_event_under_two_gates_is_one_event():
    gates = gate("top", "and", "G", "H") + gate("G", "or", "A", "B") + gate("H", "or", "A", "C")
    assert probabilities(gates, events(A=0.1, B=0.2, C=0.3)) == {"top": close(0.1 + 0.9 * 0.2 * 0.3)}


@pytest.mark.parametrize(("k", "names", "expected"), [(2, "ABC", 0.104), (2, "ABCD", 0.1808), (3, "ABCD", 0.0272)])
def test_k_of_n_counts_failures(k, names, expected):
    found = probabilities(gate("top", "atleast", *names, min=k), events(**dict.fromkeys(names, 0.2)))
    assert found == {"top": close(expected)}


def test_a_single_event_has_importances_and_an_infinite_reduction_worth():
    found = json.loads(top(alone(0.25)).model_dump_json())
    assert found["mean"] is None
    assert found["importance"]["A"] == {
        "label": "",
        "source": "A",
        "probability": 0.25,
        "birnbaum": 1,
        "criticality": 1,
        "achievement_worth": 4,
        "reduction_worth": None,
        "reduction_worth_infinite": True,
    }


def test_importance_by_hand():
    found = top(gate("top", "and", "A", logic("or", "B", "C")), events(A=0.1, B=0.2, C=0.3)).importance
    assert list(found) == ["A", "C", "B"]
    assert found["A"].reduction_worth_infinite
    b = found["B"]
    assert (b.birnbaum, b.criticality) == close((0.07, 0.07 * 0.2 / 0.044))
    assert (b.achievement_worth, b.reduction_worth) == close((0.1 / 0.044, 0.044 / 0.03))
    assert not b.reduction_worth_infinite


def test_tiny_probabilities_survive_negation():
    many = {f"E{number}": 0.99 for number in range(20)}
    assert probabilities(gate("top", "nor", *many), events(**many))["top"] == close(1e-40)
    assert probabilities(gate("top", "or", "A", "B"), events(A=1e-30, B=2e-30))["top"] == close(3e-30)


def test_certain_and_impossible_events_are_folded():
    compiled = compiled_of(gate("top", "or", "A", logic("and", "B", "C")), events(A=0, B=1, C=0.3))
    results = quantify(compiled, job())
    assert len(compiled.program.inputs) == 1
    assert results.fault_trees["top"].probability == 0.3
    assert "2 events of probability 0 or 1" in results.notes[0]


def test_the_results_list_a_limited_number_of_events():
    many = {f"E{number}": (number + 1) * 1e-4 for number in range(150)}
    gates = gate("top", "or", logic("and", "E149", logic("or", *list(many)[1:-1])), "Rare")
    results = quantify(compiled_of(gates, events(**many, Rare=1e-12)), job())
    listed = list(results.fault_trees["top"].importance)
    assert (len(listed), listed[0], listed[-1]) == (100, "E149", "Rare")
    assert "at most 100 events" in results.notes[0]


@pytest.mark.parametrize(
    ("model", "factors", "shares"),
    [
        ("beta-factor", [0.2], [0.8, 0, 0.2]),
        ("MGL", [0.2, 0.3], [0.8, 0.2 * 0.7 / 2, 0.2 * 0.3]),
        ("MGL", [0.2], [0.8, 0.1, 0]),
        ("alpha-factor", [0.7, 0.2, 0.1], [0.7 / 1.4, 0.2 / 1.4, 0.3 / 1.4]),
        ("phi-factor", [0.7, 0.2, 0.1], [0.7, 0.2, 0.1]),
    ],
)
def test_common_cause_models(model, factors, shares):
    one, two, three = (1 - 0.1 * share for share in shares)
    # Two of three survive if no multiple cause occurs, and at most one single cause does.
    survives = two**3 * three * (one**3 + 3 * one**2 * (1 - one))
    found = top(gate("top", "atleast", *"ABC", min=2), group(model, "ABC", 0.1, *factors))
    assert found.probability == close(1 - survives)
    assert found.importance["G[A]"].source == "G"


TRUTH = {
    "and": lambda args: np.all(args, axis=0),
    "or": lambda args: np.any(args, axis=0),
    "nand": lambda args: ~np.all(args, axis=0),
    "nor": lambda args: ~np.any(args, axis=0),
    "xor": lambda args: np.sum(args, axis=0) % 2 == 1,
    "iff": lambda args: list(itertools.accumulate(args, np.equal))[-1],
    "not": lambda args: ~args[0],
    "imply": lambda args: ~args[0] | args[1],
    "atleast": lambda args, min: np.sum(args, axis=0) >= min,
    "cardinality": lambda args, min, max: (np.sum(args, axis=0) >= min) & (np.sum(args, axis=0) <= max),
}


def random_gates(rng, truth):
    """Writes gates over the columns of a truth table, and adds their own columns to it."""
    ops = rng.choice([["and", "or"], list(TRUTH), ["and", "or", "and", "or", "not", "atleast"]])
    unused = list(truth)
    for number in range(rng.randint(1, 14)):
        op = rng.choice(ops)
        count = {"not": 1, "imply": 2}.get(op, rng.randint(1, 4))
        rng.shuffle(unused)
        names = [unused.pop() if unused and rng.random() < 0.7 else rng.choice(list(truth)) for _ in range(count)]
        bounds = {"min": rng.randint(0, count)} if op in ("atleast", "cardinality") else {}
        if op == "cardinality":
            bounds["max"] = rng.randint(bounds["min"], count)
        truth[f"G{number}"] = TRUTH[op]([truth[name] for name in names], **bounds)
        unused.append(f"G{number}")
        yield gate(f"G{number}", op, *names, **bounds)


@pytest.mark.parametrize("seed", range(200))
def test_random_trees_agree_with_their_truth_tables(seed):
    rng = random.Random(seed)
    count = rng.randint(1, 11)
    chances = {f"E{n}": rng.choice([0, 1]) if rng.random() < 0.08 else rng.uniform(0.01, 0.99) for n in range(count)}
    table = np.array(list(itertools.product([False, True], repeat=count))).T
    weight = np.prod([np.where(column, p, 1 - p) for column, p in zip(table, chances.values(), strict=True)], axis=0)
    house = rng.random() < 0.5
    truth = {**dict(zip(chances, table, strict=True)), "H": np.full(len(weight), house)}
    defined = tag("define-house-event", tag("constant", value=str(house).lower()), name="H")
    compiled = compiled_of(*random_gates(rng, truth), events(**chances), defined)
    ranked = importances(compiled)
    for name, probability in point_outputs(compiled).items():
        assert probability == close(weight[truth[name]].sum())
        for event, p in chances.items():
            if 0 < p < 1:
                high = weight[truth[name] & truth[event]].sum() / p
                low = weight[truth[name] & ~truth[event]].sum() / (1 - p)
                found = ranked[name].get(event)
                assert (found.birnbaum if found else 0) == pytest.approx(high - low, abs=1e-12)
                assert bool(found and found.reduction_worth_infinite) == (probability > 0 and low == 0)


def test_a_house_event_is_false_by_default():
    assert probabilities(gate("top", "and", "A", "H"), events(A=0.5), ref("H", "define-house-event")) == {"top": 0}
