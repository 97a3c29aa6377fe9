import math

import numpy as np
import pytest
from scipy import stats

from assessment.engine import assess
from assessment.engine.simulator.design import Design
from assessment.engine.simulator.polynomial import basis
from assessment.engine.simulator.surrogates import fit
from elicitation.examples import example, incrossing
from elicitation.tables.rows.simulator import ModelRun
from reports.report import Report
from reports.text import summary
from tests.simulators import power_law, rated, simulated, with_runs
from tests.support import close

SIGMA = math.log(2) / 2


def scores(row):
    return [math.log(value / 10) / SIGMA for value in row.numbers.values()]


def curved(row):
    x = scores(row)
    return math.exp(-20 + x[0] + 0.3 * x[0] * x[1] + 0.2 * x[1] ** 2)


def from_own_plan(deviations):
    study = with_runs(example("aircraft-runs"), [])
    study = simulated(study, lambda row: float(incrossing.risk(row.numbers, deviations)), "collocation")
    assert len(study.rows(ModelRun)) == 120
    return Design(study), assess(study).simulation.chaos


def test_the_reference_study_recommends_chaos():
    results = assess(example("aircraft-runs"))
    found = results.simulation
    assert (found.recommended, found.first_order.quality, found.chaos.quality) == ("chaos", "rough", "accurate")
    assert found.warnings == []


def test_120_runs_give_nurdins_20000_run_bounds():
    chaos = from_own_plan("gaussian")[1]
    assert (chaos.ln_low, chaos.ln_high) == pytest.approx((-114.79, -89.51), abs=0.5)


def test_120_runs_match_a_direct_simulation_of_the_double_exponential_model():
    design, chaos = from_own_plan("double_exponential")
    drawn = design.nominal * np.exp(design.sigma * np.random.default_rng(7).standard_normal((400_000, 14)))
    direct = np.log(incrossing.risk(dict(zip(design.codes, drawn.T, strict=True)), "double_exponential"))
    assert (chaos.ln_low, chaos.ln_high) == pytest.approx(np.quantile(direct, [0.025, 0.975]), abs=0.1)


@pytest.mark.parametrize(("order", "cubic"), [(2, 0), (3, 0.1)])
def test_a_known_polynomial_is_recovered_exactly(order, cubic):
    def polynomial(a, b, c):
        return -30 + 2 * a - b + 0.5 * (c**2 - 1) + 0.25 * a * b + cubic * (b**3 - 3 * b + a * b * c)

    study = simulated(rated(3), lambda row: math.exp(polynomial(*scores(row))), "collocation", order=order)
    design, elsewhere = Design(study), np.random.default_rng(0).normal(size=(50, 3))
    coefficients = fit(design.scores(design.done.points, design.varied), design.done.y, order).coefficients
    assert basis(elsewhere, order) @ coefficients == close(polynomial(*elsewhere.T), 1e-11)

    found = getattr(assess(study, samples=1000).simulation, "chaos" if order == 2 else "chaos3")
    alone, pair, triple = np.array([4, 1 + 6 * cubic**2, 0.5]), 0.25**2, cubic**2
    variance = alone.sum() + pair + triple
    assert found.ln_mean == close(-30, 1e-11)
    assert list(found.shares.values()) == close(alone / variance)
    assert list(found.total_shares.values()) == close((alone + np.array([pair, pair, 0]) + triple) / variance)


def test_leave_one_out_equals_refitting_without_each_run():
    rng = np.random.default_rng(1)
    x, y = rng.normal(size=(15, 2)), rng.normal(size=15)
    refits = [y[i] - basis(x[[i]], 2)[0] @ fit(np.delete(x, i, 0), np.delete(y, i), 2).coefficients for i in range(15)]
    assert fit(x, y, 2).residuals == close(refits)


def test_first_order_on_a_kink():
    def kinked(row):
        return 1e-6 * max(row.numbers["P0"] / 10, (row.numbers["P0"] / 10) ** 3)

    found = assess(simulated(rated(1), kinked, "sweep")).simulation
    slopes = found.sensitivities["P0"]
    assert (slopes.up, slopes.down, slopes.average) == close((3, 1, 2))
    assert (found.first_order.ln_high, found.conservative.ln_high) == close(np.log([4e-6, 8e-6]))


def test_small_sample_intervals_against_their_definitions():
    study = example("aircraft-runs")
    y = np.sort([math.log(row.risk) for row in study.rows(ModelRun) if row.purpose == "sample"])
    sample = assess(study, samples=100).simulation.small_sample
    assert sample.mean_confidence == close(stats.ttest_1samp(y, 0).confidence_interval())
    # Of 320 runs, 3 to 14 lie below the 2.5th percentile with a chance of 97%.
    assert sample.plain_low.order_statistic == close((y[2], y[14]))
    assert sample.plain_low.bca[0] < sample.plain_low.value < sample.plain_low.bca[1]
    z = np.log(-y)
    width = 2 * 1.96 * z.std() * math.sqrt((1 + 1.96**2 / 2) / 320)  # the large-sample formula
    assert math.log(sample.low_confidence[0] / sample.low_confidence[1]) == close(width, 0.02)


def test_risks_above_one_get_plain_percentiles():
    found = assess(simulated(rated(), lambda row: 1e6 * power_law(row), "sample", runs=40), samples=100).simulation
    assert not found.small_sample.fitted
    assert found.small_sample.ln_high == found.small_sample.plain_high.value
    assert found.small_sample.plain_high.order_statistic[1] is None


@pytest.mark.parametrize(
    ("count", "simulator", "kinds", "runs", "choice", "provisional"),
    [
        (2, power_law, ["sweep"], 1, "first_order", True),
        (2, power_law, ["sweep", "sample"], 30, "first_order", False),
        (2, curved, ["sweep", "collocation"], 1, "chaos", True),
        (2, curved, ["collocation", "sample"], 3, "chaos", True),
        (2, lambda row: curved(row) * math.exp(scores(row)[0] ** 3), ["sample"], 40, "chaos3", False),
        (2, lambda row: math.exp(-20 + 3 * math.sin(9 * scores(row)[0])), ["sample"], 300, "small_sample", False),
        (26, curved, ["sweep", "sample"], 400, "small_sample", False),
        (26, curved, ["sample"], 40, "small_sample", True),
        (2, lambda row: 1e-6, ["sweep", "sample"], 40, "first_order", False),
    ],
)
def test_the_recommendation(count, simulator, kinds, runs, choice, provisional):
    study = simulated(rated(count), simulator, *kinds, runs=runs)
    results = assess(study, samples=1000)
    assert (results.simulation.recommended, results.simulation.provisional) == (choice, provisional)
    assert ("For now" in summary(Report(study, results))) == provisional


def test_changed_ratings_move_the_fits_and_disown_the_sample():
    runs = simulated(rated(), power_law, "sweep", "sample").rows(ModelRun)
    found = assess(with_runs(rated(rating="2,3,"), runs), samples=1000).simulation
    assert (found.first_order.ln_mean, found.chaos.ln_mean) == close([math.log(3e-6)] * 2)
    assert found.small_sample.mismatched == ["P0", "P1"]
    assert "first order extrapolates" in " ".join(found.warnings)


def test_results_ignore_the_order_of_runs_and_the_panelists_names():
    head, answers = "panelist,parameter,uncertainty\n", ["{0},P0,2", "{0},P1,3", "{1},P0,1.5", "{1},P1,5"]
    one, other = (
        rated(ratings=head + "\n".join(answers[::step]).format(*who)) for step, who in ((1, "AB"), (-1, "ZC"))
    )
    runs = simulated(one, curved, "sweep", "sample", runs=40).rows(ModelRun)
    assert simulated(other, curved, "sweep", "sample", runs=40).rows(ModelRun) == runs
    assert assess(with_runs(one, runs)).simulation == assess(with_runs(other, runs[::-1])).simulation
