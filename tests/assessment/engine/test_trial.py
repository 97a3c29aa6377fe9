"""A trial against a whole run of the study with that change made in its files."""

import numpy as np
import pytest

from assessment.engine import assess
from assessment.engine.covariance.opinions import Opinions
from assessment.engine.job import Job, ignore_progress
from assessment.engine.trial.changes import TrialRequest
from assessment.engine.trial.items import items_behind, scalable_inputs
from assessment.engine.trial.panels import adopting
from assessment.engine.trial.replay import ReplayingJob
from assessment.engine.trial.run import quick_trial
from reports.report import Report
from reports.trial import TrialReport
from tests import panels
from tests.reports.decisions import fire, plain
from tests.risk_models import copied_to, crash, small
from tests.support import close, one_question, problems

LEVELS = {"A": 1, "B": 2, "C": 6}
SPLIT = {"A": 0.01, "B": 0.01, "C": 1}
INPUTS = {panels.bias: "model_risk", panels.risk: "P", panels.tree: "Relay"}
ITEMS = {panels.bias: "SPEED", panels.risk: "HIT"}
FIGURES = {"mean", "p5", "p50", "p95", "low", "high"}
SAMPLES = 4000


def tried(snapshot, results=None, **cells):
    results = results or assess(snapshot, samples=SAMPLES)
    return TrialReport(Report(snapshot, results), quick_trial(snapshot, results, TrialRequest.parse(cells)))


def found(snapshot, results=None, **cells):
    return tried(snapshot, results, **cells).trial.results


def refusal(snapshot, **cells):
    return " ".join(problems(tried, snapshot, **cells))


def notes(results):
    return " ".join(results.notes)


def assert_as_a_run_of(snapshot, side):
    results = assess(snapshot, samples=SAMPLES)
    assert side.verdict == results.verdict
    quoted = results.panels[results.verdict.result].pool(results.verdict.pool)
    assert side.summary.model_dump(include=FIGURES) == close(quoted.model_dump(include=FIGURES))


@pytest.mark.parametrize("method", panels.METHODS)
def test_leaving_out_gives_a_run_without_that_panelist(method):
    results = found(panels.study(method(LEVELS)), without="C")
    assert_as_a_run_of(panels.study(method({"A": 1, "B": 2})), results.trial)
    assert_as_a_run_of(panels.study(method(LEVELS)), results.original)


@pytest.mark.parametrize("method", panels.METHODS)
def test_adopting_gives_a_run_in_which_all_answered_so(method):
    results = found(panels.study(method(LEVELS)), adopt="C", item=ITEMS.get(method, "X"))
    assert_as_a_run_of(panels.study(method(dict.fromkeys(LEVELS, 6))), results.trial)


@pytest.mark.parametrize("method", panels.METHODS)
def test_a_scaling_gives_the_figures_of_the_option_that_it_is_kept_as(method):
    name = INPUTS.get(method, "X")
    first = {"options": "code\nOLD", "option_effects": f"option,input,factor\nOLD,{name},7"}
    results = found(panels.study(method(LEVELS), **first), scale=name, factor=0.3)
    kept = panels.study(method(LEVELS) | first, options="\nNEW", option_effects=f"\nNEW,{name},0.3")
    option = assess(kept, samples=SAMPLES).decision.options["NEW"]
    assert results.trial.summary.model_dump(include=FIGURES) == close(option.mixture.model_dump(include=FIGURES))
    assert results.trial.verdict.above_target == close(option.above_target)
    assert results.trial.verdict.region == option.region


@pytest.mark.parametrize("method", panels.METHODS)
def test_a_change_that_changes_nothing_shows_no_movement(method):
    snapshot = panels.study(method(dict.fromkeys("ABC", 2)))
    run = assess(snapshot, samples=SAMPLES)
    changes = [{"adopt": "B", "item": ITEMS.get(method, "X")}, {"scale": INPUTS.get(method, "X"), "factor": 1}]
    for cells in changes:
        report = tried(snapshot, run, **cells)
        assert report.trial.results.trial == report.trial.results.original
        assert report.trial.results.moved == []
        assert " stays at " in report.headline
        assert all(original == trial for _, original, trial in report.table().rows)


def test_a_product_scales_with_its_factor_and_the_verdict_follows():
    # Each mean is 0.001 × exp((ln 2 / 1.645)²), which is 0.00119.
    report = tried(fire(target=0.001), scale="LEAK", factor="1/2")
    results = report.trial.results
    assert results.trial.verdict.mean == close(0.0005 * np.exp((np.log(2) / 1.6448536) ** 2), 1e-6)
    assert "The mean falls from " in report.headline
    assert "The verdict changes from above the target to below the target." in report.headline


def test_a_difference_within_sampling_error_is_no_move():
    report = tried(panels.study(panels.tree_with_a_shared_input(LEVELS)), scale="X", factor=1.0001)
    assert report.trial.results.trial.verdict.mean > report.trial.results.original.verdict.mean
    assert report.trial.results.moved == []
    assert report.headline == "The mean moves by no more than its sampling error. It is still above the target."


def test_with_fewer_samples_the_original_is_still_the_runs(monkeypatch):
    monkeypatch.setattr("assessment.engine.trial.run.QUICK_SAMPLES", 500)
    snapshot = panels.study(panels.ratio(LEVELS))
    run = assess(snapshot, samples=SAMPLES)
    results = found(snapshot, run, adopt="A", item="Y")
    assert results.original.verdict == results.trial.verdict == run.verdict
    assert results.notes == ["The trial has 500 samples, where the run has 4,000."]


def test_a_trial_that_takes_too_long_is_stopped_with_advice(monkeypatch):
    monkeypatch.setattr("assessment.engine.trial.run.QUICK_SECONDS", -1)
    for method in panels.METHODS:
        assert "too large for a trial here" in refusal(panels.study(method(LEVELS)), without="A")
    assert "too large for a trial here" in refusal(fire(), scale="LEAK", factor=2)


def test_replayed_random_numbers_are_the_plain_ones():
    arguments = (fire(), 100, 7, ignore_progress)
    replaying = ReplayingJob(*arguments)

    def drawn(job):
        rng = job.rng("purpose")
        first = rng.standard_normal((2, 3))
        values = [*first.ravel(), rng.random(), *rng.standard_normal(4), rng.integers(100)]
        first[:] = 0
        return values

    assert drawn(replaying) == drawn(replaying) == drawn(replaying) == drawn(Job(*arguments))


# With C the mean is 0.0406, and without 0.00119. Halving it is worth 20,300 or 597, against a cost of 5,000.
def decided(**more):
    return fire(SPLIT, [("TRIP", 5000, 0.5)], harm_value=1e6, **more)


def test_the_best_option_follows_the_change():
    assert "changes from “Fit TRIP” to changing nothing." in tried(decided(), without="C").headline
    assert "is still “Fit TRIP”." in tried(decided(), without="A").headline
    assert found(decided(), adopt="A", item="LEAK").trial.best == "as_is"


@pytest.mark.parametrize("name", ["LEAK", "IGNITE"])
@pytest.mark.parametrize(("factor", "best"), [(0.24, "as_is"), (0.26, "TRIP"), (0, "as_is")])
def test_the_options_act_on_the_scaled_input(name, factor, best):
    assert found(decided(), scale=name, factor=factor).trial.best == best


def test_an_option_whose_factor_is_asked_acts_on_the_scaled_input_too():
    more = {"options": "code,cost\nFIX,1", "option_effects": "option,input,factor\nFIX,X,LEFT"}
    more |= {"questions": "\nLEFT,log,,", "percentiles": "\nA,LEFT,0.499,0.5,0.501"}
    snapshot = panels.study(panels.formula({"A": 1, "B": 1}, factor=1.01), study="\nharm_value,1e8", **more)
    # The risk is 1e-7, so halving it is worth 5.
    assert [found(snapshot, scale="X", factor=factor).trial.best for factor in (0.19, 0.21)] == ["as_is", "FIX"]
    assert "Option FIX is left out, because nobody has answered LEFT" in notes(found(snapshot, without="A"))


def test_own_weights_are_shared_among_the_others():
    answers = {"A": (0, 1, 2), "B": (1, 2, 3), "C": (9, 10, 11)}
    results = found(one_question(answers, "linear", panelists="name,weight\nA,1\nB,3\nC,4"), without="C")
    assert results.trial.verdict.mean == close(1.75)
    assert results.notes == ["The weight of C is shared among the others, in proportion to theirs."]
    results = found(one_question(answers, "linear", panelists="name,weight\nA,\nB,\nC,4"), without="C")
    assert results.trial.verdict.mean == close(1.5)
    assert "The trial has no weighted pool, so it quotes the full spread." in notes(results)


def calibrated(names):
    medians = {"A": 1, "B": 1.5, "C": 4}
    answers = [
        f"{name},{code},{medians[name] / 2},{medians[name]},{medians[name] * 2}" for name in names for code in "KLQ"
    ]
    return panels.study(
        {
            "study": "key,value\nlead_pool,weighted\nweighting,global",
            "questions": "code,scale,realization\nK,log,1.2\nL,log,0.9\nQ,log,",
            "percentiles": "\n".join(["panelist,question,p5,p50,p95", *answers]),
        }
    )


def test_performance_weights_are_worked_out_again_without_a_panelist_but_not_for_an_adopted_answer():
    results = found(calibrated("ABC"), without="A")
    assert_as_a_run_of(calibrated("BC"), results.trial)
    assert results.notes == ["Performance weights are worked out for the panel without A."]
    results = found(calibrated("ABC"), adopt="C", item="K")
    assert results.moved == []
    assert results.notes == ["The lead result is not computed from question K."]


def test_an_agreed_answer_stays_when_someone_is_left_out_but_gives_way_to_an_adopted_one():
    snapshot = one_question({"A": (0, 1, 2), "B": (4, 5, 6), "(agreed)": (1, 2, 3)}, "linear")
    results = found(snapshot, without="B")
    assert results.moved == []
    assert "quotes the agreed answer, which stays as it is" in notes(results)
    results = found(snapshot, adopt="B", item="Q")
    assert (results.trial.verdict.pool, results.trial.verdict.mean) == ("agreed", close(5))
    assert "also takes the place of the agreed answer" in notes(results)


def test_an_override_or_an_adopted_fit_may_name_the_absent_panelist():
    tables = {
        "outlier_overrides": "question,panelist,outlier,reason\nQ,B,yes,Far out",
        "adopted_fits": "question,panelist,family\nQ,B,normal",
    }
    snapshot = one_question({"A": (0, 1, 2), "B": (4, 5, 6), "C": (2, 3, 4)}, "linear", **tables)
    assert found(snapshot, without="B").trial.verdict.mean == close(2)


def test_only_the_latest_round_counts():
    rounds = "panelist,question,p5,p50,p95,round\nA,Q,0,1,2,1\nA,Q,2,3,4,2\nB,Q,6,7,8,1\nB,Q,8,9,10,3"
    snapshot = panels.study({"questions": "code,scale\nQ,linear", "percentiles": rounds})
    assert found(snapshot, adopt="A", item="Q").trial.verdict.mean == close(3)


def with_y_from_a_alone(method):
    tables = method(LEVELS)
    lines = [line for line in tables["percentiles"].split("\n") if not line.startswith(("B,Y", "C,Y"))]
    return panels.study(tables | {"percentiles": "\n".join(lines)})


def test_leaving_out_the_only_one_who_answered():
    assert "A is the only panelist" in refusal(one_question({"A": (1, 2, 3)}), without="A")
    assert "no panelist would be left" in refusal(
        one_question({"A": (1, 2, 3), "(agreed)": (1, 2, 3)}, panelists="name\nA\nB"), without="A"
    )
    assert "lead result cannot be assessed" in refusal(with_y_from_a_alone(panels.formula), without="A")
    # A tree falls back on the model's own number.
    assert "Only A judged question Y" in notes(found(with_y_from_a_alone(panels.tree), without="A"))
    assert "Only" not in notes(found(with_y_from_a_alone(panels.tree), without="B"))


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"adopt": "B", "item": "Y"}, "B gave no judgement of question Y. Choose A."),
        ({"adopt": "B", "item": "RISK"}, "No panelist in this run has judged an item"),
        ({"adopt": "B"}, "Say which item"),
        ({"without": "Z"}, "This run has no panelist"),
        ({"without": "A", "scale": "X", "factor": 2}, "Try one change"),
        ({}, "Try one change"),
        ({"scale": "X"}, "Give the factor"),
        ({"scale": "X", "factor": -1}, "zero or more"),
        ({"scale": "NONE", "factor": 2}, "There is no input"),
        ({"scale": "model_risk", "factor": 2}, "does not depend on model_risk"),
    ],
)
def test_what_cannot_be_tried_is_explained(cells, message):
    assert message in refusal(with_y_from_a_alone(panels.formula), **cells)


def test_every_item_and_input_that_is_offered_can_be_tried():
    changes = {"B": [("P,X,S", "P,X,M"), ("U2,S", "U2,M"), ("10.8", "11"), ("HIT,0.2", "HIT,0.3")]}
    snapshot = small(**copied_to("A", "B", **changes))
    run = assess(snapshot, samples=SAMPLES)
    items = items_behind(snapshot, "risk")
    assert {item.table for item in items} == {"precursors", "classes", "families", "atoms"}
    for item in items:
        assert found(snapshot, run, adopt="B", item=item.key).trial.verdict.mean > 0
    inputs = scalable_inputs(snapshot, "risk")
    assert set(inputs) == {"OWN", "SHARED", "P", "Q", "R", "TRIPS", "FAST"}
    for name in inputs:
        assert "mean" in found(snapshot, run, scale=name, factor=0.5).moved


def test_a_precursors_loadings_go_together_as_the_numbers_that_their_owner_meant():
    snapshot = small(
        **copied_to("A", "B", "C", B=[("B,Q,U1,-M", "B,Q,Y,W")], C=[("C,Q,X,M\nC,Q,U1,-M\n", "")]),
        scatter_ratings="panelist,moderate\nA,0.45 0.47 0.49",
    )
    change = TrialRequest.parse({"adopt": "A", "item": "Q"}).change(snapshot)
    before = Opinions(snapshot).profiles
    after = Opinions(adopting(snapshot, "A", change.item)).profiles
    assert before["Q"].held_by("A").loadings["X"] != before["Q"].held_by("B").loadings["X"]
    assert [after["Q"].held_by(name) for name in "ABC"] == [before["Q"].held_by("A")] * 3
    assert after["P"].given == before["P"].given


def test_the_fn_region_follows_the_panel_and_is_not_claimed_for_a_scaled_input():
    # N times the frequency of N or more deaths peaks near 0.14 under A's narrow bound, and near 0.09 under B's.
    snapshot = crash(100, settings="fn_intolerable,0.125", A=0.22, B=0.65)
    run = assess(snapshot, samples=SAMPLES)
    assert "F–N" not in tried(snapshot, run, without="A").headline
    assert "was below the intolerable line, and is now above" in tried(snapshot, run, without="B").headline
    report = tried(snapshot, run, scale="CAUSE", factor=0.01)
    assert report.trial.results.trial.verdict.fn_region is None
    assert "F–N" not in report.headline
    assert "The F–N curve is not assessed" in notes(report.trial.results)


def test_a_run_of_an_earlier_release_is_tried_only_if_its_figures_still_hold():
    snapshot = fire(SPLIT)
    old = assess(snapshot, samples=SAMPLES).model_copy(update={"version": "0.1.0", "verdict": None})
    assert "The mean falls" in plain(tried(snapshot, old, without="C").headline)
    other = assess(fire(), samples=SAMPLES).model_copy(update={"version": "0.1.0", "verdict": None})
    assert "Start a new run" in problems(tried, snapshot, other, without="C")[0]


def test_a_result_without_a_mean_gets_no_verdict():
    tables = {"questions": "code,scale,formula,target\nX,linear,,\nR,linear,1/X,3"}
    tables["percentiles"] = "panelist,question,p5,p50,p95\nA,X,-1,1,3\nB,X,-1,2,5"
    for cells in ({"without": "A"}, {"scale": "X", "factor": 2}):
        report = tried(panels.study(tables), **cells)
        assert report.headline.startswith("A formula divides by something that can be zero")
        assert ["Region", "No verdict", "No verdict"] in report.table().rows
