import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from elicitation.fitting.families import Fit, NoFit, fit, fit_all
from elicitation.fitting.scales import Scale
from tests.support import close

LEVELS = np.array([5, 25, 50, 75, 95])


def three(*values):
    return dict(zip((5, 50, 95), values, strict=True))


@pytest.mark.parametrize(
    ("key", "scale", "quantile", "parameters"),
    [
        ("normal", "linear", stats.norm(-1e9, 50).ppf, (-1e9, 50)),
        ("normal", "linear", stats.norm(1e-40, 2e-41).ppf, (1e-40, 2e-41)),
        ("t", "linear", stats.t(3, 7, 2).ppf, (7, 2)),
        ("lognormal", "log", stats.lognorm(4, scale=1e-40).ppf, (math.log(1e-40), 4)),
        ("log_t", "log", lambda p: np.exp(stats.t(3, 20, 0.5).ppf(p)), (20, 0.5)),
        ("gamma", "log", stats.gamma(0.1, scale=1e9).ppf, (0.1, 1e-9)),
        ("gamma", "log", stats.gamma(400, scale=1e-40).ppf, (400, 1e40)),
        ("beta", "probability", stats.beta(0.5, 0.4).ppf, (0.5, 0.4)),
        ("beta", "probability", stats.beta(300, 2).ppf, (300, 2)),
        ("beta", "probability", stats.gamma(2, scale=1e-40).ppf, (2, 1e40)),
        ("normal", "probability", stats.truncnorm(-4, 1, 0.8, 0.2).ppf, (0.8, 0.2)),
    ],
)
def test_known_parameters_are_recovered(key, scale, quantile, parameters):
    stated = dict(zip(LEVELS, quantile(LEVELS / 100), strict=True))
    found = fit(key, stated, Scale(scale))
    assert (found.first, found.second) == close(parameters, 1e-6)
    assert dict(found.percentiles) == close(stated, 1e-5)
    assert found.error < 1e-7


@pytest.mark.parametrize("values", [(1, 2, 5), (1, 1.1, 50), (-40, 0, 1), (1, 2, 2.3)])
def test_no_point_of_a_fine_grid_fits_a_skewed_answer_better(values):
    means = np.linspace(values[0], values[-1], 600)[:, None, None]
    spreads = np.geomspace(0.01, 100, 400)[:, None]
    errors = np.sqrt(((stats.norm.cdf(values, means, spreads) - [0.05, 0.5, 0.95]) ** 2).mean(axis=-1))
    assert fit("normal", three(*values), Scale.LINEAR).error <= errors.min() + 1e-9


def test_a_beta_is_stretched_to_its_bounds():
    found = fit("beta", three(*stats.beta(2, 5, -10, 40).ppf([0.05, 0.5, 0.95])), Scale.LINEAR, (-10, 30))
    assert found.parameters == close({"alpha": 2, "beta": 5, "lower": -10, "upper": 30}, 1e-6)


@pytest.mark.parametrize(
    ("key", "stated", "bounds", "words"),
    [
        ("gamma", three(-1, 2, 3), None, "only positive values"),
        ("lognormal", three(0, 2, 3), None, "only positive values"),
        ("normal", three(2, 2, 2), None, "are equal"),
        ("beta", three(1, 2, 3), None, "needs a lower and an upper bound"),
        ("beta", three(1, 2, 3), (0, 3), "strictly between"),
        ("t", {0: 1, 50: 2, 100: 3}, None, "at least two"),
    ],
)
def test_a_family_says_why_it_cannot_fit(key, stated, bounds, words):
    assert words in fit(key, stated, Scale.LINEAR, bounds).reason


@pytest.mark.parametrize(
    ("stated", "words"),
    [
        (three(1, 1, 5), "Some percentiles are equal"),
        (three(1, 10, 1000), "too thin: under 0.1% lies above the 95th"),
        (three(1, 10, 19), "below zero"),
        ({0: 0.5, **three(1, 2, 3), 100: 4}, "0% and 100% were left out"),
    ],
)
def test_a_fit_says_where_it_misleads(stated, words):
    assert words in " ".join(fit("normal", stated, Scale.LOG).remarks)


def test_falling_values_are_refused():
    with pytest.raises(ValueError, match="do not decrease"):
        fit("normal", three(3, 2, 1), Scale.LINEAR)


def test_samples_follow_the_fit_and_the_seed():
    for found in fit_all(three(0.2, 0.7, 0.98), Scale.PROBABILITY):
        sample = found.sample(4000, np.random.default_rng(1))
        assert stats.kstest(sample, found.cdf).pvalue > 0.01
        assert (sample == found.sample(4000, np.random.default_rng(1))).all()
        assert ("Truncated" in " ".join(found.remarks)) == (found.family.key != "beta")


@given(st.lists(st.floats(-200, 30), min_size=3, max_size=3))
def test_a_probability_never_leaves_zero_to_one(log_odds):
    for found in fit_all(three(*Scale.PROBABILITY.inverse(sorted(log_odds))), Scale.PROBABILITY):
        if isinstance(found, Fit):
            values = found.quantile([0, 1e-9, 0.5, 1 - 1e-9, 1])
            assert ((values > 0) & (values < 1)).all()


@given(st.lists(st.floats(-1e300, 1e300), min_size=3, max_size=3))
def test_any_answer_gives_finite_numbers_or_a_reason(values):
    for found in fit_all(three(*sorted(values)), Scale.LINEAR, (-1e300, 1e300)):
        if not isinstance(found, NoFit):
            sample = found.sample(20, np.random.default_rng(0))
            assert np.isfinite([found.error, *found.parameters.values(), *sample]).all()
