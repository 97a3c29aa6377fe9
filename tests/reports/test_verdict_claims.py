"""Each sentence about a pooled result, with a study that is built to make it false."""

import re

import pytest

from assessment.engine import assess
from elicitation.examples import example, example_names
from elicitation.text.wording import ordinal
from reports.blocks import View
from reports.model.compose import Composed
from reports.report import Report
from reports.text import summary
from tests import panels
from tests.risk_models import crash
from tests.support import close, one_question, study_of

GAP = "\N{NARROW NO-BREAK SPACE}"


class Page:
    """A result's first screen, and everything on its own page."""

    def __init__(self, snapshot, key=None, **options):
        self.report = Report(snapshot, assess(snapshot, **{"samples": 20_000, **options}))
        content = Composed(self.report)
        self.overview = content.overview
        self.finding = self.overview.finding(key) if key else self.overview.lead
        self.headline = self.finding.headline.replace(GAP, " ")
        self.says = {point.title: point.text.replace(GAP, " ") for point in self.finding.statements}
        self.figures = {each.label: each.value.replace(GAP, " ") for each in self.finding.key_figures}
        self.warnings = " ".join(self.finding.warnings)
        self.sections = {section.anchor: section for section in content.detail(self.finding.key, View()).sections}
        self.everything = f"{self.finding} {self.sections}".replace("\\u202f", " ")


def asked(answers, target="", scale="log", unit="", **tables):
    return Page(one_question(answers, questions=f"code,scale,target,unit\nQ,{scale},{target},{unit}", **tables))


def around(median, factor=2):
    return median / factor, median, median * factor


def test_the_badge_goes_by_the_mean_and_the_page_explains_a_chance_that_points_the_other_way():
    page = Page(example("cooling-water"))
    assert (page.finding.standing, page.finding.region) == ("Expected risk above the target", "above")
    assert page.report.results.verdict.above_target < 0.5
    assert "more likely within the target than above it" in page.says["Mean and chance"]


def test_a_mean_below_the_target_with_most_of_the_chance_above_it():
    page = asked({"A": (-100, 11, 12)}, 10, "linear")
    assert page.finding.standing == "Mean below the target"
    assert "more likely above the target" in page.says["Mean and chance"]


def test_a_panelist_who_is_no_outlier_can_still_dispute_the_verdict():
    page = asked({**dict.fromkeys("ABCD", around(1, 3)), "E": around(4, 3)}, 3.4)
    assert page.report.results.questions["Q"].outliers == []
    assert (page.finding.region, page.figures["Agreement"]) == ("below", "Verdict disputed")
    assert page.headline.endswith("If E is right, the mean is above the target.")
    assert "judgements of E alone, the chance of exceeding the target is 60%" in page.says["Least favourable"]
    assert "holds" not in page.everything.replace("It holds all", "")


def test_the_verdict_without_the_outlier_and_if_they_are_right():
    page = asked({**dict.fromkeys("ABCD", around(1)), "E": around(1000)}, 10)
    assert page.says["Dissent"] == (
        "E is an outlier. Without E, the mean is 1.1, below the target. If E is right, the mean is above the target."
    )
    assert [span.label for span in page.finding.picture.chart.spans] == [
        "Full spread",
        "Panel average",
        "Without outliers",
        "Least favourable: E",
    ]
    assert "By the panel average, the mean is 4.4, below the target" in page.says["Pool"]
    assert [point.title for point in page.sections["views"].blocks[0].points][-1] == "Without the outliers"


def test_one_panelist_is_no_panel():
    page = asked({"A": around(1)}, 10)
    assert (list(page.says), page.figures["Agreement"]) == (["One panelist", "Find out next"], "Not tested")
    assert not re.search("full spread|panel average", page.everything, re.IGNORECASE)


@pytest.mark.parametrize(("other", "agreement"), [(1.5, "Not tested"), (1e6, "No consensus")])
def test_two_panelists(other, agreement):
    page = asked({"A": around(1), "B": around(other)})
    assert page.figures["Agreement"] == agreement
    assert ("do not overlap" in page.says["Dissent"]) == (agreement == "No consensus")
    assert "0 of 1" not in page.overview.questions.tally


def test_equal_panelists_have_no_least_favourable_one():
    assert (
        asked(dict.fromkeys("ABC", around(1)), 1)
        .says["Least favourable"]
        .startswith("Each panelist puts the chance at 50%")
    )


def test_the_agreed_answer_leads_with_the_panelists_beside_it():
    page = asked({"A": around(100), "(agreed)": around(1)}, 10)
    assert (page.finding.region, page.overview.pool) == ("below", "agreed")
    assert "If A is right, the mean is 109, above the target." in page.says["Pool"]


def test_a_probability_near_one_does_not_read_as_one():
    page = asked({"A": (0.999, 0.99995, 0.999999)}, scale="probability")
    assert page.headline == "The median is 0.99995, with a 90% credibility interval from 0.999 to 0.999999."


def test_an_answer_with_no_spread():
    page = asked({"A": (5, 5, 5)})
    assert (page.headline, page.figures["90% interval"]) == ("The median is 5, with no uncertainty.", "5")


def test_a_stated_zero_stays_zero():
    assert asked({"A": (0, 2, 9)}, scale="linear").figures["90% interval"] == "0 to 9"


@pytest.mark.parametrize(("value", "words"), [(1.0004, "1.0004, which is above"), (0.9996, "0.9996, which is below")])
def test_a_mean_never_reads_as_the_target_that_it_is_not_at(value, words):
    assert f"{words} the target of 1." in asked({"A": [value] * 3}, 1).headline


def test_a_mean_on_the_target_is_neither_side():
    page = asked({"A": (1, 2, 3)}, 2, "linear")
    assert (page.finding.standing, "cannot be told apart" in page.headline) == ("Mean at the target", True)


def test_a_simulated_mean_within_its_error_of_the_target_is_not_called():
    mean = assess(panels.study(panels.ratio({"A": 1})), samples=20_000).verdict.mean
    page = Page(panels.study(panels.formula({"A": 1}, "X/Y", 1.001 * mean)))
    assert (page.finding.standing, "within its sampling error" in page.warnings) == ("Mean at the target", True)


def test_a_mean_outside_its_interval_is_explained_and_so_is_a_verdict_that_rests_on_tails():
    page = asked({"A": (1e-3, 1, 1e3)}, 3000)
    assert "lies above its own 90% interval, because" in page.warnings
    assert "rests on tails that nobody stated" in page.warnings
    assert asked({"A": around(1)}, 0.1).warnings == ""


def test_a_range_has_one_notation():
    assert asked({"A": (6.8e-9, 6.8e-4, 0.1)}).figures["90% interval"] == "6.8 × 10⁻⁹ to 1 × 10⁻¹"
    assert asked({"A": (6.8e-3, 0.02, 0.1)}).figures["90% interval"] == "0.0068 to 0.1"


def test_a_probability_above_one_is_not_printed_as_a_probability():
    page = Page(
        panels.study(panels.bias({"A": 400}) | {"study": "key,value\nunit,probability per flight\nmodel_risk,1"})
    )
    assert re.match(r"The expected risk is \d+ per flight, with", page.headline)
    assert "is a probability, yet it reaches above 1" in page.warnings


def test_a_risk_gives_its_unit_or_says_that_it_has_none():
    with_unit = Page(crash(10))
    assert [each.detail for each in with_unit.finding.key_figures[:2]] == ["fatalities per year"] * 2
    assert "no unit of risk" not in with_unit.warnings
    assert "no unit of risk" in Page(crash(10, tables={"study": "key,value\ntitle,T"})).warnings


def test_an_fn_curve_above_its_line_decides_the_badge():
    page = Page(crash(50, 0.01, "target,0.01\nfn_intolerable,0.001", A=0.015))
    assert page.report.results.verdict.region == "below"
    assert (page.finding.standing, page.finding.region) == ("Above the intolerable F–N line", "above")
    assert "F–N curve is above its intolerable line" in page.headline
    assert "F–N lines" in page.says


def test_an_assumption_that_may_be_false_reaches_the_chance_and_the_drivers():
    tables = panels.bias({"A": 1}) | {"ratings": "panelist,parameter,uncertainty,bias,sensitivity\nA,SPEED,1.2,,1"}
    page = Page(panels.study(tables))
    assert page.figures["Chance above target"] == "10%"
    assert "at under 0.1%. If each is simply true or false, the chance is 10%" in page.says["Assumptions"]
    assert page.finding.drivers_figure.chart.stacks[0].label == "The radar never fails"


def test_certain_assumptions_have_one_reading():
    tables = panels.bias({"A": 1}) | {"assumption_ratings": "panelist,assumption,probability,effect\nA,RADAR,1,2"}
    assert "Assumptions" not in Page(panels.study(tables)).says


def test_a_difference_is_from_the_others_and_not_from_the_panel():
    page = Page(panels.study(panels.bias({"A": 1, "B": 1.1, "C": 1.3, "D": 1.4, "E": 500})))
    (cause,) = page.report.lead.causes["E"]
    assert "where the others’ median is 1.2" in cause


@pytest.mark.parametrize("pool", ["mixture", "geometric"])
def test_the_waterfall_ends_at_the_quoted_risk_and_does_not_blame_parameters_for_disagreement(pool):
    page = Page(panels.study(panels.bias({"A": 1, "B": 100}), study=f"\nlead_pool,{pool}"))
    bars = {bar.label: bar for bar in page.sections["waterfall"].blocks[0].chart.bars}
    assert bars["Expected risk"].end == close(page.report.results.verdict.mean)
    assert (bars["Parameter uncertainty"].text, "Disagreement" in bars) == ("×1.16", pool == "mixture")


def test_an_input_that_is_well_known_is_no_driver():
    snapshot = study_of(
        questions="code,text,scale,formula\nX,Known to a per cent,log,\nY,The wide one.,log,\nZ,,log,X^3/Y",
        percentiles="panelist,question,p5,p50,p95\nA,X,0.99,1,1.01\nA,Y,0.1,1,10",
    )
    (stack,) = Page(snapshot).finding.drivers_figure.chart.stacks
    assert (stack.label, stack.text) == ("The wide one", "100%")


def test_shares_that_overlap_say_so():
    tables = panels.formula({"A": 1}) | {"questions": "code,scale,formula,dependence\nX,log,,\nY,log,,\nZ,log,X*Y,full"}
    assert "add up to more than 100%" in Page(panels.study(tables)).finding.drivers_figure.caption


def test_a_result_that_no_answer_reaches_has_no_interval_and_no_agreement():
    page = Page(panels.study(panels.tree({"A": 1, "B": 2, "C": 3})), "models:Apart")
    assert page.headline.startswith("No judgement of the panel affects this result.")
    assert not re.search("interval|outlier", page.everything)


def test_few_samples_show_few_digits():
    few, many = (Page(panels.study(panels.ratio({"A": 1, "B": 3})), samples=count) for count in (100, 100_000))
    assert re.fullmatch(r"\d0*", few.figures["90% interval"].rpartition(" to ")[2].replace(" × 10¹", ""))
    assert ("sampling error of" in few.warnings, "sampling error of" in many.warnings) == (True, False)


def test_the_bootstrap_says_where_it_falls_short():
    diverse, alike = (asked({f"P{at}": around(step**at) for at in range(9)}) for step in (2, 1.1))
    assert ("64 of 100" in diverse.everything, "64 of 100" in alike.everything) == (True, False)


def test_ordinals():
    assert list(map(ordinal, (33.3333, 66.6667, 97.5, 0.05, 1, 12, 23))) == [
        *("33.3rd", "66.7th", "97.5th", "0.05th", "1st", "12th", "23rd")
    ]


@pytest.mark.parametrize("name", example_names())
def test_nothing_is_called_the_consensus(name):
    snapshot = example(name)
    text = " ".join(summary(Report(snapshot, assess(snapshot, samples=1000))).split())
    assert not re.search("(?<!no )consensus", text.replace(snapshot.study.origin, ""), re.IGNORECASE)


def formula_of(formula, answers, scale="log", target=""):
    questions = f"code,scale,formula,target\nX,linear,,\nY,linear,,\nZ,{scale},{formula},{target}"
    return study_of(questions=questions, percentiles=f"panelist,question,p5,p50,p95\n{answers}")


def test_dropping_the_worst_samples_does_not_turn_the_verdict():
    page = Page(formula_of("exp(X)", "A,X,-7,-3.6,-0.2", "probability", 0.1))
    assert page.report.results.verdict.region == "below"
    assert (page.finding.standing, page.finding.region) == ("Above the target if all samples count", "above")
    # With σ = 3.4/1.645, E min(eˣ, 1) = exp(−3.6 + σ²/2)·Φ(3.6/σ − σ) + Φ(−3.6/σ) = 0.127.
    assert "With those counted as 1 it is 0.127, above the target." in page.headline


def test_a_panelist_who_is_left_out_is_not_counted_as_agreeing():
    page = Page(formula_of("sqrt(X)", "A,X,1,2,3\nB,X,1,2,3\nC,X,-10,100,200", target=3))
    assert "This leaves out the judgements of C" in page.headline
    assert (page.figures["Agreement"], "Each panelist" in page.says["Least favourable"]) == ("Not known", False)


def test_a_ratio_that_has_no_mean_gets_no_verdict():
    page = Page(formula_of("X/Y", "A,X,1,2,3\nA,Y,-1,1,3\nB,X,1,2,3\nB,Y,1,2,3", "linear", 4))
    assert (page.finding.standing, page.finding.region) == ("No verdict: the result has no mean", "")
    assert not re.search(r"[Tt]he mean is|Run more samples", f"{page.headline} {page.says} {page.warnings}")
    assert Page(formula_of("X/Y", "A,X,1,2,3\nA,Y,9,10,11", "linear", 4)).finding.region == "below"


def test_another_result_above_its_target_reaches_the_first_page():
    snapshot = study_of(
        questions="code,scale,target\nX,log,10\nY,log,10",
        percentiles="panelist,question,p5,p50,p95\nA,X,1,2,4\nA,Y,100,200,400",
    )
    page = Page(snapshot)
    assert (page.finding.code, page.finding.region) == ("X", "below")
    assert page.warnings == "Another result is not within its limits: Y (mean above the target)."
    assert page.overview.questions.lines[1].interval.endswith("Mean above the target.")


def test_each_chance_in_a_table_says_which_reading_it_is():
    tables = panels.bias({"A": 1, "B": 1}) | {
        "ratings": "panelist,parameter,uncertainty,bias,sensitivity\nA,SPEED,1.2,,1\nB,SPEED,1.2,,1"
    }
    picture = Page(panels.study(tables)).finding.picture
    assert picture.table.head[-2:] == ["Above target, assumptions averaged", "Above target, true or false"]
    assert picture.table.rows[0][-2:] == ["under 0.1%", "10%"]
    assert picture.chart.spans[1].high > 3 > picture.chart.spans[0].high


def test_a_panelist_above_the_fn_line_disputes_the_verdict():
    page = Page(example("train-derailment"))
    assert page.headline.endswith("If D is right, the F–N curve is above its intolerable line.")
    assert page.figures["Agreement"] == "Verdict disputed"


def test_the_means_range_stays_within_a_bound():
    page = Page(one_question({"A": (1e-6, 1e-3, 0.9)}, questions="code,scale,upper\nQ,log,1"))
    found = page.report.results.questions["Q"].mixture
    assert found.mean_lower <= found.mean < 1


def test_the_text_summary_opens_with_the_verdict():
    snapshot = panels.study(panels.formula({"A": 1, "B": 2, "C": 900}), questions="\nW,log,Y,")
    text = summary(Report(snapshot, assess(snapshot, samples=1000)))
    assert text.index("\nW\n") < text.index("\nX\n")
