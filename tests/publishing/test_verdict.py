"""The verdict in the list of studies and in the API, the brief's downloads, and notices on drafts."""

import pytest
from lxml import html

from publishing import notices
from publishing.editions import Edition
from publishing.files import write
from publishing.models import Document, FrozenPart, Publication
from publishing.notices import Notice
from publishing.services import publish, withdraw
from reports.model import brief
from tests.reports.documents import squeezed, text_of
from tests.reports.first_pages import STANDING, invent

FAULT = "An invented fault."


def downloaded(api, address):
    assert api.get(address).status_code == 202
    write(Document.objects.latest("pk").pk)
    return api.get(address)


def test_the_list_and_the_api_give_the_badge_and_picture_without_the_report(pages, api, study, run, monkeypatch):
    invent(monkeypatch)
    publish(Edition(study, run), {})
    FrozenPart.objects.all().delete()
    page = html.fromstring(pages.get("/").text)
    assert page.xpath("//*[@class='badge above']/text()") == [STANDING]
    assert page.xpath("//svg/rect[@class='above']/@x") == ["60.0"]
    assert page.xpath("//svg/path[@class='mean']/@d")[0].startswith("M66.0 ")
    [reply] = api.get(f"/api/v1/studies/{study.pk}/reports/").json()
    assert (reply["badge"], reply["region"], reply["picture"]["means"]) == (STANDING, "above", [66])
    assert not FrozenPart.objects.exists()


@pytest.mark.parametrize(("stored", "kind"), [("more likely below", "badge"), ("very likely above", "badge above")])
def test_an_older_report_keeps_its_words_in_the_list(pages, study, run, stored, kind):
    Publication.objects.create(study=study, run=run, number=1, standing=stored)
    page = html.fromstring(pages.get("/").text)
    assert page.xpath(f"//*[@class='{kind}']/text()") == [f"{stored.capitalize()} target"]
    assert page.xpath("//svg") == []


@pytest.mark.parametrize("suffix", ["pdf", "docx"])
def test_the_brief_is_frozen_with_the_report(pages, api, study, run, monkeypatch, suffix):
    publish(Edition(study, run), {"summary": "Fit the trip."})
    monkeypatch.setattr(brief, "_FULL_RECORD", "Later words.")
    assert f"download/brief-{suffix}/" in pages.get(f"/studies/{study.pk}/reports/1/").text
    report, draft = (
        downloaded(api, f"/api/v1/studies/{study.pk}/{kind}/1/download/brief-{suffix}/") for kind in ("reports", "runs")
    )
    assert f"report-1-brief.{suffix}" in report["Content-Disposition"]
    assert "Fitthetrip." in text_of(f".{suffix}", report.content)
    assert ["Laterwords." in text_of(f".{suffix}", each.content) for each in (report, draft)] == [False, True]


def test_a_draft_shows_the_notices_on_its_run(pages, api, study, run, monkeypatch):
    address = f"/studies/{study.pk}/runs/1/"
    assert "An earlier version" not in pages.get(address).text
    monkeypatch.setattr(notices, "NOTICES", (Notice(FAULT, (run.version,)),))
    for page in ("", "appendix/", "publish/", "fits/?topic=questions:FIRE", "download/txt/?file"):
        text = squeezed(pages.get(address + page).text)
        assert squeezed(FAULT) in text
        assert squeezed("An earlier version computed this run") in text
        assert "afterpublication" not in text
    assert pages.get(f"{address}download/json/?file").content.decode().count(FAULT) == 1


def test_a_withdrawn_report_takes_no_new_link(pages, api, study, run):
    publication = publish(Edition(study, run), {})
    withdraw(study, publication)
    reply = api.post(f"/api/v1/studies/{study.pk}/reports/1/links/", {"label": "The board"})
    assert reply.status_code == 400
    assert reply.json()["problems"][0]["message"] == "Report 1 is withdrawn, so no link could open it."
    pages.post(f"/studies/{study.pk}/reports/1/share/", {"label": "The board"})
    assert not publication.links.exists()
