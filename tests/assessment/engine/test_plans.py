import math

import numpy as np
import pytest

from assessment.engine import assess, obstacles
from assessment.engine.simulator.advice import advice_on
from assessment.engine.simulator.design import Design
from assessment.engine.simulator.plans import PlanRequest, default_choice, plan
from assessment.engine.simulator.polynomial import basis, collocation_points
from assessment.engine.simulator.status import status
from elicitation.examples import example
from elicitation.tables.rows.simulator import ModelRun
from reports.blocks import View
from reports.report import Report
from tests.simulators import power_law, rated, simulated, with_runs
from tests.support import close, problems

RISK = "key,value\nmodel_risk,1e-6"


def advice(study):
    return " ".join(advice_on(Design(study)))


def spoiled(**risks):
    return lambda row: risks.get(f"run{row.run}", power_law(row))


@pytest.mark.parametrize(("count", "order", "terms"), [(1, 2, 3), (1, 3, 4), (25, 2, 351), (10, 3, 286)])
@pytest.mark.parametrize("before", [[], ["sweep"], ["sample"]])
def test_collocation_reaches_full_rank_with_no_run_to_spare(count, order, terms, before):
    study = simulated(rated(count), lambda row: 1, *before, runs=2)
    if len(study.rows(ModelRun)) < terms:
        study = simulated(study, lambda row: 1, "collocation", order=order)
    design = Design(study)
    matrix = basis(design.scores(design.done.points, design.varied), order)
    assert len(matrix) == np.linalg.matrix_rank(matrix) == terms
    assert "already has" in problems(plan, study, PlanRequest(kind="collocation", order=order))[0]


def test_the_roots_are_the_probabilists():
    assert np.unique(collocation_points(3, 2)) == pytest.approx([-math.sqrt(3), 0, math.sqrt(3)])


def test_the_sweep_is_centred_on_the_biased_values():
    rows = plan(rated(rating="2,3,"), PlanRequest(kind="sweep", parameters=["P1"]))
    assert [(row.purpose, *row.numbers.values()) for row in rows] == [
        ("base", 30, 30),
        ("sweep", 30, 60),
        ("sweep", 30, 15),
    ]


def test_the_default_is_what_anyone_puts_above_negligible():
    assert default_choice(Design(example("aircraft-pair"))) == ["SD_Y1", "SD_Z1", "SD_Y2", "SD_Z2"]
    offers = status(Design(with_runs(example("aircraft-runs"), []))).offers
    assert [offer.runs for offer in offers] == [29, 120, 680, 300]


@pytest.mark.parametrize(
    ("study", "asked", "message"),
    [
        (rated(), {"parameters": ["P11"]}, "Did you mean P1"),
        (rated(), {"parameters": []}, "Choose at least one"),
        (rated(rating="1,,"), {"parameters": ["P0"]}, "P0 needs a rated uncertainty"),
        (rated(1, parameters="code\nP0"), {"parameters": ["P0"]}, "P0 needs a value in the model"),
        (rated(1, parameters="code,nominal\nP0,1\nRISK,1"), {}, "Give it another code"),
        (rated(26), {"order": 3}, "needs 3,654 runs"),
        (rated(rating="1e299,1e299,"), {}, "values outside"),
    ],
)
def test_a_plan_that_cannot_be_made(study, asked, message):
    assert message in problems(plan, study, PlanRequest(kind="collocation", **asked))[0]


@pytest.mark.parametrize(
    ("risk", "said"), [("NaN", "failed"), (0, "gave a risk of zero"), (-1, "gave a negative risk")]
)
def test_a_bad_collocation_run_is_named_and_replaced(risk, said):
    study = simulated(rated(), spoiled(run6=risk), "collocation")
    assert f"run 6 {said}" in advice(study)
    assert (
        "needs 6 independent runs and has 5. Plan the collocation points to add 1 run." in obstacles(study)[-1].message
    )
    study = simulated(study, power_law, "collocation")
    failed, replacement = study.rows(ModelRun)[5:]
    assert replacement.numbers != failed.numbers
    assert assess(study, samples=100).simulation.chaos.ln_mean == close(math.log(1e-6))


def test_a_failed_sweep_run_leaves_one_side_until_it_is_replaced():
    study = simulated(rated(), spoiled(run2="failed"), "sweep")
    slopes = assess(study).simulation.sensitivities["P0"]
    assert (slopes.up, slopes.average) == (None, close(2))
    assert "The sweep lacks P0 up. Plan the sweep" in advice(study)
    study = simulated(study, power_law, "sweep")
    assert study.rows(ModelRun)[-1].numbers == {"P0": 14.1421, "P1": 10}
    assert assess(study).simulation.sensitivities["P0"].up == close(2)


def test_missing_runs_too_few_runs_and_repeated_runs():
    study = simulated(rated(), spoiled(run1=None, run2=None, run3=None, run5=None), "sweep")
    assert (
        "Still missing: 4 runs (1–3 and 5). No sensitivity can be measured without the base run. Add run 1."
        in advice(study)
    )
    assert "plan a random sample of 296 more" in advice(simulated(rated(), power_law, "sample", runs=4))
    line = "purpose,P0,P1,risk\n" + "".join(f"collocation,{x},{x},1e-6\n" for x in range(5, 15))
    assert "has 3 (10 are back, but some add nothing new). Plan the collocation points to add 3 runs" in advice(
        rated(model_runs=line)
    )


def test_measured_sensitivities_replace_only_their_own_ratings():
    study = simulated(rated(rating="2,,Minor-", study=RISK), power_law, "sweep", parameters=["P0"])
    results = assess(study)
    assert [(each.sensitivity, each.measured) for each in results.bias.parameters.values()] == [
        (close(2), True),
        (-0.5, False),
    ]
    assert results.bias.panelists["A"].u == close((4 + 0.25) * math.log(2) ** 2)
    assert "do not vary P1" in results.simulation.warnings[0]
    (table,) = Report(study, results).topic("simulation").sections(View())[2].blocks
    assert table.rows == [["P0", "2", "2", "2", "Considerable", "−0.5", "2 classes higher, in the opposite direction"]]


@pytest.mark.parametrize("numbered", [True, False])
def test_sensitivities_per_contribution_act_like_listed_ones(numbered):
    slopes, stated = {"NEAR": (2, 0), "FAR": (-1, 0.5)}, {"NEAR": 1e-6, "FAR": 3e-6}
    tables = {"rating": "2,1.5,", "contributions": "code,risk\nNEAR,1e-6\nFAR,3e-6"}

    def simulator(row):
        return stated[row.contribution] * math.prod(
            (np.array([*row.numbers.values()]) / 10) ** slopes[row.contribution]
        )

    runs = simulated(rated(**tables), simulator, "sweep").rows(ModelRun)
    runs = runs if numbered else [row.model_copy(update={"run": None}) for row in runs]
    results = assess(with_runs(rated(**tables), runs), samples=100)
    listed = "contribution,parameter,sensitivity\nNEAR,P0,2\nFAR,P0,-1\nFAR,P1,0.5"
    swept, typed = (
        results.bias.panelists["A"],
        assess(rated(**tables, sensitivities=listed), samples=100).bias.panelists["A"],
    )
    assert (swept.mean, swept.low, swept.high) == close((typed.mean, typed.low, typed.high))
    assert results.simulation.runs == 5
    assert results.simulation.sensitivities["P0"].contributions["FAR"].average == close(-1)


def test_the_bias_assessment_is_centred_on_the_base_run():
    """Carried from the nominal values, the same slopes would give about −106."""
    pair = example("aircraft-pair")
    bias = assess(with_runs(pair, example("aircraft-runs").rows(ModelRun)[:29])).bias
    assert math.log(bias.geometric.p50) == pytest.approx(-101.51, abs=0.05)
    assert bias.model_risk == pair.study.model_risk
    assert "The result follows the run" in " ".join(bias.notes)


def test_an_unbiased_base_run_that_contradicts_the_model_risk_is_reported():
    bias = assess(simulated(rated(study=RISK), lambda row: 5 * power_law(row), "sweep")).bias
    assert bias.geometric.p50 == close(1e-6)
    assert "differs from the stated model risk (×5)" in " ".join(bias.notes)


def test_a_contribution_added_after_the_plan_is_asked_for():
    runs = simulated(rated(contributions="code,risk\nNEAR,1"), power_law, "sweep").rows(ModelRun)
    assert "No run has a row for FAR" in advice(with_runs(rated(contributions="code,risk\nNEAR,1\nFAR,1"), runs))
