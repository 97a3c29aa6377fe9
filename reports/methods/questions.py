"""Questions answered with percentiles, and those derived from them, in a report."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from assessment.engine import Results
from assessment.engine.panel import Panel
from elicitation.rounding import to_eight_places
from elicitation.tables import Snapshot
from elicitation.tables.rows import JudgementRow
from elicitation.tables.rows.bounds import Bounds
from elicitation.tables.rows.questions import METHOD as TABLES
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.text.wording import listing
from reports.blocks import Block, Point, Points, Section, Text
from reports.method import MethodReport
from reports.methods.classical import weighted_view
from reports.panel.topic import PanelTopic
from reports.sources import ATWOOD
from reports.topic import Topic, with_blocks


def topics(snapshot: Snapshot, results: Results) -> Sequence[Topic]:
    """The largest disagreement first."""
    panels = results.questions or {}
    found = [_topic(snapshot, results, row, panels) for row in snapshot.rows(Question) if row.code in panels]
    return sorted(found, key=_dispute, reverse=True)


def _topic(snapshot: Snapshot, results: Results, question: Question, panels: Mapping[str, Panel]) -> "QuestionTopic":
    panel = panels[question.code]
    answers = snapshot.latest(Percentiles, question.code)
    return QuestionTopic(
        snapshot,
        "questions",
        question.code,
        question.text or question.code,
        panel,
        question.unit,
        rationales={name: row.rationale for name, row in answers.items() if row.rationale},
        weighted=weighted_view(results, question.code),
        panels=panels,
    )


def _dispute(topic: PanelTopic) -> tuple[float, float]:
    """The share of outliers, then how much wider the full spread is than the panel average."""
    return len(topic.panel.outliers) / len(topic.panel.panelists), to_eight_places(topic.panel.disagreement or math.inf)


@dataclass
class QuestionTopic(PanelTopic):
    """One question. `panels` holds those of all questions, for the inputs of its formula."""

    label = "Question"
    in_question_list = True

    panels: Mapping[str, Panel] = field(default_factory=dict)

    @property
    def question(self) -> Question:
        question = self.snapshot.get(Question, self.code)
        assert question
        return question

    @property
    def adjusted_for_overconfidence(self) -> bool:
        return bool(self.snapshot.study.overconfidence)

    @property
    def bounds(self) -> Bounds:
        return self.question.bounds

    def rests_on(self, row: JudgementRow) -> bool:
        return isinstance(row, Percentiles) and row.question in self._questions_behind

    @cached_property
    def _questions_behind(self) -> set[str]:
        """This question, the inputs of its formula, their inputs, and so on."""
        found = set()
        pending = [self.code]
        while pending:
            question = self.snapshot.get(Question, pending.pop())
            if question and question.code not in found:
                found.add(question.code)
                pending += question.inputs()
        return found

    def last_sections(self) -> list[Section]:
        return with_blocks(self._behind_the_answers())

    def _behind_the_answers(self) -> Section:
        question = self.question
        answers = self.snapshot.latest(Percentiles, self.code)
        blocks: list[Block] = []
        if question.formula:
            inputs = "independent" if question.dependence == "independent" else "fully dependent"
            blocks.append(Text(f"Computed for each panelist as {question.formula}, taking the inputs as {inputs}."))
        if self.rationales:
            blocks.append(Points([Point(name, "", quote=words) for name, words in self.rationales.items()]))
        if declined := [name for name, row in answers.items() if row.declined]:
            blocks.append(Text(f"Outside their expertise: {listing(declined)}."))
        for name, row in answers.items():
            if row.entered_by:
                blocks.append(Text(f"{row.entered_by} typed the answer of {name}."))
        return Section("reasons", "Behind the answers", blocks)


METHOD = MethodReport(
    TABLES,
    topics,
    {
        "questions": Point(
            "Questions answered with percentiles",
            "A panelist’s distribution passes exactly through their stated percentiles. On the question’s scale it is "
            "piecewise linear in the normal score, so three percentiles on a log scale give a split lognormal. Its "
            "tails are cut at the question’s bounds. The mean depends on tails that nobody stated, so on a log scale "
            "it is also given as a range. A derived question is computed for each panelist from a stratified sample of "
            "their other answers, and then pooled. A wide result’s upper tail is sampled more densely.",
            [ATWOOD],
        ),
    },
)
