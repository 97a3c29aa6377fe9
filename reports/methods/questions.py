import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from assessment.engine import Results
from assessment.engine.panel import Panel
from elicitation.rounding import to_eight_places
from elicitation.tables import Snapshot
from elicitation.tables.rows.questions import METHOD as TABLES
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.text.wording import listing
from reports.blocks import Block, Point, Points, Section, Text, View
from reports.method import MethodReport
from reports.methods import derived
from reports.methods.classical import weighted_view
from reports.panel.topic import PanelTopic
from reports.sources import ATWOOD
from reports.topic import Topic


def topics(snapshot: Snapshot, results: Results) -> list[Topic]:
    """The largest disagreement first."""
    panels = results.questions or {}
    found = [
        QuestionTopic(
            snapshot,
            "questions",
            question.code,
            question.text or question.code,
            panel,
            question.unit,
            {name: row.rationale for name, row in snapshot.latest(Percentiles, question.code).items() if row.rationale},
            {name: derived.causes(snapshot, question, panels, name) for name in panel.dissent},
            weighted=weighted_view(results, question.code),
            panels=panels,
        )
        for question in snapshot.rows(Question)
        if (panel := panels.get(question.code))
    ]
    return [*sorted(found, key=_dispute, reverse=True)]


def _dispute(topic: PanelTopic) -> tuple[float, float]:
    """The share of outliers, then how much wider the full spread is than the consensus."""
    return len(topic.panel.outliers) / len(topic.panel.panelists), to_eight_places(topic.panel.disagreement or math.inf)


@dataclass
class QuestionTopic(PanelTopic):
    panels: Mapping[str, Panel] = field(default_factory=dict)

    @property
    def question(self) -> Question:
        question = self.snapshot.get(Question, self.code)
        assert question
        return question

    def drivers(self) -> list[str]:
        return [
            f"{self.named('questions', code)} (across its 90% interval, the result goes from "
            f"{self.reading.number(first)} to {self.reading.number(last)})"
            for code, (first, last) in derived.swings(self.question, self.panels).items()
        ]

    def sections(self, view: View) -> list[Section]:
        question = self.question
        latest = self.snapshot.latest(Percentiles, self.code)
        blocks: list[Block] = []
        if question.formula:
            inputs = "independent" if question.dependence == "independent" else "fully dependent"
            blocks.append(Text(f"Computed for each panelist as {question.formula}, taking the inputs as {inputs}."))
        if self.rationales:
            blocks.append(Points([Point(name, "", quote=words) for name, words in self.rationales.items()]))
        if declined := [name for name, row in latest.items() if row.declined]:
            blocks.append(Text(f"Outside their expertise: {listing(declined)}."))
        blocks += [
            Text(f"{row.entered_by} typed the answer of {name}.") for name, row in latest.items() if row.entered_by
        ]
        return [*super().sections(view), *([Section("reasons", "Behind the answers", blocks)] if blocks else [])]


METHOD = MethodReport(
    TABLES,
    topics,
    {
        "questions": Point(
            "Questions answered with percentiles",
            "A panelist’s distribution passes exactly through their stated percentiles. On the question’s scale it is "
            "piecewise linear in the normal score, so three percentiles on a log scale give a split lognormal. The "
            "mean depends on tails that nobody stated, so on a log scale it is given as a range. A derived question "
            "is computed for each panelist from a stratified sample of their other answers, and then pooled.",
            [ATWOOD],
        ),
    },
)
