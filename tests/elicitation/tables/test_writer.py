import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from elicitation.examples import example, example_names
from elicitation.tables import Snapshot, export, read_files
from elicitation.tables.formats.writer import template
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.tables.rows.settings import StudyInfo

AWKWARD = ["=1+1", "'=x", "-", "@a", "_x000D_", 'a "b" ,\nc', "007", "1,234", "sep=;", "Ωж字", "'", "a;b\tc"]


def holding(text, number):
    rows = [
        PanelistRow(name="A"),
        Question.parse({"code": "Q", "text": text, "scale": "linear", "levels": "2.5 97.5"}),
        Percentiles.parse({"panelist": "A", "question": "Q", "p2.5": -number, "p97.5": number, "rationale": text}),
        Percentiles.parse({"panelist": "A", "question": "Q", "round": 2, "declined": True, "entered_by": "B"}),
    ]
    return Snapshot.of(StudyInfo.parse({"title": "T", "origin": text, "overconfidence": True}), rows)


@pytest.mark.parametrize("form", ["xlsx", "zip"])
@given(text=st.sampled_from(AWKWARD) | st.text(max_size=20), number=st.floats(1e-300, 1e300))
def test_export_then_import_loses_nothing(form, text, number):
    snapshot = holding(text, number)
    assert read_files([export(snapshot, form)]).snapshot.sha256() == snapshot.sha256()


@pytest.mark.parametrize("form", ["xlsx", "zip"])
@pytest.mark.parametrize("name", example_names())
def test_every_example_survives_export(name, form):
    assert read_files([export(example(name), form)]).snapshot.sha256() == example(name).sha256()


def test_text_is_never_a_formula():
    snapshot = holding("=1+1", 1)
    book = load_workbook(io.BytesIO(export(snapshot, "xlsx").content))
    assert (book["questions"]["B2"].value, book["questions"]["B2"].data_type) == ("=1+1", "s")
    assert b",'=1+1," in zipfile.ZipFile(io.BytesIO(export(snapshot, "zip").content)).read("questions.csv")


@pytest.mark.parametrize("form", ["xlsx", "zip"])
def test_the_blank_template_reads_as_an_empty_study(form):
    reading = read_files([template(form)])
    assert (reading.snapshot.tables, reading.notes) == ({}, ())
