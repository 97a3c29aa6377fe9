"""Reviewing masked words, revealing and publishing. Every name and address here is invented."""

import re

import pytest
from django.test import Client

from accounts.services import create_user
from assessment.models import Run
from assessment.tasks import compute
from elicitation.anonymity.letters import for_readers
from elicitation.examples import example, example_names
from elicitation.models import Membership
from elicitation.services import panel, setup
from elicitation.services.rounds import advance
from elicitation.services.setup import add_rows
from elicitation.services.studies import import_study
from elicitation.storage import setup_of, snapshot_of
from elicitation.tables import Snapshot, export, read_files
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.questions import Question
from frontend.expert.assignments import assignments_of
from publishing.editions import Edition
from publishing.services import publish, share
from tests.frontend.forms import Device
from tests.frontend.test_anonymity import crawl
from tests.masking import MASK, RATIONALE, named_study
from tests.support import problems

SURNAMES = ("Quillfeather", "Ombrelune", "Varnhollow")
REVIEWED = f"The inspection in May found rust. {MASK} saw it too, at {MASK}."


@pytest.fixture
def study(owner):
    return named_study(owner)


@pytest.fixture
def base(study):
    return f"/studies/{study.pk}/"


def question_page(study, name="Ulf Zarrowby"):
    return f"/e/{study.panel.get(name=name).token}/questions/{setup_of(study).ids['questions', 'Q']}/"


def restore(pages, url, sentence, **fields):
    """Presses Restore beside the marked word that follows this start of a sentence."""
    marked = rf'id="sentence-(\w+)">\s*<span dir="auto">{re.escape(sentence)}<mark>'
    key = re.search(marked, pages.get(url).text)[1]
    assert pages.post(url, {"restore": key, **fields}).status_code == 302
    return key


def review(pages, study):
    url = f"/studies/{study.pk}/answers/masking/"
    key = restore(pages, url, "The inspection in ")
    pages.post(url, {"mask_word": "", "word": "acme"})
    study.refresh_from_db()
    return key


def reveal(study):
    for step in ("close", "reveal"):
        advance(study, step)


def named_in(pages, names=SURNAMES):
    return [(path, name) for path, text in pages.items() for name in names if name in text]


def test_a_name_never_becomes_a_letter(study):
    reveal(study)
    assert f"Unlike {MASK} I trust the seal." in Client().get(question_page(study)).text
    assert study.public_info.purpose == f"Ask {MASK}"


def test_titles_and_wording_name_nobody_to_panelists_or_the_room(study, pages, base):
    seen = crawl(Client(), f"/e/{study.panel.last().token}/tasks/")
    seen["projector"] = pages.get(base + "projector/").text
    assert named_in(seen) == []
    assert f"the valve that {MASK} chose" in seen["projector"]
    assert "Check the masked names" in pages.get(base + "panel/").text


@pytest.mark.parametrize("name", example_names())
def test_no_method_shows_a_panelist_a_name_in_its_wording(owner, name):
    source = example(name)
    rows = [PanelistRow(name="Tor Ombrelune")]
    for table in source.tables.values():
        for row in table:
            rows.append(row.model_copy(update={"text": "As Ombrelune said"}) if hasattr(row, "text") else row)
    study = import_study(owner, Snapshot.of(source.study.model_copy(update={"anonymous": True}), rows))
    reveal(study)
    link = f"/e/{study.panel.last().token}/"
    paths = {task.slug: f"{link}{task.slug}/{pk}/" for task, pk, _ in assignments_of(setup_of(study))}
    seen = {path: Client().get(path, follow=True).text for path in (f"{link}tasks/", *paths.values())}
    assert named_in(seen) == []
    assert any(f"As {MASK} said" in text for text in seen.values())


def test_readers_get_no_name_from_titles_authors_or_the_masking_tables(study, owner, pages, finish, browsing, calling):
    owner.name = "Ida Varnhollow"
    owner.save()
    panel.remove_panelist(study.panel.get(name="Ulf Zarrowby"))
    pages.post(f"/studies/{study.pk}/answers/masking/", {"mask_word": "", "word": "Acme"})
    study.visitor = owner.name
    run = finish(study)
    Run.objects.filter(pk=run.pk).update(started_by=owner.name)
    link = share(study, publish(Edition(study, run), {"summary": "Zarrowby left."}), {"label": "The board"})
    reader = create_user("reader@example.org")
    Membership.objects.create(study=study, user=reader, role="reader")
    url = f"/api/v1/studies/{study.pk}/"
    seen = crawl(browsing(reader), "/") | crawl(Client(), f"/shared/{link.token}/")
    seen |= crawl(calling(reader), url, *(url + path for path in ("runs/", "runs/1/results/", "reports/")))
    assert named_in(seen, (*SURNAMES, "Zarrowby", "Acme", "mq77")) == []


def test_whoever_was_on_the_panel_stays_masked_through_export_and_import(study, owner, finish):
    add_rows(study, [Question(code="R", scale="log", text="Quillfeather, mq77 or Zarrowby?")])
    panel.change_panelist(study.panel.get(name="May Quillfeather"), {"name": "May Newname", "email": ""})
    panel.remove_panelist(study.panel.get(name="Ulf Zarrowby"))
    study.refresh_from_db()
    copy = import_study(owner, read_files([export(snapshot_of(study), "zip")]).snapshot)
    for each in (study, copy):
        assert f"{MASK}, {MASK} or {MASK}?" in finish(each).snapshot


def test_decisions_hold_for_one_occurrence_and_reach_everyone(study, pages, base, finish):
    reveal(study)
    assert f"The inspection in {MASK} found" in Client().get(question_page(study)).text
    key = review(pages, study)
    assert REVIEWED in Client().get(question_page(study)).text
    assert REVIEWED in pages.get(base + "projector/").text
    assert REVIEWED in finish(study).snapshot
    history = pages.get(base + "history/").text
    assert "Restored “May” in “The inspection in May found rust.”" in history
    assert "Masked “acme” everywhere" in history

    pages.post(base + "answers/masking/", {"mask_again": key})
    pages.post(base + "answers/masking/", {"stop_masking": "acme"})
    assert f"The inspection in {MASK} found rust. {MASK} saw it too, at Acme." in pages.get(base + "projector/").text


@pytest.mark.parametrize("form", ["xlsx", "zip"])
def test_decisions_survive_export_and_import(study, owner, pages, form):
    review(pages, study)
    copy = import_study(owner, read_files([export(snapshot_of(study), form)]).snapshot)
    assert snapshot_of(copy) == snapshot_of(study)
    assert REVIEWED in for_readers(snapshot_of(copy)).to_json()


def test_without_the_promise_only_rationales_are_masked_and_only_for_panelists(owner, pages, finish):
    study = named_study(owner, anonymous="no")
    before = finish(study)
    review(pages, study)
    reveal(study)
    page = Client().get(question_page(study)).text
    assert REVIEWED in page
    assert "that Varnhollow chose" in page
    assert finish(study).snapshot_sha256 == before.snapshot_sha256
    assert publish(Edition(study, before), {"summary": "Ask May."}).summary == "Ask May."


@pytest.mark.parametrize("fields", [{"mask_word": "", "word": word} for word in ("", "?!", "x" * 201, "\0")])
def test_a_bad_word_is_explained(study, pages, base, fields):
    assert "notice error" in pages.post(base + "answers/masking/", fields, follow=True).text
    assert not study.items.filter(table="masked_words").exists()


def test_a_late_answer_can_be_reviewed_before_it_is_accepted(study, pages, base):
    reveal(study)
    Client().post(question_page(study), {"p5": 1, "p50": 2, "p95": 3, "rationale": "<b>Late</b>, as Tor knows."})
    assert f"{base}answers/masking/" in pages.get(base + "answers/").text
    page = pages.get(base + "answers/masking/").text
    assert "&lt;b&gt;Late&lt;/b&gt;, as <mark>Tor</mark> knows." in page
    assert "late, not yet accepted" in page


def test_a_name_in_a_code_is_pointed_out(study, pages, base):
    add_rows(study, [Question(code="OMBRELUNE_RATE", scale="log")])
    assert "“OMBRELUNE”: Code of question OMBRELUNE_RATE" in pages.get(base + "answers/masking/").text


def test_revealing_asks_first_and_says_who_has_not_answered(study, pages, base):
    panel.add_panelists(study, [PanelistRow(name="Eva Drafterly")])
    Client().post(question_page(study, "Eva Drafterly"), {"p5": 1})
    advance(study, "close")
    page = pages.post(base + "answers/control/", {"step": "reveal"}, follow=True).text
    study.refresh_from_db()
    assert study.phase == "closed"
    assert re.search(r"Ulf Zarrowby.*1 not begun.*Eva Drafterly.*Only a draft on 1 item", page, re.DOTALL)
    assert "<mark>Ombrelune</mark>" in page
    pages.post(base + "answers/reveal/", {"round": 1})
    study.refresh_from_db()
    assert study.phase == "revealed"


def test_a_word_left_in_the_field_is_masked_before_anything_is_revealed(study, pages, base):
    advance(study, "close")
    assert "<mark>Acme</mark>" in pages.post(base + "answers/reveal/", {"round": 1, "word": "Acme"}, follow=True).text
    study.refresh_from_db()
    assert study.phase == "closed"


def test_a_confirmation_left_open_does_not_reveal_a_later_round(study, pages, base):
    for step in ("close", "reveal", "next", "close"):
        advance(study, step)
    assert "moved on to round 2" in pages.post(base + "answers/reveal/", {"round": 1}, follow=True).text
    study.refresh_from_db()
    assert study.phase == "closed"


def test_the_preview_is_the_readers_page_and_stores_nothing(study, pages, base, run):
    assert "Ulf Zarrowby" in pages.get(base + "runs/1/publish/").text
    page = pages.post(base + "runs/1/publish/", {"summary": "Ombrelune is right.", "preview": ""}, follow=True).text
    assert f"{MASK} is right." in page
    assert "Back to publishing" in page
    assert named_in({"preview": page}) == []
    study.refresh_from_db()
    assert (study.phase, study.publications.count()) == ("open", 0)
    assert "Method and inputs" in pages.get(base + "runs/1/preview/appendix/", follow=True).text
    assert "Ombrelune is right.</textarea>" in pages.get(base + "runs/1/publish/").text


def test_a_summary_is_not_published_before_its_masked_words_were_shown(study, pages, base, run):
    url = base + "runs/1/publish/"
    typed = {"summary": "Repair it by May.\r\nMay disagreed."}
    assert "Nothing is published yet" in pages.post(url, typed, follow=True).text
    restore(pages, url, "Repair it by ", **typed)
    pages.post(url, typed)
    assert study.publications.get().summary == f"Repair it by May.\n{MASK} disagreed."


def test_running_again_keeps_the_summary_and_leads_back(study, pages, base, run):
    typed = {"summary": "Fit the trip."}
    restore(pages, base + "runs/1/publish/", "The inspection in ", **typed)
    assert "masked differently" in pages.post(base + "runs/1/publish/", typed).text
    assert not study.publications.exists()
    waiting = pages.post(base + "runs/1/publish/", {**typed, "run_again": ""})["Location"]
    assert "Waiting to start" in pages.get(waiting).text
    compute(study.runs.get(number=2).pk)
    assert pages.get(waiting, headers={"HX-Request": "true"})["HX-Refresh"] == "true"
    page = pages.get(waiting, follow=True).text
    assert "Publish run 2" in page
    assert "Fit the trip.</textarea>" in page
    pages.post(base + "runs/2/publish/", typed)
    assert study.publications.get().run.number == 2


def test_a_new_panelist_blocks_a_run_only_if_it_names_them(study, run):
    panel.add_panelists(study, [PanelistRow(name="Eva Unmentioned")])
    assert publish(Edition(study, run), {}).number == 1
    panel.add_panelists(study, [PanelistRow(name="Eva Acme")])
    assert "masked differently" in problems(publish, Edition(study, run), {})[0]


def test_the_review_before_publishing_has_texts_that_only_the_run_still_holds(study, pages, base, run):
    Client().post(question_page(study, "Tor Ombrelune"), {"rationale": "Nothing to add."})
    assert "In run 1, and changed since" in pages.get(base + "runs/1/publish/").text


def test_the_api_reviews_decides_and_previews(study, api, finish):
    url = f"/api/v1/studies/{study.pk}/"
    finish(study)
    month = next(word for word in api.get(url + "masking/").json()["words"] if RATIONALE.startswith(word["sentence"]))
    row = {column: month[column] for column in ("word", "sentence", "position")}
    assert api.post(url + "setup/restored_words/", {**row, "position": 1}).status_code == 400
    assert api.post(url + "setup/restored_words/", row).status_code == 201
    assert api.post(url + "setup/masked_words/", {"word": "Acme"}).status_code == 201
    assert [each["name"] for each in api.get(url + "round/unfinished/").json()] == ["Ulf Zarrowby"]
    assert "masked differently" in api.post(url + "runs/1/preview/", {}).json()["run_again"]
    assert api.post(url + "runs/1/publish/", {}).status_code == 400

    assert REVIEWED in finish(study).snapshot
    preview = api.post(url + "runs/2/preview/", {"summary": "Ombrelune is right."}).json()
    assert (preview["run_again"], preview["reveals"]) == ("", True)
    assert preview["summary"] == f"{MASK} is right."
    assert f"Tank review with {MASK}" in preview["report"]
    assert preview["words"][0]["places"] == ["Your summary"]
    assert not study.publications.exists()


def test_the_old_wording_of_a_changed_question_is_masked_too(study, finish):
    setup.change_row(study, setup_of(study).ids["questions", "Q"], {"text": "How often does the valve leak?"})
    run = finish(study)
    for shown in (Device(study, "Tor Ombrelune", "Q").text, run.snapshot, run.results):
        assert f"the valve that {MASK} chose" in shown
        assert "Varnhollow" not in shown
