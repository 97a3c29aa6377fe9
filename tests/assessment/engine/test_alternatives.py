"""Skipped ratings and assumptions that are true or false, against a direct simulation."""

import numpy as np
import pytest
from scipy.special import logsumexp

from assessment.engine import assess
from tests.support import close, study_of

SAMPLES = 400_000


def assessed(ratings, assumptions=(), **tables):
    """`ratings` are (panelist, code, l, b, s), and `assumptions` (panelist, code, p, q)."""

    def table(head, rows):
        return "\n".join([head, *(",".join(map(str, row)) for row in rows)])

    tables = {"study": "key,value\nmodel_risk,1\ntarget,4", **tables}
    tables["parameters"] = table("code", dict.fromkeys((row[1],) for row in ratings))
    tables["ratings"] = table("panelist,parameter,uncertainty,bias,sensitivity", ratings)
    if assumptions:
        tables["assumptions"] = table("code", dict.fromkeys((row[1],) for row in assumptions))
        tables["assumption_ratings"] = table("panelist,assumption,probability,effect", assumptions)
    return assess(study_of(**tables)).bias


def drawn(rng, rows, code):
    """In each sample, the numbers of one of those who rated the item."""
    given = np.array([row[2:] for row in rows if row[1] == code], dtype=float)
    return given[rng.integers(len(given), size=SAMPLES)].T


def assert_agrees(member, ln_risks):
    assert np.log([member.p5, member.p50, member.p95]) == pytest.approx(np.percentile(ln_risks, [5, 50, 95]), abs=0.03)
    assert member.above_target == pytest.approx(np.mean(ln_risks > np.log(4)), abs=0.004)
    assert member.mean == close(np.exp(ln_risks).mean(), 0.03)


@pytest.mark.parametrize("count", [1, 3, 25])
def test_a_skipper_in_both_readings(count):
    rng = np.random.default_rng(count)
    spread = 1 / np.sqrt(count)
    parameters, assumptions = ([f"{letter}{number}" for number in range(count)] for letter in "VS")
    ratings = [
        (name, code, np.exp(spread * rng.uniform(0.1, 1.5)), np.exp(spread * rng.normal(0, 0.6)), rng.choice([0.5, 1]))
        for name in "ABC"
        for code in parameters
    ]
    judged = [(name, code, rng.uniform(), np.exp(spread * rng.normal())) for name in "ABC" for code in assumptions]
    found = assessed([*ratings, ("D", "OWN", 1.5, 1, 1)], judged)

    published = np.log(1.5) / 2 * rng.standard_normal(SAMPLES)
    for code in parameters:
        factor, b, s = drawn(rng, ratings, code)
        published += s * (np.log(b) + np.log(factor) / 2 * rng.standard_normal(SAMPLES))
    either_or = published.copy()
    for code in assumptions:
        p, q = drawn(rng, judged, code)
        published += np.log(1 + p * (q - 1))
        either_or += np.log(q) * (rng.random(SAMPLES) < p)
    assert_agrees(found.panelists["D"], published)
    assert_agrees(found.either_or.panelists["D"], either_or)
    assert found.either_or.mixture.mean == close(found.mixture.mean)


def test_a_skipper_in_a_sum_of_contributions():
    ratings = [("A", "X", 1.5, 4, 1), ("B", "X", 1.3, 0.5, 1), ("A", "Y", 1.2, 1, 1), ("B", "Y", 1.4, 2, 1)]
    found = assessed(
        [*ratings, ("D", "OWN", 1, 1, 1)],
        contributions="code,risk\nNEAR,1\nFAR,0.5",
        sensitivities="contribution,parameter,sensitivity\nNEAR,X,1\nFAR,X,0.5\nFAR,Y,1\nFAR,OWN,0",
    )
    rng = np.random.default_rng(0)
    given = [drawn(rng, ratings, code) for code in "XY"]
    x, y = (np.log(b) + np.log(factor) / 2 * rng.standard_normal(SAMPLES) for factor, b, _ in given)
    ln_risks = logsumexp([x, np.log(0.5) + x / 2 + y], axis=0)
    member = found.panelists["D"]
    assert np.log([member.p5, member.p95]) == pytest.approx(np.percentile(ln_risks, [5, 95]), abs=0.01)
    assert member.above_target == pytest.approx(np.mean(ln_risks > np.log(4)), abs=0.004)
    assert member.mean == close(np.exp(ln_risks).mean(), 0.005)


def test_each_contributions_share_before_and_after_bias():
    found = assessed(
        [("A", "X", 1, 3, 1)],
        contributions="code,risk\nNEAR,1\nFAR,3",
        sensitivities="contribution,parameter,sensitivity\nNEAR,X,2",
    )
    assert [(each.before, each.after) for each in found.contributions.values()] == [
        close((0.25, 0.75)),
        close((0.75, 0.25)),
    ]


def test_with_no_uncertain_parameter_the_outcomes_are_points():
    found = assessed([("A", "X", 1, 1, 1)], [("A", "S", 0.2, 4), ("A", "T", 0.1, 10)]).either_or.mixture
    # An outcome of exactly 4 is not above the target of 4.
    assert (found.p50, found.p95, found.above_target) == close((1, 10, 0.1), 1e-4)
