"""Each sentence about what to find out next, with a study that is built to make it false."""

import math
import re

import pytest
from scipy.stats import norm

from tests.reports.decisions import AGREEING, DIVIDED, MEAN, SIGMA, TWO, VALUED, Page, fire
from tests.support import one_question


def test_values_of_information_have_two_figures_and_come_in_order():
    page = Page(fire(DIVIDED, TWO, **VALUED))
    worths = {name: row["Worth to the decision, £"] for name, row in page.rows("learning").items()}
    assert list(worths) == ["How often does it leak?", "Which panelist is right", "How likely is ignition?"]
    assert all(re.fullmatch(r"£[1-9],?\d[0,]*", worth) for worth in worths.values())
    assert "includes what it reveals about which panelist is right" in page.everything


def test_settling_a_disagreement_that_changes_no_choice_is_not_listed():
    page = Page(fire(AGREEING, [("TRIP", 0.75e8 * MEAN - 5, 0.25)], **VALUED))
    assert "Which panelist is right" not in page.rows("learning")


def test_without_options_the_lead_result_says_what_could_change_its_verdict():
    page = Page(fire(target=0.002), samples=60_000)
    assert page.finding.key == "questions:FIRE"
    # Once one input is known, the mean is the product of it and the other's mean.
    chance = norm.sf((math.log(2) - SIGMA**2 / 2) / SIGMA)
    stated = re.search(r"put the mean above the target, with a chance of about ([\d.]+)%", page.says["Find out next"])
    assert float(stated[1]) == pytest.approx(100 * chance, abs=1)
    assert list(page.sections)[2] == "learning"


def test_nothing_would_change_a_verdict_far_from_the_target():
    page = Page(fire(target=10))
    assert page.says["Find out next"].startswith("Nothing that could be found out would put the mean above")


def test_no_single_input_may_change_a_verdict_that_knowing_everything_could():
    page = Page(fire(target=0.006))
    assert page.says["Find out next"].startswith("No single input would put the mean above the target")


def test_one_thing_may_move_the_mean_more_often_than_knowing_everything():
    answers = {**dict.fromkeys("ABC", (0.1, 1, 10)), "D": (1e-4, 1e-3, 1e-2)}
    page = Page(one_question(answers, questions="code,scale,target\nQ,log,2.3"))
    learning = page.report.results.learning
    assert learning.settling_disagreement > learning.everything
    assert "One thing can do so more often" in page.everything
    assert "more often" not in Page(fire(target=0.002)).sections["learning"].blocks[1].caption


def test_without_a_target_or_options_nothing_is_ranked():
    assert "find out" not in Page(fire()).everything.lower()
