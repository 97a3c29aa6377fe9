"""What the facilitator chooses about a report: its lead result, its lead pool and its sections."""

import pytest
from lxml import html

from assessment.engine.trees.results import TOTAL
from elicitation.examples import example
from elicitation.services import setup
from elicitation.services.studies import change_settings, import_study
from elicitation.services.trees import set_model
from elicitation.storage import setup_of, snapshot_of
from elicitation.tables import export, read_files
from elicitation.tables.result_keys import TOTAL_OF_MODEL, possible_results
from tests.reports.documents import published
from tests.support import one_question, problems

ANSWERS = {"A": (1, 2, 4), "B": (1, 3, 9)}


def settings_form(pages, study):
    [form] = html.fromstring(pages.get(f"/studies/{study.pk}/settings/").text).xpath("//main//form")
    return form


def save(pages, study, **changes):
    """As a browser sends the page."""
    sent = {name: value or "" for name, value in settings_form(pages, study).form_values()}
    reply = pages.post(f"/studies/{study.pk}/settings/", sent | changes)
    study.refresh_from_db()
    return reply


def offered(pages, study, name):
    return {each.get("value"): each.text for each in settings_form(pages, study).xpath(f"//*[@name='{name}']/option")}


@pytest.mark.parametrize("stated", [{}, {"fn_counting": "people", "scored_answer": "first", "lead_pool": "agreed"}])
def test_saving_the_page_as_it_is_keeps_the_hash(pages, cracks, stated):
    change_settings(cracks, stated)
    before = snapshot_of(cracks).sha256()
    assert save(pages, cracks).status_code == 302
    assert snapshot_of(cracks).sha256() == before


def test_the_lists_offer_only_what_the_study_can_have(pages, owner, cracks):
    assert offered(pages, cracks, "lead_result") == {
        "": "Automatic",
        "questions:DEPTH": "DEPTH: How deep is the crack?",
        "questions:WIDTH": "WIDTH: How wide is it?",
    }
    assert list(offered(pages, cracks, "lead_pool").values()) == ["Automatic", "Full spread", "Panel average"]
    fuller = one_question(ANSWERS | {"(agreed)": (1, 2, 5)}, panelists="name,weight\nA,1\nB,2")
    assert list(offered(pages, import_study(owner, fuller), "lead_pool"))[3:] == ["weighted", "agreed"]


@pytest.mark.parametrize("name", ["cooling-water", "train-derailment", "air-traffic", "tank-farm"])
def test_every_pooled_result_of_an_example_can_be_chosen(name):
    computed = {topic.key for topic in published(name).content.report.panel_topics}
    assert computed == set(possible_results(example(name)))
    assert f"models:{TOTAL}" == TOTAL_OF_MODEL


def test_the_choices_are_saved_run_and_exported(pages, cracks):
    reply = save(pages, cracks, lead_result="questions:WIDTH", lead_pool="geometric", omit_curves="on", run="")
    assert reply.url == f"/studies/{cracks.pk}/runs/1/"
    for file_format in ("zip", "xlsx"):
        again = read_files([export(snapshot_of(cracks), file_format)]).snapshot.study
        assert (again.lead_result, again.lead_pool, again.omit_curves) == ("questions:WIDTH", "geometric", True)


def test_a_lead_result_that_names_nothing_is_refused_everywhere(pages, api, cracks):
    message = "The study has no result “questions:DEPHT”. Did you mean questions:DEPTH?"
    assert message in save(pages, cracks, lead_result="questions:DEPHT").text
    reply = api.patch(f"/api/v1/studies/{cracks.pk}/", {"lead_result": "questions:DEPHT"})
    assert [(each["column"], each["message"]) for each in reply.json()["problems"]] == [("lead_result", message)]
    assert api.post("/api/v1/studies/", {"title": "New", "lead_result": "risk"}).status_code == 400
    assert problems(one_question, ANSWERS, study="key,value\ntitle,T\nlead_result,q") == [
        "study.csv, row 3, column value: lead_result: The study has no result “q”. Did you mean questions:Q?"
    ]
    assert "Use questions:Q, for example" in problems(one_question, ANSWERS, study="key,value\nlead_result,bias")[0]


def test_the_lead_result_follows_its_question_and_goes_with_it(cracks):
    change_settings(cracks, {"lead_result": "questions:WIDTH"})
    ids = setup_of(cracks).ids
    setup.change_row(cracks, ids["questions", "DEPTH"], {"code": "D"})
    setup.change_row(cracks, ids["questions", "WIDTH"], {"code": "W"})
    assert snapshot_of(cracks).study.lead_result == "questions:W"
    setup.remove_row(cracks, ids["questions", "WIDTH"])
    assert snapshot_of(cracks).study.lead_result is None


def test_removing_the_model_makes_its_lead_result_automatic(owner):
    study = import_study(owner, example("cooling-water"))
    change_settings(study, {"lead_result": TOTAL_OF_MODEL})
    set_model(study, [])
    assert snapshot_of(study).study.lead_result is None
