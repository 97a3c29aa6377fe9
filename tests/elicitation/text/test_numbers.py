import pytest
from hypothesis import given
from hypothesis import strategies as st

from elicitation.text.numbers import convention_of, read_number
from elicitation.text.wording import chance, digits_for, exact, rounded


@pytest.mark.parametrize(
    "text",
    [
        "2.5e-3",
        "2,5E-03",
        "2.5×10^-3",
        "2.5 x 10⁻³",
        "0.25%",
        "0,25 %",
        "1/400",
        "1 in 400",
        ".0025",
        " +2.5e−3 ",
        0.0025,
    ],
)
def test_every_spelling_of_one_number(text):
    assert read_number(text) == 0.0025


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 234,5", 1234.5),
        ("1\u202f234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,234,567", 1234567),
        ("1'234", 1234),
        ("−3", -3),
        ("0,123", 0.123),
        ("1.234", 1.234),
        ("1,234E-03", 0.001234),
        ("10^-6", 1e-6),
        ("1 in 10,000", 1e-4),
        ("5.00000E+0000", 5),
    ],
)
def test_grouping_and_signs(text, value):
    assert read_number(text) == value


@pytest.mark.parametrize(
    "text", ["", "abc", "nan", "inf", "1e999", "1e-999", "1/0", "1 2", "1,2,3", "5-10", ".", True, [1]]
)
def test_what_is_no_number_is_refused(text):
    with pytest.raises(ValueError, match=r"not a number|out of range|divides by zero"):
        read_number(text)


def test_a_doubtful_comma_follows_the_convention_or_asks():
    assert read_number("1,234", convention_of(["1,234", "2.5"])) == 1234
    assert read_number("1,234", convention_of(["1,234", "2,5"])) == 1.234
    assert read_number("1.234", convention_of(["1.234", "2,5"])) == 1234
    for cells in (["1,234", "7"], ["1,234", "2,5", "2.5"]):
        with pytest.raises(ValueError, match=r"Write 1234 if it is thousands, or 1\.2340? if"):
            read_number("1,234", convention_of(cells))


@given(st.floats(min_value=1e-300, max_value=1e300), st.sampled_from([1, -1]))
def test_exact_text_reads_back(size, sign):
    assert read_number(exact(sign * size)) == sign * size


def test_wording():
    assert [rounded(value).replace("\u202f", " ") for value in (0, 0.012345, 12345, -2.5e-5, 999.96, 1e7)] == [
        "0",
        "0.0123",
        "12 300",
        "−2.5 × 10⁻⁵",
        "1000",
        "1 × 10⁷",
    ]
    assert rounded(2031.4, digits_for([2031, 2034])) == "2031.4"
    assert [chance(share) for share in (0.05, 1 - 0.95, 0.35, 0.08)] == [
        "1 chance in 20",
        "1 chance in 20",
        "a 35% chance",
        "an 8% chance",
    ]
