"""Options on a cut-set model, against closed forms and a plain loop over the scenarios."""

import math

import numpy as np
import pytest

from assessment.engine import assess
from assessment.engine.risk import exact
from elicitation.tables.rows.risk import Scenario
from tests.leads import ASKED, Sampled, options
from tests.risk_models import RICH, copied_to, crash, random_tables, small
from tests.support import close

PRODUCTS = {
    "events": "code,value\nTRIPS,40\nFAST,0.3\nNEVER,0\nSPARE,0.5",
    "scenarios": "cut_set,consequence\nTRIPS. P. FAST,MANY\nTRIPS. Q. -FAST,FEW\nTRIPS. R. -NEVER,MANY\n"
    "P. Q. NEVER,FEW\nQ. -P,MANY",
}


def by_loop(snapshot, found, changes):
    """`changes` gives the changed inputs from all of them. A casualty who lives counts as a tenth of a death."""
    inputs = {"TRIPS": 40, "FAST": 0.3, "NEVER": 0, "WORKS": found.values.get("questions:WORKS")}
    inputs["P"], inputs["Q"] = found.values["families:OWN"]
    (inputs["R"],) = found.values["families:SHARED"]
    inputs |= changes(inputs)
    hit, fire = found.values["atoms:HIT"], found.values["atoms:FIRE"]
    harms = {"FEW": 20 * 0.28 * 0.5 * hit, "MANY": 300 * 0.55 * (1 - (1 - hit) * (1 - 0.4 * fire))}
    total = 0
    for row in snapshot.rows(Scenario):
        words = [1 - inputs[word[1:]] if word.startswith("-") else inputs[word] for word in row.words]
        total += math.prod(words) * harms[row.consequence]
    return total


CHANGES = {
    "P*0.25": lambda v: {"P": v["P"] / 4},
    "Q=0.01": lambda v: {"Q": 0.01},
    "OWN*0.5": lambda v: {"P": v["P"] / 2, "Q": v["Q"] / 2},
    "OWN=0.03": lambda v: {"P": 0.01, "Q": 0.02},
    "OWN=WORKS": lambda v: {"P": v["WORKS"] / 3, "Q": v["WORKS"] * 2 / 3},
    "OWN=0.03 P*0.5": lambda v: {"P": 0.005, "Q": 0.02},
    "OWN=0.03 P=0.07": lambda v: {"P": 0.07, "Q": 0.02},
    "OWN*0.5 P=0.07": lambda v: {"P": 0.035, "Q": v["Q"] / 2},
    "OWN*WORKS P*0.5": lambda v: {"P": v["P"] * v["WORKS"] / 2, "Q": v["Q"] * v["WORKS"]},
    "SHARED*0.5 R*0.5": lambda v: {"R": v["R"] / 4},
    "FAST*2 TRIPS*3": lambda v: {"FAST": 0.6, "TRIPS": 120},
    "FAST*5": lambda v: {"FAST": 1},
    "NEVER=0.5": lambda v: {"NEVER": 0.5},
    "FAST*WORKS R*WORKS TRIPS=7": lambda v: {"FAST": 0.3 * v["WORKS"], "R": v["R"] * v["WORKS"], "TRIPS": 7},
    "FAST=WORKS": lambda v: {"FAST": np.minimum(v["WORKS"], 1)},
    "P*10": lambda v: {"P": np.minimum(v["P"] * 10, 1)},
}


@pytest.mark.parametrize("lognormal", [False, True])
def test_every_sample_and_exact_mean_against_a_loop_over_the_scenarios(lognormal):
    effects = options(**{f"O{at}": text for at, text in enumerate(CHANGES)})
    study = small(**PRODUCTS, **ASKED, **effects, study=f"key,value\nlognormal_rates,{lognormal}")
    found = Sampled(study, "risk")
    exact_means = found.exact()
    not_exact = []
    for at, (text, changes) in enumerate(CHANGES.items()):
        expected = by_loop(study, found, changes)
        np.testing.assert_allclose(found.risks[f"O{at}"], expected, rtol=1e-9, atol=1e-9, err_msg=text)
        if f"O{at}" in exact_means:
            assert exact_means[f"O{at}"] == pytest.approx(expected.mean(), abs=4 * expected.std() / 316), text
        else:
            not_exact.append(text)
    # WORKS twice in one cut set, and samples that were cut off at 1.
    assert not_exact == ["OWN=WORKS", "OWN*WORKS P*0.5", "FAST=WORKS", "P*10"]


def test_a_probability_is_cut_off_at_one_and_a_frequency_is_not():
    tables = {
        "events": "code,value\nFAST,0.3\nSTORMS,0.5\nLATE,0.5",
        "scenarios": "cut_set,consequence\nSTORMS. -FAST,MANY\nP. LATE,FEW",
    }
    effects = options(FAST="FAST*4", STORMS="STORMS*4", LATE="LATE*4", RATE="P*100", ASK="FAST=WORKS")
    study = small(**tables, **ASKED, **effects)
    found = Sampled(study, "risk")
    above_one = np.mean(found.values["questions:WORKS"] > 1)
    assert above_one > 0
    assert found.clipped == {
        "as_is": {},
        "FAST": {"FAST": 1},
        "STORMS": {},
        "LATE": {"LATE": 1},
        "RATE": {},
        "ASK": {"FAST": close(above_one)},
    }
    assert "moved to its end: FAST" in " ".join(assess(study, samples=1000).decision.options["FAST"].notes)


@pytest.mark.parametrize("tables", [PRODUCTS, RICH])
def test_an_option_that_changes_nothing_has_the_very_same_samples(tables):
    effects = options(EMPTY="", SAME="P*1 OWN*1 SHARED*1 FAST*1 TRIPS=40", OTHER="TRIPS*WORKS FAST*0.5")
    found = Sampled(small(**tables, **ASKED, **effects), "risk", size=5000)
    assert found.risks["SAME"].tolist() == found.risks["EMPTY"].tolist() == found.risks["as_is"].tolist()
    means = found.exact()
    assert means["SAME"] == means["EMPTY"] == means["as_is"] != means["OTHER"]


def test_changing_nothing_agrees_with_the_risk_section():
    panel = copied_to("A", "B", B=[("HIT,0.2", "HIT,0.4")])
    study = small(**RICH, **panel, **options(O="TRIPS*0.5"), study="key,value\nlognormal_rates,yes")
    results = assess(study, samples=50_000)
    for name, member in results.risk.panelists.items():
        own = results.decision.options["as_is"].panelists[name]
        assert own.mean == close(member.mean)
        assert [own.low, own.p50, own.high] == close([member.low, member.p50, member.high], 0.03)


def test_uncertain_events_keep_their_uncertainty_under_a_factor_and_lose_it_under_a_replacement():
    tables = {"events": "code,value,observations\nFAST,0.3,12", "scenarios": "cut_set,consequence\nCAUSE. FAST,CRASH"}
    study = crash(100, tables=tables | options(HALF="FAST*0.5", SET="FAST=0.1"))
    found = Sampled(study, "risk")
    without_event = 100 * found.values["families:FAMILY"][0] * found.values["atoms:IMPACT"]
    np.testing.assert_allclose(found.risks["SET"], 0.1 * without_event)
    halved = found.risks["HALF"] / without_event
    assert [halved.mean(), halved.var()] == close([0.15, 0.3 * 0.7 / 13 / 4], 0.015)
    assert found.exact() == close({"as_is": 0.06, "HALF": 0.03, "SET": 0.02})


@pytest.mark.parametrize("seed", range(4))
def test_exact_means_of_products_of_correlated_precursors(seed):
    effects = options(A="OWN*0.5 P1=0.3 FAST*0.5", B="P0*WORKS P3*HELPS P4*0", C="SHARED=0.2 P1*2 FAST*WORKS")
    found = Sampled(small(**random_tables(seed, lognormal=seed % 2 == 1), **ASKED, **effects), "risk")
    means = found.exact()
    assert list(means) == ["as_is", "A", "B", "C"]
    for code, mean in means.items():
        assert mean == pytest.approx(found.risks[code].mean(), abs=4 * found.risks[code].std() / 316)


def test_without_exact_moments_the_means_are_sampled(monkeypatch):
    monkeypatch.setattr(exact, "MAX_WORK", 0)
    option = assess(crash(100, tables=options(O="CAUSE*0.25")), samples=20_000).decision.options["O"]
    assert 0 < option.reduction_error < 0.002
    assert option.reduction.mean == pytest.approx(0.15, abs=2 * option.reduction_error)


def test_a_family_is_sorted_by_what_it_does_to_the_risk():
    tables = {"scenarios": "cut_set,consequence\nP. TRIPS,MANY\n-Q,MANY"}
    found = Sampled(small(**tables), "risk", size=1000)
    p, q = found.values["families:OWN"]
    assert np.corrcoef(found.learnt["families:OWN"], 40 * p - q)[0, 1] == close(1)


def test_what_is_in_no_scenario_is_no_input_and_changes_nothing():
    tables = {"events": "code,value\nSPARE,0.5", "scenarios": "cut_set,consequence\nP,FEW"}
    study = small(**tables, **options(O="SPARE*0.5 Q*0.5 SHARED*0.5"), study="key,value\ntarget,0.03")
    results = assess(study, samples=2000)
    assert set(results.learning.inputs) == {"families:OWN", "atoms:HIT"}
    assert sum("does not depend on" in note for note in results.decision.notes) == 3
    assert results.decision.options["O"].reduction.mean == 0


def test_a_model_without_precursors_in_its_cut_sets():
    study = small(scenarios="cut_set,consequence\nTRIPS. FAST,FEW", **options(O="FAST*0.5 TRIPS=10"))
    mean = assess(study, samples=2000).decision.options["O"].mixture.mean
    assert mean == close(10 * 0.15 * 20 * 0.28 * 0.5 * 0.1)
