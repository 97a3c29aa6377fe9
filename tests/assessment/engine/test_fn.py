import numpy as np
import pytest
from scipy import stats

from assessment.engine import assess
from assessment.engine.job import Job
from assessment.engine.risk import deaths, fn
from assessment.engine.risk.curves import fatality_levels
from assessment.engine.risk.sampling import RiskSampler
from assessment.engine.risk.subtasks import RiskSetup, fn_sampler
from elicitation.tables.rows import AGREED
from tests.risk_models import RICH, crash, small
from tests.support import close


def beta_binomial(results, people, levels, name="A"):
    """The closed form of the crash's mean curve."""
    atom = results.injuries.panelists[name].atoms["IMPACT"]
    chances = stats.betabinom.pmf(np.arange(people + 1), people, atom.alpha, atom.beta)
    tails = np.append(chances[::-1].cumsum()[::-1], 0)
    return 0.01 * tails[np.minimum(np.array(levels, dtype=int), people + 1)]


def within_error(curve, expected):
    return (abs(np.array(curve.mean) - expected) <= 4 * np.array(curve.error) + 1e-3 * expected + 3e-6).all()


def sampler_of(snapshot):
    setup = RiskSetup(snapshot)
    return fn.FnSampler(
        RiskSampler(setup.model, setup.belief("A")), None, lambda: np.random.default_rng(0), lambda: None
    )


@pytest.mark.parametrize(
    ("people", "mean", "p99"), [(50, 0.01, 0.015), (125, 0.95, 0.99), (5000, 0.2, 0.5), (1, 0.2, 0.4)]
)
def test_deaths_are_beta_binomial(people, mean, p99):
    results = assess(crash(people, mean, A=p99), samples=100)
    assert within_error(results.risk.fn, beta_binomial(results, people, results.risk.fn.n))


def test_a_fraction_of_a_person_is_one_more_with_that_chance():
    results = assess(crash(2.25), samples=100)
    curve = results.risk.fn
    assert within_error(curve, 0.75 * beta_binomial(results, 2, curve.n) + 0.25 * beta_binomial(results, 3, curve.n))
    assert (curve.mean[2] > 0, curve.mean[3]) == (True, 0)


@pytest.mark.parametrize("people", [1, 7, 300, 10**6])
def test_skipping_the_far_tails_changes_nothing(people):
    chances = np.array([0, 1e-12, 1e-3, 0.3, 0.999, 1])
    levels = np.unique(np.geomspace(1, 2 * people, 300).round())
    tails = deaths.binomial_tails(np.full(len(chances), people), chances, levels)
    assert tails == pytest.approx(stats.binom.sf(levels - 1, people, chances[:, None]), rel=1e-9, abs=1e-17)


def test_the_curve_adds_up_to_the_expected_deaths_with_four_levels_and_an_uncertain_crowd():
    tables = {
        "consequences": "code,rule_set,people,fatal_share,people_sd\nFEW,MILD,2.5,1,\nMANY,BAD,30,1,9\nALL,CHAIN,50,,"
    }
    study = "key,value\ninjuries_per_fatality,1e12\nminor_injuries_per_fatality,1e12"
    snapshot = small(**RICH | tables, study=study)
    curve = sampler_of(snapshot).curve(np.arange(1.0, 100))
    assert sum(curve.mean) == pytest.approx(
        assess(snapshot, samples=100).risk.panelists["A"].mean, abs=4 * sum(curve.error)
    )


def test_tables_and_chunks_give_the_curve_that_each_sample_gives(monkeypatch):
    sampler = sampler_of(small(**RICH))
    levels = fatality_levels(sampler.sampler.model)
    quick = sampler.curve(levels)
    monkeypatch.setattr(deaths, "tabulated", lambda people, chances: deaths.one_each(np.array(people), chances))
    monkeypatch.setattr(fn, "_CONSEQUENCES_AT_ONCE", 1)
    monkeypatch.setattr(fn, "_CELLS", 1)
    direct = sampler.curve(levels)
    assert quick.mean + quick.high == pytest.approx(direct.mean + direct.high, rel=0.01, abs=1e-9)


def test_an_excursion_between_the_usual_levels_is_found_and_drawn():
    results = assess(crash(125, 0.95, "fn_intolerable,110\nfn_slope,-2", A=0.99), samples=100)
    levels = np.arange(1, 127)
    above = levels[beta_binomial(results, 125, levels) > 110 / levels**2]
    standing, curve = results.risk.fn_standing["mixture"], results.risk.fn
    assert (standing.region, standing.above_intolerable) == ("above", [(above[0], above[-1])])
    assert 100 < above[0] < above[-1] < 126
    assert sum(mean > 110 / n**2 for n, mean in zip(curve.n, curve.mean, strict=True)) == 3


@pytest.mark.parametrize("counting", ["people", "expected"])
@pytest.mark.parametrize("height", [0.5, 2, 20, 31, 60, 1000])
def test_the_search_agrees_with_testing_every_number(counting, height):
    snapshot = small(study=f"key,value\nfn_counting,{counting}\nfn_intolerable,{height}")
    risk = assess(snapshot, samples=100, seed=1).risk
    levels = np.arange(1.0, 302)
    every = fn_sampler(Job(snapshot, samples=100, seed=1, progress=lambda *_: None), "A", lambda: None).curve(levels)
    found = [n for first, last in risk.fn_standing["mixture"].above_intolerable for n in range(first, last + 1)]
    assert found == levels[every.mean > height / levels].tolist()


@pytest.mark.parametrize(
    ("lines", "region"),
    [
        ("", None),
        ("fn_intolerable,1e-3", "above"),
        ("fn_intolerable,1", "below"),
        ("fn_intolerable,1\nfn_acceptable,1e-3", "below"),
        ("fn_intolerable,2\nfn_acceptable,1", "acceptable"),
        ("fn_acceptable,1", "acceptable"),
        ("fn_acceptable,1e-3", None),
    ],
)
def test_regions_claim_no_more_than_the_lines_say(lines, region):
    standing = assess(crash(50, settings=lines), samples=100).risk.fn_standing["mixture"]
    assert (standing.region, standing.close_to_intolerable, standing.close_to_acceptable) == (region, False, False)


def test_a_curve_that_touches_the_line_is_close_to_it_with_any_seed():
    levels = np.arange(1, 51)
    peak = (beta_binomial(assess(crash(50), samples=100), 50, levels) * levels).max()
    for seed in range(10):
        risk = assess(crash(50, settings=f"fn_intolerable,{peak}"), samples=100, seed=seed).risk
        assert risk.fn_standing["mixture"].close_to_intolerable


def test_an_uncertain_crowd_is_followed_beyond_the_last_usual_level():
    snapshot = crash(10, 0.95, "fn_intolerable,1e-9", people_sd=30, A=0.99)
    risk = assess(snapshot, samples=100).risk
    ((first, last),) = risk.fn_standing["mixture"].above_intolerable
    assert (first, last > fatality_levels(RiskSetup(snapshot).model)[-1], risk.fn.n[-1]) == (1, True, last)


def test_each_pool_and_each_panelist_has_a_standing():
    weights = {"panelists": "name,weight\nA,0\nB,0\nC,1"}
    risk = assess(
        crash(500, 0.2, "fn_intolerable,100\nfn_slope,-2", tables=weights, A=0.3, B=0.3, C=0.201, **{AGREED: 0.3}),
        samples=100,
    ).risk
    assert set(risk.fn_standing) == {"mixture", "weighted", "agreed"}
    assert (risk.fn_standing["weighted"], risk.fn_pools["weighted"]) == (
        risk.panelists["C"].fn_standing,
        risk.panelists["C"].fn,
    )
    assert (risk.fn_standing["agreed"], risk.fn_pools["agreed"]) == (
        risk.panelists["A"].fn_standing,
        risk.panelists["A"].fn,
    )
    assert risk.fn.mean == close(np.mean([member.fn.mean for member in risk.panelists.values()], axis=0).tolist())
