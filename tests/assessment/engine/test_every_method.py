"""What must hold of a pooled result, whichever method computed it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from assessment.engine import assess
from tests import panels
from tests.support import close

FIGURES = ("low", "p5", "p50", "p95", "high", "mean", "above_target")
SAMPLES = 10_000
LEVELS = st.floats(0.3, 8)

pytestmark = pytest.mark.parametrize("method", panels.METHODS, ids=lambda method: method.__name__)
few = settings(max_examples=4, deadline=None, derandomize=True)


def lead(method, levels, seed=1, **tables):
    results = assess(panels.study(method(levels), **tables), samples=SAMPLES, seed=seed)
    return results.panels[results.verdict.result], results.verdict


def figures(summary):
    return [getattr(summary, key) for key in FIGURES]


@few
@given(level=LEVELS, seed=st.integers(0, 99))
def test_identical_panelists_pool_to_themselves(method, level, seed):
    panel, _ = lead(method, dict.fromkeys("ABC", level), seed, panelists="name,weight\nA,1\nB,2\nC,5")
    for reading in panel.readings:
        for pool in (reading.mixture, reading.geometric, reading.weighted, reading.typical):
            assert figures(pool) == close(figures(reading.panelists["A"]), 1e-8)
        assert (reading.outliers, reading.no_consensus, reading.between_panelists or 0) == ([], False, 0)


@few
@given(first=LEVELS, second=LEVELS)
def test_a_small_change_in_one_answer_makes_a_small_change_in_the_pools(method, first, second):
    before, after = (lead(method, {"A": level, "B": second, "C": 1})[0] for level in (first, 1.005 * first))
    for pool in ("mixture", "geometric"):
        assert after.pool(pool).mean == close(before.pool(pool).mean, 0.02)
        assert after.pool(pool).above_target == pytest.approx(before.pool(pool).above_target, abs=0.005)


@few
@given(first=LEVELS, second=LEVELS)
def test_a_weight_of_one_gives_that_panelist(method, first, second):
    panel, verdict = lead(method, {"A": first, "B": second, "C": 1}, panelists="name,weight\nA,0\nB,1\nC,0")
    alone, its_verdict = lead(method, {"B": second})
    assert figures(panel.weighted) == close(figures(alone.mixture), 1e-8)
    assert (verdict.pool, verdict.region) == ("weighted", its_verdict.region)
    assert (verdict.mean, verdict.above_target) == close((its_verdict.mean, its_verdict.above_target), 1e-8)


def test_ten_seeds_agree_within_the_stated_sampling_error(method):
    """The stated error is two standard errors, so no seed should be twice that from the average, and most within it."""
    found = [lead(method, {"A": 1, "B": 2, "C": 6}, seed)[0] for seed in range(10)]
    for summaries in zip(*([each.mixture, each.geometric, each.panelists["C"]] for each in found), strict=True):
        values = np.array([figures(summary) for summary in summaries])
        errors = np.array([figures(each.sampling_error) if each.sampling_error else [0] * 7 for each in summaries])
        distances = np.abs(values - values.mean(axis=0)) - 1e-9 * np.abs(values)
        assert (distances <= 2 * errors).all()
        assert (distances <= errors).mean() >= 0.9
        assert (errors < 0.3 * np.abs(values)).all()


def test_the_drivers_account_for_the_variance(method):
    panel, _ = lead(method, {"A": 1, "B": 2, "C": 6})
    if method is panels.question:
        assert (panel.drivers, panel.between_panelists) == (None, None)
        return
    assert sum(each.disagreement for each in panel.drivers.values()) == pytest.approx(panel.between_panelists, abs=0.01)
    assert sum(each.uncertainty + each.disagreement for each in panel.drivers.values()) == pytest.approx(1, abs=0.1)
