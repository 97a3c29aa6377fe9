"""The number of queries does not grow with panelists or items."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from elicitation.services.rounds import advance
from elicitation.services.studies import import_study
from elicitation.storage import setup_of
from publishing.editions import Edition
from publishing.services import publish
from tests.support import study_of

PAGES = """panel/ panel/cards/ answers/ projector/ history/ runs/ results/ reports/1/ reports/1/appendix/
setup/questions/ export/zip/"""


@pytest.fixture
def queries(owner, pages, api, finish):
    def of_size(size):
        pairs = [(f"P{who}", f"Q{what}") for who in range(size) for what in range(size)]
        snapshot = study_of(
            study="key,value\nmodel_risk,1",
            questions="code,scale\n" + "\n".join(f"Q{at},log" for at in range(size)),
            parameters="code\n" + "\n".join(f"Q{at}" for at in range(size)),
            percentiles="panelist,question,p5,p50,p95\n" + "\n".join(f"{who},{what},1,2,3" for who, what in pairs),
            ratings="panelist,parameter,uncertainty,sensitivity\n"
            + "\n".join(f"{who},{what},2,1" for who, what in pairs),
        )
        study = import_study(owner, snapshot)
        publish(Edition(study, finish(study)), {})
        advance(study, "next")
        link = f"/e/{study.panel.first().token}/"
        form = f"{link}questions/{setup_of(study).ids['questions', 'Q1']}/"
        visits = [(pages.get, f"/studies/{study.pk}/{page}") for page in ("", *PAGES.split())]
        visits += [(pages.get, path) for path in ("/", f"{link}tasks/", f"{link}parameters/", f"{link}room/", form)]
        visits += [(lambda path: pages.post(path, {"p95": 9}, headers={"Accept": "application/json"}), form)]
        visits += [
            (api.get, f"/api/v1/studies/{study.pk}/{path}")
            for path in ("panelists/", "judgements/ratings/", "history/")
        ]
        counts = []
        for visit, path in visits:
            visit(path)  # fills the caches
            with CaptureQueriesContext(connection) as captured:
                assert visit(path).status_code == 200
            counts.append(len(captured))
        return counts

    return of_size


def test_a_larger_study_takes_no_more_queries(queries):
    small, large = queries(3), queries(9)
    assert [(at, few, many) for at, (few, many) in enumerate(zip(small, large, strict=True)) if many > few] == []
