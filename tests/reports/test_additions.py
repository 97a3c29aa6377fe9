"""What happens when a method, a chart or a block is added: it works everywhere, or it fails aloud."""

from dataclasses import dataclass, replace

import pytest

from elicitation.tables.rows import MethodTables
from frontend.reader.blocks import PageRenderer
from reports import report
from reports.blocks import Figure, Section, Table, Text
from reports.charts import matplotlib, plotly
from reports.downloads import WRITERS
from reports.method import MethodReport
from reports.methods.all import METHODS
from reports.model.compose import Composed
from reports.model.frozen import Frozen, freeze
from reports.panel.topic import PanelTopic
from reports.topic import Topic
from tests.reports.documents import panel, report_on, squeezed, text_of

DOCUMENTS = [suffix for suffix in WRITERS if suffix != ".json"]


@dataclass(frozen=True)
class Unknown:
    """It has what a table has, and must still not be taken for one."""

    kind = "table"
    title: str = "Unknown"
    head: tuple = ("A",)
    rows: tuple = ()
    prose: tuple = ()
    note: str = ""


@dataclass
class Trial(Topic):
    block: object

    def headline(self):
        return "The trial found this."

    def sections(self, view):
        return [Section("trial", "The trial", [self.block])]


@pytest.fixture
def report_with(monkeypatch):
    """Gives the report of a study once a method with these topics is listed."""

    def build(topics):
        monkeypatch.setattr(report, "METHODS", (*METHODS, MethodReport(MethodTables("trial"), topics, {})))
        return report_on(panel("ABC"))

    return build


def trial_of(block):
    return lambda snapshot, results: [Trial(snapshot, "trial", "T1", "A trial", block)]


@pytest.mark.parametrize("suffix", DOCUMENTS)
def test_a_new_topic_is_stored_and_written(report_with, suffix):
    copy = report_with(trial_of(Table("Trial table", ["Who", "What"], [["A", "B"]])))
    stored = Frozen(freeze(copy.content).__getitem__, copy.content.results_json)
    text = text_of(suffix, WRITERS[suffix](replace(copy, content=stored)))
    assert squeezed("The trial found this.") in text
    assert squeezed("Trial table") in text


def test_a_new_panel_is_not_taken_for_a_question(report_with):
    copy = report_with(
        lambda snapshot, results: [PanelTopic(snapshot, "trial", "T1", "A", results.questions["Q0"], "")]
    )
    overview = Composed(copy.content.report).overview
    assert overview.finding("trial:T1").eyebrow == "Result · T1"
    assert [line.key for line in overview.questions.lines] == ["questions:Q0"]


@pytest.mark.parametrize("suffix", DOCUMENTS)
def test_an_unknown_block_is_an_error_in_every_file(report_with, suffix):
    with pytest.raises(AssertionError, match="Unknown"):
        WRITERS[suffix](report_with(trial_of(Unknown())))


def test_an_unknown_block_is_an_error_on_a_page():
    renderer = PageRenderer("A section", draw_chart=str)
    assert renderer.block(Text("<b>")) == '<p class="lines">&lt;b&gt;</p>'
    with pytest.raises(AssertionError, match="Unknown"):
        renderer.block(Unknown())


@pytest.mark.parametrize("draw", [matplotlib.draw, plotly.figure])
def test_an_unknown_chart_is_an_error(draw):
    with pytest.raises(AssertionError, match="Unknown"):
        draw(Unknown())


def test_an_unknown_chart_cannot_be_published(report_with):
    copy = report_with(trial_of(Figure(Unknown(), Table("Behind", ["Who"], []))))
    with pytest.raises(KeyError, match="Unknown"):
        freeze(copy.content)
