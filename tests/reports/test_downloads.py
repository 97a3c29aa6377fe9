import io
import json
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import docx
import matplotlib
import openpyxl
import pypdf
import pytest
import typst
from fontTools.ttLib import TTFont
from lxml import html

from elicitation.text.numbers import read_number
from reports.blocks import Table
from reports.documents import assembly, columns, excel
from reports.downloads import WRITERS, unprintable
from reports.model import arrange
from reports.model.parts import Heading
from tests.reports.documents import (
    PUBLICATION,
    copy_of,
    pages,
    panel,
    published,
    report_on,
    sheets,
    squeezed,
    table,
    text_of,
)
from tests.support import ROOT, close, riskpanel, study_of

DOCUMENTS = (".pdf", ".docx", ".xlsx", ".html")
MARKUP = (
    '=1+1 #panic("x") *b* $x^2$ \\frac{',
    "<b>&amp;</b></w:t><script>x</script> @a // _x0041_",
    "Ünal Ωμέγα Жук 10⁻⁴⁵",
    '$a$ id="q" url(#r) --- "s"',
)


@cache
def written(name, suffix):
    return WRITERS[suffix](published(name))


@pytest.fixture
def no_system_fonts(monkeypatch):
    real = typst.Fonts
    monkeypatch.setattr(typst, "Fonts", lambda **options: real(include_system_fonts=False, **options))


def printed_rows(suffix, content):
    if suffix == ".docx":
        found = docx.Document(io.BytesIO(content)).tables
        return [[cell.text for cell in row.cells] for each in found for row in each.rows]
    if suffix == ".html":
        return [[cell.text_content() for cell in row] for row in html.fromstring(content).iter("tr")]
    if suffix == ".xlsx":
        return [[str(cell) for cell in row] for row in sheets(content)["Tables"]]
    text = "\n".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages)
    text = re.sub(r"\s*×\s*10\s*", "×10", text)
    text = re.sub(r"(?m)^(\S+) \(outlier\)", r"\1", text)
    return [re.findall(r"Panel average|Full spread|\S+", line) for line in text.splitlines()]


@pytest.mark.parametrize("suffix", DOCUMENTS)
def test_the_percentiles_read_back_to_their_printed_precision(suffix):
    rows = []
    for first, *rest in filter(None, printed_rows(suffix, written("pipe-break", suffix))):
        try:
            rows.append((first.removesuffix(" (outlier)"), [read_number(cell, ".") for cell in rest[:3]]))
        except ValueError:
            continue
    for each in published("pipe-break").content.report.results.questions.values():
        pooled = {"Panel average": each.geometric, "Full spread": each.mixture} if len(each.panelists) > 1 else {}
        for name, member in (each.panelists | pooled).items():
            assert (name, close([member.p5, member.p50, member.p95], rel=0.05)) in rows


@pytest.mark.parametrize("name", ["air-traffic", "tank-farm"])
def test_the_workbook_holds_the_results_exactly(name):
    book, results = sheets(written(name, ".xlsx")), json.loads(published(name).content.results_json())

    def numbers(value):
        if isinstance(value, dict | list):
            return [x for each in (value.values() if isinstance(value, dict) else value) for x in numbers(each)]
        return [value] if type(value) in (int, float) else []

    assert numbers([row[1:] for row in book["Results"]]) == numbers(results)
    path, pooled = ("bias", results["bias"]) if "bias" in results else ("questions>FIRE", results["questions"]["FIRE"])
    assert [f"{path}>mixture>p95", pooled["mixture"]["p95"]] in [row[:2] for row in book["Results"]]
    own = pooled["panelists"]["D"]
    assert ["D", "outlier", own["p5"], own["p50"], own["p95"]] in [row[3:8] for row in book["Panels"]]


def test_a_sheet_that_is_full_continues_on_another(monkeypatch):
    whole = sheets(written("pipe-break", ".xlsx"))["Results"]
    monkeypatch.setattr(excel, "MAX_ROWS", len(whole) - 5)
    book = sheets(WRITERS[".xlsx"](published("pipe-break")))
    assert [row[:2] for row in book["Results"] + book["Results 2"]] == [row[:2] for row in whole]


def test_json_is_the_results_with_the_publications_details():
    report = published("tank-farm")
    document = json.loads(written("tank-farm", ".json"))
    assert document.pop("report") == {**vars(PUBLICATION), "date": "2026-03-09"}
    assert document == json.loads(report.content.results_json())
    assert WRITERS[".json"](replace(report, publication=None)).decode() == report.content.report.results.to_json(
        indent=1
    )


@pytest.mark.parametrize("summary", ["Measure the flow first.", "A long summary.\n\n" * 80])
def test_the_first_page_is_enough_to_act_on(summary):
    report = published("air-traffic").content.report
    results = report.results.model_copy(update={"notes": ["Two items were not rated."]})
    found = pages(WRITERS[".pdf"](copy_of(replace(report, results=results), replace(PUBLICATION, summary=summary))))
    lead = published("air-traffic").content.overview.lead
    wanted = [lead.standing, lead.headline, *(each.text for each in lead.statements), "Above the target"]
    wanted += [*results.notes, results.origin, summary[:15]]
    for text in [*wanted, "Report 3 · 9 March 2026 · The facilitator", f"Page 1 of {len(found)}"]:
        assert squeezed(text) in found[0]


def test_the_contents_give_true_page_numbers():
    found = pages(written("tank-farm", ".pdf"))
    number = re.search(r"A\.4Judgements[.\u2060]+(\d+?)A\.5", "".join(found))[1]
    assert "A.4JudgementsEveryjudgement" in found[int(number) - 1]


def test_the_word_file_has_headings_contents_page_numbers_and_described_pictures():
    file = docx.Document(io.BytesIO(written("air-traffic", ".docx")))
    styled = [(each.style.name, each.text) for each in file.paragraphs]
    assert {("Heading 1", "Appendix"), ("Heading 2", "1.1 Risk against position"), ("Heading 2", "2.2 Who disagrees")} <= set(styled)
    links = file.element.xpath("//w:hyperlink/@w:anchor")
    assert len(links) > 10
    assert set(links) <= set(file.element.xpath("//w:bookmarkStart/@w:name"))
    described = [text for text in file.element.xpath("//wp:docPr/@descr") if text.startswith("Chart: ")]
    assert len(described) == len(file.inline_shapes) >= 6
    assert " PAGE " in file.sections[0].footer._element.xml


def test_the_html_file_stands_alone():
    page = html.fromstring(written("tank-farm", ".html"))
    ids = page.xpath("//@id")
    assert len(ids) == len(set(ids))
    assert not page.xpath("//script | //link | //@src")
    assert page.xpath("//svg")
    assert {link.removeprefix("#") for link in page.xpath("//@*[contains(name(), 'href')]")} <= set(ids)


@pytest.mark.parametrize("suffix", DOCUMENTS)
def test_users_text_stays_text(suffix, no_system_fonts):
    said = " ".join(MARKUP)
    study = table(["key", "value"], ["title", f"Title {said}"], ["origin", f"Origin {said}"])
    snapshot = panel(MARKUP, text=f"Ask {said}", unit=MARKUP[0], rationale=f"Since {said}", study=study)
    report = report_on(snapshot, replace(PUBLICATION, summary=f"Sum\x00 {said}", author=MARKUP[1]))
    content = WRITERS[suffix](report)
    text = text_of(suffix, content)
    for start in ("Title", "Origin", "Ask", "Since", "Sum"):
        assert squeezed(f"{start} {said}") in text
    assert unprintable(report) == ""
    if suffix == ".xlsx":
        book = openpyxl.load_workbook(io.BytesIO(content))
        assert "f" not in {cell.data_type for sheet in book for row in sheet.rows for cell in row}
    if suffix == ".html":
        page = html.fromstring(content)
        assert not page.xpath("//script")
        assert set(MARKUP[2:]) <= set(page.xpath("//svg//text/text()"))


def test_the_user_is_told_of_a_script_without_a_font(no_system_fonts):
    report = report_on(panel(["A", "Жук", "漢", "字"]))
    assert re.findall(r"U\+\w+", unprintable(report)) == ["U+5B57", "U+6F22"]
    assert squeezed(unprintable(report)) in pages(WRITERS[".pdf"](report))[0]


def test_an_installed_font_serves_other_scripts(monkeypatch, tmp_path):
    font = TTFont(f"{matplotlib.get_data_path()}/fonts/ttf/STIXGeneral.ttf")
    font.getBestCmap()[ord("漢")] = "A"
    font.save(tmp_path / "installed.ttf")
    real, report = typst.Fonts, report_on(panel(["A", "漢", "字"]))
    monkeypatch.setattr(typst, "Fonts", lambda font_paths: real(False, True, [*font_paths, tmp_path]))
    assert re.findall(r"U\+\w+", unprintable(report)) == ["U+5B57"]


def test_many_questions_are_shortened_on_paper_but_keep_their_dissent():
    report = report_on(panel([f"P{number}" for number in range(20)], questions=arrange.MANY + 1))

    def count(title, paged):
        parts = assembly.assemble(report, paged).body
        return sum(isinstance(part, Heading) and part.text == title for part in parts)

    assert (count("The mean", True), count("The mean", False)) == (arrange.IN_FULL, arrange.MANY + 1)
    assert count("Who disagrees", True) == count("Ways to pool the panel", True) == arrange.MANY + 1


def test_a_table_that_is_cut_on_paper_says_so(monkeypatch):
    monkeypatch.setattr(arrange, "MAX_PRINTED_ROWS", 15)
    assert squeezed("The first 15 of 18 rows.") in text_of(".docx", WRITERS[".docx"](published("pipe-break")))


def test_a_wide_table_is_split_and_loses_no_cell():
    head, row = [f"Column {at}" for at in range(30)], ["W" * 200, *(f"{at}.23456" for at in range(1, 30))]
    parts = [part.broken(7.5) for part in columns.fit(Table("Wide", head, [row]), 7.5)]
    assert [cell for part in parts for cell in part.rows[0][1:]] == row[1:]
    assert {squeezed(part.rows[0][0]) for part in parts} == {row[0]}
    assert max(sum(part.widths) for part in parts) == close(columns.WIDTH)


def test_rows_that_start_alike_are_numbered_when_split():
    parts = list(columns.fit(Table("Runs", ["Purpose", *"ABCDEFGHIJKL"], [["sample", *["1.2345678"] * 12]] * 2), 7.5))
    assert [[row[0] for row in part.rows] for part in parts] == [["1. sample", "2. sample"]] * 2


def test_a_wide_table_is_split_in_html_so_that_it_prints():
    levels = range(5, 100, 5)
    answers = table(["panelist", "question", *(f"p{level}" for level in levels)], ["A", "Q", *levels])
    page = html.fromstring(WRITERS[".html"](report_on(study_of(questions="code,scale\nQ,log", percentiles=answers))))
    parts = page.xpath("//table[starts-with(caption, 'Percentiles (part')]")
    assert [cell for part in parts for cell in part.xpath(".//td/text()")] == ["A", "1", *map(str, levels)]


@pytest.mark.parametrize("suffix", [".pdf", ".docx"])
def test_a_long_rationale_runs_under_its_row(suffix):
    words = "The seals are old. " * 30
    text = text_of(suffix, WRITERS[suffix](report_on(panel("A", rationale=words))))
    assert squeezed(f"Q0 A 1 1250000 10000000 80000000 Rationale: {words}") in text


def test_a_rationale_of_many_short_lines_stays_on_the_paper():
    found = pages(WRITERS[".pdf"](report_on(panel("A", rationale="zq\n" * 120))))
    counts = [page.count("zq") for page in found]
    assert sum(counts) == 2 * 120
    assert max(counts) < 120


def test_threads_and_the_users_matplotlib_settings_change_nothing():
    jobs = [("air-traffic", ".html"), ("pipe-break", ".html"), ("tank-farm", ".pdf"), ("pipe-break", ".pdf")]
    alone = [written(*job) for job in jobs]
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}), ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda job: WRITERS[job[1]](published(job[0])), jobs)) == alone
        assert matplotlib.rcParams["font.size"] == 30


def test_the_command_line_writes_by_extension(tmp_path):
    done = riskpanel("assess", ROOT / "elicitation/examples/pipe-break", "--report", tmp_path / "out.PDF")
    assert (done.returncode, done.stderr) == (0, "")
    assert pages((tmp_path / "out.PDF").read_bytes())[0].startswith("Unpublishedresults")


def test_the_heavy_libraries_load_only_when_a_document_is_written():
    code = "import sys, reports.downloads, reports.appendix; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert not {"typst", "docx", "matplotlib", "openpyxl", "django"} & set(loaded.split())
