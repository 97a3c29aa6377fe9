import pytest
from django.test import Client

from elicitation.models import Judgement, Panelist
from elicitation.services import panel, setup
from elicitation.storage import setup_of, snapshot_of
from elicitation.tables.rows.questions import Percentiles

GOOD = {"p5": "1 in 1000", "p95": "0.5", "p50": "2%"}


@pytest.fixture
def link(study):
    return f"/e/{study.panel.get(name='F').token}/"


@pytest.fixture
def form(study, link):
    return f"{link}questions/{setup_of(study).ids['questions', 'OVERFILL']}/"


def save(form, **typed):
    return Client(enforce_csrf_checks=True).post(form, typed, headers={"Accept": "application/json"}).json()


def counted(study):
    return snapshot_of(study).answer(Percentiles, "F", "OVERFILL")


def test_bounds_come_first_and_nothing_is_filled_in(client, study, link):
    page = client.get(f"{link}questions/{setup_of(study).ids['questions', 'DETECT']}/")
    assert list(page.context["card"].typed.items())[:5] == [(name, "") for name in ("p5", "p95", "p25", "p75", "p50")]


def test_an_answer_comes_back_as_a_picture_and_a_sentence(client, study, form):
    reply = save(form, **GOOD)
    assert "1 chance in 20 that it is above 0.5 per year" in reply["feedback"]
    assert (reply["feedback"].count("<circle"), reply["status"], reply["done"]) == (20, "Saved", 1)
    assert counted(study).stated == {5: 0.001, 50: 0.02, 95: 0.5}
    assert 'value="1 in 1000"' in client.get(form).text


def test_an_impossible_answer_is_explained_and_kept_but_does_not_count(client, study, link, form):
    save(form, **GOOD)
    reply = save(form, p95="0.0001")
    assert "is below 0.02" in reply["errors"]["p95"]
    assert "last complete answer (0.001, 0.02, 0.5) counts" in reply["status"]
    assert counted(study).stated[95] == 0.5
    assert 'value="0.0001"' in client.get(link, follow=True).text


def test_an_unfinished_answer_is_a_draft_without_errors(study, form):
    reply = save(form, p5="0.1", rationale="So far")
    assert (reply["errors"], reply["progress"], counted(study)) == ({}, "draft", None)


def test_a_stale_tab_changes_only_what_it_touched(study, form):
    save(form, **GOOD, rationale="From the first tab")
    assert save(form, p95="0.6")["typed"]["rationale"] == counted(study).rationale == "From the first tab"


def test_declining_and_changing_ones_mind(study, form):
    save(form, **GOOD)
    assert (save(form, declined="yes")["done"], counted(study).declined) == (1, True)
    assert (save(form, declined="")["progress"], counted(study).stated[50]) == ("answered", 0.02)


def test_emptying_the_form_withdraws_the_answer(study, form):
    save(form, **GOOD)
    assert (save(form, p5="", p50="", p95="")["done"], counted(study)) == (0, None)
    assert Judgement.objects.filter(panelist__name="F").count() == 2


def test_the_link_welcomes_then_resumes_even_without_scripts(client, link, form):
    assert "Who sees your name" in client.get(link).text
    following = client.post(form, GOOD).url
    assert client.get(link).url == following != form


def test_nothing_of_other_panelists_or_the_truth_is_shown(client, study, link, form):
    setup.change_row(study, setup_of(study).ids["questions", "OVERFILL"], {"realization": 0.0777})
    seen = "".join(client.get(path).text for path in (link, f"{link}tasks/", form)) + str(save(form, **GOOD))
    assert not [secret for secret in ("0.0777", "gauges stick", "0.015", "900 fillings") if secret in seen]


def test_links_are_stored_hashed_and_can_be_renewed(client, study, link):
    assert link.split("/")[2] not in str(list(Panelist.objects.values()))
    panelist = study.panel.get(name="F")
    panel.renew_link(panelist)
    assert [client.get(path).status_code for path in (link, f"/e/{panelist.token}/")] == [404, 200]


def test_a_facilitator_types_the_agreed_answer_under_their_own_name(pages, owner, study):
    question = setup_of(study).ids["questions", "IGNITE"]
    form = f"/studies/{study.pk}/answers/{panel.agreed_seat(study).pk}/questions/{question}/"
    forged = Client(enforce_csrf_checks=True)
    forged.cookies = pages.cookies
    assert (forged.post(form, GOOD).status_code, pages.post(form, GOOD).status_code) == (403, 302)
    assert snapshot_of(study).answer(Percentiles, "(agreed)", "IGNITE").entered_by == "The owner"
