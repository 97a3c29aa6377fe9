"""Each sentence about a decision, with a study that is built to make it false."""

import math
import re

import pytest
from scipy.stats import norm

from elicitation.tables.rows import AGREED
from elicitation.tables.rows.precursors import Precursor
from reports.compare import compare
from reports.decision.money import money
from reports.downloads import BRIEF_WRITERS, WRITERS
from reports.model.content import ReportCopy
from reports.model.frozen import Frozen, freeze
from tests.reports.decisions import DIVIDED, MEAN, SIGMA, TRIP, TWO, VALUED, Page, fire, plain
from tests.reports.documents import PUBLICATION, pages, squeezed, text_of
from tests.risk_models import SMALL
from tests.support import study_of

LONG = "a wholly independent high-level trip with its own sensor, logic and valve on each of the tanks, variant "


def test_the_recommendation_gives_the_net_benefit_and_the_chance_that_follow_from_the_answers():
    page = Page(fire(options=[TRIP], target=0.001, **VALUED))
    assert round(0.75e8 * MEAN - 20_000, -2) == 69_600
    chance = norm.sf(math.log(20_000 / 0.75e8 / 0.001) / (SIGMA * math.sqrt(2)))
    assert round(100 * chance) == 99
    assert page.headline == (
        "The best option is “Fit TRIP”: its expected net benefit is £69,600, and the chance that it proves best is "
        "99%. It lowers the mean from 1.19 × 10⁻³ per year, above the target, to 2.99 × 10⁻⁴ per year, below the "
        "target."
    )
    assert page.badge == ("With the best option: mean below the target", "below")
    assert round(20_000 / (0.75 * MEAN), -5) == 22_300_000
    assert page.rows("costs")["Fit TRIP"]["Cost per unit of harm averted"] == "£22.3 million"
    assert "best at a value of harm above £22 million. The study uses £100 million" in page.says["Value of harm"]
    assert page.rows("options", 1)["Fit TRIP"]["Share of the mean"] == "75%"
    assert "all 3 panelists would choose “Fit TRIP”" in page.says["The panel’s choice"]
    assert "Most often best" not in page.says
    assert "excuse" not in page.everything


def test_the_best_option_is_not_the_one_most_often_best():
    page = Page(fire(DIVIDED, TWO, **VALUED))
    assert page.headline.startswith("The best option is “Fit TRIP”")
    assert page.says["Most often best"].startswith("“Change nothing” proves best most often")
    assert page.says["The panel’s choice"] == (
        "By their own judgements, A and B would change nothing, C would choose “Fit BUND”, and D would choose "
        "“Fit TRIP”. Their judgements of “How often does it leak?” divide them most."
    )
    assert page.headline.endswith("By their own judgements, A, B and C would choose otherwise.")
    assert page.figures["Agreement"] == "1 of 4 panelists"
    assert [row["Highest expected net benefit"] for row in page.rows("value-of-harm").values()] == [
        "Change nothing",
        "Fit BUND",
        "Fit TRIP",
    ]
    assert page.badge == ("", "")
    assert "target" not in page.everything


@pytest.mark.parametrize(
    ("target", "ending"), [(2e-4, "The target is met with “Fit WALL”."), (1e-6, "No option meets the target.")]
)
def test_costs_and_benefits_do_not_excuse_a_risk_above_the_target(target, ending):
    page = Page(fire(options=[TRIP, ("WALL", 5e6, 0.01)], target=target, **VALUED))
    assert page.badge == ("With the best option: mean above the target", "above")
    assert page.headline.endswith(f"does not excuse a risk above the target. {ending}")


def test_changing_nothing_is_best_though_the_risk_is_above_the_target():
    page = Page(fire(options=[("WALL", 5e6, 0.01)], target=0.001, **VALUED))
    assert page.headline.startswith("On costs and benefits it is best to change nothing")
    assert page.headline.endswith("The target is met with “Fit WALL”.")
    assert page.badge == ("With no change: mean above the target", "above")
    assert page.says["Find out next"].startswith("Nothing is worth finding out")
    assert "Expected net benefit" not in page.figures


def test_equal_net_benefits_name_no_single_best_and_the_graver_sets_the_badge():
    dearer = ("WALL", 20_000 + 0.2e8 * MEAN, 0.05)
    page = Page(fire(options=[dearer, TRIP], target=1e-4, **VALUED))
    assert re.match("No one option is best: “Fit (WALL|TRIP)” and “Fit (WALL|TRIP)” cannot be told", page.headline)
    assert page.badge == ("With a joint best option: mean above the target", "above")
    assert "does not excuse" in page.headline
    assert "Value of harm" not in page.says


@pytest.mark.parametrize("seed", [1, 2])
def test_net_benefits_within_their_sampling_error_are_not_told_apart(seed):
    # A ratio has no exact mean. It is a hundred times that of the product.
    dearer = ("WALL", 20_010 + 0.2e8 * MEAN, 0.05)
    page = Page(fire(options=[dearer, TRIP], formula="LEAK/IGNITE", harm_value=1e6), samples=1000, seed=seed)
    assert page.decision.options["TRIP"].net_benefit_error > 100
    assert page.headline.startswith("No one option is best")
    assert re.search(r"about (69|70),000\.", page.headline)


def test_without_a_value_of_harm_no_option_is_called_best():
    page = Page(fire(options=[TRIP, ("WALL", 5e6, 0.01)], target=1e-4))
    assert "lowest with “Fit WALL”: 1.19 × 10⁻⁵ per year. The target is met with “Fit WALL”." in page.headline
    assert "best" not in page.everything.lower()
    assert page.badge == ("As it is: mean above the target", "above")
    assert page.rows("costs")["Fit WALL"]["Cost"] == "5 million"
    assert "put the mean as it is within the target" in page.says["Find out next"]


def test_without_money_or_a_target_only_the_risks_are_compared():
    page = Page(fire(options=[("WORSE", "", 2), ("IDLE", "", "")]))
    assert "None is shown to lower the mean" in page.headline
    assert list(page.sections) == ["options"]
    assert page.warnings == [
        "The mean rises with “Fit WORSE”.",
        "The result is the same as it is now with “Fit IDLE”.",
    ]
    assert page.rows("options", 1)["Fit WORSE"]["Share of the mean"] == "−100%"


def test_without_costs_the_choice_does_not_turn_on_the_value_of_harm():
    page = Page(fire(options=[("TRIP", "", 0.25), ("BUND", "", 0.5)], **VALUED))
    assert page.says["Value of harm"].startswith("“Fit TRIP” is best at any value of harm.")
    assert page.rows("costs")["Fit TRIP"]["Cost"] == "Not given"
    assert any(warning.startswith("No cost is given") for warning in page.warnings)


def test_an_option_that_averts_nothing_has_no_cost_per_harm():
    page = Page(fire(options=[("WORSE", 10, 2), ("IDLE", 500, 1)], **VALUED))
    rows = page.rows("costs")
    assert {rows[name]["Cost per unit of harm averted"] for name in ("Fit WORSE", "Fit IDLE")} == {"None averted"}
    assert rows["Fit IDLE"]["Expected net benefit"] == "−£500"


def test_an_option_that_removes_the_risk_is_drawn():
    page = Page(fire(options=[("SHUT", 10, 0)], target=0.001, **VALUED))
    assert page.rows("options", 1)["Fit SHUT"]["Share of the mean"] == "100%"
    chart = page.finding.picture.chart
    assert all(0 <= chart.axis.share(span.middle) <= 1 for span in chart.spans)


def test_the_limit_of_a_choice_stays_on_its_own_side_of_the_value_that_is_used():
    # The limit is 22.33 million, which would read as 22.
    page = Page(fire(options=[TRIP], harm_value=22.2e6))
    assert page.says["Value of harm"].endswith("below 22.3 million. The study uses 22.2 million.")


def test_one_panelist_has_no_disagreement():
    page = Page(fire({"A": 0.01}, [("TRIP", 80_000, 0.25)], **VALUED))
    assert "alone" in page.says["One panelist"]
    assert not re.search("disagree|Agreement|is right|panel’s choice", page.everything)


def test_an_agreed_answer_can_choose_otherwise_than_every_panelist():
    page = Page(fire({"A": 1e-4, "B": 1e-4, AGREED: 0.01}, [("TRIP", 80_000, 0.25)], **VALUED))
    assert page.says["The panel’s choice"] == (
        "By their own judgements, A and B would change nothing. The recommendation differs, because it follows the "
        "agreed answer."
    )
    assert "panelist is right" not in page.everything


def test_a_weighted_pool_decides_by_its_weights():
    weights = {"panelists": "name,weight\nA,50\nB,50\nC,1\nD,0.01"}
    page = Page(fire(DIVIDED, TWO, tables=weights, **VALUED))
    assert page.headline.startswith("On costs and benefits it is best to change nothing")
    assert "the weighted pool" in page.finding.picture.caption


def test_the_panel_average_cannot_compare_options_and_the_page_says_so():
    page = Page(fire(DIVIDED, TWO, lead_pool="geometric", **VALUED))
    assert "quotes the panel average" in page.says["Pool"]
    assert "the full spread" in page.finding.picture.caption


def test_a_panelist_who_doubts_that_the_best_option_meets_the_target_is_named():
    page = Page(fire(DIVIDED, TWO, target=5e-4, **VALUED))
    assert page.badge[1] == "below"
    assert page.says["Remaining risk"].endswith("If D is right, its mean is above the target.")


def test_an_option_that_is_left_out_is_named_in_a_warning():
    page = Page(fire(options=[TRIP, ("WALL", 1, "LEFT")], questions=["LEFT"], **VALUED))
    assert "Option WALL, “Fit WALL”, is left out, because nobody has answered LEFT yet." in page.warnings


def curve(factors, target):
    options = [(f"S{at}", "", factor, 10 * at) for at, factor in enumerate(factors, 1)]
    return Page(fire(options=options, target=target))


def test_a_curve_meets_the_target_where_its_logarithm_does():
    position = 20 + 10 * math.log(2e-5 / (0.1 * MEAN)) / math.log(0.1)
    said = f"meets the target at a position of about {position:.1f}, and is within it from there up to 30."
    assert curve([1, 0.1, 0.01], 2e-5).headline.endswith(said)
    assert curve([0.01, 0.1, 1], 2e-5).headline.endswith(
        f"{40 - position:.1f}, and is within it from there down to 10."
    )


@pytest.mark.parametrize(
    ("factors", "target", "said"),
    [
        ([1, 0.1, 0.01], 1e-6, "The mean is above the target at every position from 10 to 30."),
        ([1, 0.1, 0.01], 0.1, "The mean is within the target at every position from 10 to 30."),
        ([1, 0.01, 1], 0.1 * MEAN, "The mean meets the target more than once, at positions of about 15 and 25."),
    ],
)
def test_a_curve_that_never_meets_the_target_or_meets_it_twice(factors, target, said):
    assert curve(factors, target).headline.endswith(said)


def test_the_top_of_the_interval_may_stay_above_a_target_that_the_mean_meets():
    said = curve([1, 0.1, 0.01], 2e-5).says["Design curve"]
    assert said == "The top of the 95% interval is above the target at every position from 10 to 30."


def test_a_curve_without_a_target_is_only_drawn():
    page = curve([1, 0.1], "")
    assert "target" not in page.everything.lower()
    assert page.rows("design-curve")["Fit S2"]["Position"] == "20"


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ((1234.5, None), "1,230"),
        ((999_600, "£"), "£1 million"),
        ((-1_254_000, "EUR"), "−1.25 million EUR"),
        ((123_456, "US$", 3, 15_000), "US$120,000"),
        ((0.0456, "€", 2), "€0.046"),
        ((-0.0, "€"), "€0"),
        ((2.5e18, None), "2.5 × 10¹⁸"),
    ],
)
def test_money(arguments, text):
    assert plain(money(*arguments)) == text


def test_comparing_says_whether_the_recommendation_changed():
    cheap, dear, unvalued = (
        Page(fire(options=[("TRIP", cost, 0.25)], **settings), samples=1000).report
        for cost, settings in ((10, VALUED), (1e7, VALUED), (10, {}))
    )

    def said(before, after):
        return compare(before, after)[0].blocks[0].text

    assert said(cheap, dear) == "The recommendation changed from “Fit TRIP” to “Change nothing”."
    assert said(cheap, cheap) == "The recommendation is still “Fit TRIP”."
    assert said(cheap, unvalued) == "The recommendation was “Fit TRIP”. There is none now."
    assert said(unvalued, cheap) == "There was no recommendation before. It is now “Fit TRIP”."
    assert "recommendation" not in said(unvalued, unvalued)


@pytest.fixture(scope="module")
def published():
    """Anonymous and frozen, with every section left out that can be."""
    medians = dict(zip(["Ingrid", "Bartholomew", "Chidi", "Dagny"], [0.01, 0.011, 0.012, 2], strict=True))
    omitted = dict.fromkeys(["omit_workings", "omit_other_results", "omit_curves", "omit_means"], "yes")
    options = [("BUND", 100_000, 0.6), ("TRIP", 900_000, 0.1)]
    page = Page(fire(medians, options, target=0.01, anonymous="yes", **omitted, **VALUED), samples=2000)
    return page, ReportCopy(Frozen(freeze(page.content).__getitem__, page.content.results_json), PUBLICATION)


@pytest.mark.parametrize("suffix", [".pdf", ".docx", ".xlsx", ".html", ".txt"])
def test_every_download_leads_with_the_decision_and_keeps_the_verdict(published, suffix):
    page, copy = published
    text = text_of(suffix, WRITERS[suffix](copy))
    verdict = copy.content.overview.lead_result
    assert text.index(squeezed(page.finding.headline)) < text.index(squeezed(verdict.headline))
    for said in ("is an outlier", "Cost per unit of harm averted", "Which panelist is right", "Value of harm"):
        assert squeezed(said) in text
    assert not re.search("Ingrid|Bartholomew|Chidi|Dagny", text)


def test_the_first_page_has_the_verdict_as_it_is_and_its_dissent(published):
    page, copy = published
    for write in (WRITERS[".pdf"], BRIEF_WRITERS[".pdf"]):
        first = pages(write(copy))[0]
        assert squeezed(copy.content.overview.lead_result.headline) in first
        assert squeezed(page.says["Dissent, as it is"]) in first


def test_the_warnings_on_the_risk_as_it_is_stay_on_the_first_page():
    page = Page(fire(options=[TRIP], factor=300, **VALUED), samples=2000)
    own = page.content.overview.lead_result.warnings
    assert own
    assert page.finding.warnings[: len(own)] == [f"As it is: {warning}" for warning in own]


def test_thirty_long_options_and_forty_eight_panelists_fit_the_brief():
    medians = {f"P{at}": 0.001 * 1.12**at for at in range(48)}
    options = [(f"V{at}", 2000 * 1.25**at, 0.9**at) for at in range(1, 31)]
    page = Page(fire(medians, options, target=1e-4, words=LONG, **VALUED), samples=500)
    assert len(set(page.report.options.names.values())) == len(page.rows("options")) == 31
    assert len(page.finding.picture.chart.spans) == 6
    assert "the rest are split between" in page.says["The panel’s choice"]
    named = [name for row in page.rows("choices").values() for name in re.findall(r"P\d+", row["Panelists"])]
    assert sorted(named) == sorted(medians)
    brief = pages(BRIEF_WRITERS[".pdf"](ReportCopy(page.content, PUBLICATION)))
    assert len(brief) <= 2
    assert squeezed(page.finding.headline) in brief[0]


def test_pages_are_numbered_in_order_when_the_contents_do_not_fit_under_the_decision():
    page = Page(fire(DIVIDED, TWO, target=5e-4, **VALUED), samples=1000)
    printed = pages(WRITERS[".pdf"](ReportCopy(page.content)))
    assert "Contents" in printed[1]
    assert all(f"Page{number}of{len(printed)}" in text for number, text in enumerate(printed, 1))


def of_formula(formula, answers, scale, target, factor):
    return study_of(
        study="key,value\nharm_value,1000",
        questions=f"code,scale,formula,target\nX,linear,,\nY,linear,,\nZ,{scale},{formula},{target}",
        percentiles=f"panelist,question,p5,p50,p95\n{answers}",
        options="code,cost\nFIX,1",
        option_effects=f"option,input,factor\nFIX,X,{factor}",
    )


def test_a_result_that_has_no_mean_gets_no_recommendation():
    page = Page(of_formula("X/Y", "A,X,1,2,3\nA,Y,-1,1,3", "linear", 4, 0.5))
    assert page.badge == ("No verdict: the result has no mean", "")
    assert "not ranked" in page.says["Options"]
    assert list(page.rows("options")) == ["Change nothing", "FIX"]
    assert not re.search("best|net benefit|Find out", page.everything)
    assert (page.decision.best, page.decision.best_for, page.decision.perfect_information) == (None, {}, None)


def test_dropping_the_worst_samples_does_not_bring_an_option_within_the_target():
    page = Page(of_formula("exp(X)", "A,X,-7,-3.6,-0.2", "probability", 0.1, 1.02))
    assert page.decision.options["FIX"].region == "below"
    assert page.badge == ("With no change: mean above the target if all samples count", "above")
    assert page.rows("options")["FIX"]["Verdict"] == "Above the target if all samples count"
    assert page.headline.endswith("No option meets the target.")


def test_no_option_clears_an_fn_curve_that_is_above_its_line():
    settings = "key,value\nunit,fatalities per year\ntarget,1e6\nharm_value,1e9\nfn_intolerable,1e-9"
    code = study_of(**SMALL).rows(Precursor)[0].code
    effects = f"option,input,factor\nFIX,{code},0.5"
    page = Page(study_of(**SMALL | {"study": settings}, options="code,cost\nFIX,1", option_effects=effects), 1000)
    assert page.decision.best == "FIX"
    assert page.badge == ("As it is: above the intolerable F–N line", "above")
    assert page.headline.endswith("no option was tested against it.")


def test_the_result_that_the_options_change_is_not_called_another_result():
    assert Page(fire(options=[TRIP], target=0.001, **VALUED), samples=2000).warnings == []
