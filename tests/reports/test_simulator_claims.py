"""Each invented simulator would make a sentence about its runs false."""

import math

import numpy as np
import pytest
from scipy import stats

from assessment.engine import assess
from elicitation.examples import example
from elicitation.examples.filling import MARK
from elicitation.tables.rows.simulator import ModelRun
from reports.blocks import Figure
from tests.assessment.engine.test_simulator_estimates import curved, scores
from tests.reports.claims import blocks, printed, table, topic_of
from tests.simulators import power_law, rated, simulated, with_runs
from tests.support import close


def topic(simulator, *kinds, count=2, runs=40, tables=None, **settings):
    lines = ["key,value", "title,T", *(f"{key},{value}" for key, value in settings.items())]
    snapshot = rated(count, study="\n".join(lines), **tables or {})
    return topic_of(simulated(snapshot, simulator, *kinds, runs=runs), "simulation")


def two_humps(row):
    return math.exp(-20 + 3 * math.sin(9 * scores(row)[0]))


def fits_exactly(row):
    return math.exp(-20 * math.exp(0.2 * scores(row)[0]))


def ln_risks(found):
    return np.log([row.risk for row in found.snapshot.rows(ModelRun) if row.purpose == "sample"])


def test_a_poor_fit_gives_way_to_the_plain_percentiles():
    found = topic(two_humps, "sample", runs=300)
    sample = found.found.small_sample
    assert sample.fit.poor
    assert [sample.ln_low, sample.ln_high] == close(np.quantile(ln_risks(found), [0.025, 0.975]))
    # No run can exceed −17, and the fit does.
    assert sample.ln_high < -17 < sample.fit.ln_high
    assert "Its interval is the plain percentiles" in found.found.recommendation
    assert "The fit is poor" in printed(found)
    assert table(found, "From 300").rows[1][0] == "2.5th percentile, plain"


def test_a_fitted_interval_is_called_fitted():
    found = topic(fits_exactly, "sample", count=26, runs=300)
    sample = found.found.small_sample
    assert sample.fit.p_value == close(stats.shapiro(np.log(-ln_risks(found))).pvalue, 1e-6)
    assert (found.found.recommended, sample.ln_high) == ("small_sample", sample.fit.ln_high)
    assert "comes from a distribution that is fitted" in found.found.recommendation
    assert "no fitted model" not in printed(found)
    assert "poor" not in " ".join(found.warnings())


def test_the_histogram_counts_the_runs_and_the_curve_has_their_area():
    found = topic_of(example("aircraft-runs"), "simulation")
    histogram = found.found.small_sample.histogram
    assert histogram.counts == np.histogram(ln_risks(found), len(histogram.counts))[0].tolist()
    figure = [block for block in blocks(found) if isinstance(block, Figure)][-1]
    fit = figure.chart.curves[1]
    assert np.trapezoid(fit.y, fit.x) / (histogram.edges[1] - histogram.edges[0]) == close(320, 0.02)
    assert sum(row[2].value for row in figure.table.rows) == close(320, 0.02)


def test_without_a_fit_none_is_described():
    text = printed(topic(lambda row: 1e6 * power_law(row), "sample"))
    assert "Histogram of the random runs" in text
    assert "is normal" not in text
    assert "Shapiro" not in text


def test_a_constant_risk_has_no_interval_and_no_shares():
    text = printed(topic(lambda row: 1e-6, "sweep", "sample", target=1e-6))
    assert "has no width" in text
    assert "lies inside" in text
    for claim in ("below the expected risk", "Sobol", "1 × 10⁻⁶ to 1 × 10⁻⁶", "Histogram"):
        assert claim not in text


def test_the_headline_counts_the_runs_behind_its_estimate():
    assert topic(power_law, "sweep", "sample").headline().startswith("From 5 of 45 simulator runs")
    assert "provisional" in topic(power_law, "sweep").headline()


@pytest.mark.parametrize(("power", "warned"), [(1, False), (18, True)])
def test_an_interval_below_the_target_does_not_vouch_for_the_expected_risk(power, warned):
    sigma = power * math.log(2) / 2
    target = 1e-12 * math.exp(2.1 * sigma)
    assert (1e-12 * math.exp(sigma**2 / 2) > target) == warned
    found = topic(lambda row: 1e-12 * (row.numbers["P0"] / 10) ** power, "sweep", target=target, unit="per year")
    assert "lies below the target" in found.verdict()
    assert "per year." in found.verdict()
    assert ("expected risk may still be above" in found.verdict()) == warned


@pytest.mark.parametrize(("kind", "has_one"), [("sweep", True), ("sample", False)])
def test_the_realistic_risk_is_cited_only_if_there_is_one(kind, has_one):
    verdict = topic(power_law, kind, tables={"assumptions": "code\nA1"}, target=1).verdict()
    assert "leaves out the assumptions" in verdict
    assert ("realistic risk" in verdict) == has_one


def test_a_probability_above_one_is_flagged():
    found = topic(lambda row: 7e5 * power_law(row), "sweep", unit="probability per flight")
    assert "is 0.7 per flight" in found.headline()
    assert "reaches above 1" in found.warnings()[0]
    assert "reaches above 1" not in printed(topic(power_law, "sweep", unit="probability per flight"))


def test_a_range_has_one_notation():
    assert "interval of 4.2 × 10⁻⁴ to 9.4 × 10⁻³" in printed(topic(lambda row: 2e3 * power_law(row), "sweep"))


def test_a_typical_risk_outside_its_interval_is_explained():
    runs = simulated(rated(26), lambda row: 1e-6, "sample", runs=100).rows(ModelRun)
    runs = [runs[0].parse(runs[0].cells() | {"risk": 1e-90}), *runs[1:]]
    assert "pull the typical risk outside" in topic_of(with_runs(rated(26), runs), "simulation").headline()


def test_a_poor_polynomial_names_no_drivers():
    found = topic(two_humps, "sample", runs=300)
    assert found.drivers() == []
    assert "That fit is poor" in printed(found)


def test_drivers_are_shares_of_the_variance_in_the_parameters_own_words():
    found = topic(power_law, "sweep", tables={"parameters": "code,text,nominal\nP0,Speed,10\nP1,Spacing,10"})
    first, second = found.drivers()
    assert "Speed" in first
    assert first.endswith("(80% of the variance of ln risk)")
    assert second.endswith("(20% of the variance of ln risk)")
    assert table(found, "Slope").rows[0][:2] == ["P0", "Speed"]


def test_shares_that_do_not_add_up_say_why():
    found = topic(lambda row: math.exp(-20 + scores(row)[0] * (1 + scores(row)[1])), "sample")
    assert "Parameters that act together add 50%." in printed(found)


def test_first_order_names_what_it_leaves_out():
    runs = simulated(rated(9), power_law, "sweep", parameters=["P0"])
    found = assess(simulated(runs, power_law, "sample", runs=12, parameters=["P0", "P1", "P2", "P3", "P4"])).simulation
    assert "although it leaves out the uncertainty of P1, P2, P3 and P4" in found.recommendation


def test_one_example_run_does_not_make_them_all_examples():
    first, *others = simulated(rated(), power_law, "sweep").rows(ModelRun)
    marked = first.model_copy(update={"note": f"{MARK}gaussian"})
    assert topic_of(with_runs(rated(), [marked, *others]), "simulation").warnings()[0].startswith("Some runs")


def test_a_small_sample_shows_no_digit_that_it_cannot_support():
    row = table(topic(fits_exactly, "sample", count=26), "The estimates").rows[0]
    # The standard error of the mean of ln risk is about 4/√40.
    assert "." not in "".join(row[1:5])


def test_the_polynomials_sampling_error_matches_the_spread_over_seeds():
    snapshot = simulated(rated(), curved, "collocation")
    fits = [assess(snapshot, samples=4000, seed=seed).simulation.chaos for seed in range(40)]
    assert np.mean([fit.high_error for fit in fits]) == close(np.std([fit.ln_high for fit in fits]), 0.3)
