"""Whatever is given to the parsers that this project wrote, only clear errors come out."""

import io
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from elicitation.examples import FOLDER
from elicitation.tables import InputError, export, read_files
from elicitation.tables.files import File
from elicitation.text.formula import parse_formula
from elicitation.text.numbers import read_number
from tests.support import one_question, problems, study_of

many = settings(max_examples=400)
NOISE = st.sampled_from(
    [*'0123456789.,;-+*/^%()[]"= \t\n\0éX', "1e999", "nan", ". ", "-.", "  ", "×10", "⁻³", "LOG", "QU="]
)
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), NOISE), min_size=1, max_size=5)


def edited(text, edits):
    for share, length, noise in edits:
        at = int(share * len(text))
        text = text[:at] + noise + text[at + length :]
    return text


def read_or_refuse(files):
    try:
        assert read_files(files).snapshot.sha256()
    except InputError as error:
        found = error.problems
        assert found
        assert all(problem.message.endswith((".", "?")) for problem in found)


@many
@given(st.lists(NOISE | st.characters(), max_size=12).map("".join))
def test_numbers(text):
    with suppress(ValueError):
        assert abs(read_number(text)) <= 1e300


@many
@given(EDITS)
def test_formulas(edits):
    with suppress(ValueError):
        assert parse_formula(edited("max(A, [b c]) * 2.5e-3 / (1 - ln(A))^2", edits)).codes


@many
@given(EDITS, st.booleans())
def test_excalibur(edits, in_dtt):
    dtt, rls = export(one_question({"A": (1, 2, 3), "B": (4, 5, 6)}), "excalibur").members((".dtt", ".rls"))
    target, other = (dtt, rls) if in_dtt else (rls, dtt)
    read_or_refuse([File(target.name, edited(target.text(), edits).encode()), other])


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*/*.csv")), ids=lambda path: f"{path.parent.name}/{path.stem}")
@settings(max_examples=12)
@given(EDITS)
def test_every_table_of_every_example(path, edits):
    others = [
        File(other.name, other.read_bytes()) for other in path.parent.iterdir() if other != path and other.is_file()
    ]
    read_or_refuse([File(path.name, edited(path.read_text("utf-8"), edits).encode()), *others])


def test_a_workbook_with_one_far_off_cell_is_refused():
    book, content = Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "code", "stray"
    book.save(content)
    assert "spans too many cells" in problems(read_files, [File("study.xlsx", content.getvalue())])[0]


def test_a_zip_that_lies_about_its_size_is_refused():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("questions.csv", "code,scale\n" + " " * 5_000_000)
        archive.infolist()[0].file_size = 11
    assert "cannot be opened" in problems(read_files, [File("study.zip", content.getvalue())])[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("code,scale\n" + "Q,log\n" * 100_000, "more than 5,000 rows"), ("code,scale\n" + "," * 2_000_000, "longer than")],
    ids=["rows", "line"],
)
def test_a_huge_table_is_refused_early(text, cause):
    [problem] = problems(study_of, questions=text)
    assert cause in problem
