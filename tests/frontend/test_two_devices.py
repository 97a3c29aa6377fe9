"""A write that saw an old answer is never applied in silence."""

import pytest

from elicitation.models import Judgement
from elicitation.services.rounds import advance, pending_late
from tests.frontend.forms import Device, numbers, words


def test_a_stale_write_is_kept_aside_and_shown(cracks, pages):
    phone = Device(cracks, "A", "DEPTH")
    laptop = Device(cracks, "A", "DEPTH")
    stranded = phone.type(p50=21, rationale="From the train")
    laptop.save(p50=25)
    phone.send(stranded)
    assert numbers(cracks, "A", "DEPTH") == (10, 25, 40)
    for text in ("There are two versions", "50th percentile: 21", "From the train", "50th percentile: 25"):
        assert text in laptop.reload().text
    assert "waits for your choice" in Device(cracks, "A", "WIDTH").text
    assert "Some work was kept aside" in pages.get(f"/studies/{cracks.pk}/answers/").text


def test_the_expert_chooses_and_the_history_keeps_the_other(cracks, pages):
    first, second, third = (Device(cracks, "A", "DEPTH") for _ in range(3))
    first.save(p50=25)
    second.save(p50=21)
    third.save(p50=22)
    first.reload().choose("use")
    assert numbers(cracks, "A", "DEPTH") == (10, 21, 40)
    assert "two versions" not in first.choose("discard").text
    assert numbers(cracks, "A", "DEPTH") == (10, 21, 40)
    assert "50th percentile: 22" in words(pages.get(f"/studies/{cracks.pk}/history/").text)


def test_edits_to_different_fields_do_not_make_an_answer_that_nobody_gave(cracks):
    phone = Device(cracks, "A", "DEPTH")
    laptop = Device(cracks, "A", "DEPTH")
    laptop.save(p95=400)
    phone.save(p5=1)
    assert numbers(cracks, "A", "DEPTH") == (10, 20, 400)


def test_a_choice_made_on_a_stale_page_is_asked_again(cracks):
    phone = Device(cracks, "A", "DEPTH")
    laptop = Device(cracks, "A", "DEPTH")
    laptop.save(p50=25)
    phone.save(p50=21)
    phone.reload()
    laptop.save(p50=26)
    assert "two versions" in phone.choose("use").text
    assert numbers(cracks, "A", "DEPTH") == (10, 26, 40)


def test_a_lost_reply_is_no_conflict(cracks):
    phone = Device(cracks, "A", "DEPTH")
    phone.send(phone.type(p50=21), reply_arrives=False)
    assert not phone.save(p50=22)["outdated"]
    assert numbers(cracks, "A", "DEPTH") == (10, 22, 40)


def test_a_write_that_comes_twice_or_out_of_order_changes_nothing(cracks):
    phone = Device(cracks, "A", "DEPTH")
    slow = phone.type(p50=21)
    quick = phone.type(p50=22)
    for request in (quick, slow):
        phone.send(request)
    assert numbers(cracks, "A", "DEPTH") == (10, 22, 40)
    Device(cracks, "A", "DEPTH").save(p50=23)
    phone.send(quick)
    assert numbers(cracks, "A", "DEPTH") == (10, 23, 40)
    assert "two versions" not in phone.reload().text


def test_an_open_page_does_not_undo_what_a_facilitator_recorded(cracks, api):
    phone = Device(cracks, "A", "DEPTH")
    phone.save(p50=21)
    row = {"panelist": "A", "question": "DEPTH", "p5": 1, "p50": 2, "p95": 3}
    api.post(f"/api/v1/studies/{cracks.pk}/judgements/percentiles/", row)
    phone.save(rationale="One more thing")
    assert numbers(cracks, "A", "DEPTH") == (1, 2, 3)


def test_accepting_a_late_answer_never_overwrites_a_newer_one(cracks, pages, api):
    advance(cracks, "close")
    Device(cracks, "A", "DEPTH").save(p50=21)
    advance(cracks, "reopen")
    Device(cracks, "A", "DEPTH").save(p50=25)
    late = pending_late(cracks).get().pk
    judgements = Judgement.objects.count()
    refusal = pages.post(f"/studies/{cracks.pk}/answers/late/{late}/", {"accept": ""}, follow=True).text
    assert numbers(cracks, "A", "DEPTH") == (10, 25, 40)
    assert "has given a newer answer" in refusal
    assert 'name="accept"' not in refusal
    url = f"/api/v1/studies/{cracks.pk}/late-answers/{late}/"
    assert [api.post(url, {"accept": accept}).status_code for accept in (True, False)] == [400, 204]
    assert Judgement.objects.count() == judgements


def test_late_answers_of_two_rounds_can_both_be_accepted(cracks, api):
    advance(cracks, "close")
    Device(cracks, "A", "DEPTH").save(p50=21)
    for step in ("reveal", "next", "close"):
        advance(cracks, step)
    Device(cracks, "A", "DEPTH").save(p50=22)
    for late in pending_late(cracks):
        assert api.post(f"/api/v1/studies/{cracks.pk}/late-answers/{late.pk}/", {"accept": True}).status_code == 204
    assert numbers(cracks, "A", "DEPTH") == (10, 22, 40)


@pytest.mark.parametrize("typed", [{"p95": 400}, {"p95": ""}], ids=["held", "unfinished"])
def test_a_draft_does_not_hide_what_a_facilitator_recorded_after_it(cracks, api, typed):
    advance(cracks, "close")
    Device(cracks, "A", "DEPTH").save(**typed)
    row = {"panelist": "A", "question": "DEPTH", "p5": 1, "p50": 2, "p95": 3}
    api.post(f"/api/v1/studies/{cracks.pk}/judgements/percentiles/", row)
    advance(cracks, "reopen")
    phone = Device(cracks, "A", "DEPTH")
    assert "There are two versions" in phone.text
    phone.save(rationale="x")
    assert numbers(cracks, "A", "DEPTH") == (1, 2, 3)


def test_the_expert_is_told_of_a_declined_late_answer_until_they_answer_again(cracks, api):
    advance(cracks, "close")
    Device(cracks, "A", "DEPTH").save(p95=400)
    api.post(f"/api/v1/studies/{cracks.pk}/late-answers/{pending_late(cracks).get().pk}/", {"accept": False})
    advance(cracks, "reopen")
    phone = Device(cracks, "A", "DEPTH")
    assert "The facilitator declined what you sent" in phone.text
    phone.save(p95=50)
    assert "declined what you sent" not in phone.reload().text
