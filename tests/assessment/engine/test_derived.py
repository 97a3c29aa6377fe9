import math

import pytest

from assessment.engine import assess
from elicitation.fitting.piecewise import Z95
from tests.support import close, study_of


def derive(formulas, answers="A,X,0.1,1,300\nA,Y,0.1,1,300", **options):
    questions = f"code,scale,formula,dependence\nX,log,,\nY,log,,\n{formulas}"
    return assess(study_of(questions=questions, percentiles=f"panelist,question,p5,p50,p95\n{answers}"), **options)


def test_atwood_table_4():
    results = derive("Z,log,X*Y,").questions
    product = results["Z"].panelists["A"]
    assert [product.p5, product.p50, product.p95] == close([0.040, 3.3, 3500], 0.05)
    assert product.mean == close(results["X"].geometric.mean ** 2)


def test_full_dependence_multiplies_the_percentiles():
    product = derive("Z,log,X*Y,full").questions["Z"].geometric
    assert [product.p5, product.p50, product.p95] == close([0.01, 1, 90_000], 1e-3)


def test_an_input_used_twice_is_one_variable():
    ratio = derive("Z,log,X*Y,\nW,log,Z/Y,").questions["W"].geometric
    assert [ratio.p5, ratio.p50, ratio.p95] == close([0.1, 1, 300], 1e-3)


def test_negative_values_fall_back_to_the_linear_scale():
    found = derive("Z,log,X-Y,").questions["Z"]
    assert (found.scale, found.geometric.mean) == ("linear", 0)
    assert "pooled on a linear scale" in found.notes[0]


def test_who_cannot_be_evaluated_is_named():
    found = derive("Z,log,sqrt(X-Y),", "B,X,1,2,3\nB,Y,1,2,3\nC,X,99,100,101\nC,Y,1,2,3").questions["Z"]
    assert (list(found.panelists), found.scale) == (["C"], "log")
    assert "5% or more of their samples: B." in found.notes[0]


def test_the_seed_alone_decides_the_sample():
    first, again, other = (derive("Z,log,X+Y,", seed=seed, samples=1000).questions["Z"] for seed in (1, 1, 2))
    assert first == again != other


def lognormals(**factors):
    """Panelist A's inputs, each with median 1 and this error factor."""
    answers = "\n".join(f"A,{code},{1 / factor},1,{factor}" for code, factor in factors.items())
    return "\n".join(f"{code},log,," for code in factors if code not in "XY"), answers


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("formula", "terms"),
    [("X/Y", [2]), ("X^2", [4]), ("X/Y/U/V", [4]), ("X/Y + U/V", [2, 2]), ("1/X + 1/Y + 1/U + 1/V", [1, 1, 1, 1])],
)
def test_a_wide_mean_with_no_exact_formula_is_within_its_stated_error(formula, terms, seed):
    """Each term is lognormal, with so many times one input's variance. Plain samples fall short by up to 99%."""
    questions, answers = lognormals(X=100, Y=100, U=100, V=100)
    found = derive(f"{questions}\nZ,log,{formula},", answers, seed=seed).questions["Z"].mixture
    exact = sum(math.exp(count * (math.log(100) / Z95) ** 2 / 2) for count in terms)
    assert abs(found.mean - exact) < 2 * found.sampling_error.mean < 0.2 * exact


@pytest.mark.parametrize("seed", range(3))
def test_the_panel_average_of_a_wide_and_a_narrow_panelist_has_the_mean_of_its_lognormal(seed):
    answers = "A,X,0.001,1,1000\nA,Y,0.001,1,1000\nB,X,0.1,1,10\nB,Y,0.1,1,10"
    found = derive("Z,log,X*Y,", answers, seed=seed).questions["Z"].geometric
    assert found.mean == close(math.exp((math.log(100) / Z95) ** 2), 0.1)


def test_a_skipper_takes_each_of_the_others_answers_half_of_the_time():
    answers = "A,X,1,1,1\nB,X,100,100,100\nA,Y,1,1,1\nB,Y,1,1,1\nC,Y,1,1,1"
    found = derive("Z,log,X*Y,", answers).questions["Z"]
    skipper = found.panelists["C"]
    assert [skipper.p5, skipper.p50, skipper.p95, skipper.mean] == close([1, 10, 100, 50.5], 1e-6)
    assert found.notes == ["C gave no answer on X. The answers of the others stand in, each with an equal chance."]


def test_a_result_has_an_agreed_answer_only_if_every_input_has_one():
    answers = "A,X,1,2,4\nA,Y,1,2,4\nB,X,1,2,4\n(agreed),X,3,3,3"
    assert derive("Z,log,X*Y,", answers).questions["Z"].agreed is None
    results = derive("Z,log,X*Y,", f"{answers}\n(agreed),Y,2,2,2")
    assert (results.verdict.pool, results.verdict.mean) == ("agreed", close(6))


def test_inputs_that_do_not_matter_explain_nothing():
    codes = [f"N{number}" for number in range(150)]
    questions, answers = lognormals(X=10, Y=10, **dict.fromkeys(codes, 10))
    found = derive(f"{questions}\nZ,log,X + 0*({'+'.join(codes)}),", answers, samples=10_000).questions["Z"]
    first, *others = found.drivers.items()
    assert (first[0], first[1].uncertainty) == ("questions:X", pytest.approx(1, abs=0.01))
    assert sum(driver.uncertainty for _, driver in others) < 0.02


def test_a_formula_says_when_it_overrules_an_inner_ones_dependence():
    results = derive("Z,log,X*Y,full\nW,log,2*Z,", samples=1000).questions
    assert (results["Z"].notes, "The inputs of Z count as independent" in results["W"].notes[0]) == ([], True)


def test_bounds_hold_through_a_formula_and_the_adjustment_for_overconfidence():
    snapshot = study_of(
        study="key,value\noverconfidence,yes",
        questions="code,scale,lower,upper,formula\nX,linear,0,60,\nZ,linear,,,2*X",
        percentiles="panelist,question,p5,p50,p95\nA,X,1,2,3\nB,X,5,30,58",
    )
    results = assess(snapshot).questions
    assert results["X"].panelists["A"].p5 == 0
    assert (results["X"].mixture.low, results["Z"].mixture.low) == (0, 0)
    assert results["Z"].panelists["B"].high == close(2 * results["X"].panelists["B"].high, 1e-3)
    assert results["Z"].panelists["B"].high < 120


def test_an_exported_answer_outside_its_bounds_is_used_and_named():
    snapshot = study_of(
        study="key,value\nformat,1",
        questions="code,scale,lower\nX,linear,0",
        percentiles="panelist,question,p5,p50,p95\nA,X,-3,2,9\nB,X,1,2,9",
    )
    found = assess(snapshot).questions["X"]
    assert (found.panelists["A"].p5, found.panelists["B"].low > 0) == (-3, True)
    assert found.notes[0].startswith("Answers lie outside the question’s bounds (A).")
