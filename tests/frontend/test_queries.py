"""The number of queries does not grow with panelists or items."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from elicitation.services.rounds import advance
from elicitation.services.studies import import_study
from elicitation.storage import setup_of
from publishing.editions import Edition
from publishing.services import publish
from tests.frontend.forms import Device
from tests.support import study_of

PAGES = """panel/ panel/cards/ answers/ projector/ history/ runs/ results/ reports/1/ reports/1/appendix/
setup/questions/ export/zip/"""


def square_study(size):
    """As many panelists as questions and parameters, with every answer given."""
    codes = [f"Q{number}" for number in range(size)]
    percentiles = ["panelist,question,p5,p50,p95"]
    ratings = ["panelist,parameter,uncertainty,sensitivity"]
    for panelist in range(size):
        for code in codes:
            percentiles.append(f"P{panelist},{code},1,2,3")
            ratings.append(f"P{panelist},{code},2,1")
    return study_of(
        study="key,value\nmodel_risk,1",
        questions="code,scale\n" + "\n".join(f"{code},log" for code in codes),
        parameters="code\n" + "\n".join(codes),
        percentiles="\n".join(percentiles),
        ratings="\n".join(ratings),
    )


def visits_to(study, pages, api):
    """Each as a function that makes a request, and its path."""

    def save(path):
        return pages.post(path, {"p95": 9}, headers={"Accept": "application/json"})

    link = f"/e/{study.panel.first().token}/"
    card = f"{link}questions/{setup_of(study).ids['questions', 'Q1']}/"
    visits = [(pages.get, f"/studies/{study.pk}/{page}") for page in ("", *PAGES.split())]
    visits += [(pages.get, path) for path in ("/", f"{link}tasks/", f"{link}parameters/", f"{link}room/", card)]
    visits.append((save, card))
    for path in ("panelists/", "judgements/ratings/", "history/"):
        visits.append((api.get, f"/api/v1/studies/{study.pk}/{path}"))
    return visits


@pytest.fixture
def queries(owner, pages, api, finish):
    def of_size(size):
        study = import_study(owner, square_study(size))
        publish(Edition(study, finish(study)), {})
        advance(study, "next")
        counts = []
        for visit, path in visits_to(study, pages, api):
            visit(path)  # fills the caches
            with CaptureQueriesContext(connection) as captured:
                assert visit(path).status_code == 200
            counts.append((path, len(captured)))
        return counts

    return of_size


def test_a_larger_study_takes_no_more_queries(queries):
    for (path, in_small), (_, in_large) in zip(queries(3), queries(9), strict=True):
        assert in_large <= in_small, path


def test_a_save_reads_five_times_and_writes_twice_and_a_poll_reads_once(cracks, client):
    device = Device(cracks, "A", "DEPTH")
    with CaptureQueriesContext(connection) as captured:
        assert device.save(p95=50)["status"] == "Saved"
    verbs = [query["sql"].split()[0] for query in captured if "pg_advisory" not in query["sql"]]
    assert (verbs.count("SELECT"), verbs.count("INSERT")) == (5, 2)

    room = f"/e/{cracks.panel.first().token}/room/"
    with CaptureQueriesContext(connection) as captured:
        assert client.get(room).status_code == 200
    assert len(captured) == 1
