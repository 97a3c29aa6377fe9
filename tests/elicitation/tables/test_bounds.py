"""Bounds in files. All studies are invented."""

import pytest

from elicitation.tables import Snapshot, export, read_files
from elicitation.tables.rows.bounds import Bounds
from elicitation.tables.rows.questions import Question
from tests.support import files, problems, study_of

OLD_STUDY = {
    "questions": "code,scale,lower,upper,realization\nQ,linear,0,10,11\nR,log,5,2,",
    "percentiles": "panelist,question,p5,p50,p95\nA,Q,0,5,10\nB,Q,-1,5,12\nA,R,1,3,9",
}


def question_with(scale, lower, upper):
    return {"questions": f"code,scale,lower,upper\nQ,{scale},{lower},{upper}"}


@pytest.mark.parametrize(
    ("scale", "lower", "upper", "in_force"),
    [
        ("linear", 0, 1, Bounds(0, 1)),
        ("linear", "", -2, Bounds(None, -2)),
        ("log", 0, 5, Bounds(None, 5)),
        ("probability", 0, 1, Bounds()),
        ("probability", 0.1, 1, Bounds(0.1, None)),
    ],
)
def test_a_bound_at_an_end_of_the_scale_is_allowed_and_adds_nothing(scale, lower, upper, in_force):
    assert study_of(**question_with(scale, lower, upper)).get(Question, "Q").bounds == in_force


@pytest.mark.parametrize(
    ("scale", "lower", "upper", "column"),
    [
        ("linear", 2, 2, "upper"),
        ("linear", 3, 2, "upper"),
        ("log", -1, 2, "lower"),
        ("log", "", 0, "upper"),
        ("probability", 1, "", "lower"),
        ("probability", -0.1, 1, "lower"),
        ("probability", 0, 100, "upper"),
        ("probability", "", 0, "upper"),
    ],
)
def test_impossible_bounds_are_refused_once(scale, lower, upper, column):
    [problem] = problems(study_of, **question_with(scale, lower, upper))
    assert problem.startswith(f"questions.csv, row 2, column {column}: ")


def test_a_value_off_the_scale_is_refused_for_that_alone():
    [problem] = problems(study_of, **question_with("log", 1, 9), percentiles="panelist,question,p5,p95\nA,Q,0,5")
    assert "is not above zero" in problem


def test_a_realization_of_zero_points_to_the_linear_scale():
    [problem] = problems(study_of, questions="code,scale,realization\nQ,probability,0")
    assert "choose the linear scale and give those bounds" in problem


def test_a_hand_made_file_is_refused_with_each_place():
    assert problems(study_of, **OLD_STUDY, study="key,value\ntitle,By hand") == [
        "percentiles.csv, row 3, column p5: -1 is below 0, the lowest value that this question allows.",
        "percentiles.csv, row 3, column p95: 12 is above 10, the highest value that this question allows.",
        "questions.csv, row 2, column realization: 11 is above 10, the highest value that this question allows.",
        "questions.csv, row 3, column upper: The upper bound must be above the lower bound, 5.",
    ]


@pytest.mark.parametrize("form", ["xlsx", "zip"])
def test_an_export_comes_back_whole_with_a_note_on_each_row(form):
    stored = read_files(files(**OLD_STUDY, study="key,value\nformat,1")).snapshot
    assert len(stored.judgements()) == 3
    assert Snapshot.from_json(stored.to_json()) == stored
    reading = read_files([export(stored, form)])
    assert reading.snapshot == stored
    assert len(reading.notes) == 3
    assert all("kept as it is" in note for note in reading.notes)
