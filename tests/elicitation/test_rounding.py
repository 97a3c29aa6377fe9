import math

import pytest

from elicitation.rounding import largest_first, merge_ties, ranked, smallest_first, zero_if_noise


def test_values_tie_at_any_size_and_on_either_side_of_a_half():
    assert merge_ties([0.1 + 0.2, 1e-50, 0.3, 2e-50]).tolist() == [0.3, 1e-50, 0.3, 2e-50]
    assert len(set(merge_ties([1.0000000000049999, 1.0000000000050001]))) == 1


def test_infinities_and_nothing_pass_through():
    assert merge_ties([math.inf, 1, -math.inf, math.inf]).tolist() == [math.inf, 1, -math.inf, math.inf]
    assert largest_first([]) == []
    assert zero_if_noise([math.inf, 1e-17, -1e-3], [math.inf, 1, 1]).tolist() == [math.inf, 0, -1e-3]


def test_ties_keep_their_order():
    assert largest_first([0.3, 0.1 + 0.2, 1, 0.3]) == [2, 0, 1, 3]
    assert smallest_first([0.1 + 0.2, 0.3, 0]) == [2, 0, 1]


@pytest.mark.parametrize(("size", "order"), [(None, ["b", "a"]), (1, ["a", "b"])])
def test_a_difference_ties_at_the_size_of_its_terms(size, order):
    assert ranked("ab", key={"a": 1e-16, "b": 2e-16}.get, size=size) == order
