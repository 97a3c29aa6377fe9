"""The panel's judgements through an Open-PSA model."""

import json
import math

import pytest
from scipy.stats import norm

from assessment.engine import assess
from elicitation.examples import FOLDER, example
from elicitation.tables import export, read_files
from elicitation.tables.files import File
from tests import panels
from tests.support import close, files, problems, riskpanel

BOTH = """<opsa-mef><define-fault-tree name="T">
<define-gate name="Top"><and><basic-event name="A"/><basic-event name="B"/></and></define-gate></define-fault-tree>
<model-data><define-basic-event name="A"><float value="0.1"/></define-basic-event>
<define-basic-event name="B"><float value="0"/></define-basic-event></model-data></opsa-mef>"""
SIGMA = math.log(3) / norm.ppf(0.95)
ANSWERS = "panelist,question,p5,p50,p95\nP,X,0.001,0.003,0.009\nP,Y,0.001,0.003,0.009"


def study(**tables):
    return read_files([File("both.xml", BOTH.encode()), *files(**tables)]).snapshot


def top(inputs, percentiles=ANSWERS, **tables):
    tied = study(
        questions="code,scale\nX,log\nY,log",
        percentiles=percentiles,
        model_inputs=f"input,question,value\n{inputs}",
        **tables,
    )
    return assess(tied).models["Top"]


@pytest.mark.parametrize(("inputs", "sigma"), [("A,X\nB,Y", math.sqrt(2) * SIGMA), ("A,X\nB,X", 2 * SIGMA)])
def test_two_questions_are_independent_and_one_question_is_shared(inputs, sigma):
    found = top(inputs).panelists["P"]
    expected = [9e-6, 9e-6 * math.exp(norm.ppf(0.95) * sigma), 9e-6 * math.exp(sigma**2 / 2)]
    assert [found.p50, found.p95, found.mean] == close(expected, 0.03)


def test_the_models_own_results_ignore_the_ties():
    tied = study(questions="code,scale\nX,log\nY,log", percentiles=ANSWERS, model_inputs="input,question\nB,X")
    results = assess(tied)
    assert results.fault_trees["Top"].probability == 0
    assert results.models["Top"].geometric.p50 == close(3e-4, 0.02)


def test_a_skipped_question_takes_the_others_answer_and_says_so():
    found = top("A,X\nB,Y", ANSWERS + "\nQ,X,0.01,0.03,0.09")
    assert found.panelists["Q"].p50 == close(10 * found.panelists["P"].p50, 1e-3)
    assert "Q gave no answer on Y" in found.notes[0]


def test_precursors_keep_their_elicited_covariance():
    results = assess(
        study(
            factors="code\nF",
            families="code,residual,invariant\nFAM,own,F",
            precursors="code,family,mean\nU,FAM,0.1\nV,FAM,0.1",
            loadings="panelist,precursor,factor,level\nP,U,F,0.9\nP,V,F,0.9",
            waiting_times="panelist,family,t95,unit\nP,FAM,16.3,years",
            model_inputs="input,precursor\nA,U\nB,V",
        ),
        samples=400_000,
    )
    sd = results.covariance.panelists["P"].sd
    assert 0.81 * sd["U"] * sd["V"] > 3e-4
    assert results.models["Top"].panelists["P"].mean == close(0.01 + 0.81 * sd["U"] * sd["V"], 0.003)


def test_the_total_risk_is_frequency_times_probability_times_harm():
    results = assess(example("cooling-water"))
    mean = {key: panel.panelists["A"].mean for key, panel in results.models.items()}
    harm = 0.2 * (0.3 + 0.7 / 10)
    expected = mean["LossOfCooling/Runaway"] * 3 * 0.5 * harm + mean["LossOfCooling/Undetected"] * 4 * harm
    assert mean["total risk"] == close(expected, 0.01)
    sequences = sum(value for key, value in mean.items() if "/" in key)
    assert sequences == close(results.questions["LOSS"].panelists["A"].mean, 0.01)
    total = results.models["total risk"]
    assert (total.outliers, total.elasticities["LOSS"]) == (["D"], close(1, 1e-6))
    assert max(total.differences["D"], key=total.differences["D"].get) == "LOSS"


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"model_inputs": "input,value\nAA,0.1"}, "Did you mean A?"),
        ({"model_inputs": "input,value\nA,2"}, "cannot be above 1"),
        ({"model_inputs": "input\nA"}, "exactly one of"),
    ],
)
def test_bad_ties(tables, cause):
    [problem] = problems(study, **tables)
    assert cause in problem


def test_a_zip_export_holds_the_xml_itself():
    [model] = [file for file in export(example("cooling-water"), "zip").members((".xml",)) if file.suffix == ".xml"]
    assert model.content == (FOLDER / "cooling-water/model.xml").read_bytes()


def test_the_command_line_takes_xml_and_names_a_bad_line(tmp_path):
    (tmp_path / "model.xml").write_text(BOTH.replace('"0"', '"0.5"'))
    assert (
        json.loads(riskpanel("assess", tmp_path / "model.xml", "--json").stdout)["fault_trees"]["Top"]["probability"]
        == 0.05
    )
    (tmp_path / "model.xml").write_text(BOTH.replace('"0"', '"5"'))
    done = riskpanel("assess", tmp_path / "model.xml")
    assert (done.returncode, done.stderr[:18]) == (2, "model.xml, line 4:")


def test_a_trees_mean_is_exact_after_clipping_at_one():
    found = top("A,X\nB,Y", "panelist,question,p5,p50,p95\nP,X,0.01,0.1,1\nP,Y,0.001,0.003,0.009").panelists["P"]
    sigma = math.log(10) / norm.ppf(0.95)
    clipped = 0.1 * math.exp(sigma**2 / 2) * norm.cdf(norm.ppf(0.95) - sigma) + 0.05
    assert (found.mean, found.sampling_error.mean) == (close(clipped * 0.003 * math.exp(SIGMA**2 / 2)), 0)


def test_a_mean_is_not_called_exact_where_events_share_a_question():
    assert top("A,X\nB,X").mixture.sampling_error.mean > 0


def test_two_tied_formulas_share_the_question_behind_them():
    tied = study(
        questions="code,scale,formula\nX,log,\nY,log,\nU,log,2*X\nV,log,X/2",
        percentiles=ANSWERS,
        model_inputs="input,question\nA,U\nB,V",
    )
    found = assess(tied).models["Top"]
    assert (list(found.drivers), found.mixture.mean) == (["questions:X"], close(9e-6 * math.exp(2 * SIGMA**2), 0.02))


def test_a_result_that_no_judgement_reaches_is_marked_and_does_not_lead():
    results = assess(panels.study(panels.tree({"A": 1, "B": 2})), samples=1000)
    assert {key: panel.reached for key, panel in results.models.items()} == {"Top": True, "Apart": False}
    assert (results.verdict.result, results.models["Apart"].mixture.mean) == ("models:Top", close(5e-5))
