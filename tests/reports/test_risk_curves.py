import json

import pytest

from assessment.engine import Results, assess
from elicitation.examples import example
from elicitation.tables.rows import AGREED
from reports.blocks import View
from reports.charts.shapes import Style
from reports.methods.risk_curves import fn_section, fn_statement, stated_risk_statement
from reports.report import Report
from tests.risk_models import as_first_released, crash, small

# Of 500 people at 20% each, only a panelist with a narrow atom reaches this line.
HIGH_LINE = "fn_intolerable,66\nfn_slope,-2"


def statement(snapshot, pool="geometric", seed=1):
    return fn_statement(assess(snapshot, samples=100, seed=seed).risk, snapshot.study, pool)


def figure(snapshot, pool="mixture"):
    return fn_section(assess(snapshot, samples=100).risk, snapshot.study, pool).blocks[0]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("fn_intolerable,0.001", "is above the intolerable line at 1 to 2 fatalities."),
        ("fn_intolerable,0.003", "is above the intolerable line at 1 fatality."),
        ("fn_intolerable,1", "is nowhere above the intolerable line."),
        ("fn_acceptable,1", "is nowhere above the broadly acceptable line."),
        (
            "fn_intolerable,1\nfn_acceptable,0.003",
            "is nowhere above the intolerable line, but above the broadly acceptable line at 1 fatality.",
        ),
        (
            "fn_acceptable,0.003",
            "is above the broadly acceptable line at 1 fatality, and the study sets no intolerable line.",
        ),
    ],
)
def test_the_statement_says_what_the_lines_allow(lines, words):
    # F(1) = 0.00392, F(2) = 0.000908 and F(3) = 0.000148.
    assert statement(crash(50, 0.01, lines, A=0.015)) == f"The mean F–N curve {words}"


def test_no_lines_no_statement():
    assert statement(crash(50)) == ""
    assert figure(crash(50)).caption.startswith("The study sets no criterion lines.")


def test_a_narrow_excursion_is_stated_drawn_and_listed():
    drawn = figure(crash(125, 0.95, "fn_intolerable,110\nfn_slope,-2", A=0.99))
    assert "is above the intolerable line at about 106 to 115 fatalities" in drawn.caption
    assert {"106", "115"} <= {row[0] for row in drawn.table.rows}


def test_an_excursion_far_down_stays_on_the_chart():
    chart = figure(crash(50, 0.01, "fn_intolerable,1e-13", A=0.015)).chart
    mean = chart.curves[-1]
    above = [(size, height) for size, height in zip(mean.x, mean.y, strict=True) if height > 1e-13 / size]
    assert above[-1][1] < 1e-12
    assert all(size <= chart.axis.high and height > chart.y_axis.low for size, height in above)


@pytest.mark.parametrize("seed", range(5))
def test_a_curve_on_the_line_is_never_plainly_on_one_side(seed):
    words = statement(crash(50, 0.01, "fn_intolerable,0.003922267", A=0.015), seed=seed)
    assert words.endswith("; it is within sampling error of the intolerable line.")


def test_a_panelist_above_the_line_is_named_unless_the_pool_is_above_too():
    weights = {"panelists": "name,weight\nA,0\nB,0\nC,1"}
    snapshot = crash(500, 0.2, HIGH_LINE, tables=weights, A=0.3, B=0.3, C=0.201, **{AGREED: 0.3})
    named = "is nowhere above the intolerable line. The curve of panelist C is above the intolerable line."
    assert statement(snapshot) == statement(snapshot, "mixture") == f"The panel’s mean F–N curve {named}"
    assert statement(snapshot, "agreed") == f"The agreed mean F–N curve {named}"
    weighted = statement(snapshot, "weighted")
    assert weighted.startswith("The weighted mean F–N curve is above the intolerable line at about")
    assert "panelist" not in weighted
    curves = {curve.label: curve.y for curve in figure(snapshot, "weighted").chart.curves}
    assert curves["Weighted mean"] == curves["C"]
    assert [curve.label for curve in figure(snapshot).chart.curves if curve.ink is Style.EXTRA] == ["C"]


@pytest.mark.parametrize("pool", ["weighted", "agreed"])
def test_a_pool_that_the_study_lacks_is_not_named(pool):
    assert statement(crash(500, 0.2, HIGH_LINE, A=0.3, B=0.3), pool).startswith("The panel’s mean F–N curve")


def test_counting_expected_deaths_is_never_passed_off_as_safety():
    snapshot = crash(50, 0.01, "fn_intolerable,0.001\nfn_counting,expected", A=0.015)
    assert statement(snapshot).startswith("With each accident counted at its expected deaths, the mean")
    assert figure(snapshot).text.endswith("That does not mean that nobody can die.")
    assert figure(crash(0)).text.startswith("No scenario has both")


def test_an_average_of_bands_is_not_called_a_credibility_band():
    labels = [key.label for key in figure(crash(50, A=0.3, B=0.6)).chart.keys]
    assert ("95% credibility band" in labels, "Average of the 95% bands" in labels) == (False, True)


def test_a_mean_outside_its_band_is_explained():
    assert "mean is above the band" in figure(crash(5000)).caption
    assert "mean is above the band" not in figure(crash(1)).caption


@pytest.mark.parametrize(("line", "words"), [(1000, "did not test the F–N curve at every"), (0.01, "for example at")])
def test_a_run_from_the_first_release_claims_nothing_unchecked(line, words):
    snapshot = crash(125, 0.95, f"fn_intolerable,{line}\nfn_counting,expected\nmodel_risk,1", A=0.99)
    results = Results.model_validate(as_first_released(json.loads(assess(snapshot, samples=100).to_json())))
    assert words in fn_statement(results.risk, snapshot.study, "geometric")
    assert stated_risk_statement(results.risk, snapshot.study) == ""
    shown = str([topic.sections(View()) for topic in Report(snapshot, results).topics])
    assert ("expected deaths" in shown, "nowhere" in shown, "How uncertain each" in shown) == (True, False, False)


@pytest.mark.parametrize(
    ("cut_set", "stated", "words"),
    [
        (
            "R",
            0.014,
            "The scenarios give a mean of 0.014 deaths a year, which agrees with the stated model risk of 0.014.",
        ),
        ("R", 0.02, "The stated model risk is 0.02 deaths a year, but the scenarios give a mean of 0.014. Check"),
        ("P. Q", 0.0056, "With every input at its mean, the scenarios give 0.0056 deaths a year, which agrees"),
    ],
)
def test_the_stated_risk(cut_set, stated, words):
    snapshot = small(
        scenarios=f"cut_set,consequence\n{cut_set},FEW", study=f"key,value\nunit,deaths a year\nmodel_risk,{stated}"
    )
    assert stated_risk_statement(assess(snapshot, samples=100).risk, snapshot.study).startswith(words)


def test_the_example_has_a_dissenter_who_matters():
    snapshot = example("train-derailment")
    risk = assess(snapshot, samples=10_000).risk
    assert "The curve of panelist D is above" in fn_statement(risk, snapshot.study, "mixture")
    chances = {name: member.above_target for name, member in risk.panelists.items()}
    assert chances.pop("D") > 0.05 > 3 * max(chances.values())
    assert "Panelists A to D, with all their answers and reasons, are invented" in snapshot.study.origin
