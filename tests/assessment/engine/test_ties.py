"""What is equal on paper is treated as equal, whichever way rounding tips it."""

import math
from itertools import product

import numpy as np
import pytest
from scipy import stats

from assessment.engine import assess
from assessment.engine.covariance.opinions import Opinions
from assessment.engine.panel.confidence import RESAMPLES, mean_confidence
from assessment.engine.panel.pools import Pool
from assessment.engine.risk import explanation
from assessment.engine.risk.curves import fatality_levels
from assessment.engine.risk.model import RiskModel
from assessment.engine.simulator import plans
from assessment.engine.simulator.plans import PlanRequest, plan
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.piecewise import Z_5_50_95
from elicitation.fitting.scales import Scale
from tests.assessment.engine.trees.models import events, gate, lognormal, top
from tests.simulators import power_law, rated, simulated
from tests.support import close, one_question, study_of
from tests.ties import RATINGS, equal_contributions, equal_scenarios, table, tied_questions

RISK = "key,value\nmodel_risk,1e-6"


def nudged(values, seed):
    """Off in the last bits, as another processor might leave them."""
    return values * (1 + 4e-16 * np.random.default_rng(seed).integers(-2, 3, np.shape(values)))


def confidence(scale, rows):
    found = mean_confidence(Pool([Distribution(scale, Z_5_50_95, row) for row in rows]), np.random.default_rng(1))
    return [found.geometric.low, found.geometric.high, found.mixture.low, found.mixture.high]


def bias(ratings, **tables):
    codes = dict.fromkeys(line.split(",")[1] for line in ratings)
    study = study_of(study=RISK, parameters=table("code", codes), ratings=table(RATINGS, ratings), **tables)
    return assess(study, samples=1000).bias


@pytest.mark.parametrize("medians", [(1, 2, 6), (1, 2, 3, 4), (1, 1, 2, 7), (1, 2, 4, 5, 9)])
def test_the_bootstrap_counts_ties_as_whole_numbers_would(medians):
    """Sums of whole numbers are exact, so SciPy finds their ties unaided."""

    def mean(values, axis):
        return values.sum(axis=axis) / values.shape[axis]

    sample = np.array(medians, dtype=float)
    exact = stats.bootstrap((sample,), mean, n_resamples=RESAMPLES, batch=1000, rng=np.random.default_rng(1))
    for factor in (0.1, 0.3, 0.7, 1.1):
        rows = factor * (sample[:, None] + [-0.5, 0, 0.5])
        assert confidence(Scale.LINEAR, rows) == close([factor * end for end in exact.confidence_interval] * 2)


@pytest.mark.parametrize("scale", Scale)
def test_the_bootstrap_ignores_last_bits_even_where_panelists_share_a_percentile(scale):
    rows = np.array([[-9, -6, -2], [-7, -4, -2], [-6, -5, -2], [-5, -3, -1.5]])
    for seed in range(6):
        assert confidence(scale, nudged(rows, seed)) == close(confidence(scale, rows))


def test_what_cancels_in_a_panel_is_zero():
    panels = assess(tied_questions(), samples=1000).questions
    for code in ("CENTRED", "OPPOSED"):
        for pool in (panels[code].geometric, panels[code].mixture):
            assert (pool.p50, pool.mean, pool.mean_truncated) == (0, 0, 0)


def test_a_shared_median_of_zero_is_the_mixtures():
    assert assess(one_question({"A": (-1, 0, 9), "B": (-2, 0, 30)}, "linear")).questions["Q"].mixture.p50 == 0


def test_a_tiny_percentile_on_a_linear_scale_is_not_taken_for_noise():
    found = assess(one_question({"A": (0, 1e-15, 1), "B": (0, 1e-15, 2)}, "linear")).questions["Q"]
    assert [found.geometric.p50, found.mixture.p50] == close([1e-15, 1e-15])


def test_a_unanimous_panel_has_no_diversity_and_does_not_exceed_its_own_value():
    for count, value in product((3, 5, 7), (0.1, 3, 6, 17)):
        answers = {f"E{at}": (value, value, value) for at in range(count)}
        found = assess(one_question(answers, questions=f"code,scale,target\nQ,log,{value}")).questions["Q"]
        assert (found.diversity, found.geometric.above_target) == (0, 0)


def test_a_formula_that_is_constant_has_no_spread():
    questions = "code,scale,target,formula\nQ,log,,\nONE,log,1,(Q/3)*(3/Q)"
    found = assess(one_question({"A": (1, 3, 9)}, questions=questions), samples=1000).questions["ONE"]
    assert len(set(found.geometric.y)) == 1
    assert found.mixture.above_target == 0


def test_biases_that_cancel_over_the_panel_have_no_direction():
    for size in ("Negligible", "Small", "Minor", "Significant", "Considerable", "Major"):
        found = bias([f"A,P,2,{size}+,1", f"B,P,2,{size}-,1"]).parameters["P"]
        assert (found.risk_bias, found.bias_factor) == ("Negligible+", 1)


def test_signed_sensitivities_that_cancel_do_not_turn_an_unsigned_one():
    found = bias(["A,P,2,,-0.1", "B,P,2,,-0.2", "C,P,2,,0.3", "D,P,2,,Major"])
    assert found.panelists["D"].parameters["P"].sensitivity == 4


def test_equal_reasons_for_a_difference_keep_the_order_of_the_parameters():
    # Each multiplies or divides the risk by 2.25.
    judged = [(2.25, 1), (1.5, 2), (1.5, -2), (5.0625, 0.5), (2.25, -1), (5.0625, -0.5)]
    own = [f"A,P{at},2,{factor},{slope}" for at, (factor, slope) in enumerate(judged)]
    other = [f"B,P{at},2,,{slope}" for at, (_, slope) in enumerate(judged)]
    for risk in (1e-9, 1e-6, 0.03, 0.5, 1, 7):
        found = bias([*own, *other], contributions=f"code,risk\nK,{risk}").panelists["A"]
        assert [each.code for each in found.differences] == ["P0", "P1", "P2", "P3", "P4", "P5"]


def test_contributions_without_uncertainty_have_a_point_as_their_risk():
    for count in range(2, 9):
        parts = table("code,risk", [f"K{at},{at + 1}e-7" for at in range(count)])
        assert bias(["A,P,1,2,1"], contributions=parts).panelists["A"].u == 0


def test_the_simulated_sum_does_not_depend_on_the_signs_of_eigenvectors(monkeypatch):
    def simulated_sum():
        found = assess(equal_contributions(), samples=1000).bias.panelists["A"].simulated
        return [found.low, found.p50, found.high]

    before, eigh = simulated_sum(), np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda matrix: (eigh(matrix)[0], -eigh(matrix)[1]))
    assert simulated_sum() == close(before)


def test_a_singular_class_of_factors_does_not_magnify_rounding(monkeypatch):
    def root():
        return Opinions(equal_scenarios()).rates("A").correlation.common.toarray()

    before, eigh = root(), np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda matrix: (eigh(matrix)[0] + 1e-15, eigh(matrix)[1]))
    assert np.abs(root() - before).max() < 1e-13


def test_equal_scenarios_keep_the_order_of_their_table():
    study = equal_scenarios()
    listed = [each.cut_set for each in assess(study, samples=1000).risk.scenarios]
    assert listed == [row.cut_set for row in RiskModel(study).scenarios]


@pytest.mark.parametrize("most_work", [1e99, 0], ids=["all swaps", "a shortlist"])
def test_equal_swaps_keep_the_order_of_the_precursors(monkeypatch, most_work):
    monkeypatch.setattr(explanation, "_MAX_WORK", most_work)
    for member in assess(equal_scenarios(), samples=1000).risk.panelists.values():
        swaps = [(f"{each.sd:.10e}", int(each.code[1:])) for each in member.differences if each.judgement == "loadings"]
        assert len(swaps) > 4
        for sd in {sd for sd, _ in swaps}:
            equals = [number for other, number in swaps if other == sd]
            assert equals == sorted(equals)


def test_a_crowd_of_a_hundred_ends_the_curve_at_a_hundred():
    model = RiskModel(equal_scenarios())
    model.people *= 1 + 1e-15
    assert fatality_levels(model)[-1] == 100


def test_equally_important_events_keep_the_order_of_the_model():
    """Any two of three trains fail, each by its pump or its valve."""
    trains = [gate(f"T{at}", "or", f"P{at}", f"V{at}") for at in range(3)]
    for pump, valve in product((0.013, 0.1, 0.37), (0.001, 0.007)):
        chances = {"P0": pump, "P1": pump, "P2": pump, "V0": valve, "V1": valve, "V2": valve}
        found = top(gate("top", "atleast", "T0", "T1", "T2", min=2), *trains, events(**chances))
        assert list(found.importance) == list(chances)


def test_an_event_whose_effect_is_rounding_error_is_not_listed():
    found = top(gate("top", "or", "A", "both"), gate("both", "and", "B", "C"), events(A=0.3, B=2e-16, C=2e-16))
    assert list(found.importance) == ["A"]


def test_a_gate_that_no_deviate_reaches_has_no_spread():
    parts = gate("top", "or", "A", "B"), gate("other", "or", "C"), events(A=0.1, B=0.3, C=lognormal(0.01))
    assert top(*parts, samples=1000).sd == 0


def test_mirrored_hits_get_one_calibration_score():
    """The scores of 1, 3, 6, 1 and 1, 6, 3, 1 hits lie on either side of a half in their thirteenth digit."""
    answer_for_bin = ["6,7,8", "4,6,7", "3,4,6", "2,3,4"]
    answers = []
    for name, hits in {"A": (1, 3, 6, 1), "B": (1, 6, 3, 1)}.items():
        answers += [f"{name},Q{at},{answer}" for at, answer in enumerate(np.repeat(answer_for_bin, hits))]
    study = study_of(
        questions=table("code,scale,realization", [f"Q{at},linear,5" for at in range(11)]),
        percentiles=table("panelist,question,p5,p50,p95", answers),
    )
    scores = assess(study).classical.panelists
    assert scores["A"].calibration == scores["B"].calibration


def test_a_pooled_median_of_zero_is_exactly_zero():
    for shift in (0.1, 0.3, 0.7, 1.1):
        study = one_question(
            {"A": (-3, -shift, 2), "B": (-2, shift, 3)},
            questions="code,scale,realization\nQ,linear,0",
            study="key,value\nweighting,equal",
        )
        assert assess(study).classical.questions["Q"].p50 == 0


def test_a_plan_does_not_depend_on_last_bits(monkeypatch):
    swept, solve = simulated(rated(5), power_law, "sweep"), plans.solve
    for order, seed in product((2, 3), range(4)):
        request = PlanRequest(kind="collocation", order=order)
        before = plan(swept, request)
        with monkeypatch.context() as patch:
            patch.setattr(plans, "solve", lambda *matrices, seed=seed: nudged(solve(*matrices), seed))
            assert plan(swept, request) == before


def test_a_planned_value_on_a_half_is_written_one_way():
    def written(factor):
        study = rated(1, rating=f"{factor!r},,", parameters="code,nominal\nP0,1.23457")
        return [row.numbers for row in plan(study, PlanRequest(kind="sweep"))]

    assert written(1.5 - 1e-15) == written(1.5 + 1e-15)


def test_an_exact_fit_has_no_error_and_an_idle_parameter_no_share():
    found = assess(simulated(rated(3), power_law, "sweep", "sample", runs=30), samples=1000).simulation
    assert (found.first_order.error, found.chaos.error, found.chaos.total_shares["P2"]) == (0, 0, 0)
    assert "error in ln risk is 0 on" in found.recommendation


def test_opposite_slopes_average_to_zero_and_the_conservative_one_is_up():
    def valley(row):
        return 1e-6 * math.exp(3 * abs(math.log(row.numbers["P0"] / 10)))

    def first_order(tilt):
        study = simulated(rated(1), lambda row: valley(row) * row.numbers["P0"] ** tilt, "sweep", "sample", runs=12)
        return assess(study, samples=1000).simulation

    up, down = first_order(1e-14), first_order(-1e-14)
    assert up.sensitivities["P0"].average == down.sensitivities["P0"].average == 0
    assert up.conservative.error == close(down.conservative.error)


def test_runs_with_one_risk_leave_the_bootstrap_undefined():
    for risk in (1e-6, 2e-6, 3e-6, 7e-6):
        study = simulated(rated(1), lambda row, risk=risk: risk, "sample", runs=60)
        assert assess(study, samples=1000).simulation.small_sample.plain_low.bca == (None, None)
