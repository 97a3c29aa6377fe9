"""An Open-PSA model in a report: the panel's view of each result, and the model on its own."""

import math
from dataclasses import dataclass

from assessment.engine import Results
from assessment.engine.trees import Quantified
from assessment.engine.trees.panel_results import TOTAL, ModelPanel
from elicitation import rounding
from elicitation.tables import Snapshot
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.tables.rows.trees import METHOD as TABLES
from elicitation.tables.rows.trees import ModelInput
from elicitation.text.wording import counted, percent, rounded, times
from reports.blocks import Block, Figure, KeyFigure, Point, Section, Table, Text, View
from reports.charts.axes import Axis
from reports.charts.shapes import Bar, Bars, Ink, Intervals, Span
from reports.method import MethodReport
from reports.methods.risk import HARM
from reports.numbers import significant
from reports.panel.topic import PanelTopic, RiskTopic
from reports.sources import ATWOOD, OPEN_PSA
from reports.topic import Topic

CHARTED, DETAILED = 12, 10


def topics(snapshot: Snapshot, results: Results) -> list[Topic]:
    found: list[Topic] = []
    for key, panel in (results.models or {}).items():
        causes = {name: _causes(snapshot, name, factors) for name, factors in panel.differences.items()}
        kind = TotalTopic if key == TOTAL else OutputTopic
        unit = _unit(snapshot, key) if panel.frequency else ""
        found.append(kind(snapshot, "models", key, panel.label or key, panel, unit, causes=causes))
    outputs = dict(results.fault_trees or {})
    outputs |= {
        f"{start}/{end}": each for start, tree in (results.event_trees or {}).items() for end, each in tree.items()
    }
    if outputs:
        found.append(
            ModelTopic(snapshot, "fault_trees", "", "The model with its own values", outputs, results.model_notes or [])
        )
    return found


def _unit(snapshot: Snapshot, key: str) -> str:
    """A sequence's frequency has the unit of the question that gives its initiating event's."""
    if key == TOTAL:
        return snapshot.study.unit or HARM
    tied = (row.question for row in snapshot.rows(ModelInput) if row.input == key.partition("/")[0])
    question = snapshot.get(Question, next(tied, ""))
    return (question and question.unit) or "per unit of exposure"


def _causes(snapshot: Snapshot, name: str, factors: dict[str, float | None]) -> list[str]:
    sizes = {code: math.log(factor) for code, factor in factors.items() if factor and factor > 0}
    causes = []
    for code in rounding.ranked(sizes, key=lambda code: abs(sizes[code]), size=1)[:6]:
        row = snapshot.answer(Percentiles, name, code)
        if abs(sizes[code]) > 0.02:
            reason = f" “{row.rationale}”" if row and row.rationale else ""
            causes.append(f"Their answer on {code}, against the consensus: {times(factors[code])}.{reason}")
    return causes


@dataclass
class OutputTopic(PanelTopic):
    panel: ModelPanel

    def warnings(self) -> list[str]:
        first, *others = self.panel.panelists.values()
        alike = bool(others) and all(each.y == first.y for each in others)
        said = "No judgement on which the panelists differ affects this result, so all have the same distribution."
        return [said] * alike + super().warnings()

    def drivers(self) -> list[str]:
        slopes = {code: slope for code, slope in self.panel.elasticities.items() if slope and abs(slope) >= 0.01}
        return [
            f"{self.named('questions', code)} (10% more gives {1.1 ** slopes[code] - 1:+.1%})"
            for code in rounding.ranked(slopes, key=lambda code: abs(slopes[code]), size=1)
        ]


@dataclass
class TotalTopic(OutputTopic, RiskTopic):
    def sections(self, view: View) -> list[Section]:
        last_name_first = sorted(self.panel.shares.items(), reverse=True)  # the order of ties in published reports
        shares = rounding.ranked(((share or 0, key) for key, share in last_name_first), key=lambda entry: entry[0])
        bars = [Bar(key.rpartition("/")[2], Ink.CONSENSUS, 0, share, f"{share:.0%}") for share, key in shares[:CHARTED]]
        table = Table("Shares of the risk", ["Sequence", "Share"], [[key, f"{share:.1%}"] for share, key in shares])
        figure = Figure(
            Bars(Axis("share of the risk", 0, 1, percent=True), bars), table, "With every input at its consensus mean."
        )
        return [*self.opening(view), Section("sequences", "Where the risk comes from", [figure]), *self.closing(view)]


@dataclass
class ModelTopic(Topic):
    outputs: dict[str, Quantified]
    notes: list[str]

    @property
    def _first(self) -> tuple[str, Quantified]:
        return next(iter(self.outputs.items()))

    def headline(self) -> str:
        name, first = self._first
        spread = (
            f", with a 90% interval from {rounded(first.p5)} to {rounded(first.p95)}" if first.p5 is not None else ""
        )
        others = f" The model has {counted(len(self.outputs) - 1, 'other result')}." * (len(self.outputs) > 1)
        return f"The exact probability of {name} is {rounded(first.probability)}{spread}.{others}"

    def key_figures(self) -> list[KeyFigure]:
        return [
            KeyFigure(name, rounded(each.probability), each.label[:120])
            for name, each in list(self.outputs.items())[:4]
        ]

    def drivers(self) -> list[str]:
        events = self._first[1].importance.items()
        return [
            f"{name} ({percent(event.criticality or 0)} of {self._first[0]})"
            for name, event in events
            if (event.criticality or 0) > 0
        ]

    def sections(self, view: View) -> list[Section]:
        names = list(self.outputs)
        if len(names) > DETAILED:
            names = rounding.ranked(names, key=lambda name: self.outputs[name].probability or 0)
        details = [
            self._importance(at, name) for at, name in enumerate(names[:DETAILED]) if self.outputs[name].importance
        ]
        return [self._overview(names), *details]

    def _overview(self, names: list[str]) -> Section:
        uncertain = any(each.mean is not None for each in self.outputs.values())
        head = ["Gate or sequence", "Description", "Probability", *(["Mean", "90% interval"] if uncertain else [])]
        rows = [
            [
                name,
                each.label,
                significant(each.probability),
                *([significant(each.mean), f"{rounded(each.p5)} to {rounded(each.p95)}"] if uncertain else []),
            ]
            for name, each in ((name, self.outputs[name]) for name in names)
        ]
        note = (
            "Probabilities are exact, with every input at its mean and a mission time of "
            f"{self.snapshot.study.mission_time:g} hours. "
            "A sequence’s is conditional on its initiating event, unless the tree collects a frequency."
        )
        if len(names) > DETAILED:
            note += f" Importance is shown for the {DETAILED} largest; the JSON download has it for all."
        table = Table("Results of the model", head, rows, prose=(1,), note=note)
        spans = [
            Span(name, Ink.CONSENSUS, each.p5 or None, each.p50, each.p95)
            for name in names[: 2 * CHARTED]
            if (each := self.outputs[name]).p50
        ]
        blocks: list[Block] = [table]
        if spans:
            axis = Axis.around(
                "probability (log axis)",
                [end for span in spans for end in (span.low, span.middle, span.high)],
                log=True,
            )
            blocks = [
                Figure(Intervals(axis, spans), table, "Medians and 90% intervals from the model’s own random deviates.")
            ]
        return Section("outputs", "Gates and sequences", [*blocks, *map(Text, self.notes)])

    def _importance(self, at: int, name: str) -> Section:
        events = self.outputs[name].importance
        rows = [
            [
                key,
                event.label,
                *map(significant, (event.probability, event.birnbaum)),
                *(
                    "undefined" if value is None else significant(value)
                    for value in (event.criticality, event.achievement_worth)
                ),
                "infinite"
                if event.reduction_worth_infinite
                else "undefined"
                if event.reduction_worth is None
                else significant(event.reduction_worth),
            ]
            for key, event in events.items()
        ]
        head = [
            "Event",
            "Description",
            "Probability",
            "Birnbaum",
            "Criticality",
            "Achievement worth",
            "Reduction worth",
        ]
        table = Table(f"Importance for {name}", head, rows, prose=(1,))
        sizes = rounding.ranked(
            ((event.criticality or 0, key) for key, event in events.items()), key=lambda entry: abs(entry[0]), size=1
        )[:CHARTED]
        bars = [Bar(key, Ink.CONSENSUS if size > 0 else Ink.SPREAD, 0, size, rounded(size, 2)) for size, key in sizes]
        axis = Axis.around("criticality", [0, *(size for size, _ in sizes)], log=False, pad=0.02)
        caption = "Criticality is the share of the probability that would go if the event could not happen."
        return Section(f"importance-{at}", f"What matters for {name}", [Figure(Bars(axis, bars), table, caption)])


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
