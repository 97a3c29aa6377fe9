import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assessment.engine import assess, obstacles
from elicitation.examples import example
from elicitation.fitting.classes import NAMES
from tests.support import close, problems, study_of

MAJOR_FIRST = NAMES[::-1]
# Everdij, Blom and Stroeve (2006), table 2. Rows are sensitivities and columns uncertainties, both from Major down.
TABLE_2 = [
    "Major Major Major Considerable Significant Minor",
    "Major Major Considerable Significant Minor Small",
    "Major Considerable Significant Minor Small Negligible",
    "Considerable Significant Minor Small Negligible Negligible",
    "Significant Minor Small Negligible Negligible Negligible",
    "Minor Small Negligible Negligible Negligible Negligible",
]


def study(ratings="", judgements="", risk=1, parameters="XY", assumptions="", settings="", **tables):
    return study_of(
        study=f"key,value\nmodel_risk,{risk}\n{settings}",
        parameters="code\n" + "\n".join(parameters),
        assumptions="code\n" + "\n".join(assumptions),
        ratings=f"panelist,parameter,uncertainty,bias,sensitivity\n{ratings}",
        assumption_ratings=f"panelist,assumption,probability,effect\n{judgements}",
        **tables,
    )


def bias(*args, **kwargs):
    return assess(study(*args, **kwargs), samples=20_000).bias


def test_all_36_cells_of_table_2():
    codes = [f"{s}-{u}" for s in MAJOR_FIRST for u in MAJOR_FIRST]
    found = bias("\n".join(f"A,{code},{code.split('-')[1]},,{code.split('-')[0]}" for code in codes), parameters=codes)
    assert [found.panelists["A"].parameters[code].risk_uncertainty for code in codes] == " ".join(TABLE_2).split()


def test_the_papers_interval_for_u_of_4_01():
    member = bias(f"A,X,{math.exp(math.sqrt(4.01))},,1").panelists["A"]
    assert [member.mean / member.low, member.high / member.mean] == close([12.2, 4.5], 0.005)


ratings = st.lists(
    st.tuples(st.floats(1, 20), st.floats(0.05, 20), st.floats(-4, 4).map(lambda s: round(s, 6))),
    min_size=2,
    max_size=2,
)
judgement = st.tuples(st.floats(0, 1).map(lambda p: round(p, 6)), st.floats(0.01, 100))


def typed(rated, name="A"):
    return "\n".join(f"{name},{code},{','.join(map(repr, values))}" for code, values in zip("XY", rated, strict=True))


@given(ratings, judgement, st.floats(1e-50, 1))
def test_one_contribution_equals_the_simple_formula(rated, judged, risk):
    slopes = "\n".join(f"K,{code},{s!r}" for code, (_, _, s) in zip("XY", rated, strict=True))
    summed = {
        "contributions": f"code,risk\nK,{risk!r}",
        "sensitivities": f"contribution,parameter,sensitivity\n{slopes}",
    }
    psi = 1 + judged[0] * (judged[1] - 1)
    median = psi * risk * math.prod(b**s for _, b, s in rated)
    u = sum((s * math.log(spread)) ** 2 for spread, _, s in rated)
    for tables in ({"risk": repr(risk)}, summed):
        found = bias(typed(rated), f"A,S,{judged[0]!r},{judged[1]!r}", assumptions="S", **tables).panelists["A"]
        assert [found.psi, found.p50, found.mean, found.low, found.high] == close(
            [psi, median, median * math.exp(u / 8), median * math.exp(-(u**0.5)), median * math.exp(u**0.5)]
        )


@given(st.lists(ratings, min_size=3, max_size=3), st.floats(1e-60, 1e6))
def test_scaling_the_model_risk_scales_every_result(panel, factor):
    text = "\n".join(typed(rated, name) for name, rated in zip("ABC", panel, strict=True))
    plain, scaled = bias(text), bias(text, risk=repr(factor))
    assert plain.outliers == scaled.outliers
    for before, after in zip(
        *([each.geometric, each.mixture, *each.panelists.values()] for each in (plain, scaled)), strict=True
    ):
        for key in ("p5", "p50", "p95", "low", "high", "mean", "mean_lower"):
            assert getattr(after, key) == close(
                factor * getattr(before, key), 1e-4 if before is plain.mixture else 1e-9
            )


def test_the_sum_matches_the_moments_of_a_direct_simulation():
    found = bias(
        "A,X,2,1.5,\nA,Y,3,,",
        contributions="code,risk\nK,1\nL,2",
        sensitivities="contribution,parameter,sensitivity\nK,X,1\nK,Y,0.5\nL,Y,-0.6",
    ).panelists["A"]
    x, y = np.exp(np.random.default_rng(0).normal([[math.log(1.5)], [0]], np.log([[2], [3]]) / 2, (2, 10**6)))
    total = x * y**0.5 + 2 * y**-0.6
    assert [found.mean, found.u / 4] == close([total.mean(), math.log1p(total.var() / total.mean() ** 2)], 0.01)
    assert [found.simulated.low, found.simulated.high] == close(np.quantile(total, [0.02275, 0.97725]), 0.02)


def test_a_poor_approximation_is_pointed_out():
    found = bias(
        "A,X,10,,",
        parameters="X",
        contributions="code,risk\nK,1\nL,1",
        sensitivities="contribution,parameter,sensitivity\nK,X,2",
    )
    assert not found.panelists["A"].simulated.agrees
    assert "differs from the simulated sum" in found.notes[0]


def test_a_skipped_item_gets_the_agreed_answer_or_else_the_panels():
    rated = "A,X,2,4,1\nB,X,8,,3\nC,Y,1,,0"
    found = bias(rated, "A,S,0.2,2\nB,S,0.4,8", assumptions="S")
    assert (found.panelists["C"].b, found.panelists["C"].u, found.panelists["C"].psi) == close(
        (4, math.log(16) ** 2, 1.9)
    )
    assert (found.panelists["C"].skipped_parameters, found.panelists["C"].skipped_assumptions) == (["X"], ["S"])
    assert "C (2)" in found.notes[0]
    assert bias(f"{rated}\n(agreed),X,1,3,1").panelists["C"].b == close(3)


def test_an_unsigned_sensitivity_does_not_cancel_a_signed_one():
    found = bias("A,X,Minor,,Significant\nB,X,Minor,Minor+,Significant-\nC,Y,1,,0")
    assert found.panelists["C"].parameters["X"].sensitivity == -1


def test_what_nobody_rated_is_listed():
    found = bias("A,X,Minor,,Minor\nA,Y,Minor,,", assumptions="S")
    assert (found.unassessed_parameters, found.unassessed_assumptions) == (["Y"], ["S"])
    assert list(found.parameters) == ["X"]
    assert all(note.startswith("Not assessed") for note in found.notes)


def test_the_probability_scale_is_the_studys():
    found = bias("", "A,S,regular,Major+", assumptions="S", settings="probability_regular,0.3")
    assert found.panelists["A"].psi == close(3.7)
    assert "must be below that of Regular" in problems(study, settings="probability_regular,0.1")[0]


def test_the_differences_multiply_to_the_whole_distance():
    found = bias(
        "A,X,2,,1\nB,X,2,,1\nD,X,3,5,2", "A,S,0.1,2\nB,S,0.1,2\nD,S,1,0.1", parameters="X", assumptions="S"
    ).panelists
    assert [each.aspect for each in found["D"].differences] == ["bias", "assumption", "uncertainty"]
    assert math.prod(each.factor for each in found["D"].differences) == close(found["D"].mean / found["A"].mean)


def test_with_contributions_a_difference_is_the_effect_of_one_swap():
    tables = {
        "contributions": "code,risk\nK,1\nL,2",
        "sensitivities": "contribution,parameter,sensitivity\nK,X,2\nL,Y,1",
    }
    found = bias("A,X,2,,\nA,Y,2,,\nD,X,2,5,\nD,Y,2,3,", **tables).panelists["D"]
    swapped = bias("D,X,2,,\nD,Y,2,3,", **tables).panelists["D"]
    assert (found.differences[0].code, found.differences[0].factor) == ("X", close(found.mean / swapped.mean))


def test_d_in_air_traffic():
    first = assess(example("air-traffic")).bias.panelists["D"].differences[0]
    assert (first.code, first.aspect, first.factor) == ("FLOW", "bias", close(25))


@pytest.mark.parametrize(
    ("rating", "cause"),
    [
        ("Minor,Minor+,Significant", "column sensitivity: A bias needs a signed sensitivity"),
        ("Minor,Minor+,", "column sensitivity: A bias needs a signed sensitivity"),
        ("Minor,Minor,Minor+", "column bias: “Minor” needs a direction"),
        ("Minor+,,Minor", "takes no sign"),
        ("Mnior,,Minor", "Did you mean Minor"),
        ("0.5,,1", "a factor of 1 or more"),
        ("2,0,1", "a factor above zero"),
        (",,1", "column uncertainty: This is empty"),
    ],
)
def test_impossible_ratings(rating, cause):
    [problem] = problems(study, f"A,X,{rating}")
    assert cause in problem


def test_a_missing_model_risk_is_named():
    assert "needs the model risk" in obstacles(study("A,X,2,,1", risk=""))[0].message
