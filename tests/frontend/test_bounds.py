"""A question's bounds, from the set-up to the expert's card. All studies are invented."""

from statistics import NormalDist

import pytest
from django.test import Client
from hypothesis import given
from hypothesis import strategies as st

from elicitation.fitting.scales import Scale
from elicitation.models import Draft, Item, LateAnswer, Study
from elicitation.services import setup
from elicitation.services.amendments import Treatment
from elicitation.services.rounds import advance, decide_late, reveal
from elicitation.services.studies import change_settings, import_study
from elicitation.storage import locked, revise, setup_of, snapshot_of
from elicitation.tables.outside import answers_outside
from elicitation.tables.rows.questions import Percentiles, Question
from frontend.expert.assignments import assignments_of
from frontend.expert.peers import panel_answers, revealed
from frontend.expert.tasks.percentiles import PercentilesTask
from tests.frontend.forms import Device, OpenForm, counting, numbers, words
from tests.support import close, problems, study_of

OUTSIDE = "Your answer lies outside the bounds of this question."


@pytest.fixture
def repairs(owner):
    snapshot = study_of(
        panelists="name\nA\nB\nC",
        questions="code,unit,scale,lower,upper\nTIME,minutes,linear,0,60\nCOST,,log,,",
        percentiles="panelist,question,p5,p50,p95\nA,TIME,2,8,20\nB,TIME,5,30,50",
    )
    return import_study(owner, snapshot)


def row_of(study, code):
    return setup_of(study).ids["questions", code]


def edit_form(pages, study, code):
    return OpenForm(pages, f"/studies/{study.pk}/setup/questions/{row_of(study, code)}/")


def console(pages, study):
    return words(pages.get(f"/studies/{study.pk}/answers/").text)


def store_unchecked(study, code, **cells):
    """As release 0.1.0 would have."""
    with locked(study):
        item = Item.objects.get(pk=row_of(study, code))
        item.cells |= cells
        item.save()
        revise(study, None)


def test_the_form_states_the_bounds_and_only_those_that_say_something(repairs):
    page = Device(repairs, "C", "TIME").text
    assert "Bounds: from 0 to 60 minutes." in page
    assert "Any numbers" not in page
    assert OUTSIDE not in Device(repairs, "A", "TIME").text
    setup.change_row(repairs, row_of(repairs, "COST"), {"lower": 0})
    assert "Bounds:" not in Device(repairs, "C", "COST").text
    setup.change_row(repairs, row_of(repairs, "COST"), {"upper": 5})
    assert "Bounds: at most 5." in Device(repairs, "C", "COST").text


def test_a_value_beyond_a_bound_is_refused_beside_its_field_and_kept_as_a_draft(repairs):
    device = Device(repairs, "C", "TIME")
    too_low = "-3 is below 0, the lowest value that this question allows."
    assert device.save(p5=-3)["errors"] == {"p5": too_low}
    reply = device.save(p50=10, p95=61)
    assert reply["errors"] == {"p5": too_low, "p95": "61 is above 60, the highest value that this question allows."}
    assert (reply["progress"], numbers(repairs, "C", "TIME")) == ("draft", None)
    assert device.reload().fields["p95"] == "61"
    assert device.save(p5=0, p95=60)["status"] == "Saved"
    assert numbers(repairs, "C", "TIME") == (0, 10, 60)


def test_a_refused_draft_can_be_confirmed_once_the_bounds_are_widened(repairs):
    device = Device(repairs, "C", "TIME")
    device.save(p5=1, p50=10, p95=90)
    assert 'name="keep"' not in device.reload().page
    setup.change_row(repairs, row_of(repairs, "TIME"), {"upper": 120})
    assert 'name="keep"' in device.reload().page
    assert device.save(keep="yes")["status"] == "Saved"
    assert numbers(repairs, "C", "TIME") == (1, 10, 90)


@pytest.mark.parametrize(
    ("values", "said", "has_middle"),
    [
        ((1, 10, 50), "1 chance in 20 that it is below 1 minutes, and 1 chance in 20 that it is above 50", True),
        ((0, 10, 60), "1 chance in 20 that it is exactly 0 minutes, and 1 chance in 20 that it is exactly 60", True),
        ((0, 0, 50), "1 chance in 2 that it is exactly 0 minutes, and 1 chance in 20 that it is above 50", False),
        ((1, 60, 60), "1 chance in 20 that it is below 1 minutes, and 1 chance in 2 that it is exactly 60", False),
        ((0, 0, 0), "it is certainly 0 minutes", False),
    ],
)
def test_the_feedback_puts_no_chance_beyond_a_bound(repairs, values, said, has_middle):
    reply = Device(repairs, "C", "TIME").save(**dict(zip(("p5", "p50", "p95"), values, strict=True)))
    assert said in words(reply["feedback"])
    assert ("as likely to be above" in reply["feedback"]) == has_middle


def test_the_picture_and_the_panels_bars_use_the_bounded_distribution(owner):
    snapshot = study_of(
        questions="code,scale,lower\nQ,linear,0", percentiles="panelist,question,p25,p50,p75\nA,Q,2,8,20"
    )
    question, answer = snapshot.get(Question, "Q"), snapshot.rows(Percentiles)[0]
    lower_piece = NormalDist(8, 6 / NormalDist().inv_cdf(0.75))
    cut_off = lower_piece.cdf(0)
    assert lower_piece.inv_cdf(0.05) < -6
    fifth = lower_piece.inv_cdf(cut_off + 0.05 / 0.25 * (0.25 - cut_off))
    assert PercentilesTask().distribution(question, [answer]).quantile(0.05) == close(fifth)

    study = import_study(owner, snapshot)
    reveal(study)
    bars = panel_answers(revealed(study), assignments_of(setup_of(study))[0]).ranges
    dots = PercentilesTask().feedback(snapshot, question, [answer]).picture
    for ticks, lowest in ((bars.ticks, bars.bars[0].low), (dots.ticks, min(dot.x for dot in dots.dots))):
        assert ticks[0].label == "0"
        assert lowest > ticks[0].x


def test_the_api_names_the_place_of_a_value_beyond_a_bound(repairs, api):
    rows = [{"panelist": "C", "question": "TIME", "p5": 0, "p95": 60}, {"panelist": "A", "question": "TIME"}]
    rows[1] |= {"p5": 1, "p95": 70}
    response = api.post(f"/api/v1/studies/{repairs.pk}/judgements/percentiles/", rows)
    [problem] = response.json()["problems"]
    assert (response.status_code, problem["row"], problem["column"]) == (400, 2, "p95")
    assert numbers(repairs, "C", "TIME") is None


@pytest.mark.parametrize(
    ("cells", "column"),
    [
        ({"lower": "60"}, "upper"),
        ({"realization": "61"}, "realization"),
        ({"scale": "log", "lower": "-1"}, "lower"),
    ],
)
def test_the_facilitators_form_refuses_impossible_bounds_beside_their_field(repairs, pages, cells, column):
    address = f"/studies/{repairs.pk}/setup/questions/{row_of(repairs, 'TIME')}/"
    posted = {"code": "TIME", "unit": "minutes", "scale": "linear", "lower": "0", "upper": "60"} | cells
    assert list(pages.post(address, posted).context["form"].errors) == [column]
    question = setup_of(Study.objects.get()).snapshot.get(Question, "TIME")
    assert (question.lower, question.realization) == (0, None)


def test_narrowing_the_bounds_keeps_every_answer_and_says_which_lie_outside(repairs, pages):
    assert "outside the bounds" not in console(pages, repairs)
    assert edit_form(pages, repairs, "TIME").save(upper="40")
    told = "The answer of B lies outside the bounds of TIME (from 0 to 40 minutes)."
    assert told in words(pages.get(f"/studies/{repairs.pk}/setup/questions/").text)
    assert told in console(pages, repairs)
    assert told in words(pages.get(f"/studies/{repairs.pk}/history/").text)
    assert (numbers(repairs, "B", "TIME"), counting(repairs, "B", "TIME").unconfirmed) == ((5, 30, 50), None)
    assert OUTSIDE in Device(repairs, "B", "TIME").text
    assert OUTSIDE not in Device(repairs, "A", "TIME").text
    assert "Outside the bounds" in Client().get(f"/e/{repairs.panel.get(name='B').token}/tasks/").text

    assert OpenForm(pages, f"/studies/{repairs.pk}/setup/questions/paste/").save(
        text="code\tscale\tlower\nTIME\tlinear\t6"
    )
    told = "The answers of A and B lie outside the bounds of TIME (from 6 to 40 minutes)."
    assert told in words(pages.get(f"/studies/{repairs.pk}/setup/questions/").text)


def test_an_answer_that_lies_outside_blocks_nothing_but_new_numbers_must_lie_within(repairs, pages, finish):
    store_unchecked(repairs, "TIME", upper=40)
    assert Device(repairs, "B", "COST").save(p5=1, p50=2, p95=3)["status"] == "Saved"
    device = Device(repairs, "B", "TIME")
    assert OUTSIDE in words(device.save(rationale="The bound is too low.")["feedback"])
    assert counting(repairs, "B", "TIME").rationale == "The bound is too low."
    assert edit_form(pages, repairs, "COST").save(target="5")
    change_settings(repairs, {"title": "Repairs"})
    finish(repairs)

    reveal(repairs)
    assert "Outside the bounds" in pages.get(f"/studies/{repairs.pk}/projector/").text
    assert "5, 30, 50 Outside the bounds" in device.reload().text
    assert "2, 8, 20 Outside the bounds" not in device.text
    advance(repairs, "next")
    assert device.reload().save(keep="yes")["status"] == "Saved"
    assert list(device.save(p50=31)["errors"]) == ["p95"]
    assert numbers(repairs, "B", "TIME") == (5, 30, 50)
    assert OUTSIDE not in words(device.save(p95=40)["feedback"])
    assert "outside the bounds" not in console(pages, repairs)


def test_stored_bounds_that_make_no_sense_are_ignored_and_named(repairs, pages, finish):
    store_unchecked(repairs, "TIME", lower=100)
    store_unchecked(repairs, "COST", lower=-1, upper=10, realization=20)
    page = console(pages, repairs)
    assert "TIME has a bound that is ignored. The upper bound must be above the lower bound, 100." in page
    assert "COST has a bound that is ignored. On a log scale the lower bound cannot be below 0." in page
    assert "The realization of COST lies outside its bounds." in page
    assert "lies outside the bounds" not in page

    device = Device(repairs, "C", "TIME")
    assert "Bounds:" not in device.text
    assert device.save(p5=1, p50=70, p95=200)["status"] == "Saved"
    assert edit_form(pages, repairs, "TIME").save(target="30")
    setup.remove_row(repairs, row_of(repairs, "COST"))
    finish(repairs)
    assert problems(setup.change_row, repairs, row_of(repairs, "TIME"), {"lower": 90}) == [
        "column upper: The upper bound must be above the lower bound, 90."
    ]


def test_a_late_answer_can_be_accepted_after_the_bounds_were_narrowed(repairs, pages):
    device = Device(repairs, "C", "TIME")
    advance(repairs, "close")
    assert list(device.save(p5=1, p50=2, p95=70)["errors"]) == ["p95"]
    assert not LateAnswer.objects.exists()
    device.save(p95=55)
    setup.change_row(repairs, row_of(repairs, "TIME"), {"upper": 50})
    assert "It lies outside the question’s bounds." in console(pages, repairs)
    decide_late(repairs, LateAnswer.objects.get().pk, accept=True)
    assert numbers(repairs, "C", "TIME") == (1, 2, 55)
    assert not Draft.objects.exists()


def test_an_answer_on_a_bound_stays_on_it_through_changes_of_unit(repairs):
    Device(repairs, "C", "TIME").save(p5=1, p50=2, p95=10)
    pk = row_of(repairs, "TIME")
    setup.change_row(repairs, pk, {"upper": 10})
    for unit, factor in (("thirds", 1 / 3), ("ticks", 3)):
        setup.change_row(repairs, pk, {"unit": unit}, treatment=Treatment(answers="convert", factor=factor))
    snapshot = snapshot_of(repairs)
    question, answer = snapshot.get(Question, "TIME"), snapshot.answer(Percentiles, "C", "TIME")
    assert question.upper < answer.stated[95]
    assert answers_outside(snapshot)[0].panelists == ["A", "B"]
    assert answer.bounded(question).quantile(0.999) == close(10)


def test_a_new_unit_with_new_bounds_is_checked_after_the_conversion(repairs, pages):
    setup.change_row(repairs, row_of(repairs, "TIME"), {"realization": 30})
    form = edit_form(pages, repairs, "TIME")
    assert not form.save(unit="hours", upper="2")
    assert form.save(answers="convert", factor="1/60")
    assert snapshot_of(Study.objects.get()).get(Question, "TIME").realization == close(0.5)
    assert "outside the bounds" not in console(pages, repairs)


def test_a_tertile_is_named_without_its_stored_decimals(repairs):
    setup.change_row(repairs, row_of(repairs, "TIME"), {"method": "tertiles"})
    device = Device(repairs, "C", "TIME")
    fields = {"p1": 1, "p33.3333": 5, "p50": 6, "p66.6667": 7, "p99": 9}
    device.save(**fields)
    assert "33.33" not in device.save(p50=4)["errors"]["p50"]
    setup.change_row(repairs, row_of(repairs, "TIME"), {"method": "quartiles"})
    assert "33.33" not in device.reload().text


@given(
    scale=st.sampled_from(Scale),
    ends=st.sampled_from([(1e-9, 0.9), (0.25, 0.5), (0.4999, 0.5)]),
    shares=st.lists(st.sampled_from([0, 1e-9, 0.3, 1]), min_size=3, max_size=3),
)
def test_every_answer_within_its_bounds_can_be_drawn_and_stays_within_them(scale, ends, shares):
    lower, upper = ends
    low, middle, high = (min(upper, lower + share * (upper - lower)) for share in sorted(shares))
    snapshot = study_of(
        questions=f"code,scale,lower,upper\nQ,{scale},{lower},{upper}",
        percentiles=f"panelist,question,p25,p50,p75\nA,Q,{low},{middle},{high}",
    )
    question, rows = snapshot.get(Question, "Q"), snapshot.rows(Percentiles)
    least, most = rows[0].bounded(question).quantile([1e-6, 1 - 1e-6])
    assert lower * (1 - 1e-12) <= least <= most <= upper * (1 + 1e-12)
    assert len(PercentilesTask().feedback(snapshot, question, rows).picture.dots) == 20
