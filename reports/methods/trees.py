"""An Open-PSA model in a report: the panel's view of each result, and the model on its own."""

from dataclasses import dataclass, replace
from typing import ClassVar

from assessment.engine import Results
from assessment.engine.trees.results import TOTAL, ModelPanel
from elicitation import rounding
from elicitation.tables import Snapshot
from elicitation.tables.rows.questions import Question
from elicitation.tables.rows.trees import METHOD as TABLES
from elicitation.tables.rows.trees import ModelInput
from reports.blocks import Figure, KeyFigure, Point, Section, Table, Text, View
from reports.charts.axes import Axis
from reports.charts.shapes import Bar, Bars, Style
from reports.method import MethodReport
from reports.methods import model_values
from reports.methods.risk import HARM
from reports.model.parts import Finding
from reports.panel.topic import PanelTopic, RiskTopic
from reports.sources import ATWOOD, OPEN_PSA
from reports.topic import Topic

CHARTED = 12


def topics(snapshot: Snapshot, results: Results) -> list[Topic]:
    """A topic for each result that the panel's judgements reach, then one for the model with its own values."""
    found: list[Topic] = [_panel_topic(snapshot, key, panel) for key, panel in (results.models or {}).items()]
    return found + model_values.topics(snapshot, results)


def _panel_topic(snapshot: Snapshot, key: str, panel: ModelPanel) -> Topic:
    kind: type[OutputTopic] = TotalTopic if key == TOTAL else OutputTopic
    if not panel.reached:
        kind = UnreachedTopic
    unit = _unit(snapshot, key) if panel.frequency else ""
    return kind(snapshot, "models", key, panel.label or key, panel, unit)


def _unit(snapshot: Snapshot, key: str) -> str:
    """A sequence's frequency has the unit of the question that gives its initiating event's."""
    if key == TOTAL:
        return snapshot.study.unit or HARM
    initiator = key.partition("/")[0]
    tied = (row.question for row in snapshot.rows(ModelInput) if row.input == initiator)
    question = snapshot.get(Question, next(tied, ""))
    if question and question.unit:
        return question.unit
    return "per unit of exposure"


@dataclass
class OutputTopic(PanelTopic):
    """A top gate or a sequence, with the panel's judgements in place of the model's own inputs."""

    panel: ModelPanel

    def eyebrow(self, label: str = "") -> str:
        return f"The panel’s view · {self.code}"

    def warnings(self) -> list[str]:
        found = super().warnings()
        first, *others = self.panel.panelists.values()
        if others and all(member.y == first.y for member in others):
            found.insert(0, "The panelists differ on nothing that affects this result, so all have one distribution.")
        return found


@dataclass
class UnreachedTopic(OutputTopic):
    """A result that depends on nothing that the panel judged, so there is nothing to pool or to dispute."""

    def headline(self) -> str:
        read = self.reading
        mean = read.with_unit(read.figure(read.quoted, "mean"))
        low, high = read.ends(read.quoted)
        if low == high:
            return f"No judgement of the panel affects this result. The model and its fixed values give {mean}."
        return (
            f"No judgement of the panel affects this result. The model’s own uncertain inputs give a mean of {mean}, "
            f"with a {read.level} interval from {read.interval(read.quoted)}."
        )

    def key_figures(self) -> list[KeyFigure]:
        return []

    def warnings(self) -> list[str]:
        return []

    def with_first_screen(self, finding: Finding) -> Finding:
        words = self.words
        if self.panel.target is None:
            return finding
        return replace(finding, standing=words.standing(), region=words.region, verdict=words.headline(True))

    def sections(self, view: View) -> list[Section]:
        advice = "To put the panel’s view into it, tie one of its events to a question, on the model’s set-up page."
        return [Section("unreached", "Not judged by the panel", [Text(advice)])]


@dataclass
class TotalTopic(OutputTopic, RiskTopic):
    """The risk of all sequences together."""

    shares_caption: ClassVar[str] = "With every input at the mean of the panel average."

    def own_sections(self) -> list[Section]:
        return [self._sequences()]

    def _sequences(self) -> Section:
        shares = {key: share or 0 for key, share in self.panel.shares.items()}
        last_name_first = sorted(shares, reverse=True)  # the order of ties in published reports
        bars = []
        rows = []
        for key in rounding.ranked(last_name_first, key=lambda key: shares[key]):
            sequence = key.rpartition("/")[2]
            bars.append(Bar(sequence, Style.CONSENSUS, 0, shares[key], f"{shares[key]:.0%}"))
            rows.append([key, f"{shares[key]:.1%}"])
        chart = Bars(Axis("share of the risk", 0, 1, percent=True), bars[:CHARTED])
        table = Table("Shares of the risk", ["Sequence", "Share"], rows)
        figure = Figure(chart, table, self.shares_caption)
        return Section("sequences", "Where the risk comes from", [figure])


METHOD = MethodReport(
    TABLES,
    topics,
    {
        "fault_trees": Point(
            "Fault trees",
            "The probability of each top gate is computed from a binary decision diagram, at the means of the basic "
            "events. Where those are uncertain, they are sampled to give its distribution.",
            [OPEN_PSA],
        ),
        "event_trees": Point(
            "Event trees",
            "A sequence is quantified from the conditions along the paths that lead to it, so that basic events which "
            "several fault trees share are counted once.",
            [OPEN_PSA],
        ),
        "models": Point(
            "The panel’s judgements in a model",
            "Each panelist’s distributions take the place of the model’s own inputs where they were asked about them. "
            "The model is sampled for each panelist, and the results are pooled like the answers to a question.",
            [ATWOOD],
        ),
    },
)
