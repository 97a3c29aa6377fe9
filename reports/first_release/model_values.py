"""How 0.1.0 reported a model with its own values."""

from assessment.engine.trees import Importance, Quantified
from elicitation import rounding
from elicitation.text.wording import counted, percent, rounded
from reports.blocks import Block, Figure, KeyFigure, Section, Table, Text, View
from reports.charts.axes import Axis
from reports.charts.shapes import Bar, Bars, Intervals, Span, Style
from reports.methods import model_values
from reports.methods.model_values import ratio
from reports.numbers import significant

CHARTED = 12
# How many of a model's results get a section on importance.
DETAILED = 10


class ModelTopic(model_values.ModelTopic):
    drivers_label = "Largest drivers"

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
        ratio(event.criticality),
        ratio(event.achievement_worth),
        "infinite" if event.reduction_worth_infinite else ratio(event.reduction_worth),
    ]
