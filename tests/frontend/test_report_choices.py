"""What the facilitator chooses about a report: its lead result, its lead pool, its sections and its adopted fits."""

import math

import pytest
from lxml import html
from scipy.stats import norm

from assessment.engine.trees.results import TOTAL
from elicitation.examples import example
from elicitation.services import setup
from elicitation.services.studies import change_settings, import_study
from elicitation.services.trees import set_model
from elicitation.storage import setup_of, snapshot_of
from elicitation.tables import export, read_files
from elicitation.tables.result_keys import TOTAL_OF_MODEL, possible_results
from elicitation.tables.rows.adopted_fits import AdoptedFit
from elicitation.tables.rows.settings import OMISSIONS
from publishing.editions import Edition
from publishing.services import publish
from reports.blocks import View
from reports.downloads import WRITERS
from tests.reports.documents import panel, published, report_on, squeezed, text_of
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


def anchors(content, key):
    return [section.anchor for section in content.detail(key, View()).sections]


def with_settings(snapshot, **settings):
    return report_on(snapshot.of(snapshot.study.model_copy(update=settings), sum(snapshot.tables.values(), ())))


@pytest.mark.parametrize(("setting", "anchor"), [("omit_curves", "curves"), ("omit_means", "means")])
def test_one_tick_leaves_out_one_section(setting, anchor):
    whole = anchors(report_on(panel("ABCD")).content, "questions:Q0")
    whole.remove(anchor)
    content = with_settings(panel("ABCD"), **{setting: True}).content
    assert anchors(content, "questions:Q0") == whole
    assert content.detail("questions:Q0", View()).fits_link_at in whole


def test_with_every_tick_the_verdict_warnings_and_dissent_stay():
    whole = published("cooling-water").content
    least = with_settings(example("cooling-water"), **dict.fromkeys(OMISSIONS, True))
    assert least.content.overview.findings == whole.overview.findings
    for topic in whole.report.panel_topics:
        kept = anchors(least.content, topic.key)
        assert {"intervals", "dissent"} & set(anchors(whole, topic.key)) <= set(kept)
        assert not {"curves", "means", "sequences"} & set(kept)
    assert not {"set-up", "judgements"} & {section.anchor for section in least.content.appendix()}
    for suffix in (".docx", ".html", ".xlsx", ".txt"):
        assert squeezed("chose to leave out any distribution curves") in text_of(suffix, WRITERS[suffix](least))
    assert whole.overview.left_out == ""


def test_the_preview_and_the_report_say_what_is_left_out(pages, cracks, finish):
    change_settings(cracks, {"omit_inputs": True})
    publish(Edition(cracks, finish(cracks)), {})
    change_settings(cracks, {"omit_inputs": False})
    for page in ("runs/1/preview/", "reports/1/", "reports/1/appendix/"):
        text = pages.get(f"/studies/{cracks.pk}/{page}").text
        assert "chose to leave out any tables of the set-up and the judgements." in text
        assert 'id="judgements"' not in text


def test_a_panelists_fit_is_adopted_under_their_letter_and_changes_no_other_number(pages, owner, finish):
    answers = {"Secretone": (1, 10, 100), "Secrettwo": (2, 5, 30)}
    study = import_study(owner, one_question(answers, study="key,value\nanonymous,yes"))
    before = Edition(study, finish(study)).report
    letter = study.panel.get(name="Secretone").letter
    base = f"/studies/{study.pk}/"
    chosen = {"topic": "questions:Q", "who": f"panelist:{letter}", "family": "lognormal"}
    assert pages.post(f"{base}runs/1/fits/adopt/", chosen).url == f"{base}runs/2/?topic=questions%3AQ"
    study.refresh_from_db()
    edition = Edition(study, finish(study))
    assert edition.report.results.questions == before.results.questions
    assert "Secret" not in edition.report.snapshot.to_json()

    said, parameters, _ = edition.copy.content.detail("questions:Q", View()).sections[-1].blocks
    assert f"Lognormal for the distribution of panelist {letter}. It fits with an error of 0 percentage" in said.text
    assert "fits better" not in said.text
    [[_, _, printed, _]] = parameters.rows
    values = [float(each.split()[1]) for each in printed.split(",")]
    assert values == pytest.approx([math.log(10), math.log(10) / norm.ppf(0.95)], rel=1e-3)

    publish(edition, {})
    for page in ("reports/1/", "reports/1/download/txt/?file", "runs/3/preview/"):
        assert squeezed(said.text) in squeezed(pages.get(base + page).text)
    assert "Secret" not in pages.get(f"{base}reports/1/fits/?topic=questions:Q").text
    [row] = read_files([export(snapshot_of(study), "xlsx")]).snapshot.rows(AdoptedFit)
    assert (row.result_key, row.panelist, row.family) == ("questions:Q", "Secretone", "lognormal")


def test_an_adopted_fit_is_replaced_undone_or_removed_with_its_question(pages, cracks, finish):
    finish(cracks)

    def post(**fields):
        pages.post(f"/studies/{cracks.pk}/runs/1/fits/adopt/", {"topic": "questions:DEPTH", "who": "spread", **fields})
        cracks.refresh_from_db()
        return setup_of(cracks).table(AdoptedFit)

    assert post(family="beta") == {}
    assert "Beta cannot be fitted" in pages.get(f"/studies/{cracks.pk}/runs/1/fits/?topic=questions:DEPTH").text
    post(family="gamma")
    [(pk, row)] = post(family="beta", lower="0", upper="1000").items()
    assert (row.pool, row.family, row.upper) == ("mixture", "beta", 1000)
    assert post(remove=pk) == {}
    post(family="gamma")
    setup.remove_row(cracks, setup_of(cracks).ids["questions", "DEPTH"])
    assert setup_of(cracks).table(AdoptedFit) == {}


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("agreed,,gamma", "This result has no such distribution, so nothing is fitted."),
        ("mixture,,beta", "It cannot be fitted."),
        (",A,normal", "fits better, with an error of 0."),
    ],
)
def test_the_report_says_when_an_adopted_family_fails_or_fits_worse(row, words):
    snapshot = one_question(ANSWERS, adopted_fits=f"question,pool,panelist,family\nQ,{row}")
    assert words in report_on(snapshot).content.detail("questions:Q", View()).sections[-1].blocks[0].text


def test_an_adopted_fit_names_one_distribution():
    [problem] = problems(one_question, ANSWERS, adopted_fits="question,family\nQ,gamma")
    assert problem.endswith("Give either a pool or a panelist.")


def fits_of(api, owner, finish, snapshot, who=""):
    study = import_study(owner, snapshot)
    finish(study)
    return api.get(f"/api/v1/studies/{study.pk}/runs/1/fits/?topic=questions:Q&who={who}").json()


@pytest.mark.parametrize(
    ("tables", "who"),
    [
        ({}, "spread"),
        ({"study": "key,value\nlead_pool,geometric"}, "consensus"),
        ({"panelists": "name,weight\nA,1\nB,3"}, "weighted"),
    ],
)
def test_the_fits_page_opens_on_the_quoted_pool_and_the_api_keeps_its_default(pages, api, owner, finish, tables, who):
    study = import_study(owner, one_question(ANSWERS, **tables))
    finish(study)
    address = f"/studies/{study.pk}/runs/1/fits/?topic=questions:Q"
    assert pages.get(address).context["fitting"].who == who
    assert api.get(f"/api/v1{address}").json()["who"] == "consensus"


def test_the_weighted_pool_is_fitted_at_its_own_percentiles(api, owner, finish):
    snapshot = one_question({"A": (-1, 0, 1), "B": (1, 3, 5)}, "linear", panelists="name,weight\nA,1\nB,3")
    stated = fits_of(api, owner, finish, snapshot, "weighted")["stated"]
    unit = 1 / norm.ppf(0.95)
    chances = [0.25 * norm.cdf(value, 0, unit) + 0.75 * norm.cdf(value, 3, 2 * unit) for value in stated.values()]
    assert chances == pytest.approx([0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95], abs=1e-6)


@pytest.mark.parametrize(("who", "values"), [("panelist:A", [1, 2, 4]), ("consensus", [1, 2.5, 6.5])])
def test_a_bounded_answer_is_fitted_at_the_percentiles_that_were_stated(api, owner, finish, who, values):
    snapshot = one_question(ANSWERS, questions="code,scale,lower,upper\nQ,linear,0,10")
    stated = fits_of(api, owner, finish, snapshot, who)["stated"]
    assert stated == pytest.approx(dict(zip(["p5", "p50", "p95"], values, strict=True)))
