"""Options and the value of information, against closed forms and for every method."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from assessment.engine import assess
from assessment.engine.decision.curve import crossings
from assessment.engine.decision.money import annuity_of
from assessment.engine.trees import compiled
from tests import panels
from tests.support import close, study_of

SIGMA = math.log(10) / norm.ppf(0.95)
# For each method: an input that an option can change, and a value of harm at which the choice is close.
CHANGEABLE = {
    panels.question: ("X", 3e5),
    panels.formula: ("X", 1e7),
    panels.ratio: ("X", 10),
    panels.tree: ("Valve", 1e8),
    panels.tree_with_a_shared_input: ("X", 3e7),
    panels.bias: ("model_risk", 50),
    panels.risk: ("P", 4),
}
every_method = pytest.mark.parametrize("method", panels.METHODS, ids=lambda method: method.__name__)
few = settings(max_examples=3, deadline=None, derandomize=True)


def decided(tables, effects, options="code,cost\nHALF,100", money="", samples=10_000, seed=1, **more):
    effects = f"option,input,factor,replacement\n{effects}"
    if money:
        more["study"] = f"\n{money}"
    return assess(panels.study(tables, options=options, option_effects=effects, **more), samples=samples, seed=seed)


def one_fire(**answers):
    lines = [f"{name},FIRE,{median / 10},{median},{median * 10}" for name, median in answers.items()]
    return {
        "questions": "code,scale,target\nFIRE,log,0.002",
        "percentiles": "\n".join(["panelist,question,p5,p50,p95", *lines]),
    }


@every_method
@few
@given(level=st.floats(0.5, 6), cost=st.floats(1, 1e4))
def test_an_option_that_changes_nothing_has_minus_its_cost_as_its_benefit(method, level, cost):
    changed, value = CHANGEABLE[method]
    options = f"code,cost\nNONE,{cost}\nONE,{cost}"
    decision = decided(method({"A": level, "B": 1}), f"ONE,{changed},1,", options, f"harm_value,{value}").decision
    for option in (decision.options["NONE"], decision.options["ONE"]):
        assert (option.net_benefit, option.chance_best) == (close(-cost), 0)
        assert (option.reduction.low, option.reduction.high) == (0, 0)
    # So in no sample is either better than changing nothing, and nothing is worth finding out.
    assert (decision.best, decision.perfect_information, max(decision.information.values())) == ("as_is", 0, 0)


@every_method
@few
@given(level=st.floats(0.5, 6), seed=st.integers(0, 99))
def test_no_information_is_worth_less_than_nothing_or_more_than_everything(method, level, seed):
    changed, value = CHANGEABLE[method]
    results = decided(method({"A": level, "B": 1}), f"HALF,{changed},0.5,", money=f"harm_value,{value}", seed=seed)
    decision = results.decision
    for worth in (*decision.information.values(), decision.settling_disagreement):
        assert 0 <= worth <= decision.perfect_information
    assert sum(option.chance_best for option in decision.options.values()) == close(1)
    error = decision.options["as_is"].mixture.sampling_error.mean
    assert decision.options["as_is"].mixture.mean == pytest.approx(results.verdict.mean, abs=2 * error, rel=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_an_input_that_the_result_does_not_use_is_worth_nothing(seed):
    tables = panels.formula({"A": 1, "B": 1}, "X + 0*Y", factor=10)
    decision = decided(tables, "HALF,X,0.5,", money="harm_value,1e6", seed=seed, questions="\nW,log,,").decision
    assert decision.information["questions:X"] == close(decision.perfect_information, 0.01)
    assert (decision.information["questions:Y"], "questions:W" in decision.information) == (0, False)


def test_a_question_that_reaches_only_another_gate_is_worth_nothing_although_it_tells_panelists_apart():
    tables = panels.tree({"A": 1, "B": 30}) | {"model_inputs": "input,question\nPump,X\nFuse,Z"}
    answers = "\nA,Z,0.01,0.02,0.03\nB,Z,0.4,0.5,0.6"
    results = decided(tables, "HALF,X,0.5,", money="harm_value,1e6", questions="\nZ,log", percentiles=answers)
    assert (list(results.decision.information), list(results.learning.inputs)) == (["questions:X"], ["questions:X"])


@pytest.mark.parametrize("sigma", [SIGMA, 3 * SIGMA])
def test_perfect_information_where_doing_nothing_is_best(sigma):
    """It is E(X − k)⁺, which for a wide X lies mostly beyond the last plain samples."""
    factor = math.exp(sigma * norm.ppf(0.95))
    tables = {
        "questions": "code,scale\nX,log",
        "percentiles": f"panelist,question,p5,p50,p95\nA,X,{1 / factor},1,{factor}",
    }
    mean = math.exp(sigma**2 / 2)
    cost = 2 * mean
    decision = decided(tables, "ALL,X,0,", f"code,cost\nALL,{cost}", "harm_value,1", samples=100_000).decision
    score = math.log(cost) / sigma
    assert decision.best == "as_is"
    assert decision.perfect_information == close(mean * norm.cdf(sigma - score) - cost * norm.sf(score), 0.03)
    assert decision.options["ALL"].chance_best == close(norm.sf(score), 0.05)


def test_the_best_option_follows_the_value_of_harm():
    options = "code,cost\nHALF,100\nPOOR,500\nMOST,1000"
    decision = decided(one_fire(A=1e-3), "HALF,FIRE,0.5,\nPOOR,FIRE,0.6,\nMOST,FIRE,0.1,", options, "years,10").decision
    harm = 10 * 1e-3 * math.exp(SIGMA**2 / 2)
    assert (decision.best, decision.best_for, decision.perfect_information) == (None, {}, None)
    assert [(each.option, each.low) for each in decision.by_harm_value] == [
        ("as_is", 0),
        ("HALF", close(100 / (0.5 * harm))),
        ("MOST", close(900 / (0.4 * harm))),
    ]
    most = decision.options["MOST"]
    assert (most.cost_per_harm, most.reduction_share.low, most.reduction_share.mean) == close(
        (1000 / (0.9 * harm), 0.9, 0.9)
    )


@pytest.mark.parametrize(
    ("more", "pool", "best"),
    [
        ({}, "mixture", "HALF"),
        ({"panelists": "name,weight\nA,1\nB,0"}, "weighted", "as_is"),
        ({"percentiles": "\n(agreed),FIRE,1e-6,1e-5,1e-4"}, "agreed", "as_is"),
    ],
)
def test_the_lead_pool_decides(more, pool, best):
    decision = decided(one_fire(A=1e-4, B=1e-1), "HALF,FIRE,0.5,", money="harm_value,1e4", **more).decision
    assert (decision.pool, decision.best, decision.best_for) == (pool, best, {"A": "as_is", "B": "HALF"})
    assert (decision.settling_disagreement > 0) == (pool == "mixture")


def test_the_judgement_that_divides_the_panel():
    decision = decided(panels.formula({"A": 1, "B": 100}), "HALF,Y,0.5,", money="harm_value,3e6").decision
    assert (decision.best_for, decision.divides) == ({"A": "as_is", "B": "HALF"}, "questions:X")


def test_what_cannot_be_assessed_is_left_out_and_named():
    results = decided(one_fire(A=1e-3), "WAITS,FIRE,LEFT,\nIDLE,LEFT,2,", "code\nWAITS\nIDLE", questions="\nLEFT,log,")
    assert list(results.decision.options) == ["as_is", "IDLE"]
    assert "IDLE changes LEFT, which the lead result does not depend on" in results.decision.notes[0]
    assert "WAITS is left out, because nobody has answered LEFT" in results.decision.notes[1]


def test_a_probability_is_not_taken_above_one():
    tables = {"questions": "code,scale\nP,probability", "percentiles": "panelist,question,p5,p50,p95\nA,P,0.2,0.5,0.8"}
    worse = decided(tables, "WORSE,P,2,", "code\nWORSE").decision.options["WORSE"]
    assert worse.mixture.high <= 1
    assert "moved to its end: P (50%)" in " ".join(worse.notes)


@pytest.mark.parametrize(
    ("effect", "expected"),
    [
        ("Relay,0,", lambda x, y: x * y),
        ("Relay,LEFT,", lambda x, y: x * (y + (1 - y) * 1e-4 * 0.25)),
        ("Valve,,LEFT", lambda x, y: x * (0.25 + 0.75 * 1e-4)),
        ("X,LEFT,", lambda x, y: 0.25 * x * (y + (1 - y) * 1e-4)),
    ],
)
def test_a_trees_options_have_exact_means_and_need_no_further_diagram(effect, expected, monkeypatch):
    builds = []
    build = compiled.diagrams_of
    monkeypatch.setattr(compiled, "diagrams_of", lambda *arguments: builds.append(1) or build(*arguments))
    more = {"questions": "\nLEFT,linear", "percentiles": "\nA,LEFT,0.2,0.25,0.3"}
    option = decided(panels.tree({"A": 1}), f"HALF,{effect}", **more).decision.options["HALF"].mixture
    x, y = np.array([1e-4, 1e-3]) * math.exp(SIGMA**2 / 2)
    assert (option.mean, option.sampling_error.mean, len(builds)) == (close(expected(x, y), 1e-3), 0, 1)


def test_a_factor_that_is_used_twice_in_a_product_has_no_exact_mean():
    more = {"questions": "\nLEFT,log", "percentiles": "\nA,LEFT,0.01,0.1,1"}
    option = decided(panels.tree({"A": 1}), "HALF,Pump,LEFT,\nHALF,Y,LEFT,", samples=100_000, **more).decision.options[
        "HALF"
    ]
    own = math.exp(SIGMA**2 / 2)
    expected = 1e-4 * own * (1e-3 * own * 0.01 * own**4 + 1e-4 * 0.1 * own)
    assert option.mixture.sampling_error.mean > 0
    assert option.mixture.mean == close(expected, 0.05)


def test_how_often_learning_an_input_would_change_the_verdict():
    """The mean given X is X times Y's mean, so it passes the target where X passes their ratio."""
    learning = assess(panels.study(panels.formula({"A": 1}, target=2e-6, factor=10))).learning
    mean_of_y = 1e-3 * math.exp(SIGMA**2 / 2)
    chance = norm.sf(math.log(2e-6 / mean_of_y / 1e-4) / SIGMA)
    assert learning.inputs["questions:X"] == pytest.approx(chance, abs=0.015)
    assert learning.everything == close(norm.sf(math.log(20) / SIGMA / math.sqrt(2)), 0.05)


def test_nothing_would_change_a_verdict_that_is_far_from_its_target():
    learning = assess(panels.study(panels.formula({"A": 1, "B": 2}, target=1, factor=2)), samples=5000).learning
    assert (learning.everything, learning.settling_disagreement, set(learning.inputs.values())) == (0, 0, {0})


def test_a_study_without_options_or_a_target_has_neither_section():
    results = assess(study_of(questions="code,scale\nX,log", percentiles="panelist,question,p5,p95\nA,X,1,2"))
    assert (results.decision, results.learning) == (None, None)


def test_a_curve_is_never_extrapolated_and_may_cross_twice():
    assert crossings([(1, 100), (2, 10)], 1) == []
    assert crossings([(3, 100), (1, 100), (2, 1)], 10) == close([1.5, 2.5])
    assert crossings([(1, 100), (2, 10), (3, 1)], 10) == [2]


def test_the_annuity():
    assert (annuity_of(20, 0.035), annuity_of(20, 0), annuity_of(20, 1e-15)) == close((14.2124033, 20, 20), 1e-8)
