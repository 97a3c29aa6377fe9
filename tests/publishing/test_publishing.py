import json
from datetime import timedelta

import pytest
from django.utils import timezone

from assessment.tasks import compute
from elicitation.examples import example
from elicitation.services.answers import record
from elicitation.services.rounds import advance
from elicitation.services.studies import import_study
from elicitation.tables.rows.bias import ParameterRating
from elicitation.tables.rows.questions import Percentiles
from publishing.editions import Edition
from publishing.files import file_of, write
from publishing.models import Document, ShareLink
from publishing.services import publish, share
from tests.frontend.forms import OpenForm
from tests.support import problems, riskpanel, without_options

CHANGE = {"panelist": "D", "question": "OVERFILL", "p5": 0.001, "p50": 0.004, "p95": 0.02}


@pytest.fixture
def publication(study, run):
    return publish(Edition(study, run), {"summary": "Fit the second trip."})


def test_readers_see_only_what_is_published(browsing, reader, pages, study, run):
    client, url = browsing(reader), f"/studies/{study.pk}/"
    assert "No report yet" in client.get(url, follow=True).text
    assert client.get(url + "runs/1/").status_code == 404
    assert "also closes and reveals round 1" in pages.get(url + "runs/1/publish/").text
    pages.post(url + "runs/1/publish/", {"summary": "Fit the second trip."})
    assert "Fit the second trip." in client.get(url, follow=True).text
    assert "Mean above the target" in client.get("/").text
    pages.post(url + "reports/1/share/", {"withdraw": ""})
    assert client.get(url + "reports/1/").status_code == 404


def test_a_withdrawn_report_offers_no_link(pages, study, publication):
    url = f"/studies/{study.pk}/reports/1/share/"
    pages.post(url, {"label": "Board", "days": 30})
    offers = ("see it when they sign in", "Create link", publication.links.get().token)
    assert all(offer in pages.get(url).text for offer in offers)
    pages.post(url, {"withdraw": ""})
    assert not any(offer in pages.get(url).text for offer in offers)


def test_the_first_screen_gives_the_verdict_and_whether_outliers_change_it(pages, owner, finish):
    study = import_study(owner, without_options(example("air-traffic")))
    publish(Edition(study, finish(study)), {})
    page = pages.get(f"/studies/{study.pk}/reports/1/").text.partition('id="intervals"')[0]
    for words in (
        "expected risk is 0.49",
        "Expected risk above the target",
        "The chance of exceeding the target is 21%.",
        "If D is right, the expected risk is above the target.",
        "Routes are not used semi-circularly",
        "invented",
    ):
        assert words in page


def test_later_answers_never_change_a_report(api, study, publication, finish):
    url = f"/api/v1/studies/{study.pk}/reports/1/download/json/"
    before = api.get(url).content
    advance(study, "next")
    record(study, [Percentiles.parse(CHANGE)])
    finish(study)
    assert api.get(url).content == before


def test_a_link_opens_one_report_until_it_expires_or_is_revoked(client, pages, study, publication):
    first, second = (share(study, publication, {"label": "The board", "days": 1}) for _ in range(2))
    assert [client.get(f"/shared/{first.token}/{page}").status_code for page in ("", "appendix/", "compare/")] == [
        200,
        200,
        404,
    ]
    ShareLink.objects.filter(pk=first.pk).update(expires=timezone.now() - timedelta(seconds=1))
    pages.post(f"/studies/{study.pk}/reports/1/share/", {"revoke": second.pk})
    assert [client.get(f"/shared/{link.token}/").status_code for link in (first, second)] == [404, 404]


def test_a_reports_study_download_reproduces_its_numbers(api, calling, reader, study, tmp_path):
    url = f"/api/v1/studies/{study.pk}/"
    api.post(url + "runs/", {"seed": 9, "samples": 5000})
    compute(study.runs.get().pk)
    assert api.post(url + "runs/1/publish/", {"summary": "S"}).json()["number"] == 1
    (tmp_path / "study.zip").write_bytes(calling(reader).get(url + "reports/1/download/study/").content)
    again = riskpanel("assess", tmp_path / "study.zip", "--json")
    assert json.loads(again.stdout) == calling(reader).get(url + "runs/1/results/").json()


def test_a_worker_makes_a_long_file_once_and_again_if_it_died(study, run, publication):
    edition = Edition(study, run, publication)
    assert (file_of(edition, "xlsx"), file_of(edition, "xlsx")) == (None, None)
    Document.objects.update(state="running", heartbeat=timezone.now() - timedelta(minutes=5))
    assert file_of(edition, "xlsx") is None
    for _ in range(2):
        write(Document.objects.get().pk)
    assert (file_of(edition, "xlsx").content[:2], Document.objects.get().attempts) == (b"PK", 1)


def test_a_file_that_cannot_be_made_says_so_and_can_be_asked_for_again(study, run):
    file_of(Edition(study, run), "pdf")
    Document.objects.update(state="running", attempts=3, heartbeat=timezone.now() - timedelta(minutes=5))
    assert "interrupted" in problems(file_of, Edition(study, run), "pdf")[0]
    assert file_of(Edition(study, run), "pdf") is None


def test_comparing_names_what_moved_and_who_moved_it(pages, study, run, finish):
    record(study, [Percentiles.parse(CHANGE)])
    finish(study)
    sections = pages.get(f"/studies/{study.pk}/runs/2/compare/").context["sections"]
    assert sections[0].blocks[0].text == "2 results moved, and 1 judgement changed."
    effects = {section.blocks[1].rows[0][-1] for section in sections[1:]}
    assert effects == {"median ÷50", "median ÷50, together"}


def test_comparing_ranks_changed_ratings_by_their_effect(api, owner, finish):
    study = import_study(owner, example("air-traffic"))
    finish(study)
    changes = [("TURN", "Minor", None, "Minor"), ("FLOW", "Significant", None, "Considerable")]
    columns = ("parameter", "uncertainty", "bias", "sensitivity")
    record(study, [ParameterRating.parse({"panelist": "D", **dict(zip(columns, row, strict=True))}) for row in changes])
    finish(study)
    rows = api.get(f"/api/v1/studies/{study.pk}/runs/2/compare/1/").json()[1]["blocks"][1]["rows"]
    assert [(row[1], row[-1]) for row in rows] == [("FLOW", "expected risk ÷25"), ("TURN", "expected risk ÷1.02")]


def test_a_second_click_publishes_nothing(pages, study, run):
    form = OpenForm(pages, f"/studies/{study.pk}/runs/1/publish/")
    fields = form.fields
    assert form.save()
    assert "Report 1 was published while this page was open" in pages.post(form.url, fields).text
    assert study.publications.count() == 1
