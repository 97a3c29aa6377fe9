from elicitation.tables import export, read_files, read_paths
from elicitation.tables.files import File
from elicitation.tables.rows.questions import Percentiles, Question
from tests.support import one_question, problems

# Invented. The item numbers disagree between the files, as they do in real ones.
DTT = """* CLASS ASCII OUTPUT FILE. NQ=   3   QU=   5  50  95
    1        A    1      Leak rate log  1.00000E-0002  1.00000E-0001  1.00000E+0000   How often, in °C?
    1        A    2          Depth UNI -5.00000E+0000 -9.99500E+0002  9.00000E+0000
    2        B    1      Leak rate LOG -9.99600E+0002 -9.99600E+0002  1.00000E+0000
"""
RLS = """    1          Depth  4.00000E+0000 UNI   Depth of the crack
    2      Leak rate -9.99500E+0002 LOG
"""


def test_a_dtt_with_its_rls_in_another_letter_case(tmp_path):
    (tmp_path / "panel.dtt").write_text(DTT, "cp1252")
    (tmp_path / "Panel.RLS").write_text(RLS, "cp1252")
    reading = read_paths(tmp_path / "panel.dtt")
    assert [(row.code, row.text, row.scale, row.realization) for row in reading.snapshot.rows(Question)] == [
        ("Leak rate", "How often, in °C?", "log", None),
        ("Depth", "Depth of the crack", "linear", 4),
    ]
    assert [row.stated for row in reading.snapshot.rows(Percentiles)] == [{5: 0.01, 50: 0.1, 95: 1}, {5: -5, 95: 9}]
    assert reading.snapshot.panelists == ["A", "B"]
    assert "row 4: B’s answer on Leak rate was left out" in reading.notes[0]
    assert read_files([export(reading.snapshot, "excalibur")]).snapshot.tables == reading.snapshot.tables


def test_bad_lines_are_named():
    text = DTT.replace("1.00000E-0001", "oops") + "    2        B    2          Depth UNI  1\n"
    first, second = problems(read_files, [File("panel.dtt", text.encode())])
    assert "row 2, column p50: “oops” is not a number" in first
    assert "row 5: The line does not fit the format" in second


def test_long_names_stay_distinct():
    snapshot = one_question({"Panelist one": (1, 2, 3), "Panelist two": (4, 5, 6)})
    assert read_files([export(snapshot, "excalibur")]).snapshot.panelists == ["Panelist", "Paneli~2"]
