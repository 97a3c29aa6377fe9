import numpy as np
import pytest

from reports.numbers import supported_digits, together


@pytest.mark.parametrize(
    ("values", "digits", "expected"),
    [
        ([0.0068, 0.1], None, "0.0068|0.1"),
        ([6.8e-4, 0.02], None, "6.8 × 10⁻⁴|2 × 10⁻²"),
        ([6.8e-5, 0.3], None, "0.000068|0.3"),
        ([1e-9, 2.5, 30], None, "1 × 10⁻⁹|2.5 × 10⁰|3 × 10¹"),
        ([5e6, 2e7], None, "5 × 10⁶|2 × 10⁷"),
        ([0, -2e-8, None, float("inf")], None, "0|−2 × 10⁻⁸|too large to state|too large to state"),
        ([2031, 2034], None, "2031|2034"),
        ([0.999, 0.99995, 0.999999], None, "0.999|0.99995|0.999999"),
        ([0.5, 0.99995, 1], 2, "0.5|0.99995|1"),
        ([0.01231, 0.01234], 2, "0.01231|0.01234"),
        ([0.1 + 0.2, 0.3], 2, "0.3|0.3"),
        ([0.00099996, 0.002], None, "0.001|0.002"),
        ([0.005, 0.01234, 0.014], [1, 3, 1], "0.005|0.0123|0.014"),
        ([0.00512, 0.01234, 0.044], [1, 3, 1], "0.005|0.0123|0.04"),
        ([], None, ""),
    ],
)
def test_figures_side_by_side(values, digits, expected):
    assert "|".join(together(values, digits)).replace("\N{NARROW NO-BREAK SPACE}", " ") == expected


def test_any_range_has_one_notation_and_keeps_its_values():
    rng = np.random.default_rng(1)
    for _ in range(500):
        values = sorted((10 ** (rng.uniform(-9, 9) + rng.normal(size=3) * 10 ** rng.uniform(-6, 0.5))).tolist())
        texts = together(values, 2)
        assert len({"×" in text for text in texts}) == 1
        assert texts[0] != texts[-1]
        assert [text.value for text in texts] == pytest.approx(values, rel=0.05, abs=0)


@pytest.mark.parametrize(
    ("value", "error", "digits"),
    [(1.234, 0.01, 3), (1.234, 0.011, 2), (-1234, 7, 3), (2.5e-4, 3e-6, 2), (1, 50, 1), (0, 1, 1), (1, None, 1)],
)
def test_the_last_supported_place_is_no_smaller_than_the_error(value, error, digits):
    assert supported_digits(value, error) == digits


def test_an_exact_value_supports_every_digit():
    assert supported_digits(0.25, 0) == 15
