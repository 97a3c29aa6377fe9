"""A number on an edge reads the same from either side of it."""

import pytest

from elicitation.fitting.classes import signed_class
from elicitation.text.wording import digits_for, percent, rounded, times


@pytest.mark.parametrize(
    ("write", "edge", "text"),
    [
        (rounded, 1.125, "1.12"),
        (percent, 0.001, "0.1%"),
        (percent, 0.125, "12%"),
        (times, 1, "×1"),
        (signed_class, 1, "Negligible+"),
        (lambda value: digits_for([20, value]), 20.1, 4),
    ],
)
def test_the_last_bit_changes_no_text(write, edge, text):
    assert [write(edge * factor) for factor in (1 - 4e-16, 1, 1 + 4e-16)] == [text] * 3
