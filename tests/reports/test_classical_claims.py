"""Each invented study would make a sentence about performance weights false."""

import pytest

from assessment.engine import assess
from reports.methods.classical import weighted_view
from reports.numbers import beside_limits
from tests.assessment.engine.test_classical import random_panel, study
from tests.reports.claims import printed, table, topic_of
from tests.support import study_of


def topic(*args, **kwargs):
    return topic_of(study(*args, **kwargs), "classical", samples=100)


def plain(*names):
    return ["T,linear,"], [f"{name},T,1,2,3" for name in names]


def test_a_tie_for_the_largest_share_names_both():
    headline = topic(*plain(*"ABC"), panelists=["A,2", "B,2", "C,1"]).headline()
    assert "the largest share, 40% each, to panelist A and panelist B." in headline


def test_nobody_has_all_the_weight_while_another_has_some():
    assert "100%" not in printed(topic(*plain(*"AB"), panelists=["A,1", "B,1e-20"]))


@pytest.mark.parametrize(
    ("weighting", "own", "used"),
    [
        ("global", None, "global weights"),
        ("equal", None, "global weights"),
        ("item", None, "global weights"),
        ("item_optimised", None, "optimised global weights"),
        ("global_optimised", ["A,3", "B,1", "C,", "D,", "E,"], "own weights: A (75%) and B (25%)"),
    ],
)
def test_the_weights_that_reach_other_results_are_named(weighting, own, used):
    found = topic(*random_panel(0), panelists=own, weighting=weighting)
    assert f"Each result’s weighted pool uses {used}" in printed(found)
    assert ("instead" in found.headline()) == (weighting != "global")
    assert ("on average" in found.headline()) == (weighting.startswith("item") and len(found.shares) > 1)


def test_no_weighted_pool_is_promised_when_nobody_has_a_weight():
    assert "weighted pool" not in printed(topic(*random_panel(0), alpha=1, weighting="global"))


def test_equal_weights_without_a_pool_are_not_quoted():
    assert "Equal weights" not in topic(*random_panel(0), alpha=1).headline()


def test_a_pool_is_not_said_to_be_scored_on_questions_that_it_skipped():
    questions = [f"Q{at},linear,5" for at in range(12)]
    answers = ["A,Q0,0,6,10", "A,Q1,0,4,10", *(f"B,Q{at},20,21,22" for at in range(12))]
    snapshot = study(questions, answers)
    assert "12 calibration" not in topic_of(snapshot, "classical").headline()
    view = weighted_view(assess(snapshot, samples=100), "Q0")
    assert view.label == "Classical model"
    assert "as strong as 2 calibration questions" in view.explanation


def test_robustness_counts_the_cases_that_leave_no_pool():
    found = topic(["Q,linear,5"], ["A,Q,0,4,10", "B,Q,1,2,3"], panelists=["A,1", "B,"], weighting="own")
    assert "In 1 of 2 cases, no pool is left to score." in printed(found)


def test_questions_are_left_out_in_their_own_words():
    snapshot = study_of(
        questions="code,text,scale,realization\nQ,Length of the bridge,linear,5\nR,Height of the dam,linear,3",
        percentiles="panelist,question,p5,p50,p95\nA,Q,0,4,10\nA,R,0,4,10",
    )
    assert "Length of the bridge" in printed(topic_of(snapshot, "classical"))


def test_the_table_of_scores_says_which_answers_count():
    answers = ["A,Q,1,0,4,10", "A,Q,2,0,5,10"]
    assert "first answer" in table(topic(["Q,linear,5"], answers, "round,p5,p50,p95"), "Panelists’ scores").note


@pytest.mark.parametrize(("value", "text"), [(0.0496, "0.0496"), (0.05, "0.05"), (0.9984, "0.998"), (0.31, "0.31")])
def test_a_score_never_reads_as_a_limit_that_it_misses(value, text):
    assert beside_limits(value, [0.05], 2) == text
