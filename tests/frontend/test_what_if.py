"""Trials through the page, the API and the command line."""

import json

import pytest

from elicitation.examples import FOLDER
from elicitation.services import setup
from elicitation.services.studies import import_study
from elicitation.storage import snapshot_of
from elicitation.tables.rows.decision import Option, OptionEffect
from elicitation.tables.rows.questions import Question
from tests.masking import named_study
from tests.support import close, riskpanel, study_of

HALVED = {"scale": "IGNITE", "factor": "0.5"}


def address(study, run):
    return f"/studies/{study.pk}/runs/{run.number}/what-if/"


def present(study):
    study.refresh_from_db()
    return snapshot_of(study)


def keeping(study, **changes):
    study.refresh_from_db()
    return {**HALVED, "code": "HALF", "text": "Halve it", "cost": "1000", "seen": study.revision, **changes}


def test_a_trial_is_marked_and_stores_nothing(pages, study, run):
    assert address(study, run) in pages.get(f"/studies/{study.pk}/runs/{run.number}/").text
    before = present(study).sha256()
    page = pages.get(address(study, run), {"without": "D"}).text
    assert "This is a trial, not a result of the panel." in page
    assert "The verdict changes from above the target to below the target." in page
    assert "Keep this as an option" not in page
    assert (present(study).sha256(), study.runs.count()) == (before, 1)


def test_a_refusal_keeps_what_was_typed(pages, study, run):
    response = pages.get(address(study, run), {"scale": "IGNITE", "factor": "<b>half"})
    assert response.status_code == 400
    assert 'value="&lt;b&gt;half"' in response.text
    assert '<option value="IGNITE" selected>' in response.text


def test_a_kept_scaling_runs_to_the_same_figures(pages, api, study, run, finish):
    trial = api.get(f"/api/v1{address(study, run)}", HALVED).json()
    assert trial["original"]["verdict"] == json.loads(run.results)["verdict"]
    assert trial["trial"]["verdict"]["mean"] == close(trial["original"]["verdict"]["mean"] / 2)
    assert pages.post(f"{address(study, run)}keep/", keeping(study)).url == f"/studies/{study.pk}/runs/2/"
    [effect] = present(study).rows(OptionEffect)
    assert (effect.option, effect.input, effect.factor) == ("HALF", "IGNITE", 0.5)
    assert json.loads(finish(study).results)["decision"]["options"]["HALF"]["mixture"] == trial["trial"]["summary"]


def test_keeping_explains_a_changed_set_up(pages, study, run):
    assert "The set-up has changed" not in pages.get(address(study, run), HALVED).text
    stale = keeping(study)
    setup.add_rows(study, [Question.parse({"code": "NEW", "scale": "log"})])
    response = pages.post(f"{address(study, run)}keep/", stale)
    assert response.status_code == 400
    assert "The set-up was changed while this page was open." in response.text
    assert "The set-up has changed since this run." in response.text
    assert 'value="Halve it"' in response.text
    assert not present(study).rows(Option)
    assert pages.post(f"{address(study, run)}keep/", keeping(study)).status_code == 302


@pytest.mark.parametrize("changes", [{"code": ""}, {"cost": "dear"}, {"scale": "", "factor": "", "without": "A"}])
def test_a_bad_option_is_not_kept(pages, study, run, changes):
    response = pages.post(f"{address(study, run)}keep/", keeping(study, **changes))
    assert "No option was added." in response.text
    assert (present(study).rows(Option), study.runs.count()) == ((), 1)


def test_an_anonymous_run_is_tried_by_letter(owner, pages, api, finish):
    study = named_study(owner)
    run = finish(study)
    letter = study.panel.get(name="Tor Ombrelune").letter
    page = pages.get(address(study, run), {"without": letter}).text
    assert f"What if {letter} is left out?" in page
    assert "Ombrelune" not in page
    reply = api.get(f"/api/v1{address(study, run)}", {"adopt": letter, "item": "Q"})
    assert reply.json()["trial"]["summary"]["p50"] == close(3)
    assert "Ombrelune" not in reply.text
    refused = api.get(f"/api/v1{address(study, run)}", {"without": "Tor Ombrelune"})
    assert "give the panelist’s letter" in refused.json()["problems"][0]["message"]


def test_a_run_without_a_verdict_has_nothing_to_try(owner, pages, finish):
    tables = {"atoms": "code,mean\nHIT,0.1", "injury_bounds": "panelist,atom,p99\nA,HIT,0.2\nB,HIT,0.3"}
    study = import_study(owner, study_of(**tables))
    run = finish(study)
    for query in ({}, {"without": "A"}):
        assert "no verdict to move" in pages.get(address(study, run), query).text


def test_the_command_line():
    study = (FOLDER / "tank-farm", "--samples", 2000)
    text = riskpanel("assess", *study, "--adopt", "D:questions:IGNITE").stdout
    assert text.startswith("This is a trial")
    assert "What if everyone judged question IGNITE as D does?" in text
    trial = json.loads(riskpanel("assess", *study, "--scale", "IGNITE=50%", "--json").stdout)
    assert trial["trial"]["verdict"]["mean"] == close(trial["original"]["verdict"]["mean"] / 2)
    refused = riskpanel("assess", *study, "--without", "Z")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert refused.stderr.startswith("--without: This run has no panelist")
