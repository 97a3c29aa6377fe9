import itertools

import numpy as np
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from assessment.engine import assess, obstacles
from elicitation.fitting.correlation import DEFAULTS
from elicitation.tables import InputError
from tests.risk_models import SMALL, copied_to, random_tables, small
from tests.support import close, problems

ALONE = dict.fromkeys(("scenarios", "atoms", "rule_sets", "consequences", "injury_bounds"))
LEVELS = st.sampled_from([sign + level for level in DEFAULTS for sign in ("", "-")])


def covariance(**tables):
    return assess(small(**tables | ALONE)).covariance


def matrix(member):
    return np.array([list(row.values()) for row in member.correlation.values()])


@settings(suppress_health_check=[HealthCheck.filter_too_much], max_examples=30)  # refusing most is the point
@given(st.integers(0, 10**6), st.lists(LEVELS, min_size=3, max_size=3), st.floats(0, 0.3))
def test_accepted_answers_give_a_valid_matrix_whose_members_add_up(seed, levels, share):
    pairs = [f"A,{a},{b},{x}" for (a, b), x in zip(itertools.combinations(("U1", "U2", "U3"), 2), levels, strict=True)]
    tables = random_tables(seed) | {
        "factor_correlations": "\n".join(["panelist,factor_a,factor_b,level", *pairs]),
        "commonality": f"panelist,precursor,share\nA,P1,{share**2}",
    }
    try:
        member = covariance(**tables).panelists["A"]
    except InputError:
        assume(False)
    assert np.linalg.eigvalsh(matrix(member))[0] > -1e-9
    sd = np.array(list(member.sd.values()))
    for at, family in enumerate(member.families.values()):
        assert sd[at::2] @ matrix(member)[at::2, at::2] @ sd[at::2] == close(family.sd**2)


def test_correlations_by_hand_on_a_panelists_own_scale():
    member = covariance(scatter_ratings="panelist,M,VW\nA,0.4 0.6,0.9").panelists["A"]
    strong = DEFAULTS["S"]
    assert matrix(member)[np.triu_indices(3, 1)].tolist() == close([strong * 0.5, 0, -0.5 * strong * 0.5])
    assert member.sd["P"] / member.sd["Q"] == close((0.1 / strong) / (0.2 / 0.5))


def test_the_gamma_rate_by_hand():
    # With σ = μ, P(T > t) = 1/(1 + μt), which is 0.05 at μt = 19.
    waits = "panelist,family,t95,unit,rate\nA,OWN,10.8,years,\nA,SHARED,380,years,gamma"
    family = covariance(waiting_times=waits).panelists["A"].families["SHARED"]
    assert (family.sd, family.gamma) == (close(0.05), True)


def test_skipped_answers_are_filled_and_reported():
    tables = copied_to("A", "B", B=[("10.8", "11.2")])
    found = covariance(**tables | {"waiting_times": tables["waiting_times"] + "\nC,SHARED,64,years"})
    a, b, c = found.panelists.values()
    assert c.families["OWN"].sd == close((a.families["OWN"].sd + b.families["OWN"].sd) / 2)
    assert (c.correlation["P"]["Q"], c.correlation["Q"]["R"]) == (a.correlation["P"]["Q"], 0)
    assert found.notes == [
        "C gave no waiting time for OWN. The panel’s average stands in.",
        "C gave no loadings for P and Q. The panel’s average stands in.",
        "C left levels unrated for R and the class USERS. They count as no correlation.",
    ]


def test_the_agreed_answer_stands_in_first_and_is_no_panelist():
    found = covariance(waiting_times="\nB,SHARED,64,years\n(agreed),OWN,11.2,years")
    assert list(found.panelists) == ["A", "B"]
    assert found.panelists["B"].families["OWN"] == found.agreed.families["OWN"] != found.panelists["A"].families["OWN"]


def test_a_later_round_replaces_a_loading():
    rows = [f"{row},1" for row in SMALL["loadings"].split("\n")[1:]]
    loadings = "\n".join(["panelist,precursor,factor,level,round", *rows, "A,P,X,ES,2"])
    assert covariance(loadings=loadings).panelists["A"].correlation["P"]["Q"] == close(DEFAULTS["M"])


def test_what_nobody_answered_is_listed():
    found = obstacles(small(loadings=None, waiting_times="panelist,family,t95,unit\nA,OWN,10.8,years", **ALONE))
    assert [problem.message for problem in found] == [
        "Nobody has given a waiting time for SHARED.",
        "Nobody has rated P and Q against the factors.",
    ]


def test_members_that_cancel_are_refused():
    tables = {
        "precursors": "code,family,mean\nP,OWN,0.15\nQ,OWN,0.15\nR,SHARED,0.05",
        "loadings": "panelist,precursor,factor,level\nA,P,X,ES\nA,Q,X,-ES",
    }
    assert "A: The members of OWN cancel each other" in problems(covariance, **tables)[0]
