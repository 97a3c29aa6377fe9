import pytest
from django.core import mail
from django.test import Client

from elicitation.mail.tasks import deliver
from elicitation.models import Judgement, Study
from elicitation.services import panel, setup
from elicitation.services.rounds import advance, pending_late
from elicitation.storage import setup_of, snapshot_of
from elicitation.tables.rows.questions import Percentiles, Question
from frontend.expert.practice import PUZZLES
from tests.support import problems

ANSWER = {"p5": "0.001", "p50": "0.01", "p95": "0.1"}


def form_of(study, name, code="OVERFILL", task="questions"):
    return f"/e/{study.panel.get(name=name).token}/{task}/{setup_of(study).ids['questions', code]}/"


def save(form, **typed):
    return Client().post(form, typed, headers={"Accept": "application/json"}).json()


def steps(study, *names):
    for name in names:
        advance(study, name)


def counting(name, code="OVERFILL"):
    return snapshot_of(Study.objects.get()).answer(Percentiles, name, code)


def test_the_phases_come_in_order(study):
    assert "the next step is close" in problems(advance, study, "reveal")[0]
    steps(study, "close", "reopen", "close", "reveal")
    assert problems(advance, study, "reopen")
    advance(study, "next")
    assert (study.round, study.phase) == (2, "open")


def test_a_later_round_shows_the_revealed_answers_but_not_the_new_ones(client, study):
    steps(study, "close")
    assert "gauges stick" not in client.get(form_of(study, "A")).text
    steps(study, "reveal", "next")
    save(form_of(study, "B"), rationale="Second thoughts")
    page = client.get(form_of(study, "A")).text
    assert "gauges stick" in page
    assert "A (you)" in page
    assert 'value="0.015"' in page
    assert "Second thoughts" not in page
    assert all("A (you)" in client.get(form_of(study, "A", code)).text for code in ("IGNITE", "DETECT"))


def test_keeping_an_answer_records_it_in_the_new_round(study):
    steps(study, "close", "reveal", "next")
    assert save(form_of(study, "A"), keep="yes", round="2")["progress"] == "answered"
    assert (counting("A").round, counting("A").stated[95], counting("B").round) == (2, 0.015, 1)


def test_the_report_shows_how_the_panel_moved(pages, study, finish):
    steps(study, "close", "reveal", "next")
    save(form_of(study, "D"), **ANSWER)
    finish(study)
    page = pages.get(f"/studies/{study.pk}/results/?topic=questions:OVERFILL").text
    assert "from 0.0078 to 0.00428 per year" in page
    assert "The outliers were D, and are now nobody." in page


@pytest.mark.parametrize(("decision", "median"), [({"accept": ""}, 0.006), ({}, 0.004)])
def test_a_late_answer_waits_for_the_facilitator(pages, study, decision, median):
    steps(study, "close")
    save(form_of(study, "A"), p50="0.005")
    assert "facilitator decides" in save(form_of(study, "A"), p50="0.006")["status"]
    assert counting("A").stated[50] == 0.004
    console = pages.get(f"/studies/{study.pk}/answers/").text
    assert "0.001, 0.006, 0.015" in console
    assert "15 of 18 answers are in" in console
    pages.post(f"/studies/{study.pk}/answers/late/{pending_late(study).get().pk}/", decision)
    assert (counting("A").stated[50], pending_late(study).count()) == (median, 0)
    assert Judgement.objects.filter(late__isnull=False).count() == 2


def test_an_answer_typed_offline_in_an_earlier_round_is_late_for_that_round(api, study):
    steps(study, "close", "reveal", "next")
    save(form_of(study, "F"), **ANSWER, round="1")
    [late] = api.get(f"/api/v1/studies/{study.pk}/late-answers/").json()
    assert (late["round"], late["after_reveal"], counting("F")) == (1, True, None)
    api.post(f"/api/v1/studies/{study.pk}/late-answers/{late['id']}/", {"accept": True})
    assert counting("F").round == 1
    assert not study.panel.get(name="F").drafts.exists()


def test_the_projector_shows_nothing_before_the_reveal_then_the_most_disputed(pages, study):
    setup.move_row(study, setup_of(study).ids["questions", "OVERFILL"], 2)
    url = f"/studies/{study.pk}/projector/"
    steps(study, "close")
    before = pages.get(url).text
    assert "vapour ignites" in before
    assert "ignition sources" not in before
    steps(study, "reveal")
    after = pages.get(url).text
    assert "twelve tanks overflow" in after
    assert "gauges stick" in after


def test_screens_follow_only_when_led(api, client, study):
    room = f"/e/{study.panel.first().token}/room/"
    url = f"/api/v1/studies/{study.pk}/round/"
    api.patch(url, {"current_item": setup_of(study).ids["questions", "DETECT"]})
    assert client.get(room).json() == {"phase": "1 open", "page": ""}
    api.patch(url, {"follow": True})
    assert client.get(room).json()["page"] == form_of(study, "A", "DETECT")


def test_the_console_sends_only_what_has_changed(pages, study):
    url = f"/studies/{study.pk}/answers/"
    poll = f"{url}?seen={pages.get(url).context['fingerprint']}"
    assert pages.get(poll, headers={"HX-Request": "true"}).status_code == 204
    save(form_of(study, "F"), **ANSWER)
    assert "16 of 18" in pages.get(poll, headers={"HX-Request": "true"}).text


def test_the_history_lists_every_change(pages, api, study):
    pages.post(f"/studies/{study.pk}/answers/control/", {"step": "close"})
    api.patch(f"/api/v1/studies/{study.pk}/", {"seed": 5})
    api.post(f"/api/v1/studies/{study.pk}/judgements/percentiles/", {"panelist": "F", "question": "OVERFILL", **ANSWER})
    entries = api.get(f"/api/v1/studies/{study.pk}/history/").json()
    assert [(entry["who"], entry["what"]) for entry in entries[:3]] == [
        ("F, typed by The owner", "Answered OVERFILL in round 1: p5 0.001, p50 0.01, p95 0.1"),
        ("The owner", "Changed the settings: seed from “1” to “5”"),
        ("The owner", "Closed round 1"),
    ]
    assert len(entries) == 19
    assert "Imported the study" in pages.get(f"/studies/{study.pk}/history/").text


def test_invitations_and_reminders(pages, study, settings):
    url = f"/studies/{study.pk}/panel/mail/"
    assert "No mail server" in pages.post(url, follow=True).text
    settings.MAIL_ENABLED = True
    for name in "AF":
        panel.change_panelist(study.panel.get(name=name), {"email": f"{name.lower()}@example.org"})
    assert "B has no e-mail address" in pages.post(url, follow=True).text
    pages.post(url, {"reminder": ""})
    for mailing in study.mailings.order_by("id"):
        deliver(mailing.pk)
    assert [(message.subject[:8], *message.to) for message in mail.outbox] == [
        ("Invitati", "a@example.org"),
        ("Invitati", "f@example.org"),
        ("Reminder", "f@example.org"),
    ]
    assert study.panel.get(name="F").token in mail.outbox[2].body


def test_the_cards_carry_a_code_each(pages, study):
    assert pages.get(f"/studies/{study.pk}/panel/cards/").text.count('class="qr"') == 6


def test_roulette_stores_the_chips_and_their_percentiles(study):
    cells = {"code": "R", "scale": "linear", "method": "roulette", "lower": 0, "upper": 40, "bins": 4}
    setup.add_rows(study, [Question.parse(cells)])
    form = form_of(study, "F", "R", "roulette")
    assert save(form, from_10_to_20="3")["progress"] == "draft"
    assert "whole number" in save(form, from_10_to_20="2.5")["errors"]["from_10_to_20"]
    assert "All your chips are in one range" in save(form, from_10_to_20="20")["feedback"]
    assert (counting("F", "R").chips, counting("F", "R").stated[50]) == ((0, 20, 0, 0), 15)


@pytest.mark.parametrize(("method", "label"), [("quartiles", "Lower quartile"), ("tertiles", "Upper tertile")])
def test_quartiles_and_tertiles(client, study, method, label):
    setup.add_rows(study, [Question.parse({"code": "T", "scale": "probability", "method": method})])
    form = form_of(study, "F", "T")
    page = client.get(form)
    assert page.text.index("Upper plausible limit") < page.text.index(label) < page.text.index("Middle value")
    typed = dict(zip(page.context["card"].fields, ("0", "1", "0.2", "0.4", "0.3"), strict=True))
    assert "almost never" in save(form, **typed)["errors"]["p1"]
    assert save(form, p1="0.2", p99="0.9")["status"] == "Saved"


def test_the_practice_quiz(client, study):
    assert [round(puzzle.truth) for puzzle in PUZZLES] == [32, 3628800, 3355, 1229, 22423, 109, 12, 593775, 519, 66]
    ranges = {f"{end}{at}": value for at in range(10) for end, value in (("low", "10"), ("high", "1e3"))}
    page = client.post(f"/e/{study.panel.first().token}/practice/", ranges).text
    assert "5 of your 10 ranges" in page
    assert "is 0.16%, so your ranges were too narrow" in page
