from assessment.engine import assess
from reports.report import Report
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
    found = derive("Z,log,sqrt(X-Y),", "A,X,1,2,3\nB,X,1,2,3\nB,Y,1,2,3\nC,X,99,100,101\nC,Y,1,2,3").questions["Z"]
    assert list(found.panelists) == ["C"]
    assert found.notes[0].endswith("X and Y: A.")
    assert "part of their range: B." in found.notes[1]


def test_the_seed_alone_decides_the_sample():
    first, again, other = (derive("Z,log,X+Y,", seed=seed, samples=1000).questions["Z"] for seed in (1, 1, 2))
    assert first == again != other


def test_the_input_that_moves_a_formula_most_is_its_first_driver():
    questions = "code,text,scale,formula\nX,,log,\nY,The wide one.,log,\nZ,,log,X/Y"
    snapshot = study_of(questions=questions, percentiles="panelist,question,p5,p50,p95\nA,X,1,2,4\nA,Y,0.1,1,10")
    assert Report(snapshot, assess(snapshot, samples=100)).topic("questions:Z").drivers() == [
        "Y, “The wide one” (across its 90% interval, the result goes from 20 to 0.2)",
        "X (across its 90% interval, the result goes from 1 to 4)",
    ]
