import html
import json
import re

import plotly.graph_objects as go
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from assessment.tasks import compute
from elicitation.examples import example, example_names
from elicitation.models import Study
from elicitation.services.studies import change_settings, import_study
from publishing.editions import Edition, report_of
from publishing.services import publish
from reports.downloads import BRIEF_WRITERS
from tests.support import one_question, public_file, public_files


def figures(page):
    return [json.loads(html.unescape(text)) for text in re.findall('data-figure="([^"]*)"', page.text)]


def test_a_reader_sees_the_dissenter_and_why(browsing, reader, study, run):
    publish(Edition(study, run), {})
    page = browsing(reader).get(f"/studies/{study.pk}/results/?topic=questions:OVERFILL").text
    assert "D is far above the typical panelist" in page
    assert "Their 90% interval, 0.08 to 0.6, lies wholly above" in page
    assert "The gauges stick in cold weather" in page
    assert "Invented for illustration" in page


def test_dissent_on_a_formula_is_traced_to_the_answer_behind_it(run):
    first, *_ = report_of(run).topic("questions:FIRE").causes["D"]
    assert first.startswith("Their judgement of OVERFILL, ")
    # D's median is 0.2, and the panel average's is 0.0078.
    assert f"against the panel average: ×{0.2 / 0.0078:.0f}. “The gauges stick" in first


def test_the_axis_can_be_switched(pages, study, run):
    url = f"/studies/{study.pk}/results/?topic=questions:DETECT"
    for query, kind in (("", "linear"), ("&axis=log&curve=density", "log")):
        _, *in_sections = figures(pages.get(url + query))  # the verdict's picture has no switch
        assert {figure["layout"]["xaxis"]["type"] for figure in in_sections} == {kind}


def test_the_page_says_when_it_is_out_of_date(pages, study, run):
    assert "Since this run" not in pages.get(f"/studies/{study.pk}/results/").text
    change_settings(study, {"seed": 2})
    assert "the set-up has changed" in pages.get(f"/studies/{study.pk}/results/").text


@pytest.mark.one_database
@pytest.mark.parametrize("name", example_names())
def test_every_chart_of_every_example_is_a_valid_figure(pages, owner, finish, name):
    run = finish(import_study(owner, example(name)))
    for topic in report_of(run).topics:
        drawn = figures(pages.get(f"/studies/{run.study.pk}/results/", {"topic": topic.key}))
        assert all(go.Figure(figure).data for figure in drawn)


def test_users_text_stays_text(pages, owner, finish):
    name = "<i>x</i>"
    answers = {name: (1e3, 1e4, 1e5), "B": (1, 2, 3), "C": (1, 2, 3)}
    study = import_study(owner, one_question(answers, questions=f"code,text,unit,scale\nQ,{name},{name},log"))
    finish(study)
    page = pages.get(f"/studies/{study.pk}/results/")
    assert "<i>" not in page.text + json.dumps(figures(page))
    assert "&lt;i&gt;x&lt;/i&gt;" in figures(page)[1]["layout"]["yaxis"]["ticktext"]


@pytest.mark.parametrize("answer", [(5, 5, 5), (1e-300, 1, 1e300), (1, 1 + 1e-15, 1 + 2e-15)])
@pytest.mark.parametrize("scale", ["log", "linear"])
@pytest.mark.parametrize("target", ["", "5"])
def test_extreme_answers_still_draw(pages, owner, finish, answer, scale, target):
    questions = f"code,scale,target\nQ,{scale},{target}"
    study = import_study(owner, one_question(dict.fromkeys("ABC", answer), questions=questions))
    edition = Edition(study, finish(study))
    assert bool(publish(edition, {}).picture) == bool(target)
    assert BRIEF_WRITERS[".pdf"](edition.copy).startswith(b"%PDF")
    for query in ("", "?axis=linear&curve=density", "?axis=log"):
        page = pages.get(f"/studies/{study.pk}/results/{query}")
        # A fourth chart ranks what to find out, if anything could move the mean across the target.
        assert len(figures(page)) == 3 + ("is the most likely to put" in page.text)


@pytest.mark.one_database
@pytest.mark.parametrize("path", public_files("expert-panels/*.[dD][tT][tT]"))
def test_a_real_panel_uploads_to_a_dashboard(pages, path):
    dtt = public_file(path)
    files = [SimpleUploadedFile(file.name, file.read_bytes()) for file in dtt.parent.iterdir() if file.stem == dtt.stem]
    dashboard = pages.post(pages.post("/studies/upload/", {"upload": files}).url).url
    compute(Study.objects.get().runs.get().pk)
    page = pages.get(dashboard)
    assert figures(page)
    content = page.context["edition"].copy.content
    assert all(content.detail(topic.key, page.context["view"]).sections for topic in content.overview.findings)
