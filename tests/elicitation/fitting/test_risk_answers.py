import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from elicitation.fitting import waiting
from elicitation.fitting.correlation import DEFAULTS, LevelScale, class_fault, read_level
from elicitation.fitting.injury import fit_beta, possible_bounds
from frontend.expert.tasks import scatter_plots as scatter
from tests.support import close


@pytest.mark.parametrize(
    ("text", "level"),
    [
        ("vs", "VS"),
        ("Very  strong", "VS"),
        ("very-weak", "VW"),
        ("−M", "-M"),
        ("- weak", "-W"),
        ("S+", "S"),
        ("None", 0),
    ],
)
def test_levels_as_people_write_them(text, level):
    assert read_level(text) == level


def test_a_level_is_the_average_of_its_plots_if_there_are_enough():
    scale = LevelScale.of({"W": [0.6, 0.8], "S": [0.2]})
    assert (scale.number("-W"), scale.number("S")) == (close(-0.7), DEFAULTS["S"])
    assert scale.out_of_order() == ["“Moderate” (0.56) is not above “Weak” (0.70)."]


def test_each_plot_has_exactly_its_correlation():
    found = [np.corrcoef(scatter.cloud(plot).T)[0, 1] for plot in range(len(scatter.CORRELATIONS))]
    assert found == close(list(scatter.CORRELATIONS))


def test_an_impossible_class_names_only_the_factors_in_conflict():
    pairs = {frozenset("ab"): 0.9, frozenset("ad"): 0.9, frozenset("ce"): 0.5}
    assert class_fault("abcde", pairs).factors == ["a", "b", "d"]
    assert class_fault("abd", {frozenset(pair): 1.0 for pair in ("ab", "ad", "bd")}) is None


@given(st.floats(3.0, 3.39), st.booleans(), st.floats(1, 20))
def test_one_wait_in_twenty_is_longer_than_stated(events, gamma, stretch):
    events *= stretch if gamma else 1
    spread = waiting.spread_for(events, gamma)
    rate = stats.gamma(spread**-2, scale=spread**2) if gamma else stats.truncnorm(-1 / spread, np.inf, 1, spread)
    below = integrate.fixed_quad(lambda x: events * np.exp(-events * x) * rate.cdf(x), 0, 20 / events, n=1500)[0]
    assert below == close(0.05, rel=1e-4)


@given(st.floats(-9, -0.31), st.booleans(), st.floats(0, 1))
def test_a_fitted_atom_has_its_mean_its_percentile_and_one_peak(power, mirrored, along):
    mean = 1 - 10 ** max(power, -5) if mirrored else 10**power
    low, high = possible_bounds(mean)
    atom = fit_beta(mean, p99 := low + along * (high - low))
    assert min(atom.alpha, atom.beta) >= 1 - 1e-9
    assert (atom.mean, stats.beta.cdf(p99, atom.alpha, atom.beta)) == (close(mean), close(0.99, rel=1e-6))
    assert math.sqrt(atom.variance) == close(stats.beta.std(atom.alpha, atom.beta))
