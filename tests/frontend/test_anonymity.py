"""A study full of things that must not leak, read through every page and download of every role."""

import io
import re
import zipfile

import pytest
from django.test import Client

from accounts.services import create_user
from elicitation.anonymity.letters import draw_letters
from elicitation.models import Membership
from elicitation.services import panel
from elicitation.services.answers import record
from elicitation.services.rounds import advance
from elicitation.services.studies import change_settings, create_study, import_study
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.questions import Percentiles
from publishing.editions import Edition
from publishing.files import FORMATS, write
from publishing.models import Document
from publishing.services import publish, share
from tests.support import problems, study_of

NAMES = ["Secretone", "Secrettwo", "Secretthree"]
SECRETS = [*NAMES, "hidden@example.org", "7.4321", "Unrevealed", "8.7654"]


@pytest.fixture
def world(owner, finish):
    study = import_study(
        owner,
        study_of(
            study="key,value\nanonymous,yes\npurpose,Chaired with Secretone",
            panelists="name,email\nSecretone,hidden@example.org",
            questions="code,scale,realization\nQ,log,7.4321\nR,linear,7.4321",
            percentiles="panelist,question,p5,p50,p95,rationale,entered_by\n"
            + "".join(
                f"{name},{code},{9**at},{2 * 9**at},{3 * 9**at},Unlike secretthree,Secretone\n"
                for at, name in enumerate(NAMES)
                for code in "QR"
            ),
            outlier_overrides="question,panelist,outlier,group,reason\nQ,Secretone,yes,Secretone’s camp,Ask Secretone",
        ),
    )
    publication = publish(Edition(study, finish(study)), {"summary": "Secretthree disagreed."})
    advance(study, "next")
    record(
        study,
        [
            Percentiles.parse(
                {"panelist": "Secrettwo", "question": "Q", "p5": 1, "p95": 8.7654, "rationale": "Unrevealed"}
            )
        ],
    )
    finish(study)
    reader = create_user("reader@example.org")
    Membership.objects.create(study=study, user=reader, role="reader")
    return study, reader, share(study, publication, {"label": "The board"})


def text_of(response):
    content = io.BytesIO(response.content)
    if not zipfile.is_zipfile(content):
        return response.content.decode(errors="replace")
    archive = zipfile.ZipFile(content)
    return "".join(archive.read(name).decode(errors="replace") for name in archive.namelist())


def crawl(client, *starts):
    seen = {}
    pending = list(starts)
    while pending:
        path = pending.pop()
        if path not in seen:
            response = client.get(path, follow=True)
            queued = list(Document.objects.filter(state="queued").values_list("pk", flat=True))
            if queued:
                for document in queued:
                    write(document)
                response = client.get(path)
            assert response.status_code == 200, path
            seen[path] = text_of(response)
            links = re.findall(r'href="(/(?!static|api|account)[^"#]*)', seen[path])
            pending += [link.replace("&amp;", "&") for link in links]
    return seen


def leaks(pages, allowed=()):
    return [
        (path, secret)
        for path, text in pages.items()
        for secret in SECRETS
        if secret not in allowed and secret.lower() in text.lower()
    ]


def test_the_facilitator_does_see_the_secrets(world, pages):
    study, *_ = world
    assert {secret for _, secret in leaks({"": text_of(pages.get(f"/studies/{study.pk}/export/zip/"))})} == set(SECRETS)


def test_a_reader(world, browsing):
    pages = crawl(browsing(world[1]), "/")
    assert len(pages) > 10
    assert leaks(pages) == []


def test_a_link(world):
    pages = crawl(Client(), f"/shared/{world[2].token}/")
    assert any("download/xlsx" in path for path in pages)
    assert leaks(pages) == []


def test_a_reader_through_the_api(world, calling):
    study, reader, _ = world
    url = f"/api/v1/studies/{study.pk}/"
    paths = ["", "runs/", "runs/1/results/", "reports/", *(f"reports/1/download/{form}/" for form in FORMATS)]
    assert leaks(crawl(calling(reader), "/api/v1/studies/", *(url + path for path in paths))) == []
    assert calling(reader).get(url + "runs/2/results/").status_code == 404


def test_an_expert_sees_only_their_own_name(world):
    pages = crawl(Client(), f"/e/{world[0].panel.get(name='Secretthree').token}/")
    assert any("The panel in round 1" in text for text in pages.values())
    assert leaks(pages, allowed=["Secretthree"]) == []


def test_the_projector(world, pages):
    study, *_ = world
    url = f"/studies/{study.pk}/projector/"
    assert leaks({url: pages.get(url).text}) == []
    for step in ("close", "reveal"):
        advance(study, step)
    assert leaks({url: pages.get(url).text}, allowed=["Unrevealed"]) == []


def test_the_promise_cannot_be_withdrawn_once_someone_has_answered(world, owner):
    assert "cannot be withdrawn" in problems(change_settings, world[0], {"anonymous": False})[0]
    fresh = create_study(owner, {"title": "T", "anonymous": True})
    change_settings(fresh, {"anonymous": False})
    assert not fresh.info.anonymous


def test_a_run_from_before_the_promise_cannot_be_published(study, run):
    change_settings(study, {"anonymous": True})
    assert "holds names" in problems(publish, Edition(study, run), {})[0]


def test_letters_follow_neither_names_nor_the_order_of_adding(owner):
    assert len({tuple(draw_letters(5)) for _ in range(30)}) > 5
    study = create_study(owner, {"title": "T", "anonymous": True})
    letters = [panel.add_panelists(study, [PanelistRow(name=f"P{at:02}")])[0].letter for at in range(30)]
    assert len(set(letters)) == 30
    assert letters[:20] != sorted(letters[:20])


def test_no_letter_is_another_panelists_name():
    assert sorted(draw_letters(3, names="ABC")) == ["D", "E", "F"]


def test_a_report_from_before_the_promise_is_owned_up_to(study, run, pages, client):
    publish(Edition(study, run), {})
    change_settings(study, {"anonymous": True})
    about = client.get(f"/e/{study.panel.first().token}/about/").text
    assert "An earlier report was published with names" in about
    assert "in every report" not in about
    for page in ("", "settings/", "runs/1/publish/"):
        assert "Withdraw report 1" in pages.get(f"/studies/{study.pk}/{page}").text
