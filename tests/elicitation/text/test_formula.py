import numpy as np
import pytest

from elicitation.text.formula import parse_formula, rename_in_formula

VALUES = {"A": np.array(2.0), "B": np.array(3.0), "in": np.array(5.0), "% of [x]": np.array(7.0)}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("A + B * 2", 8),
        ("=-A^2", -4),
        ("A ^ B ^ 2", 512),
        ("(B - A) / 4 - 1", -0.75),
        ("MAX(A, B, 1) × ln(exp(A))", 6),
        ("in * 10%", 0.5),
        ("[% of [x]]] * 1e-1", 0.7),
        ("+".join("A" * 900), 1800),
    ],
)
def test_arithmetic(text, value):
    assert parse_formula(text).evaluate(VALUES) == pytest.approx(value)


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os')",
        "A.real",
        "open(A)",
        "A if B else A",
        "A B",
        "A < B",
        "A * 2,5",
        "(A",
        "3",
        "min(A)",
        "ln(*A)",
        "(" * 900,
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(ValueError, match=r"formula|takes|uses no question"):
        parse_formula(text)


def test_renaming_touches_only_that_code():
    assert rename_in_formula("e * 1e5 + exp(e) + ee", "e", "new one") == "[new one] * 1e5 + exp([new one]) + ee"
