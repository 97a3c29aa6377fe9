import csv
import io

import pytest
from django.test import Client

from assessment.engine import assess
from elicitation.examples import example
from elicitation.models import Study
from elicitation.services.studies import import_study
from elicitation.storage import setup_of, snapshot_of
from elicitation.tables.rows.correlations import Loading, ScatterRatings
from frontend.expert.tasks.scatter_plots import CORRELATIONS
from reports.blocks import Figure, View
from reports.charts.plotly import figure
from reports.report import Report
from tests.risk_models import RICH, copied_to, random_tables, small
from tests.support import close

PLOTS = [f"plot{at}" for at in range(1, len(CORRELATIONS) + 1)]


@pytest.fixture
def study(owner):
    return import_study(owner, small(commonality="panelist,precursor,share\nA,R,0.5"))


@pytest.fixture
def link(study):
    return f"/e/{study.panel.get().token}/"


@pytest.fixture
def send(study, link):
    def sent(task, subject, typed):
        pk = setup_of(study).ids[subject] if subject else 0
        return Client().post(f"{link}{task}/{pk}/", typed, headers={"Accept": "application/json"}).json()

    return sent


def correlation(study):
    return assess(snapshot_of(Study.objects.get(pk=study.pk)), samples=100).covariance.panelists["A"].correlation


def test_true_correlations_are_sent_only_after_the_last_rating(study, link, send):
    telling = [str(value) for value in CORRELATIONS if len(str(value)) > 3]
    reply = send("scatter", None, dict.fromkeys(PLOTS[:-1], "VW"))
    before = str(reply) + Client().get(f"{link}scatter/0/").text
    assert [value for value in telling if value in before] == []
    assert snapshot_of(study).rows(ScatterRatings) == ()
    after = send("scatter", None, {PLOTS[-1]: "VW"})["feedback"]
    assert all(value in after for value in telling)
    assert "out of order" in after


def test_an_impossible_row_is_a_draft_that_no_run_sees(study, send):
    before = correlation(study)
    reply = send("loadings", ("precursors", "Q"), {"on:Y": "VS"})
    assert (set(reply["errors"]), reply["progress"]) == ({"", "on:X", "on:Y", "on:U1"}, "draft")
    assert correlation(study) == before


def test_a_scale_that_would_break_saved_loadings_is_a_draft(study, send):
    reply = send("scatter", None, {name: "M" if r > 0.7 else "W" for name, r in zip(PLOTS, CORRELATIONS, strict=True)})
    assert "Q: X and U1 explain" in reply["errors"][""]
    assert snapshot_of(study).rows(ScatterRatings) == ()


@pytest.mark.parametrize("round", [1, 2])
def test_an_emptied_cell_stops_counting(study, send, round):
    Study.objects.update(round=round)
    assert correlation(study)["Q"]["R"] < 0
    assert send("loadings", ("precursors", "Q"), {"on:U1": ""})["status"] == "Saved"
    assert correlation(study)["Q"]["R"] == 0
    assert "Shared with it: <b>68%" in send("loadings", ("precursors", "R"), {"share": ""})["feedback"]


def test_declining_replaces_a_whole_row(study, send):
    assert send("loadings", ("precursors", "R"), {"declined": "yes"})["progress"] == "declined"
    assert [row.declined for row in snapshot_of(study).rows(Loading) if row.precursor == "R"] == [True]


def test_matrices_for_members_only(study, finish, pages, api, client):
    path = f"studies/{study.pk}/runs/{finish(study).number}/matrix/covariance/"
    found = assess(snapshot_of(study), samples=100).covariance.panelists["A"]
    for reply in (pages.get(f"/{path}?panelist=A"), api.get(f"/api/v1/{path}")):
        first = next(csv.DictReader(io.StringIO(reply.content.decode("utf-8-sig"))))
        assert float(first["Q"]) == close(found.correlation["P"]["Q"] * found.sd["P"] * found.sd["Q"])
    assert pages.get(f"/{path}?panelist=Z").status_code == 404
    assert (client.get(f"/{path}").status_code, client.get(f"/api/v1/{path}").status_code) == (302, 401)


@pytest.mark.parametrize(
    "snapshot",
    [
        lambda: example("train-derailment"),
        lambda: small(**RICH, **copied_to("A", "B", "C", "(agreed)", C=[("10.8", "11.3"), ("Q,X,M", "Q,X,S")])),
        lambda: small(**random_tables(3, longest=7, lognormal=True)),
        lambda: small(events="code,value\nTRIPS,0\nFAST,0.3"),
        lambda: small(scenarios=None, consequences=None, rule_sets=None),
    ],
)
def test_every_topic_can_be_drawn(snapshot):
    study = snapshot()
    report = Report(study, assess(study, samples=500))
    assert {"covariance", "injuries"} <= {topic.key for topic in report.topics}
    for topic in report.topics:
        blocks = [block for section in topic.sections(View()) for block in section.blocks]
        assert "too large to state" not in f"{topic.headline()} {topic.drivers()} {blocks}"
        assert all(figure(block.chart)["data"] for block in blocks if isinstance(block, Figure))
