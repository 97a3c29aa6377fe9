import pytest

from assessment.engine import assess
from tests import panels
from tests.support import close, one_question, study_of


def verdict(*args, **tables):
    return assess(one_question(*args, **tables)).verdict


@pytest.mark.parametrize(("value", "region"), [(11, "above"), (10, "below"), (2, "below"), (1.9, "acceptable")])
def test_the_region_goes_by_the_mean(value, region):
    assert verdict({"A": [value] * 3}, questions="code,scale,target,acceptable\nQ,log,10,2").region == region


def test_without_a_target_there_is_no_region():
    found = verdict({"A": (1, 2, 4)})
    assert (found.region, found.above_target, found.least_favourable, found.fn_region) == (None,) * 4


def test_between_certainties_the_higher_mean_is_least_favourable():
    assert verdict({"A": (5, 5, 5), "B": (9, 9, 9)}, questions="code,scale,target\nQ,log,1").least_favourable == "B"


@pytest.mark.parametrize(
    ("questions", "lead"),
    [
        ("S,log,1,,\nQ,log,,,\nT,log,,3,\nD,log,,,2*Q\nE,log,,,3*Q", "E"),
        ("S,log,1,,\nQ,log,,,\nT,log,,3,", "T"),
        ("S,log,1,,\nQ,log,,,\nT,log,,,", "Q"),
        ("S,log,1,,\nQ,log,2,,\nT,log,3,,", "S"),
    ],
)
def test_the_usual_lead(questions, lead):
    snapshot = study_of(
        questions=f"code,scale,realization,target,formula\n{questions}",
        percentiles="panelist,question,p5,p50,p95\nA,S,1,2,4\nA,Q,1,2,4\nA,T,1,2,4",
    )
    assert assess(snapshot, samples=100).verdict.result == f"questions:{lead}"


def test_the_facilitator_chooses_the_result_and_the_pool():
    chosen = "\nlead_result,questions:Y\nlead_pool,geometric"
    results = assess(panels.study(panels.formula({"A": 1, "B": 9}), study=chosen), samples=100)
    assert (results.verdict.result, results.verdict.pool, results.notes) == ("questions:Y", "geometric", [])
    assert results.verdict.mean == close(results.questions["Y"].geometric.mean)


def test_a_choice_that_cannot_be_followed_is_named():
    more = {"study": "\nlead_result,questions:W\nlead_pool,agreed", "questions": "\nW,log,,"}
    results = assess(panels.study(panels.formula({"A": 1, "B": 9}), **more), samples=100)
    assert (results.verdict.result, results.verdict.pool) == ("questions:RISK", "mixture")
    assert "questions:W, was not assessed" in results.notes[1]
    assert "it has no agreed answer" in results.notes[2]


@pytest.mark.parametrize(("unit", "target"), [("per year", 3), ("", 3), ("mm", None)])
def test_the_studys_target_is_for_a_lead_in_its_unit(unit, target):
    tables = {"study": "key,value\nunit,per year\ntarget,3", "questions": f"code,scale,unit\nQ,log,{unit}"}
    results = assess(one_question({"A": (1, 2, 4)}, **tables))
    assert results.verdict.target == target
    assert any("compared with no result" in note for note in results.notes) == (target is None)
