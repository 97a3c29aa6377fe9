import pytest
from hypothesis import given
from hypothesis import strategies as st

from elicitation.fitting.distribution import Distribution
from elicitation.fitting.roulette import bin_edges, percentiles_of
from elicitation.fitting.scales import Scale

LEVELS = (5, 25, 50, 75, 95)


def test_all_chips_in_one_bin_spread_over_it():
    assert percentiles_of(Scale.LINEAR, [0, 10, 20, 30], [0, 20, 0], LEVELS) == [10.5, 12.5, 15, 17.5, 19.5]
    assert percentiles_of(Scale.LOG, [1, 100], [7], [50]) == [10]


def test_a_level_in_a_gap_takes_its_middle():
    assert percentiles_of(Scale.LINEAR, [0, 1, 2, 3, 4], [5, 0, 0, 5], [50]) == [2]


@pytest.mark.parametrize(
    ("scale", "lower", "upper", "edges"),
    [
        (Scale.LOG, 1e-4, 1e-2, [1e-4, 3.2e-4, 1e-3, 3.2e-3, 1e-2]),
        (Scale.LINEAR, 2030, 2034, [2030, 2031, 2032, 2033, 2034]),
    ],
)
def test_edges_read_well(scale, lower, upper, edges):
    assert bin_edges(scale, lower, upper, 4) == edges


@given(st.lists(st.integers(0, 20), min_size=2, max_size=12).filter(any))
def test_a_probability_stays_inside_0_and_1(chips):
    values = percentiles_of(Scale.PROBABILITY, bin_edges(Scale.PROBABILITY, 0, 1, len(chips)), chips, LEVELS)
    distribution = Distribution.from_percentiles(Scale.PROBABILITY, dict(zip(LEVELS, values, strict=True)))
    assert 0 <= distribution.quantile(1e-9) < values[0] < values[-1] < distribution.quantile(1 - 1e-9) <= 1
