import csv
import io

import numpy as np
import pytest

from accounts.services import create_user
from elicitation.services.studies import import_study
from publishing.editions import Edition
from publishing.services import publish
from tests.support import PASSWORD, close, one_question

FORMULA = "=SUM(A1)"


@pytest.fixture
def address(study, run):
    return f"/studies/{study.pk}/runs/{run.number}/fits/"


@pytest.fixture
def fits_of(owner, finish):
    def address(*args, **kwargs):
        run = finish(import_study(owner, one_question(*args, **kwargs)))
        return f"/studies/{run.study.pk}/runs/{run.number}/fits/?topic=questions:Q"

    return address


def lines(response):
    return list(csv.reader(io.StringIO(response.content.decode("utf-8-sig"))))


def test_a_reader_can_fit_every_distribution(browsing, reader, study, run):
    publish(Edition(study, run), {})
    pages, address = browsing(reader), f"/studies/{study.pk}/reports/1/fits/"
    assert address in pages.get(f"/studies/{study.pk}/results/?topic=questions:OVERFILL").text
    for who in pages.get(address, {"topic": "questions:OVERFILL"}).context["choices"]:
        assert "with an error of" in pages.get(address, {"topic": "questions:OVERFILL", "who": who}).text


def test_an_outsider_gets_nothing(browsing, calling, address):
    outsider = create_user("outsider@example.org", "An outsider", PASSWORD)
    query = {"topic": "questions:OVERFILL"}
    assert browsing(outsider).get(address, query).status_code == 404
    for part in ("", "parameters/", "samples/"):
        assert calling(outsider).get(f"/api/v1{address}{part}", query).status_code == 404


def test_the_api_gives_the_parameters_of_the_panel_average(api, fits_of):
    reply = api.get("/api/v1" + fits_of({"A": (0.1, 1, 10), "B": (10, 100, 1000)}) + "&who=consensus").json()
    assert reply["stated"] == close({"p5": 1, "p50": 10, "p95": 100})
    lognormal = next(each for each in reply["fits"] if each["family"] == "lognormal")
    assert lognormal["parameters"] == close({"mean_log": np.log(10), "sd_log": np.log(10) / 1.6448536}, 1e-6)
    assert list(reply["not_fitted"]) == ["beta"]


def test_samples_are_seeded_and_stay_probabilities(pages, fits_of):
    address = fits_of({"A": (0.3, 0.8, 0.99)}, "probability") + "&download=samples&family=normal&samples=500"
    head, *sample = lines(pages.get(address))
    assert (head, len(sample)) == (["normal"], 500)
    assert all(0 < float(value) < 1 for (value,) in sample)
    assert lines(pages.get(address))[1:] == sample != lines(pages.get(address + "&seed=2"))[1:]


def test_users_text_is_no_formula(pages, fits_of):
    address = fits_of({FORMULA: (1, 2, 3)}, questions=f"code,unit,scale\nQ,{FORMULA},log")
    _, *rows = lines(pages.get(address + "&download=parameters"))
    assert {(row[1], row[2]) for row in rows} == {(f"'{FORMULA}", f"'{FORMULA}")}
    assert len(rows) == 7


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("who=panelist:Z", "no distribution"),
        ("lower=3&upper=1", "must be below"),
        ("lower=3", "both bounds"),
        ("samples=1e9", "Samples:"),
        ("download=samples&family=beta", "needs a lower and an upper bound"),
    ],
)
def test_bad_choices_are_explained(pages, fits_of, query, words):
    page = pages.get(f"{fits_of({'A': (1, 2, 3)})}&{query}")
    assert page.status_code == 400
    assert words in page.text


@pytest.mark.parametrize("answer", [(5, 5, 5), (1, 1, 5), (1e-300, 1, 1e300), (1, 1 + 1e-15, 1 + 2e-15)])
@pytest.mark.parametrize("scale", ["log", "linear"])
def test_extreme_answers_fit_or_are_explained(pages, fits_of, answer, scale):
    address = fits_of(dict.fromkeys("AB", answer), scale)
    for query in ("", "&who=spread&axis=linear"):
        page = pages.get(address + query).text
        assert "with an error of" in page or "All the percentiles are equal" in page
