import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from assessment.engine import assess
from tests.support import close, one_question, study_of

Z95 = stats.norm.ppf(0.95)


def panel(answers, scale="log", **tables):
    return assess(one_question(answers, scale, **tables)).questions["Q"]


def lognormal(median, factor):
    return median / factor, median, median * factor


def test_atwood_two_camps():
    found = panel(
        {"A": lognormal(1e-5, 10), "B": lognormal(1e-5, 10), "C": lognormal(1e-11, 10), "D": lognormal(1e-11, 10)}
    )
    assert [found.geometric.p5, found.geometric.p50, found.geometric.p95] == close([1e-9, 1e-8, 1e-7])
    assert found.geometric.mean == close(2.7e-8, 0.02)
    assert [found.mixture.p50, found.mixture.p95] == close([1e-8, 6e-5], 0.01)
    assert (found.outliers, found.no_consensus, found.central) == (["A", "B", "C", "D"], True, None)


def test_the_panel_averages_mean_is_not_the_geometric_mean_of_the_means():
    found = panel({"A": lognormal(1, 2), "B": lognormal(1, 200)})
    assert found.geometric.mean == close(math.exp((math.log(20) / Z95) ** 2 / 2))


def test_a_flat_mixture_takes_the_middle_of_the_gap():
    assert panel({"A": lognormal(1e-40, 2), "B": lognormal(1e-10, 2)}).mixture.p50 == close(1e-25, 1e-3)
    certain = panel({"A": (0, 0, 0), "B": (10, 10, 10)}, "linear").mixture
    assert (certain.p5, certain.p50, certain.p95) == (0, 5, 10)


def test_panelists_with_different_levels_pool_at_the_union():
    snapshot = study_of(
        questions="code,scale\nQ,linear", percentiles="panelist,question,p5,p25,p75,p95\nA,Q,-1,,,1\nB,Q,,9,11,"
    )
    found = assess(snapshot).questions["Q"]
    assert found.geometric.p95 == close((1 + 10 + Z95 / stats.norm.ppf(0.75)) / 2)
    assert (found.panelists["A"].extrapolated, found.panelists["B"].extrapolated) == ([], ["p5", "p95"])


@pytest.mark.parametrize(
    ("answer", "rules"),
    [
        ((100, 101, 102), ["above", "mean_over_others"]),
        (lognormal(1e-4, 2), ["below"]),
        ((0.5, 1, 1e4), ["mean_over_consensus", "mean_over_others"]),
        (lognormal(10, 3), ["above", "mean_over_others"]),  # exactly ten times
        (lognormal(9, 3), []),  # the intervals touch
    ],
)
def test_each_outlier_rule(answer, rules):
    found = panel({**{name: lognormal(1, 3) for name in "ABCDEFG"}, "X": answer})
    assert {name: entry.rules for name, entry in found.dissent.items()} == ({"X": rules} if rules else {})
    assert not rules or found.central.geometric.p50 == close(1)


def test_two_panelists_have_no_outliers():
    assert panel({"A": lognormal(1, 2), "B": lognormal(1e9, 2)}).outliers == []


def test_overrides_and_groups_leave_the_pools_alone():
    answers = {**{name: lognormal(1, 3) for name in "ABCDE"}, "X": lognormal(1e-4, 2), "Y": lognormal(2, 3)}
    overrides = (
        "question,panelist,outlier,group,reason\nQ,X,no,,Misread\nQ,A,yes,Vendors,Same firm\nQ,Y,yes,Vendors,Same firm"
    )
    plain, found = panel(answers), panel(answers, outlier_overrides=overrides)
    assert (plain.outliers, found.outliers) == (["X"], ["A", "Y"])
    assert found.groups["Vendors"].geometric.p50 == close(math.sqrt(2))
    assert (found.geometric, found.mixture) == (plain.geometric, plain.mixture)


def test_the_agreed_answer_is_shown_but_not_pooled():
    found = panel({"A": lognormal(1, 2), "B": lognormal(4, 2), "(agreed)": lognormal(1000, 2)})
    assert (list(found.panelists), found.agreed.p50, found.geometric.p50) == (["A", "B"], 1000, 2)


def test_overconfidence_raises_each_side_to_the_geometric_mean():
    found = panel({"A": (5, 10, 1000), "B": (1.25, 10, 10)}, study="key,value\noverconfidence,yes")
    assert [(each.p5, each.p50, each.p95) for each in found.panelists.values()] == [(2.5, 10, 1000), (1.25, 10, 100)]


def test_typical_panelist_diversity_and_target():
    found = panel({"A": (1, 2, 90), "B": (3, 8, 9), "C": (2, 32, 40)}, questions="code,scale,target\nQ,log,8")
    assert (found.typical.p5, found.typical.p50, found.typical.p95) == (2, 8, 40)
    assert found.diversity == close(math.log(4))
    assert [found.geometric.above_target, found.panelists["B"].above_target] == close([0.5, 0.5])


@pytest.mark.parametrize("size", [1, 1e-150])
def test_the_bootstrap_agrees_with_a_direct_one(size):
    medians = np.exp(np.random.default_rng(3).normal(0, 0.7, 15))
    found = panel({f"P{at}": lognormal(size * median, 3) for at, median in enumerate(medians)})
    low, high = sorted(getattr(found.geometric, key) / found.geometric.p50 for key in ("mean", "mean_lower"))
    for interval, statistic in (
        (found.mean_confidence.geometric, stats.gmean),
        (found.mean_confidence.mixture, np.mean),
    ):
        direct = stats.bootstrap((medians,), statistic, n_resamples=40_000, rng=1).confidence_interval
        assert [interval.low, interval.high] == close([size * low * direct.low, size * high * direct.high], 0.03)


def test_a_unanimous_panel_has_a_point_as_its_confidence_interval():
    found = panel(dict.fromkeys("ABC", (1, 2, 3)), "linear")
    assert [found.mean_confidence.mixture.low, found.mean_confidence.geometric.high] == close([2, 2])


@given(
    st.lists(
        st.lists(st.sampled_from([1e-80, 1e-9, 0.5]) | st.floats(1e-12, 0.999), min_size=3, max_size=3),
        min_size=1,
        max_size=5,
    ),
    st.sampled_from(["log", "linear", "probability"]),
)
def test_any_panel_gives_ordered_finite_results(answers, scale):
    results = assess(one_question({f"P{at}": sorted(values) for at, values in enumerate(answers)}, scale))
    json.loads(results.to_json(), parse_constant=pytest.fail)
    found = results.questions["Q"]
    for pool in (found.geometric, found.mixture, found.typical):
        assert pool.p5 <= pool.p50 <= pool.p95
        assert min(map(min, answers)) - 1e-9 <= pool.p50 <= max(map(max, answers)) + 1e-9
        assert scale != "probability" or 0 <= pool.mean <= 1
