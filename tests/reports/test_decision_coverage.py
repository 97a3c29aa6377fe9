"""A decision says whose judgements and which options it does not rest on."""

import math

from tests.reports.decisions import Z95, Page, fire
from tests.support import study_of

LEAKS = "A,LEAK,0.005,0.01,0.02\nB,LEAK,0.01,0.02,0.04"


def asked(answers, options="FIX,Fix it,50000", effects="FIX,LEAK,LEFT"):
    return study_of(
        study="key,value\nharm_value,1e7\nlead_result,questions:LEAK",
        questions="code,scale,target\nLEAK,log,0.005\nLEFT,log,",
        percentiles=f"panelist,question,p5,p50,p95\n{LEAKS}\n{answers}",
        options=f"code,text,cost\n{options}",
        option_effects=f"option,input,factor\n{effects}",
    )


def test_someone_who_judged_only_the_option_is_named_with_their_answer():
    page = Page(asked("A,LEFT,0.05,0.1,0.2\nB,LEFT,0.05,0.1,0.2\nC,LEFT,1.5,3,6"))
    mean_over_median = math.exp((math.log(2) / Z95) ** 2 / 2)
    assert (round(3 * mean_over_median, 1), round(0.1 * mean_over_median, 2)) == (3.3, 0.11)
    assert page.decision.not_counted == ["C"]
    assert "C also judged how well an option works, but that counts only where someone else skipped" in page.headline
    assert any("its mean is 3.3, against 0.11 as used here" in warning for warning in page.warnings)


def test_a_panel_that_judged_everything_gets_no_such_remark():
    page = Page(asked("A,LEFT,0.05,0.1,0.2\nB,LEFT,0.05,0.1,0.2"))
    assert (page.decision.not_counted, page.decision.skipped, page.decision.left_out) == ([], {}, [])
    assert page.says["The panel’s choice"].startswith("By their own judgements, A and B would")
    assert "assessed" not in page.headline


def test_a_choice_is_not_credited_to_a_judgement_that_was_never_given():
    page = Page(asked("A,LEFT,0.05,0.1,0.2\nC,LEFT,1.5,3,6\nD,LEFT,1.5,3,6"))
    assert page.decision.best_for == {"A": "FIX", "B": "as_is"}
    assert "no share" not in page.everything
    assert page.says["The panel’s choice"] == (
        "By their own judgements, and others’ where they gave none, A would choose “Fix it”, and B would change "
        "nothing. The split comes most from “LEFT”, which B did not judge."
    )


def test_nothing_is_claimed_of_an_option_that_waits_for_answers():
    page = Page(asked("", "FIX,Fix it,50000\nGOLD,Gild it,1e9", "FIX,LEAK,LEFT\nGOLD,LEAK,0.9"))
    assert page.decision.left_out == ["FIX"]
    assert page.headline.startswith("This leaves out “Fix it”, which could not be assessed.")
    assert "every other assessed option" in page.headline
    assert page.headline.endswith("No assessed option meets the target.")
    assert page.says["Find out next"].startswith("First find out how well “Fix it” would work")


def test_two_verdicts_from_two_pools_each_name_theirs():
    medians = {"A": 0.001, "B": 0.001, "C": 0.1}
    page = Page(fire(medians, [("TRIP", 100, 0.1)], target=0.001, harm_value=1e8, lead_pool="geometric"))
    assert "above the target" in page.headline
    assert page.headline.endswith("These figures go by the full spread.")
    assert "below the target" in page.says["As it is, by the panel average"]


def test_removing_the_hazard_draws_no_warning():
    assert Page(fire(options=[("SHUT", 100, 0)], harm_value=1e8)).warnings == []


def test_reductions_that_cancel_give_no_threshold_for_the_value_of_harm():
    study = study_of(
        questions="code,scale\nX,linear",
        percentiles="panelist,question,p5,p50,p95\nA,X,-5,-1,3\nB,X,-3,1,5",
        options="code,cost\nFIX,100",
        option_effects="option,input,factor\nFIX,X,0.5",
    )
    assert [(each.option, each.high) for each in Page(study).decision.by_harm_value] == [("as_is", None)]
