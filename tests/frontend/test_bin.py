import datetime

import pytest
from django.test import Client
from django.utils import timezone

from elicitation.models import Judgement, Study
from elicitation.services import panel, setup
from elicitation.services.bin import empty_bin
from elicitation.services.members import invite
from elicitation.storage import setup_of, snapshot_of
from elicitation.tables.rows.overrides import Override
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.questions import Question
from publishing.editions import Edition
from publishing.services import publish, share
from tests.frontend.forms import words


def now():
    return snapshot_of(Study.objects.get())


def test_a_deleted_study_opens_for_nobody_and_comes_back_whole(study, run, pages, api, reader, browsing):
    link = share(study, publish(Edition(study, run), {}), {"label": "The board"})
    invitation = invite(study, "new@example.org", "reader")
    visits = [
        (pages, f"/studies/{study.pk}/"),
        (api, f"/api/v1/studies/{study.pk}/"),
        (browsing(reader), f"/studies/{study.pk}/reports/1/"),
        (Client(), f"/shared/{link.token}/"),
        (Client(), f"/join/{invitation.token}/"),
        (Client(), f"/e/{study.panel.first().token}/tasks/"),
    ]
    before = now()
    pages.post(f"/studies/{study.pk}/delete/")
    assert {client.get(path).status_code for client, path in visits} == {404}
    assert str(study) not in browsing(reader).get("/").text + browsing(reader).get("/studies/bin/").text
    assert browsing(reader).post(f"/studies/{study.pk}/restore/").status_code == 404
    assert str(study) in pages.get("/studies/bin/").text
    pages.post(f"/studies/{study.pk}/restore/")
    assert {client.get(path).status_code for client, path in visits} == {200}
    assert now() == before


def test_the_api_uses_the_bin_too(study, api):
    url = f"/api/v1/studies/{study.pk}/"
    assert api.delete(url).status_code == 204
    assert (api.get("/api/v1/studies/").json(), len(api.get("/api/v1/studies/bin/").json())) == ([], 1)
    assert [api.post(f"{url}restore/").status_code, api.get(url).status_code] == [204, 200]


@pytest.mark.parametrize(("days", "kept"), [(29.9, True), (30.1, False)])
def test_the_bin_keeps_a_study_for_thirty_days(study, days, kept):
    Study.objects.update(deleted=timezone.now() - datetime.timedelta(days=days))
    empty_bin()
    assert Study.objects.exists() is Judgement.objects.exists() is kept


@pytest.fixture
def overridden(cracks):
    setup.add_rows(cracks, [Override.parse({"question": "DEPTH", "panelist": "A", "outlier": True, "reason": "R"})])
    return cracks


def test_a_question_comes_back_in_its_place_with_its_answers_and_what_went_with_it(overridden, pages):
    before = now()
    pk = setup_of(overridden).ids["questions", "DEPTH"]
    base = f"/studies/{overridden.pk}/"
    assert "Removed (1)" in pages.post(f"{base}setup/questions/{pk}/remove/", follow=True).text
    assert "How deep is the crack?" in pages.get(f"{base}removed/").text
    pages.post(f"{base}removed/", {"row": pk})
    assert now() == before


def test_a_panelist_comes_back_with_their_answers_and_their_link(overridden, pages, client):
    before = now()
    panelist = overridden.panel.get(name="A")
    link = f"/e/{panelist.token}/tasks/"
    base = f"/studies/{overridden.pk}/"
    assert "Removed (1)" in pages.post(f"{base}panel/{panelist.pk}/remove/", follow=True).text
    assert client.get(link).status_code == 404
    pages.post(f"{base}removed/", {"panelist": panelist.pk})
    assert (now(), client.get(link).status_code) == (before, 200)


def test_a_code_or_a_name_that_is_taken_is_explained(cracks, pages):
    pk = setup_of(cracks).ids["questions", "DEPTH"]
    panelist = cracks.panel.get(name="A")
    setup.remove_row(cracks, pk)
    setup.add_rows(cracks, [Question.parse({"code": "DEPTH", "scale": "log"})])
    panel.remove_panelist(panelist)
    panel.add_panelists(cracks, [PanelistRow(name="a")])
    url = f"/studies/{cracks.pk}/removed/"
    assert "Give that one another code" in pages.post(url, {"row": pk}).text
    assert "Rename them, then restore" in pages.post(url, {"panelist": panelist.pk}).text


def test_a_removed_formula_follows_a_new_code(cracks, api):
    [pk] = setup.add_rows(cracks, [Question.parse({"code": "AREA", "scale": "log", "formula": "DEPTH * WIDTH"})])
    setup.remove_row(cracks, pk)
    setup.change_row(cracks, setup_of(cracks).ids["questions", "WIDTH"], {"code": "SPAN"})
    url = f"/api/v1/studies/{cracks.pk}/removed/"
    assert [row["id"] for row in api.get(url).json()["rows"]] == [pk]
    assert api.post(f"{url}rows/{pk}/").status_code == 204
    assert now().get(Question, "AREA").formula == "DEPTH * SPAN"


def test_answers_that_have_become_impossible_are_listed_before_they_are_withdrawn(cracks, pages):
    panelist = cracks.panel.get(name="A")
    panel.remove_panelist(panelist)
    setup.change_row(cracks, setup_of(cracks).ids["questions", "WIDTH"], {"scale": "probability"})
    url = f"/studies/{cracks.pk}/removed/"
    assert "A’s answer on WIDTH" in words(pages.post(url, {"panelist": panelist.pk}).text)
    assert "A" not in now().panelists
    pages.post(url, {"panelist": panelist.pk, "withdraw": "on"})
    assert [row.question for row in now().judgements() if row.panelist == "A"] == ["DEPTH"]
