from dataclasses import replace

import pytest

from assessment import VERSION
from elicitation.tables import registry
from elicitation.tables.rows import Row
from reports import appendix as module
from reports.appendix import appendix
from reports.blocks import Table
from reports.downloads import WRITERS
from tests.reports.documents import panel, published, report_on, table, text_of
from tests.support import study_of


def tables(report):
    blocks = [block for section in report.content.appendix() for block in section.blocks]
    return {block.title: block for block in blocks if isinstance(block, Table)}


@pytest.fixture(scope="module")
def secretive():
    return report_on(
        study_of(
            panelists="name,email,letter\nA,first@example.org,QZX\nB,second@example.org,XZQ",
            questions="code,scale,realization\nQ,linear,73519",
            percentiles="panelist,question,round,p5,p50,p95,rationale,entered_by,declined\n"
            "A,Q,1,1,2,3,A guess,First@example.org,\nA,Q,2,2,3.125,4,After the talk,,\nB,Q,1,4,5,6,,The scribe,\n"
            "B,Q,2,,,,,,yes",
            outlier_overrides="question,panelist,outlier,reason\nQ,A,yes,Judged another plant",
        )
    )


def test_every_round_is_listed_with_its_rationale_and_who_typed_it(secretive):
    found = tables(secretive)
    assert [found["Percentiles"].head, *found["Percentiles"].rows] == [
        ["Question", "Panelist", "Round", "5th", "50th", "95th", "Rationale", "Outside expertise", "Typed by"],
        ["Q", "A", "1", "1", "2", "3", "A guess", "", "A facilitator"],
        ["Q", "B", "1", "4", "5", "6", "", "", "The scribe"],
        ["Q", "A", "2", "2", "3.125", "4", "After the talk", "", ""],
        ["Q", "B", "2", "", "", "", "", "yes", ""],
    ]
    assert found["Outlier overrides"].rows == [["questions", "Q", "A", "yes", "Judged another plant"]]


@pytest.mark.parametrize("suffix", WRITERS)
def test_no_file_holds_a_realization_an_address_or_a_letter(secretive, suffix):
    text = text_of(suffix, WRITERS[suffix](secretive))
    assert [secret for secret in ("73519", "example.org", "QZX") if secret in text] == []


def test_the_run_is_identified_by_its_own_seed_and_samples():
    report = published("tank-farm")
    assert report.content.report.snapshot.study.samples != 500
    run = [value for _, value in tables(report)["The run"].rows]
    assert run == [report.content.report.snapshot.sha256(), "1", "500", VERSION]


def test_only_the_methods_and_settings_in_use_are_described():
    questions, bias = (str(published(name).content.appendix()) for name in ("pipe-break", "air-traffic"))
    for words in ("Everdij", "Probability class Regular", "Considerable"):
        assert (words in questions, words in bias) == (False, True)
    assert ("split lognormal" in questions, "split lognormal" in bias) == (True, False)


def test_a_long_set_up_table_is_cut_and_judgements_are_not(monkeypatch):
    monkeypatch.setattr(module, "MAX_ROWS", 2)
    found = tables(report_on(panel("AB", questions=3)))
    assert (len(found["Questions"].rows), len(found["Percentiles"].rows)) == (2, 6)
    assert found["Questions"].note.startswith("The first 2 of 3 questions.")


def test_model_files_are_listed_by_name_alone(monkeypatch):
    class Upload(Row):
        table, noun, key_columns = "model_files", "model file", ("name",)
        name: str
        content: str

    monkeypatch.setitem(registry.SETUP, Upload.table, Upload)
    report = report_on(panel("A", study=table(["key", "value"], ["title", "Pumps"]))).content.report
    held = {**report.snapshot.tables, Upload.table: (Upload(name="plant.xml", content="<confidential/>"),)}
    text = str(appendix(replace(report, snapshot=replace(report.snapshot, tables=held))))
    assert "plant.xml" in text
    assert "confidential" not in text
