"""The decision on a report's pages and in the list of studies, and the console's agenda."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from lxml import html

from elicitation.services.studies import import_study
from tests.reports.decisions import fire


def document(pages, path, **options):
    return html.fromstring(pages.get(path, **options).content)


def words(element):
    return " ".join(element.text_content().split())


@pytest.fixture
def divided(owner):
    medians = {"A": 0.001, "B": 0.0012, "C": 0.01, "D": 0.1}
    options = [("<b>BUND", 15_000, 0.6), ("TRIP", 150_000, 0.1)]
    settings = {"harm_value": 1e8, "samples": 2000, "omit_other_results": "yes", "omit_workings": "yes"}
    return import_study(owner, fire(medians, options, target=5e-4, **settings))


def test_the_decision_leads_and_the_verdict_is_one_click_away_in_full(pages, divided, finish):
    run = finish(divided)
    page = document(pages, reverse("run", args=[divided.pk, run.number]))
    assert words(page.find(".//h1")) == "Decision: Frequency of fire"
    assert {"options", "costs", "value-of-harm", "learning"} <= set(page.xpath("//section/@id"))
    assert "Fit <b>BUND" in words(page.get_element_by_id("costs"))
    (link,) = page.xpath("//a[.='The risk as it is, in full']/@href")
    verdict = document(pages, link)
    assert "Mean above the target" in words(verdict.get_element_by_id("finding"))
    assert {"dissent", "views", "curves"} <= set(verdict.xpath("//section/@id"))


def test_the_agenda_names_its_run_and_says_when_answers_are_newer(pages, divided, finish):
    def agenda():
        return words(document(pages, reverse("answers", args=[divided.pk])).get_element_by_id("agenda"))

    assert "Run the study to see" in agenda()
    finish(divided)
    run = finish(divided)
    assert "From run 2" in agenda()
    assert "How often does it leak?" in agenda()
    assert "again" not in agenda()
    divided.runs.filter(pk=run.pk).update(last_judgement=run.last_judgement - 1)
    assert "Answers added or changed since that run: 1." in agenda()


def test_the_agenda_says_what_a_run_lacks_to_rank_by(pages, owner, finish):
    study = import_study(owner, fire(samples=1000))
    finish(study)
    assert "Give the lead result a target" in words(document(pages, reverse("answers", args=[study.pk])))


def test_polling_the_console_reads_no_run(pages, divided, finish):
    finish(divided)
    with CaptureQueriesContext(connection) as queries:
        reply = pages.get(reverse("answers", args=[divided.pk]), headers={"HX-Request": "true"})
    assert reply.status_code == 200
    assert not [query for query in queries if "assessment_run" in query["sql"]]
