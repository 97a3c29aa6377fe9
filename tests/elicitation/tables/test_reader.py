import datetime
import io
import zipfile

import pytest
from openpyxl import Workbook

from elicitation.tables import read_files
from elicitation.tables.files import File
from elicitation.tables.rows.questions import Percentiles, Question
from tests.support import files, problems, study_of

QUESTIONS = "code,text,scale\nQ,Größe – “leak”,log\n"
ANSWERS = "panelist,question,p5,p50,p95\nA,Q,0.0025,1.5,1234.5\n"
CLEAN = study_of(questions=QUESTIONS, percentiles=ANSWERS)


def workbook(**sheets):
    book, content = Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return File("study.xlsx", content.getvalue())


def archive(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, text in members.items():
            zipped.writestr(name, text)
    return File("study.zip", content.getvalue())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end):
    assert study_of(questions=QUESTIONS.replace("\n", line_end).encode(encoding), percentiles=ANSWERS) == CLEAN


@pytest.mark.parametrize(
    "answers",
    [
        "panelist;question;p5;p50;p95\nA;Q;2,5E-03;1,500;1 234,5",
        "panelist\tquestion\t5%\t50%\t95%\nA\tQ\t0.25%\t3/2\t1,234.5",
        "sep=;\npanelist;question;5th;50th;95th\nA;Q;1 in 400;1.5;1234.5",
        "Answers, March\n\n, P95 ,, Question,PANELIST,p50,p05\n,,,\n,1234.5,, q ,A,1.5,2.5×10^-3\n\n",
        '"panelist" , "question" , "p5" , "p50" , "p95" \n"A" , "Q" , "0.0025" , "1.5" , "1234.5" ',
    ],
)
def test_files_as_people_save_them(answers):
    assert study_of(questions=QUESTIONS, percentiles=answers) == CLEAN


def test_a_workbook_with_percent_headings_and_a_foreign_sheet():
    book = workbook(
        Questions=[["Code", "Text", "Scale"], ["Q", "Größe – “leak”", "LOG"]],
        PERCENTILES=[["Round one"], [], ["panelist", "question", 0.05, 0.5, 0.95], ["A", "Q", 0.0025, 1.5, 1234.5]],
        Scratch=[[1]],
    )
    reading = read_files([book])
    assert reading.snapshot.tables == CLEAN.tables
    assert reading.notes == ("study.xlsx: The sheet “Scratch” is not a study table and was skipped.",)


def test_a_zip_with_a_top_folder_and_litter():
    zipped = archive({"s/questions.csv": QUESTIONS, "s/percentiles.csv": ANSWERS, "__MACOSX/s/._questions.csv": "\0"})
    assert read_files([zipped]).snapshot.tables == CLEAN.tables


def test_all_problems_are_listed_with_their_places():
    found = problems(
        study_of,
        study="key,value\nsamples,many",
        questions="code,scale\nLEAK,log\nBAD,cubic\nLEAK,log\nP,probability",
        percentiles="panelist,question,p5,p50,p95\nA,LEEK,1,2,3\nA,LEAK,0,2,1\nA,BAD,1,2,3\nB,LEAK,x,2,3\nB,P,.1,.5,1",
    )
    assert [problem.partition(": ")[0] for problem in found] == [
        "percentiles.csv, row 2, column question",
        "percentiles.csv, row 3, column p5",
        "percentiles.csv, row 3, column p95",
        "percentiles.csv, row 5, column p5",
        "percentiles.csv, row 6, column p95",
        "questions.csv, row 3, column scale",
        "questions.csv, row 4, column code",
        "study.csv, row 2, column value",
    ]
    assert "Did you mean LEAK?" in found[0]
    assert "Use log, linear or probability" in found[5]


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        ('panelist,question,p5,p95\nA,Q,1,"1,234"', "can be read in two ways"),
        ("panelist,question,p5,p95\nA,Q,1,5,2,5", "no heading"),
        ('panelist,question,p5,p95\n"A,Q,1,2\nB,Q,1,2', "row 2: A quotation mark"),
        ("panelist,p5,p95\nA,1,2", "no question column"),
        ("panelist,question,p5,5%\nA,Q,1,2", "more than once"),
        ("panelist,question,p5,p95\nA,Q,1,2\na,Q,1,3", "given twice"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not text"),
    ],
)
def test_what_cannot_be_read_says_why(answers, cause):
    [problem] = problems(study_of, questions=QUESTIONS, percentiles=answers)
    assert cause in problem


def test_a_date_where_a_number_belongs():
    book = workbook(questions=[["code", "scale", "target"], ["Q", "log", datetime.date(2026, 1, 4)]])
    [problem] = problems(read_files, [book])
    assert problem.startswith(
        "study.xlsx, table questions, row 2, column target: The spreadsheet stored this as a date"
    )


@pytest.mark.parametrize("name", ["study.xlsx", "study.zip", "study.dtt", "study.rls", "notes.pdf"])
def test_a_file_that_is_not_what_its_name_says(name):
    assert name in " ".join(problems(read_files, [File(name, b"not this")]))


def test_a_zip_that_unpacks_too_far(monkeypatch):
    monkeypatch.setattr("elicitation.tables.archives.LARGEST_UNPACKED", 1_000_000)
    [problem] = problems(read_files, [archive({"questions.csv": " " * 3_000_000})])
    assert "unpacks to 3 MB, and the limit is 1 MB" in problem


def test_too_many_panelists():
    [problem] = problems(study_of, panelists="name\n" + "\n".join(f"P{number}" for number in range(501)))
    assert "501 panelists, and the limit is 500" in problem


def test_formulas_that_loop_or_name_nothing():
    found = problems(study_of, questions="code,scale,formula\nA,log,B\nB,log,A*2\nC,log,D")
    assert "depends on itself" in found[0]
    assert "row 4, column formula: There is no question “D”" in found[1]


def test_a_thin_answer_is_left_out_with_a_note():
    reading = read_files(files(questions=QUESTIONS, percentiles="panelist,question,p10,p90\nA,Q,1,2\nB,Q,1,"))
    assert [row.panelist for row in reading.snapshot.rows(Percentiles)] == ["A"]
    assert reading.snapshot.get(Question, "Q").levels == (10, 90)
    assert "row 3: B’s answer on Q was left out" in reading.notes[0]


def test_the_last_round_counts():
    snapshot = study_of(
        questions=QUESTIONS, percentiles="panelist,question,round,p5,p95\nA,Q,2,3,4\nA,Q,1,1,2\nB,Q,1,5,6"
    )
    assert {name: row.stated[5] for name, row in snapshot.answers(Percentiles, "Q").items()} == {"A": 3, "B": 5}
