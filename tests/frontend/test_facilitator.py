from django.core.files.uploadedfile import SimpleUploadedFile

from elicitation.examples import example
from elicitation.models import Study, Upload
from elicitation.services.studies import import_study
from elicitation.storage import setup_of, snapshot_of
from elicitation.tables.rows.questions import Question
from elicitation.tables.rows.risk import Scenario
from frontend.methods.all import SETUP_TABLES
from tests.support import one_question


def questions():
    return setup_of(Study.objects.get()).snapshot.rows(Question)


def test_a_refused_question_keeps_what_was_typed(pages, study):
    typed = {"code": "NEW", "text": "My long wording", "scale": "log", "formula": "OVERFIL * 2"}
    page = pages.post(f"/studies/{study.pk}/setup/questions/add/", typed)
    assert page.context["form"].errors == {"formula": ["There is no question “OVERFIL”. Did you mean OVERFILL?"]}
    assert "My long wording" in page.text
    assert "<details open>" in page.text


def test_moving_and_removing(pages, study):
    url = f"/studies/{study.pk}/setup/questions/{setup_of(study).ids['questions', 'DETECT']}/"
    pages.post(url + "move/", {"up": ""})
    assert [row.code for row in questions()] == ["OVERFILL", "DETECT", "IGNITE", "FIRE"]
    pages.post(url + "remove/")
    assert len(questions()) == 3


def test_pasting_adds_and_replaces_rows_or_nothing(pages, study):
    url = f"/studies/{study.pk}/setup/questions/paste/"
    assert "row 3, column scale" in pages.post(url, {"text": "Code\tScale\nNEW\tlog\nODD\tcubic"}).text
    pages.post(url, {"text": "Code\tScale\tUnit\r\nNEW\tlog\t\r\nDETECT\tlog\thours"})
    assert [(row.code, row.unit) for row in questions()][2::2] == [("DETECT", "hours"), ("NEW", "")]


def test_pasting_some_columns_keeps_the_others(pages, study):
    before = questions()[0]
    pages.post(
        f"/studies/{study.pk}/setup/questions/paste/", {"text": "code\tscale\ttarget\tunit\nOVERFILL\tlog\t0,5\t"}
    )
    assert questions()[0] == before.model_copy(update={"target": 0.5, "unit": ""})
    assert "Changed question OVERFILL" in pages.get(f"/studies/{study.pk}/history/").text


def test_a_change_that_spoils_answers_can_withdraw_them(pages, owner):
    study = import_study(owner, one_question({"A": (-1, 1, 2), "B": (1, 2, 3)}, scale="linear"))
    url, typed = (
        f"/studies/{study.pk}/setup/questions/{setup_of(study).ids['questions', 'Q']}/",
        {"code": "Q", "scale": "log"},
    )
    refusal = pages.post(url, typed).text
    assert "A’s answer on Q" in refusal
    assert 'name="withdraw"' in refusal
    assert questions()[0].scale == "linear"
    pages.post(url, typed | {"withdraw": "on"})
    assert questions()[0].scale == "log"
    assert [row.panelist for row in snapshot_of(Study.objects.get()).judgements()] == ["B"]
    assert study.panel.get(name="A").judgements.count() == 2


def test_removing_a_model_removes_its_ties_and_keeps_the_questions(pages, owner):
    study = import_study(owner, example("cooling-water"))
    pages.post(f"/studies/{study.pk}/setup/model/", {"remove": ""})
    assert not [table for table in setup_of(Study.objects.get()).snapshot.tables if table.startswith("model")]
    assert len(questions()) == 3


def test_a_revised_cut_set_list_replaces_the_old_one(pages, api, owner):
    study = import_study(owner, example("train-derailment"))
    url = f"/studies/{study.pk}/setup/scenarios/"
    (first, second, *_) = example("train-derailment").rows(Scenario)
    assert pages.get(url + "paste/").context["form"]["whole"].value()
    pages.post(url + "paste/", {"text": f"cut_set\tconsequence\n{first.cut_set}\t{first.consequence}", "whole": "on"})
    assert [row["cut_set"] for row in api.get(f"/api/v1{url}").data] == [first.cut_set]
    api.put(f"/api/v1{url}?whole=true", [second.cells()])
    assert [row["cut_set"] for row in api.get(f"/api/v1{url}").data] == [second.cut_set]


def test_replacing_a_table_cannot_remove_what_is_in_use(pages, study):
    pasted = {"text": "code\tscale\tformula\nFIRE\tlog\tOVERFILL * IGNITE", "whole": "on"}
    assert "There is no question “OVERFILL”" in pages.post(f"/studies/{study.pk}/setup/questions/paste/", pasted).text
    assert len(questions()) == 4


def test_replacing_a_table_asks_before_it_removes_answered_rows(pages, study):
    url = f"/studies/{study.pk}/setup/questions/paste/"
    pasted = {"text": "code\tscale\nOVERFILL\tlog\nIGNITE\tprobability", "whole": "on"}
    refusal = pages.post(url, pasted).text
    assert "leaves out 1 question with answers: DETECT." in refusal
    assert 'name="withdraw"' in refusal
    assert len(questions()) == 4
    pages.post(url, pasted | {"withdraw": "on"})
    assert [question.code for question in questions()] == ["OVERFILL", "IGNITE"]


def test_a_bad_upload_lists_its_problems_and_stores_nothing(pages):
    page = pages.post("/studies/upload/", {"upload": SimpleUploadedFile("questions.csv", b"code,scale\nA,x\nB,y")})
    assert "these 2 problems" in page.text
    assert not Upload.objects.exists()


def test_an_upload_is_imported_once_and_only_on_confirmation(pages):
    preview = pages.post("/studies/upload/", {"upload": SimpleUploadedFile("questions.csv", b"code,scale\nA,log")}).url
    assert (pages.get(preview).status_code, Study.objects.count()) == (200, 0)
    assert "Nobody has answered a question yet" in pages.post(preview, follow=True).text
    assert (pages.post(preview).status_code, Study.objects.count()) == (404, 1)


def test_the_answers_page_shows_who_has_answered_what(pages, study):
    panelists = pages.get(f"/studies/{study.pk}/answers/").context["progress"].panelists
    assert [each.states for each in panelists[-2:]] == [["answered"] * 3, ["open"] * 3]


def test_an_override_needs_a_reason_which_the_dashboard_prints(pages, study, finish):
    url = f"/studies/{study.pk}/outliers/?topic=questions:OVERFILL"
    assert list(pages.post(url, {"panelist": "D"}).context["form"].errors) == ["reason"]
    assert "topic=questions%3AOVERFILL" in pages.post(url, {"panelist": "D", "reason": "Another site"}).url
    study.refresh_from_db()
    finish(study)
    page = pages.get(f"/studies/{study.pk}/results/?topic=questions:OVERFILL").text
    assert "counts them among the central panelists: “Another site”" in page


def test_every_table_can_be_listed_added_to_and_pasted(pages, study):
    for table in SETUP_TABLES:
        for page in ("", "add/", "paste/"):
            assert pages.get(f"/studies/{study.pk}/setup/{table}/{page}").status_code == 200
