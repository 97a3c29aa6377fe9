"""An Open-PSA model on its own: every top gate and sequence, with the values that its files give."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from assessment.engine import Results
from assessment.engine.trees import Importance, Quantified
from elicitation import rounding
from elicitation.tables import Snapshot
from elicitation.text.wording import counted, percent, rounded
from reports.blocks import Block, Figure, KeyFigure, Section, Table, Text, View
from reports.charts.axes import Axis
from reports.charts.labels import shortened
from reports.charts.shapes import Bar, Bars, Intervals, Span, Style
from reports.methods.model_figures import ModelFigures
from reports.methods.own_words import chart_labels
from reports.numbers import below_one, significant
from reports.topic import Topic

CHARTED = 12
# How many of a model's results get a section on importance.
DETAILED = 10
_LONGEST_LABEL = 80


def topics(snapshot: Snapshot, results: Results) -> list[Topic]:
    """One topic, for all the gates and sequences."""
    sequences = {}
    for initiator, by_name in (results.event_trees or {}).items():
        for name, quantified in by_name.items():
            sequences[f"{initiator}/{name}"] = quantified
    outputs = (results.fault_trees or {}) | sequences
    if not outputs:
        return []
    title = "The model with its own values"
    notes = results.model_notes or []
    return [ModelTopic(snapshot, "fault_trees", "", title, outputs, set(sequences), notes, results.samples)]


@dataclass
class ModelTopic(Topic):
    """Every top gate and sequence, with the values that the model's files give."""

    # What it lists is criticality, which is no share of the variance.
    drivers_label: ClassVar[str] = "Most critical events"

    outputs: dict[str, Quantified]
    # The names of those outputs that are sequences.
    sequences: set[str]
    notes: list[str]
    samples: int

    @cached_property
    def figures(self) -> dict[str, ModelFigures]:
        return {name: ModelFigures(output, self.samples) for name, output in self.outputs.items()}

    def headline(self) -> str:
        name, first = next(iter(self.figures.items()))
        sentences = [_value_of(name, first, name in self.sequences)]
        if first.varies:
            sentences += _uncertainty_of(first)
        if len(self.outputs) > 1:
            sentences.append(f"The model has {counted(len(self.outputs) - 1, 'other result')}.")
        return " ".join(sentences)

    def key_figures(self) -> list[KeyFigure]:
        key_figures = []
        for name, figures in list(self.figures.items())[:4]:
            if label := shortened(figures.output.label, _LONGEST_LABEL):
                key_figures.append(KeyFigure(label, figures.at_means, name))
            else:
                key_figures.append(KeyFigure(name, figures.at_means))
        return key_figures

    def drivers(self) -> list[str]:
        """The events that matter most to the first result."""
        name, first = next(iter(self.outputs.items()))
        drivers = []
        for event, importance in first.importance.items():
            if importance.criticality and importance.criticality > 0:
                share = "all" if importance.reduction_worth_infinite else percent(importance.criticality)
                drivers.append(f"{_in_words(event, importance.label)} ({share} of {name} would go without it)")
        return drivers

    def sections(self, view: View) -> list[Section]:
        outputs = self.outputs
        if len(outputs) > DETAILED:
            outputs = dict(rounding.ranked(outputs.items(), key=lambda entry: entry[1].probability or 0))
        sections = [self._overview(outputs)]
        for at, name in enumerate(list(outputs)[:DETAILED]):
            if events := outputs[name].importance:
                title = f"What matters for {_in_words(name, outputs[name].label)}"
                sections.append(Section(f"importance-{at}", title, [_importance(name, events)]))
        return sections

    def _overview(self, outputs: dict[str, Quantified]) -> Section:
        table = self._output_table(outputs)
        first: Block = table
        # A log axis has no place for zero.
        drawable = [name for name, output in outputs.items() if (output.p50 or 0) > 0]
        if any(self.figures[name].varies for name in drawable):
            charted = drawable[: 2 * CHARTED]
            caption = "Medians and 90% intervals, sampled from the uncertainty that the model’s files give."
            if len(charted) < len(outputs):
                caption += f" The chart has {len(charted)} of the {len(outputs):,} results, and the table has all."
            first = Figure(self._chart(charted), table, caption)
        return Section("outputs", "Gates and sequences", [first, *map(Text, self.notes)])

    def _chart(self, names: list[str]) -> Intervals:
        labels = chart_labels({name: self.outputs[name].label for name in names})
        spans = []
        for name in names:
            figures = self.figures[name]
            output = figures.output
            tip = f"{figures.median} ({figures.interval})"
            spans.append(Span(labels[name], Style.CONSENSUS, output.p5 or None, output.p50, output.p95, tip=tip))
        values = [value for span in spans for value in (span.low, span.middle, span.high)]
        quantity = "probability" if self.sequences.isdisjoint(names) else "result"
        return Intervals(Axis.around(f"{quantity} (log axis)", values, log=True), spans)

    def _output_table(self, outputs: dict[str, Quantified]) -> Table:
        uncertain = any(figures.varies for figures in self.figures.values())
        head = ["Gate or sequence", "Description", "Probability or frequency" if self.sequences else "Probability"]
        if uncertain:
            head += ["Mean", "Error of the mean", "90% interval", "Error of the percentiles"]
        rows = []
        for name, output in outputs.items():
            figures = self.figures[name]
            row = [name, output.label, figures.at_means]
            if figures.varies:
                mean_error, percentile_error = figures.errors
                row += [figures.mean, mean_error, figures.interval, percentile_error]
            elif uncertain:
                row += ["–"] * 4
            rows.append(row)
        return Table("Results of the model", head, rows, prose=(1,), note=self._table_note())

    def _table_note(self) -> str:
        hours = self.snapshot.study.mission_time
        time = "1 hour" if hours == 1 else f"{rounded(hours, 12)} hours"
        sentences = [f"The first figure is exact, with every input at its mean and a mission time of {time}."]
        if self.sequences:
            sentences.append(
                "A sequence’s is conditional on its initiating event, unless the tree collects a frequency."
            )
        sentences += self._on_sampling()
        if len(self.outputs) > DETAILED:
            sentences.append(f"Importance is shown for the {DETAILED} largest; the JSON download has it for all.")
        return " ".join(sentences)

    def _on_sampling(self) -> Iterator[str]:
        varying = [figures for figures in self.figures.values() if figures.varies]
        if not varying:
            return
        yield f"The others come from {counted(self.samples, 'sample')}, with approximate standard errors."
        if len(varying) < len(self.figures):
            yield "A dash means that the result was the same in every sample."
        if any(figures.mean_is_unreliable for figures in varying):
            yield "An unreliable mean rests on too few samples, and may be off by much more than its error."
        if any(figures.exact_is_outside or figures.mean_is_outside for figures in varying):
            yield "A mean, or a figure at the inputs’ means, need not be typical, and so can lie outside the interval."


def _in_words(name: str, label: str) -> str:
    """The model's own description, or the name if it has none."""
    if not label.strip():
        return name
    return f"“{shortened(label.rstrip('.'), _LONGEST_LABEL)}”"


def _value_of(name: str, figures: ModelFigures, is_sequence: bool) -> str:
    subject = _in_words(name, figures.output.label)
    if is_sequence:
        condition = "With every input at its mean, the" if figures.varies else "The"
        return (
            f"{condition} sequence {subject} comes to {figures.at_means}. "
            "That is its probability given the initiating event, or its frequency if the tree collects one."
        )
    if figures.varies:
        return f"With every input at its mean, the probability of {subject} is {figures.at_means}."
    return f"The exact probability of {subject} is {figures.at_means}."


def _uncertainty_of(figures: ModelFigures) -> list[str]:
    output = figures.output
    if output.p5 == output.p95:
        sentences = [f"At least 90% of the samples of the inputs give {figures.interval}."]
    else:
        sentences = [f"The inputs’ uncertainty gives it a 90% interval from {figures.interval}."]
    if not figures.exact_is_outside:
        return sentences
    if figures.mean_is_outside:
        return [*sentences, "The first figure lies outside that, because rare extreme values dominate the means."]
    return [*sentences, "The first figure lies outside that, because the inputs’ means do not give a typical result."]


def _importance(name: str, events: dict[str, Importance]) -> Figure:
    head = ["Event", "Description", "Probability", "Birnbaum", "Criticality", "Achievement worth", "Reduction worth"]
    rows = [_importance_row(key, event) for key, event in events.items()]
    sizes = {key: event.criticality or 0 for key, event in events.items()}
    charted = rounding.ranked(sizes, key=lambda key: abs(sizes[key]), size=1)[:CHARTED]
    labels = chart_labels({key: events[key].label for key in charted})
    bars = []
    for key in charted:
        style = Style.CONSENSUS if sizes[key] > 0 else Style.SPREAD
        bars.append(Bar(labels[key], style, 0, sizes[key], _criticality(events[key], 2)))
    axis = Axis.around("criticality", [0] + [bar.end for bar in bars], log=False, pad=0.02)
    caption = "Criticality is the share of the result that would go if the event could not happen."
    if any(bar.end < 0 for bar in bars):
        caption += " Where it is negative, the result would rise."
    if len(bars) < len(events):
        caption += f" The chart has the {len(bars)} largest of those in the table."
    return Figure(Bars(axis, bars), Table(f"Importance for {name}", head, rows, prose=(1,)), caption)


def _criticality(event: Importance, digits: int) -> str:
    """Exactly 1 where the result is impossible without the event, whatever rounding made of it."""
    if event.criticality is None:
        return "undefined"
    return below_one(1 if event.reduction_worth_infinite else event.criticality, digits)


def _importance_row(key: str, event: Importance) -> list[str]:
    return [
        key,
        event.label,
        below_one(event.probability),
        significant(event.birnbaum),
        _criticality(event, 3),
        ratio(event.achievement_worth),
        "infinite" if event.reduction_worth_infinite else ratio(event.reduction_worth),
    ]


def ratio(value: float | None) -> str:
    return "undefined" if value is None else significant(value)
