"""Which answers performance weights score, and which weights reach the other results. The data is invented."""

import math

import pytest
from scipy.stats import chi2

from assessment.engine import assess, obstacles
from assessment.engine.classical import method
from assessment.engine.classical.weights import panel_weights
from elicitation.tables import read_paths
from tests.assessment.engine.test_classical import says, scored, study
from tests.risk_models import small
from tests.support import ROOT, close

CASES = ROOT / "tests/data/cases/results"
HEAD = "round,p5,p50,p95,declined,unconfirmed"
QUESTIONS = ["Q,linear,5", "R,linear,3"]
GOOD = ["A,Q,1,0,4,10,,", "A,R,1,0,4,10,,"]
BAD = ["B,Q,1,20,21,22,,", "B,R,1,20,21,22,,"]
COPIED = ["B,Q,2,0,4,10,,", "B,R,2,0,4,10,,"]


def test_copying_the_others_changes_no_score_but_does_change_the_pool():
    before = scored(QUESTIONS, GOOD + BAD, HEAD, weighting="equal")
    after = scored(QUESTIONS, GOOD + BAD + COPIED, HEAD, weighting="equal")
    assert (after.panelists, after.pools) == (before.panelists, before.pools)
    # Both true values fall in B's lowest bin.
    assert after.panelists["B"].calibration == close(chi2.sf(4 * math.log(20), 3))
    assert after.questions["Q"].percentiles == {"p5": 0, "p50": 4, "p95": 10}
    assert (before.scored_answer, after.scored_answer) == (None, "first")
    assert says(after, "The first answers to the calibration questions are scored. B revised")
    assert not says(before, "are scored")
    weights = panel_weights(study(QUESTIONS, GOOD + BAD + COPIED, HEAD, weighting="global"))
    assert weights.by_name["B"] == close(before.panelists["B"].weights["global"])


def test_the_setting_scores_the_last_answers():
    result = scored(QUESTIONS, GOOD + BAD + COPIED, HEAD, scored_answer="last")
    assert result.panelists["B"].combined == result.panelists["A"].combined
    assert says(result, "The last answers")
    assert not says(result, "The first answers")


def test_repeating_an_answer_is_no_revision():
    result = scored(QUESTIONS, [*GOOD, *BAD, "B,Q,2,20,21,22,,"], HEAD)
    assert result == scored(QUESTIONS, GOOD + BAD, HEAD)


@pytest.mark.parametrize("held_back", ["B,{},1,,,,yes,", "B,{},1,,4,10,,"])
def test_holding_back_in_the_first_round_earns_no_weight(held_back):
    result = scored(QUESTIONS, [*GOOD, *map(held_back.format, "QR"), *COPIED], HEAD, weighting="global")
    assert (result.panelists["B"].calibration, result.panel_weights.shares) == (None, {"A": 1})
    assert says(result, "without a calibration answer to score: B")
    assert says(result, "B on Q (first answer)") == ("yes" not in held_back)


def test_declining_later_does_not_take_back_a_miss():
    result = scored(QUESTIONS, [*GOOD, *BAD, "B,Q,2,,,,yes,", "B,R,2,,,,yes,"], HEAD, weighting="equal")
    assert result.panelists == scored(QUESTIONS, GOOD + BAD, HEAD).panelists
    assert result.questions["Q"].weights == {"A": 1}


def test_a_latecomer_is_scored_and_named():
    result = scored(QUESTIONS, GOOD + COPIED, HEAD)
    assert result.panelists["B"].combined == result.panelists["A"].combined
    assert says(result, "B first answered a calibration question in a later round")


def test_nobody_is_late_for_a_question_that_was_added_later():
    result = scored(QUESTIONS, [GOOD[0], BAD[0], "A,R,2,0,4,10,,", "B,R,2,1,2,3,,"], HEAD)
    assert not says(result, "later round")


def test_an_answer_to_an_earlier_wording_gives_way():
    result = scored(QUESTIONS, [*GOOD, *(line + "yes" for line in BAD), *COPIED], HEAD)
    assert result.panelists["B"].combined == result.panelists["A"].combined


def test_with_no_full_first_answer_the_way_out_is_named():
    answers = ["B,Q,1,,,,yes,", "B,Q,2,0,4,10,,"]
    [problem] = method.missing(study(QUESTIONS, answers, HEAD))
    assert "can score the last answers" in problem.message
    assert not list(method.missing(study(QUESTIONS, answers, HEAD, scored_answer="last")))


def test_the_reference_case():
    found = assess(read_paths(CASES / "performance-weights").snapshot, samples=100).classical
    calibrations = [found.panelists[name].calibration for name in "ABC"]
    assert calibrations == close([0.2894162, 0.4735009, 5.206001e-06], 1e-6)


@pytest.mark.parametrize("weighting", ["own", "global_optimised"])
def test_own_weights_need_no_question(weighting):
    bias = read_paths(CASES / "own-weights").snapshot
    risk = small(panelists="name,weight\nA,2", study=f"key,value\nweighting,{weighting}")
    for snapshot in (bias, risk):
        assert not obstacles(snapshot)
        results = assess(snapshot, samples=100)
        assert results.classical is None
        assert not [note for note in results.notes if "weight" in note or "not assessed" in note]
        assert panel_weights(snapshot).weighting == "own"


def test_own_weights_without_calibration_questions_need_no_excuse():
    assert scored(["T,linear,"], ["A,T,1,2,3"], panelists=["A,1"]).notes == []
