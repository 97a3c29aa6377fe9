"""Options on a bias assessment, against closed forms and a direct simulation."""

import math

import numpy as np
import pytest
from scipy.stats import ks_2samp, norm

from assessment.engine import assess
from assessment.engine.bias import lead
from assessment.engine.decision.options import EITHER_OR
from assessment.engine.panel.gaps import PANEL
from tests.leads import ASKED, Sampled, options
from tests.simulators import rated, simulated
from tests.support import close, study_of

RATINGS = "panelist,parameter,uncertainty,bias,sensitivity\n"
DOUBTS = "panelist,assumption,probability,effect\n"
ONE = {
    "study": "key,value\nmodel_risk,1e-6",
    "parameters": "code\nX\nY",
    "ratings": RATINGS + "A,X,4,2,1\nA,Y,2,0.5,-2",
    "assumptions": "code\nS",
    "assumption_ratings": DOUBTS + "A,S,0.2,6",
}
ONE_MEAN = 1e-6 * 2 * 4 * math.exp(2 * math.log(4) ** 2 / 8) * (1 + 0.2 * 5)
TWO = {
    "parameters": "code\nX",
    "ratings": RATINGS + "A,X,4,2,",
    "contributions": "code,risk\nNEAR,1\nFAR,3",
    "sensitivities": "contribution,parameter,sensitivity\nNEAR,X,1\nFAR,X,-1",
}
ASKED_MEAN = 0.5 * math.exp((math.log(1.5) / norm.ppf(0.95)) ** 2 / 2)


def test_a_factor_and_a_replacement_of_the_model_risk():
    effects = options(HALF="model_risk*0.5", NEW="model_risk=1e-8", ASK="model_risk*WORKS", GIVEN="model_risk=WORKS")
    found = assess(study_of(**ONE, **ASKED, **effects), samples=2000).decision.options
    means = [each.mixture.mean / ONE_MEAN for each in found.values()]
    assert means[:3] == close([1, 0.5, 0.01])
    assert means[3:] == close([ASKED_MEAN, ASKED_MEAN * 1e6], 1e-6)
    assert [each.reduction_error for each in found.values()] == [0] * 5


def test_the_samples_follow_from_what_could_be_learnt_in_both_readings():
    found = Sampled(study_of(**ONE), "bias")
    x, y, is_false = (found.learnt[key] for key in ("parameters:X", "parameters:Y", "assumptions:S"))
    assert np.quantile(x, norm.cdf([-2, 0, 2])) == close([0.5, 2, 8], 1e-3)
    assert is_false.mean() == close(0.2)
    np.testing.assert_allclose(found.risks["as_is"], 1e-6 * x / y**2 * 2)
    np.testing.assert_allclose(found.risks["as_is"] * found.risks[EITHER_OR], 1e-6 * x / y**2 * (1 + 5 * is_false))


def test_there_is_one_reading_if_no_assumption_is_in_doubt():
    found = Sampled(study_of(**ONE | {"assumption_ratings": DOUBTS + "A,S,1,6"}), "bias", size=100)
    assert list(found.risks) == ["as_is"]


def test_assumptions_alone_are_enough():
    tables = {table: text for table, text in ONE.items() if table not in ("parameters", "ratings")}
    found = assess(study_of(**tables, **options(HALF="model_risk*0.5")), samples=2000).decision
    assert found.options["HALF"].mixture.mean == close(1e-6)


def test_the_average_judgement_takes_geometric_means():
    study = study_of(**ONE | {"ratings": RATINGS + "A,X,2,2,1\nB,X,8,8,3"})
    found = Sampled(study, "bias", PANEL)
    assert np.quantile(found.learnt["parameters:X"], norm.cdf([-2, 0, 2])) == close([1, 4, 16], 1e-3)
    np.testing.assert_allclose(found.risks["as_is"], 2e-6 * found.learnt["parameters:X"] ** 2)


@pytest.mark.parametrize(
    ("effects", "near", "far"),
    [
        ("NEAR*0.5", 0.5, 3),
        ("FAR=1e-20 NEAR*0", 0, 1e-20),
        ("model_risk=8", 2, 6),
        ("model_risk=8 NEAR*0.25", 0.5, 6),
        ("model_risk=8 NEAR=5", 5, 6),
        ("model_risk*2 NEAR=5", 10, 6),
        ("model_risk*2 FAR*3", 2, 18),
    ],
)
def test_contributions_and_their_total(effects, near, far):
    found = Sampled(study_of(**TWO, **options(O=effects)), "bias", size=1000)
    x = found.learnt["parameters:X"]
    np.testing.assert_allclose(found.risks["O"], near * x + far / x)
    assert found.exact()["O"] == close((near * 2 + far / 2) * math.exp(math.log(4) ** 2 / 8))


def test_a_mean_is_exact_unless_one_question_meets_itself():
    effects = options(
        APART="NEAR*WORKS FAR*WORKS", TWO="model_risk*WORKS FAR*HELPS", SQUARED="model_risk*WORKS FAR*WORKS"
    )
    found = Sampled(study_of(**TWO, **ASKED, **effects), "bias")
    assert list(found.exact()) == ["as_is", "APART", "TWO"]
    for code, mean in found.exact().items():
        assert found.risks[code].mean() == close(mean, 0.005)


@pytest.mark.parametrize(
    ("tables", "same"), [(ONE, "model_risk=1e-6"), (ONE, "model_risk*1"), (TWO, "NEAR*1 FAR=3 model_risk*1")]
)
def test_an_option_that_changes_nothing_has_the_very_same_samples(tables, same):
    found = Sampled(study_of(**tables, **options(SAME=same, EMPTY="")), "bias", size=1000)
    assert found.risks["SAME"].tolist() == found.risks["EMPTY"].tolist() == found.risks["as_is"].tolist()
    assert len(set(found.exact().values())) == 1


def test_a_replacement_keeps_what_a_sweep_found_at_the_biased_values():
    """The simulator gives 5e-6 where the stated risk and the slope would give 9e-6."""
    effects = options(SAME="model_risk=1e-6", TENTH="model_risk=1e-7")
    study = rated(1, "2,3,", study="key,value\nmodel_risk,1e-6", **effects)
    results = assess(simulated(study, lambda row: 5e-6 * (row.numbers["P0"] / 30) ** 2, "sweep"), samples=2000)
    mean = 5e-6 * math.exp(math.log(4) ** 2 / 8)
    assert [each.mixture.mean for each in results.decision.options.values()] == close([mean, mean, mean / 10], 1e-6)


def skipping_panel(contributions):
    """The tables, and a simulation of C's risk in both readings. C rated only the first two items of each kind."""
    rng = np.random.default_rng(3)
    size = 100_000
    slopes = rng.uniform(-1, 1, (contributions, 6))
    ratings = [RATINGS]
    doubts = [DOUBTS]
    ln_risks = np.zeros((contributions, size))
    published = np.ones(size)
    either_or = np.ones(size)
    for at in range(6):
        names = "ABC" if at < 2 else "AB"
        given = rng.uniform([1, 0.5, 0.1, 0, 0.3], [4, 2, 1.2, 1, 3], (len(names), 5))
        ratings += [f"{name},V{at},{own[0]},{own[1]},{own[2]}\n" for name, own in zip(names, given, strict=True)]
        doubts += [f"{name},S{at},{own[3]},{own[4]}\n" for name, own in zip(names, given, strict=True)]
        held = given[2:] if at < 2 else given
        spread, bias, slope = held[rng.integers(len(held), size=size), :3].T
        ln_ratio = rng.normal(np.log(bias), np.log(spread) / 2)
        ln_risks += (slope if contributions == 1 else slopes[:, [at]]) * ln_ratio
        p, q = held[rng.integers(len(held), size=size), 3:].T
        published *= 1 + p * (q - 1)
        either_or *= np.where(rng.random(size) < p, q, 1)
    tables = {
        "study": "key,value\ntarget,4",
        "contributions": "\n".join(["code,risk", *(f"K{row},1" for row in range(contributions))]),
        "parameters": "\n".join(["code", *(f"V{at}" for at in range(6))]),
        "assumptions": "\n".join(["code", *(f"S{at}" for at in range(6))]),
        "ratings": "".join(ratings),
        "assumption_ratings": "".join(doubts),
    }
    if contributions > 1:
        listed = [f"K{row},V{at},{slope}" for (row, at), slope in np.ndenumerate(slopes)]
        tables["sensitivities"] = "\n".join(["contribution,parameter,sensitivity", *listed])
    risks = np.exp(ln_risks).sum(axis=0)
    return tables, risks * published, risks * either_or


@pytest.mark.parametrize("contributions", [1, 3])
@pytest.mark.parametrize("inputs", [12, 4, 0])
def test_lumping_the_minor_items_keeps_the_distribution_of_someone_who_skipped(contributions, inputs, monkeypatch):
    monkeypatch.setattr(lead, "MAX_INPUTS", inputs)
    tables, published, either_or = skipping_panel(contributions)
    found = Sampled(study_of(**tables), "bias", "C")
    assert len(found.learnt) == inputs
    # Two samples of 100,000 from one distribution differ by more than this once in 10,000 times.
    assert ks_2samp(found.risks["as_is"], published, method="asymp").statistic < 0.01
    assert ks_2samp(found.risks["as_is"] * found.risks[EITHER_OR], either_or, method="asymp").statistic < 0.01
    assert found.exact("C")["as_is"] == close(published.mean(), 0.015)


@pytest.mark.parametrize("inputs", [12, 3])
def test_changing_nothing_agrees_with_the_bias_section(inputs, monkeypatch):
    monkeypatch.setattr(lead, "MAX_INPUTS", inputs)
    tables, *_ = skipping_panel(1)
    tables["study"] += "\nharm_value,10"
    results = assess(study_of(**tables, **options(O="K0*0.5")), samples=50_000)
    as_is = results.decision.options["as_is"]
    for name, member in results.bias.panelists.items():
        own = as_is.panelists[name]
        assert own.mean == close(member.mean)
        assert [own.low, own.p50, own.high] == close([member.low, member.p50, member.high], 0.03)
    chances = [reading.mixture.above_target for reading in (results.bias, results.bias.either_or)]
    assert as_is.above_target == pytest.approx(max(chances), abs=0.005)
    for listed in (as_is.drivers, results.decision.information, results.learning.inputs):
        assert len(listed) == inputs
        assert set(listed) <= set(results.bias.drivers)


def test_what_could_change_the_verdict_against_a_closed_form():
    """The mean is 1.6 against a target of 2, and 4 if S is false. T is too weak, and X has no effect."""
    tables = {
        "study": "key,value\nmodel_risk,1\ntarget,2",
        "parameters": "code\nX",
        "ratings": RATINGS + "A,X,5,1,0",
        "assumptions": "code\nS\nT",
        "assumption_ratings": DOUBTS + "A,S,0.2,4\nA,T,0.5,1.02",
    }
    learning = assess(study_of(**tables), samples=20_000).learning
    assert learning.inputs == {"assumptions:S": close(0.2), "parameters:X": 0, "assumptions:T": 0}


def test_the_worth_of_learning_an_assumption_against_a_closed_form():
    """Halving a risk of 1 or 6 at a cost of 2 loses 1.5 or gains 1, so it is worth doing only if S is false."""
    tables = {"study": "key,value\nmodel_risk,1\nharm_value,1\nyears,1", "assumptions": "code\nS"}
    tables |= {"assumption_ratings": DOUBTS + "A,S,0.2,6"} | options(O="model_risk*0.5") | {"options": "code,cost\nO,2"}
    decision = assess(study_of(**tables), samples=20_000).decision
    assert decision.best == "as_is"
    assert [decision.information["assumptions:S"], decision.perfect_information] == close([0.2, 0.2])


@pytest.mark.parametrize(("count", "p", "q"), [(40, 0.1, 5), (25, 0.02, 30)])
def test_many_doubtful_assumptions_do_not_blur_what_learning_one_would_change(count, p, q):
    """Learning that one is true divides the mean by 1 + p(q − 1), and learning that it is false raises it."""
    average = 1 + p * (q - 1)
    tables = {
        "assumptions": "\n".join(["code", *(f"S{at}" for at in range(count))]),
        "assumption_ratings": DOUBTS + "\n".join(f"A,S{at},{p},{q}" for at in range(count)),
    }
    for share_of_mean, chance in ((1.1 / average, 1 - p), (0.9 / average, 0)):
        study = f"key,value\nmodel_risk,{average**-count}\ntarget,{share_of_mean}"
        found = assess(study_of(study=study, **tables), samples=10_000).learning.inputs
        assert list(found.values()) == close([chance] * len(found))
