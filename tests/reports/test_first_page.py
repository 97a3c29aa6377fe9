"""The first page and the brief, in every file."""

import json
from dataclasses import replace

import pytest

from reports.blocks import Point
from reports.charts import matplotlib, plotly
from reports.charts.axes import Axis
from reports.charts.regions import place_labels, stretches
from reports.charts.shapes import Region, Stack, Style
from reports.charts.thumbnail import thumbnail_of
from reports.downloads import BRIEF_WRITERS, WRITERS
from reports.model.content import ReportCopy
from reports.model.frozen import Frozen, freeze
from tests.reports.documents import PUBLICATION, pages, panel, report_on, sheets, squeezed, table, text_of
from tests.reports.first_pages import DRIVERS, LONG_LABEL, PICTURE, STANDING, invent
from tests.support import riskpanel

WORDS = "Wide words make a long text. "


def stored(snapshot, publication=PUBLICATION):
    content = report_on(snapshot).content
    return ReportCopy(Frozen(freeze(content).__getitem__, content.results_json), publication)


def layouts(chart):
    figure = plotly.figure(chart)
    json.dumps(figure, allow_nan=False)
    return [figure, *figure["layout"]["meta"]["wider"]]


@pytest.mark.parametrize("suffix", [".pdf", ".docx", ".html", ".xlsx", ".txt"])
def test_every_file_has_the_verdict_and_the_tables_behind_its_charts(monkeypatch, suffix):
    invent(monkeypatch)
    text = text_of(suffix, WRITERS[suffix](stored(panel("ABC"))))
    for said in (STANDING, "E puts 80% above the target.", "Shares of the variance", "Loss of <b>off-site</b> power"):
        assert squeezed(said) in text


def test_the_workbook_has_the_drivers_as_numbers(monkeypatch):
    invent(monkeypatch)
    rows = sheets(WRITERS[".xlsx"](stored(panel("ABC"))))["Tables"]
    assert ["Loss of <b>off-site</b> power", 0.25, -0.05] in [row[:3] for row in rows]


def test_the_picture_is_on_the_first_page_whatever_comes_with_it(monkeypatch):
    invent(monkeypatch, warnings=[WORDS * 10] * 30)
    snapshot = panel("ABC", text=WORDS * 100, study=table(["key", "value"], ["title", (WORDS * 7)[:200]]))
    first, *_ = pages(WRITERS[".pdf"](stored(snapshot, replace(PUBLICATION, summary=WORDS * 24))))
    for said in (STANDING, "Broadly acceptable", "Least favourable: E", "Warning."):
        assert squeezed(said) in first


def test_parts_stack_away_from_zero_on_their_own_side():
    parts = [(0.5, Style.CONSENSUS), (-0.25, Style.OUTLIER), (0, Style.EXTRA), (0.125, Style.SPREAD)]
    assert [(each.start, each.end) for each in Stack("", parts, "").pieces] == [(0, 0.5), (-0.25, 0), (0.5, 0.625)]
    for figure in layouts(DRIVERS.chart):
        assert [(each["base"], each["x"]) for each in figure["data"]] == [
            ([0, 0, 0], [0.4, 0.25, 0.1]),
            ([0.4, -0.05], pytest.approx([0.2, 0.05])),
        ]


def test_a_long_driver_is_whole_at_every_width_and_stays_text():
    for figure in layouts(DRIVERS.chart):
        labels = [each["text"].replace("<br>", " ") for each in figure["layout"]["annotations"]]
        assert squeezed(labels[0]) == squeezed(LONG_LABEL)
        assert labels[1] == "Loss of &lt;b&gt;off-site&lt;/b&gt; power"
    for width in (240, 468):
        [drawing] = matplotlib.draw(DRIVERS.chart, width)
        assert "…" not in drawing.svg


def test_a_mean_beyond_the_axis_points_outwards_from_its_end():
    for figure in layouts(PICTURE.chart):
        mean = figure["data"][-1]
        assert (mean["x"], mean["marker"]["symbol"]) == ([pytest.approx(1e-3, rel=0.02)], ["triangle-right"])


def test_a_verdict_without_regions_can_have_large_means_too():
    chart = replace(PICTURE.chart, regions=(), large_means=True)
    for figure in layouts(chart):
        assert figure["data"][2]["marker"]["size"] > figure["data"][1]["marker"]["size"]
    assert len(matplotlib.draw(chart)) == 1


def test_regions_are_cut_to_the_axis_and_their_names_never_collide():
    regions = [Region("Low", "acceptable", -9, -1), Region("Mid", "below", -1, 1), Region("High", "above", 1, 1e400)]
    chart = replace(PICTURE.chart, axis=Axis("", 0, 4), regions=regions)
    assert [(each.region.label, each.start, each.end) for each in stretches(chart)] == [
        ("Mid", 0, 0.25),
        ("High", 0.25, 1),
    ]
    places = place_labels([1, 3, 60], [30, 30, 30], 0, 100)
    assert [(each.middle, each.line) for each in places] == [(15, 0), (15, 1), (60, 0)]


def test_the_thumbnail_places_the_quoted_pool_along_the_log_axis():
    small = thumbnail_of(PICTURE)
    # Each of the five powers of ten takes 20%, and log₁₀ 2 is 0.301.
    assert [(each.kind, each.start, each.width) for each in small.regions] == [
        ("acceptable", 0, 20),
        ("below", 20, 40),
        ("above", 60, 40),
    ]
    assert (small.interval.start, small.interval.width, small.median, small.means) == (20, 60, 40, [66])
    assert thumbnail_of(replace(PICTURE, chart=replace(PICTURE.chart, regions=()))) is None


@pytest.mark.parametrize("suffix", BRIEF_WRITERS)
def test_a_brief_that_has_room_leaves_nothing_out(monkeypatch, suffix):
    invent(monkeypatch, notes=["A note on the study."], warnings=[])
    text = text_of(suffix, BRIEF_WRITERS[suffix](stored(panel("ABC", questions=3))))
    for said in (STANDING, "A note on the study.", PUBLICATION.summary, "Q0", "Q1", "Q2", "This is a brief."):
        assert squeezed(said) in text
    for unsaid in ("Contents", "more warning", "further result", "cut short", "goes on", "only in the full"):
        assert squeezed(unsaid) not in text


@pytest.mark.parametrize("words", [WORDS, "W" * 29, "A\nb\n\nc " * 4], ids=["words", "no spaces", "lines"])
def test_a_brief_holds_to_two_pages_and_says_what_it_leaves_out(monkeypatch, words):
    warnings = [f"Caution {number}. {words * 40}" for number in range(30)]
    statements = [Point("Dissent", words * 30)] * 6
    invent(monkeypatch, warnings=warnings, statements=statements, headline=words.replace("\n", " ") * 18)
    settings = table(["key", "value"], ["title", (words * 7)[:200]], ["origin", words * 300])
    report = report_on(panel("ABC", questions=14, text=words * 100, study=settings))
    publication = replace(PUBLICATION, summary=words * 300, author="A" * 254)
    written = pages(BRIEF_WRITERS[".pdf"](replace(report, publication=publication)))
    assert len(written) == 2
    text = "".join(written)
    shown = text.count("Caution")
    assert shown >= 2
    for said in (
        STANDING,
        f"Read the full record for {30 - shown} more warnings.",
        "The summary goes on in the full record.",
        "are cut short here",
        "It also has 13 further results. Further results above their target or F–N line: 13.",
        "the warnings on 13 other results",
    ):
        assert squeezed(said) in text


def test_the_brief_of_48_panelists_and_100_questions_has_two_pages():
    names = [f"Panelist with the long name number {number}" for number in range(48)]
    report = report_on(panel(names, questions=100, text=WORDS * 10), replace(PUBLICATION, summary=WORDS * 300))
    written = pages(BRIEF_WRITERS[".pdf"](report))
    assert len(written) == 2
    assert "furtherresults" in written[1]


def test_the_command_line_writes_a_brief(tmp_path):
    study = "elicitation/examples/tank-farm"
    assert riskpanel("assess", study, "--samples", 500, "--brief", tmp_path / "b.pdf").returncode == 0
    assert "Thisisabrief." in pages((tmp_path / "b.pdf").read_bytes())[-1]
    refused = riskpanel("assess", study, "--brief", tmp_path / "b.xlsx")
    assert (refused.returncode, refused.stderr) == (2, "A brief’s file name must end in .pdf or .docx.\n")
