import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from elicitation.fitting.distribution import Distribution
from elicitation.fitting.scales import Scale
from tests.support import close

ATWOOD_C = Distribution.from_percentiles(Scale.LOG, {5: 4.18e-11, 50: 1.39e-9, 95: 1.4e-6})


def test_atwood_table_3():
    assert ATWOOD_C.mean() == close(9.5e-6, 0.01)
    assert ATWOOD_C.truncated_mean(1e-4) == close(3.0e-6, 0.02)
    assert ATWOOD_C.truncated_mean(1e-3) == close(1.3e-6, 0.04)
    assert ATWOOD_C.mean_lower() == close(3.3e-7, 0.02)


@pytest.mark.parametrize("tail", [0, 0.01])
@pytest.mark.parametrize(
    ("scale", "stated"),
    [
        (Scale.LOG, {10: 1, 25: 1, 50: 4, 99: 300}),
        (Scale.LINEAR, {5: -40, 35: 2, 50: 3, 90: 700}),
        (Scale.PROBABILITY, {5: 0.01, 50: 0.4, 95: 0.999}),
        (Scale.PROBABILITY, {5: 1e-30, 50: 1e-20, 95: 1e-14}),
    ],
)
def test_means_agree_with_adaptive_quadrature(scale, stated, tail):
    distribution = Distribution.from_percentiles(scale, stated)
    cut = min(stats.norm.isf(tail), 30)
    area, _ = integrate.quad(
        lambda z: scale.inverse(distribution.transformed(z)) * stats.norm.pdf(z),
        -cut,
        cut,
        points=[z for z in [*distribution.z, 5, 8] if abs(z) < cut],
        epsabs=0,
        limit=300,
    )
    assert distribution.truncated_mean(tail) == close(area / (1 - 2 * tail), 1e-7)


@given(
    st.lists(st.integers(1, 99), min_size=2, max_size=7, unique=True),
    st.lists(st.floats(1e-50, 0.999), min_size=7, max_size=7),
    st.sampled_from(Scale),
)
def test_stated_percentiles_come_back(levels, values, scale):
    stated = dict(zip(sorted(levels), sorted(values), strict=False))
    found = Distribution.from_percentiles(scale, stated).quantile(np.array(list(stated)) / 100)
    assert found == pytest.approx(list(stated.values()), rel=1e-9, abs=1e-15 * (scale is Scale.LINEAR))


@pytest.mark.parametrize("factor", [1, 1 + 1e-12, 1 + 1e-7, 1 + 1e-4])
def test_a_nearly_certain_answer_has_its_value_as_both_means(factor):
    distribution = Distribution.from_percentiles(Scale.LOG, {5: 3 / factor, 50: 3, 95: 3 * factor})
    assert [distribution.mean(), distribution.mean_lower()] == close([3, 3], 1e-8)


def test_equal_percentiles_are_a_point_mass():
    distribution = Distribution.from_percentiles(Scale.LINEAR, {5: 0, 50: 0, 95: 10})
    assert distribution.cdf([-1e-9, 0, 10]) == pytest.approx([0, 0.5, 0.95])


def test_a_mean_beyond_the_floats_keeps_its_logarithm():
    distribution = Distribution.from_percentiles(Scale.LOG, {5: 1e-90, 50: 1e-50, 95: 1e-10})
    sigma = math.log(1e40) / stats.norm.ppf(0.95)
    assert distribution.log_mean() == close(math.log(1e-50) + sigma**2 / 2)
