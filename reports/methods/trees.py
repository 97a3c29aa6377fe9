"""An Open-PSA model in a report: the panel's view of each result, and the model on its own."""

import math
from dataclasses import dataclass

from assessment.engine import Results
from assessment.engine.trees import Importance, Quantified
from assessment.engine.trees.results import TOTAL, ModelPanel
from elicitation import rounding
from elicitation.tables import Snapshot
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.tables.rows.trees import METHOD as TABLES
from elicitation.tables.rows.trees import ModelInput
from elicitation.text.wording import counted, percent, rounded, times
from reports.blocks import Block, Figure, KeyFigure, Point, Section, Table, Text, View
from reports.charts.axes import Axis
from reports.charts.shapes import Bar, Bars, Intervals, Span, Style
from reports.method import MethodReport
from reports.methods.reasons import with_rationale
from reports.methods.risk import HARM
from reports.numbers import significant
from reports.panel.topic import PanelTopic, RiskTopic
from reports.sources import ATWOOD, OPEN_PSA
from reports.topic import Topic

CHARTED = 12
# How many of a model's results get a section on importance.
DETAILED = 10
_MAX_CAUSES = 6
# In ln of the result, so about 2%.
_SMALLEST_CAUSE = 0.02


def topics(snapshot: Snapshot, results: Results) -> list[Topic]:
    """A topic for each result that the panel's judgements reach, then one for the model with its own values."""
    found: list[Topic] = [_panel_topic(snapshot, key, panel) for key, panel in (results.models or {}).items()]
    outputs = dict(results.fault_trees or {})
    for initiator, sequences in (results.event_trees or {}).items():
        for sequence, quantified in sequences.items():
            outputs[f"{initiator}/{sequence}"] = quantified
    if outputs:
        notes = results.model_notes or []
        found.append(ModelTopic(snapshot, "fault_trees", "", "The model with its own values", outputs, notes))
    return found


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


@dataclass
class ModelTopic(Topic):
    """Every top gate and sequence, with the values that the model's files give."""

    outputs: dict[str, Quantified]
    notes: list[str]

    def headline(self) -> str:
        name, first = next(iter(self.outputs.items()))
        probability = rounded(first.probability)
        if first.p5 is None:
            text = f"The exact probability of {name} is {probability}."
        else:
            text = f"The exact probability of {name} is {probability}, with a 90% interval from {_interval(first)}."
        if len(self.outputs) > 1:
            text += f" The model has {counted(len(self.outputs) - 1, 'other result')}."
        return text

    def key_figures(self) -> list[KeyFigure]:
        first_few = list(self.outputs.items())[:4]
        return [KeyFigure(name, rounded(output.probability), output.label[:120]) for name, output in first_few]

    def drivers(self) -> list[str]:
        """The events that matter most to the first result."""
        name, first = next(iter(self.outputs.items()))
        drivers = []
        for event, importance in first.importance.items():
            if importance.criticality and importance.criticality > 0:
                drivers.append(f"{event} ({percent(importance.criticality)} of {name})")
        return drivers

    def sections(self, view: View) -> list[Section]:
        outputs = self.outputs
        if len(outputs) > DETAILED:
            outputs = dict(rounding.ranked(outputs.items(), key=lambda entry: entry[1].probability or 0))
        sections = [self._overview(outputs)]
        for at, name in enumerate(list(outputs)[:DETAILED]):
            if events := outputs[name].importance:
                sections.append(Section(f"importance-{at}", f"What matters for {name}", [_importance(name, events)]))
        return sections

    def _overview(self, outputs: dict[str, Quantified]) -> Section:
        table = self._output_table(outputs)
        spans = []
        for name, output in list(outputs.items())[: 2 * CHARTED]:
            # A log axis has no place for zero.
            if output.p50:
                spans.append(Span(name, Style.CONSENSUS, output.p5 or None, output.p50, output.p95))
        first: Block = table
        if spans:
            values = [value for span in spans for value in (span.low, span.middle, span.high)]
            chart = Intervals(Axis.around("probability (log axis)", values, log=True), spans)
            first = Figure(chart, table, "Medians and 90% intervals from the model’s own random deviates.")
        return Section("outputs", "Gates and sequences", [first, *map(Text, self.notes)])

    def _output_table(self, outputs: dict[str, Quantified]) -> Table:
        uncertain = any(output.mean is not None for output in outputs.values())
        head = ["Gate or sequence", "Description", "Probability"]
        if uncertain:
            head += ["Mean", "90% interval"]
        rows = []
        for name, output in outputs.items():
            row = [name, output.label, significant(output.probability)]
            if uncertain:
                row += [significant(output.mean), _interval(output)]
            rows.append(row)
        note = (
            "Probabilities are exact, with every input at its mean and a mission time of "
            f"{self.snapshot.study.mission_time:g} hours. "
            "A sequence’s is conditional on its initiating event, unless the tree collects a frequency."
        )
        if len(outputs) > DETAILED:
            note += f" Importance is shown for the {DETAILED} largest; the JSON download has it for all."
        return Table("Results of the model", head, rows, prose=(1,), note=note)


def _interval(output: Quantified) -> str:
    return f"{rounded(output.p5)} to {rounded(output.p95)}"


def _importance(name: str, events: dict[str, Importance]) -> Figure:
    head = ["Event", "Description", "Probability", "Birnbaum", "Criticality", "Achievement worth", "Reduction worth"]
    rows = [_importance_row(key, event) for key, event in events.items()]
    sizes = {key: event.criticality or 0 for key, event in events.items()}
    bars = []
    for key in rounding.ranked(sizes, key=lambda key: abs(sizes[key]), size=1)[:CHARTED]:
        style = Style.CONSENSUS if sizes[key] > 0 else Style.SPREAD
        bars.append(Bar(key, style, 0, sizes[key], rounded(sizes[key], 2)))
    axis = Axis.around("criticality", [0] + [bar.end for bar in bars], log=False, pad=0.02)
    caption = "Criticality is the share of the probability that would go if the event could not happen."
    return Figure(Bars(axis, bars), Table(f"Importance for {name}", head, rows, prose=(1,)), caption)


def _importance_row(key: str, event: Importance) -> list[str]:
    return [
        key,
        event.label,
        significant(event.probability),
        significant(event.birnbaum),
        _ratio(event.criticality),
        _ratio(event.achievement_worth),
        "infinite" if event.reduction_worth_infinite else _ratio(event.reduction_worth),
    ]


def _ratio(value: float | None) -> str:
    return "undefined" if value is None else significant(value)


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
