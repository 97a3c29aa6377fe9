"""A published report shows the same whatever code is installed later."""

import io
import json
import zipfile

import pytest
from django.db import connection
from django.test import RequestFactory
from django.utils import timezone

from assessment.engine import Results
from elicitation.examples import example
from elicitation.services.studies import import_study
from elicitation.tables import read_files
from elicitation.tables.files import File
from elicitation.tables.rows import JudgementRow
from elicitation.text import wording
from frontend.reader.reports import dashboard_page
from publishing import editions, freezing, notices
from publishing.editions import Edition
from publishing.files import write
from publishing.models import Document, FrozenPart, Publication
from publishing.notices import Notice
from publishing.services import publish, share
from reports import appendix, report
from reports.model import arrange
from reports.numbers import significant
from reports.panel import reading, topic, verdict
from tests.compatibility.shown import FORMS, file_shown, page_shown, report_shown
from tests.reports.documents import squeezed, text_of
from tests.support import one_question

FAULT = "The <b>mean</b> was too low. Run the study again."


@pytest.fixture(autouse=True)
def _forget_what_patched_code_made():
    yield
    significant.cache_clear()
    editions._composed.cache_clear()


@pytest.fixture
def publication(study, run):
    return publish(Edition(study, run), {"summary": "Fit the second trip."})


@pytest.fixture
def download(pages):
    def content(address):
        pages.get(address)
        for pk in Document.objects.values_list("pk", flat=True):
            write(pk)
        reply = pages.get(address)
        assert "attachment" in reply.headers["Content-Disposition"]
        return reply.content

    return content


def install_a_later_release(monkeypatch):
    """It differs in its wording, lead, pool, numbers, appendix, shortening and columns."""
    monkeypatch.setattr(topic.PanelTopic, "headline", lambda self: "Later words.")
    monkeypatch.setattr(verdict.VerdictWords, "standing", lambda self: "A later badge")
    monkeypatch.setattr(report.Report, "_usual_lead", lambda self: self.topics[-1])
    monkeypatch.setattr(topic.PanelTopic, "pool", "geometric")
    monkeypatch.setattr(reading.PanelReading, "number", lambda self, value: f"about {value}")
    monkeypatch.setattr(wording, "_trim", lambda text: text.replace(".", ","))
    monkeypatch.setattr(appendix, "MAX_ROWS", 1)
    monkeypatch.setattr(arrange, "MANY", 0)
    monkeypatch.setattr(JudgementRow, "column_order", classmethod(lambda kind, extra: ["later"]))
    editions._composed.cache_clear()
    Document.objects.all().delete()


@pytest.mark.one_database
@pytest.mark.parametrize("name", ["tank-farm", "air-traffic"])
def test_a_later_release_changes_no_format(pages, api, owner, finish, download, monkeypatch, name):
    study = import_study(owner, example(name))
    publish(Edition(study, finish(study)), {"summary": "Fit the second trip."})
    address = f"/studies/{study.pk}/"

    def shown():
        listed = [api.get(f"/api/v1{address}reports/").json(), page_shown(pages.get("/").text)]
        return [*listed, report_shown(pages, f"{address}reports/1/", download)]

    before = shown()
    install_a_later_release(monkeypatch)
    assert "Later words." in pages.get(f"{address}runs/1/").text
    editions._composed.cache_clear()
    monkeypatch.setattr(Results, "model_validate_json", None)
    assert shown() == before


def test_publishing_freezes_what_the_draft_showed(pages, study, publication):
    for query in ("?topic=questions:FIRE", "?topic=questions:DETECT&axis=log&curve=density", "appendix/"):
        draft, frozen = (
            page_shown(pages.get(f"/studies/{study.pk}/{kind}/1/{query}").text) for kind in ("runs", "reports")
        )
        assert frozen["charts"] == draft["charts"]
        only_published = [line for line in frozen["text"] if line not in draft["text"]]
        # The line that names the report, and the footer, which in a draft links to the settings.
        assert [line for line in only_published if "eport 1" not in line and "seed" not in line] == []


def test_a_preview_shows_the_report_and_stores_nothing(owner, study, run):
    request = RequestFactory().get("/")
    request.user = owner
    unsaved = Publication(number=1, summary="Fit the second trip.", author="The owner", created=timezone.now())
    page = dashboard_page(request, Edition(study, run, unsaved), "/").text
    assert "Fit the second trip." in page
    assert editions.report_of(run).lead.title in page
    assert (Publication.objects.count(), FrozenPart.objects.count()) == (0, 0)


def test_no_report_is_composed_inside_a_transaction(pages, study, run, monkeypatch):
    depths, freeze = [], freezing.freeze

    def watched(content):
        depths.append(len(connection.atomic_blocks))
        return freeze(content)

    monkeypatch.setattr(freezing, "freeze", watched)
    publish(Edition(study, run), {})
    FrozenPart.objects.all().delete()  # as 0.1.0 left it
    for _ in range(2):
        assert pages.get(f"/studies/{study.pk}/reports/1/").status_code == 200
    assert depths == [len(connection.atomic_blocks)] * 2


def test_of_two_readers_who_open_an_old_report_at_once_the_first_freezes_it(pages, study, publication, monkeypatch):
    FrozenPart.objects.all().delete()
    freeze = freezing.freeze

    def overtaken(content):
        parts = freeze(content)
        freezing._store(publication, parts)
        return dict.fromkeys(parts, b"The slower reader's")

    monkeypatch.setattr(freezing, "freeze", overtaken)
    assert publication.headline in pages.get(f"/studies/{study.pk}/reports/1/").text


def test_tools_say_that_they_are_not_part_of_the_report(pages, owner, study, run, publication, finish):
    publish(Edition(study, run), {})
    addresses = [f"{study.pk}/KIND/1/fits/?topic=questions:FIRE"]
    for name, page in (("cooling-water", "model/"), ("train-derailment", "?topic=covariance")):
        other = import_study(owner, example(name))
        publish(Edition(other, finish(other)), {})
        addresses.append(f"{other.pk}/KIND/1/{page}")
    for address in addresses:
        draft, published = (pages.get(f"/studies/{address.replace('KIND', kind)}").text for kind in ("runs", "reports"))
        assert ("Riskpanel that is installed" in draft, "Riskpanel that is installed" in published) == (False, True)
    assert "Riskpanel that is installed" in pages.get(f"/studies/{study.pk}/reports/2/compare/").text


def test_a_notice_stands_beside_the_report_on_pages_and_in_the_api(pages, client, api, study, publication, monkeypatch):
    address = f"/studies/{study.pk}/reports/1/"
    before = page_shown(pages.get(address).text)["text"]
    monkeypatch.setattr(notices, "NOTICES", (Notice(FAULT, (publication.run.version,)),))
    after = page_shown(pages.get(address).text)["text"]
    assert [line for line in after if line not in before] == ["Notice, added after publication.", FAULT]
    for page in ("/", f"{address}appendix/", f"{address}?topic=questions:FIRE", f"{address}download/study/"):
        assert FAULT in page_shown(pages.get(page).text)["text"]
    link = share(study, publication, {"label": "The board"})
    assert FAULT in page_shown(client.get(f"/shared/{link.token}/").text)["text"]
    assert api.get(f"/api/v1/studies/{study.pk}/reports/").json()[0]["notices"] == [FAULT]
    assert "Notice, added" not in pages.get(f"/studies/{study.pk}/runs/1/").text


@pytest.mark.parametrize("form", FORMS)
def test_a_file_that_was_made_already_picks_up_a_notice(study, run, publication, download, monkeypatch, form):
    address = f"/studies/{study.pk}/reports/1/download/{form}/?file"
    before = download(address)
    monkeypatch.setattr(notices, "NOTICES", (Notice(FAULT, (run.version,)),))
    after = download(address)
    if form == "study":
        assert file_shown(form, after) == file_shown(form, before) | {"NOTICE.md": FAULT}
        assert read_files([File("study.zip", after)]).snapshot.sha256() == run.snapshot_sha256
    else:
        assert [squeezed(FAULT) in text_of(f".{form}", content) for content in (before, after)] == [False, True]
    if form == "json":
        assert json.loads(after)["report"]["notices"] == [FAULT]
    assert Document.objects.count() <= 1


def test_a_notice_concerns_only_the_reports_that_it_names(publication, monkeypatch):
    this = (publication.run.version,)
    declared = (
        Notice("Another release.", ("0.0.1",)),
        Notice("It has a bias assessment.", this, lambda run: "bias" in run.results),
        Notice("It has a formula.", this, lambda run: any(row.get("formula") for row in run.inputs["questions"])),
    )
    monkeypatch.setattr(notices, "NOTICES", declared)
    assert publication.notices == ["It has a formula."]


def test_a_readers_study_download_holds_no_realization(owner, browsing, reader, finish, download):
    answers = {"A": (1, 2, 3)}
    study = import_study(owner, one_question(answers, questions="code,scale,realization\nQ,linear,73519"))
    study.memberships.create(user=reader, role="reader")
    publish(Edition(study, finish(study)), {})
    address = f"/studies/{study.pk}/reports/1/download/study/?file"
    contents = (download(address), browsing(reader).get(address).content)
    assert [b"73519" in zipfile.ZipFile(io.BytesIO(each)).read("questions.csv") for each in contents] == [True, False]
