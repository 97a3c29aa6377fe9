"""What 0.1.0 said around its findings, in the list of questions, the footer and the appendix's headings."""

from collections.abc import Sequence
from dataclasses import replace

from elicitation.tables import Snapshot
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.text.wording import counted, exact, ordinal
from reports.blocks import Section, Table
from reports.model.overview import TOO_FEW, outlier_tally, overview_of
from reports.model.parts import Overview, QuestionList
from reports.report import Report


def overview(report: Report) -> Overview:
    todays = overview_of(report)
    results = report.results
    adjustment = "on" if report.snapshot.study.overconfidence else "off"
    statement = (
        f"Riskpanel {results.version} · seed {results.seed} · {counted(results.samples, 'sample')} where simulated · "
        f"overconfidence adjustment {adjustment}"
    )
    provenance = replace(todays.provenance, statement=statement)
    return replace(todays, provenance=provenance, questions=todays.questions and _questions(report, todays.questions))


def _questions(report: Report, todays: QuestionList) -> QuestionList:
    return QuestionList(
        tally=f"{outlier_tally(report.questions)} The largest disagreement comes first.",
        legend="Dots are the panelists’ medians, and the band is the consensus’s 90% interval.",
        head=["Question", "Consensus median", "Panel", "Outliers"],
        lines=[replace(line, outliers="None") if line.outliers == TOO_FEW else line for line in todays.lines],
    )


def appendix(snapshot: Snapshot, todays: Sequence[Section]) -> list[Section]:
    """With the headings that its tables had."""
    headings = {
        Question.model_fields["lower"].title: "Roulette: lowest value",
        Question.model_fields["upper"].title: "Roulette: highest value",
    }
    levels = {level for row in snapshot.rows(Percentiles) for level in row.stated}
    headings |= {ordinal(level): f"{exact(level)}th" for level in levels if level % 1}
    sections = []
    for section in todays:
        blocks = []
        for block in section.blocks:
            if isinstance(block, Table) and block.title in ("Questions", "Percentiles"):
                block = replace(block, head=[headings.get(heading, heading) for heading in block.head])
            blocks.append(block)
        sections.append(replace(section, blocks=blocks))
    return sections
