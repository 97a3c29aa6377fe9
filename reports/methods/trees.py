"""An Open-PSA model in a report: the panel's view of each result, and the model on its own."""

import math
from dataclasses import dataclass

from assessment.engine import Results
from assessment.engine.trees.results import TOTAL, ModelPanel
from elicitation import rounding
from elicitation.tables import Snapshot
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.tables.rows.trees import METHOD as TABLES
from elicitation.tables.rows.trees import ModelInput
from elicitation.text.wording import times
from reports.blocks import Figure, Point, Section, Table, View
from reports.charts.axes import Axis
from reports.charts.shapes import Bar, Bars, Style
from reports.method import MethodReport
from reports.methods import model_values
from reports.methods.reasons import with_rationale
from reports.methods.risk import HARM
from reports.panel.topic import PanelTopic, RiskTopic
from reports.sources import ATWOOD, OPEN_PSA
from reports.topic import Topic

CHARTED = 12
_MAX_CAUSES = 6
# In ln of the result, so about 2%.
_SMALLEST_CAUSE = 0.02


def topics(snapshot: Snapshot, results: Results) -> list[Topic]:
    """A topic for each result that the panel's judgements reach, then one for the model with its own values."""
    found: list[Topic] = [_panel_topic(snapshot, key, panel) for key, panel in (results.models or {}).items()]
    return found + model_values.topics(snapshot, results)


def _panel_topic(snapshot: Snapshot, key: str, panel: ModelPanel) -> Topic:
    causes = {name: _causes(snapshot, name, factors) for name, factors in panel.differences.items()}
    kind = TotalTopic if key == TOTAL else OutputTopic
    unit = _unit(snapshot, key) if panel.frequency else ""
    return kind(snapshot, "models", key, panel.label or key, panel, unit, causes=causes)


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


def _causes(snapshot: Snapshot, name: str, factors: dict[str, float | None]) -> list[str]:
    """The answers that set a panelist's result apart, the largest first, each with their reasons."""
    sizes = {code: abs(math.log(factor)) for code, factor in factors.items() if factor and factor > 0}
    causes = []
    for code in rounding.ranked(sizes, key=lambda code: sizes[code], size=1)[:_MAX_CAUSES]:
        if sizes[code] > _SMALLEST_CAUSE:
            sentence = f"Their answer on {code}, against the consensus: {times(factors[code])}."
            causes.append(with_rationale(sentence, snapshot.answer(Percentiles, name, code)))
    return causes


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
            alike = "No judgement on which the panelists differ affects this result, so all have the same distribution."
            found.insert(0, alike)
        return found

    def drivers(self) -> list[str]:
        """Ranked by their elasticity: the slope of ln result against ln input."""
        slopes = {code: slope for code, slope in self.panel.elasticities.items() if slope and abs(slope) >= 0.01}
        return [
            f"{self.named('questions', code)} (10% more gives {1.1 ** slopes[code] - 1:+.1%})"
            for code in rounding.ranked(slopes, key=lambda code: abs(slopes[code]), size=1)
        ]


@dataclass
class TotalTopic(OutputTopic, RiskTopic):
    """The risk of all sequences together."""

    def sections(self, view: View) -> list[Section]:
        return [*self.opening(view), self._sequences(), *self.closing(view)]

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
        figure = Figure(chart, table, "With every input at its consensus mean.")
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
