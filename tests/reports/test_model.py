"""The report model, and its stored form."""

import json
import re
import subprocess
import sys
import zlib

import pytest

from elicitation.examples import example_names
from elicitation.tables import InputError
from elicitation.text.numbers import read_number
from reports.blocks import Figure, Table, View
from reports.first_release.composed import lead_key
from reports.model import encoding
from reports.model.frozen import Frozen, freeze
from reports.numbers import Number, decimals, in_full, significant, whole
from tests.reports.documents import published, report_on
from tests.support import ROOT, one_question

VIEWS = [View(log, density) for log in (None, True, False) for density in (False, True)]
ONE_NUMBER = re.compile(r"[-−]?[0-9][0-9\u202f]*(\.[0-9]+)?(e-?[0-9]+|\u202f×\u202f10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)?")


def frozen(content):
    return Frozen(freeze(content).__getitem__, content.results_json)


def assert_every_view_is_kept(content):
    stored = frozen(content)
    for finding in content.overview.findings:
        for view in VIEWS:
            # Lists stand for tuples once they are stored, so the two are compared in that form.
            assert encoding.encode(stored.detail(finding.key, view)) == encoding.encode(
                content.detail(finding.key, view)
            )


@pytest.mark.parametrize("name", example_names())
def test_every_view_of_every_topic_is_stored(name):
    assert_every_view_is_kept(published(name).content)


@pytest.mark.parametrize("answer", [(5, 5, 5), (1e-300, 1, 1e300), (1, 1 + 1e-15, 1 + 2e-15)])
@pytest.mark.parametrize("scale", ["log", "linear"])
def test_extreme_answers_can_be_stored(answer, scale):
    assert_every_view_is_kept(report_on(one_question(dict.fromkeys("ABC", answer), scale)).content)


@pytest.mark.parametrize("name", example_names())
def test_a_stored_cell_that_states_a_number_carries_it(name):
    body = frozen(published(name).content).manuscript(paged=False).body
    tables = [part.table if isinstance(part, Figure) else part for part in body if isinstance(part, Figure | Table)]
    checked = 0
    for table in tables:
        for row in table.rows:
            for at, cell in enumerate(row):
                if at and at not in table.prose and ONE_NUMBER.fullmatch(cell):
                    assert isinstance(cell, Number), (table.title, table.head[at])
                    assert cell.value == pytest.approx(read_number(cell, "."), rel=1e-12, abs=0)
                    checked += 1
    assert checked > 10


def test_a_number_has_the_value_that_its_text_states():
    numbers = [significant(0.012345), decimals(-0.456, 2), whole(12000), in_full(1e-7), significant(-0.0)]
    assert [(each, each.value) for each in numbers] == [
        ("0.0123", 0.0123),
        ("−0.46", -0.46),
        ("12,000", 12000),
        ("1e-7", 1e-7),
        ("0", 0),
    ]
    assert not isinstance(significant(float("inf")), Number)


def test_a_later_format_is_refused_in_words():
    with pytest.raises(InputError, match="newer Riskpanel"):
        encoding.decode(zlib.compress(json.dumps({"format": encoding.FORMAT + 1, "content": None}).encode()))


def test_drawing_a_frozen_report_imports_no_topic_and_no_engine():
    writers = ", ".join(f"reports.documents.{name}" for name in ("pdf", "word", "excel", "page", "plain_text"))
    code = f"import sys, reports.model.frozen, reports.charts.plotly, {writers}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True).stdout
    composing = ("assessment", "reports.methods", "reports.panel", "reports.report", "reports.topic")
    assert [module for module in loaded.split() if module.startswith(composing)] == []


def panel(outliers=0, disagreement=1.0, target=None):
    return {"panelists": [0] * 5, "outliers": [0] * outliers, "disagreement": disagreement, "target": target}


@pytest.mark.parametrize(
    ("results", "key"),
    [
        ({"questions": {"A": panel(), "B": panel()}}, "questions:A"),
        ({"questions": {"A": panel(disagreement=9), "B": panel(outliers=1)}}, "questions:B"),
        ({"questions": {"A": panel(), "B": panel(disagreement=None)}}, "questions:B"),
        ({"bias": panel(), "questions": {"A": panel(outliers=1), "B": panel(target=0)}}, "questions:B"),
        ({"simulation": {"runs": 1}, "bias": panel()}, "bias"),
        ({"models": {"TOP": panel(), "total risk": panel(target=1)}}, "models:total risk"),
        ({"event_trees": {"FIRE": {"OUT": {}}}, "questions": {"A": panel()}}, "fault_trees"),
    ],
)
def test_the_first_releases_lead_is_found_from_its_json(results, key):
    assert lead_key({"questions": [{"code": "A"}, {"code": "B"}]}, results) == key
