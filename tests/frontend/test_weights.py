import pytest

from elicitation.services.studies import import_study
from tests.support import one_question

ANSWERS = {"A": (1, 50, 9000), "B": (2, 3, 4), "C": (1, 1, 7)}
SEED = "code,scale,realization\nQ,log,7654.321"


@pytest.fixture
def page(pages, owner, finish):
    def text(topic, **tables):
        run = finish(import_study(owner, one_question(ANSWERS, **tables)))
        return pages.get(f"/studies/{run.study.pk}/results/", {"topic": topic}).text

    return text


def test_the_scores_page_hides_the_realization(page):
    text = page("classical", questions=SEED)
    assert "Panelists’ scores" in text
    assert "without one panelist" in text
    assert "Check that they are meant: C on Q" in text
    assert "7654" not in text


def test_the_chosen_weighting_stands_beside_the_other_pools(page):
    views = page("questions:Q", panelists="name,weight\nA,0\nB,1\nC,0").partition('id="views"')[2]
    assert "<h3>Weighted (quoted)</h3>" in views
    assert "Median 3; 90% interval 2 to 4;" in views
    assert "the facilitator’s weights: B (100%)" in views


def test_own_weights_alone(page):
    assert "the largest share, 75%, to panelist A" in page("classical", panelists="name,weight\nA,3\nB,1\nC,0")


def test_a_cut_off_that_nobody_reaches(page):
    text = page("classical", questions=SEED, study="key,value\nweighting,global\nalpha,1")
    assert "leave nobody with any weight" in text
