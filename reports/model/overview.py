"""Composes a report's overview: each topic's finding, and the list of questions."""

from elicitation.tables.rows.trees import ModelFile
from elicitation.text.wording import counted
from reports.blocks import View
from reports.charts.shapes import Style
from reports.model.parts import Finding, Overview, Provenance, QuestionLine, QuestionList, Strip
from reports.panel.reading import PanelReading
from reports.panel.topic import PanelTopic
from reports.panel.verdict import standing
from reports.report import Report
from reports.topic import Topic

_MAX_DRIVERS = 3
_MAX_NAMED_OUTLIERS = 3


def overview_of(report: Report) -> Overview:
    """What every page of the report needs."""
    results = report.results
    lead = report.lead
    return Overview(
        title=results.title,
        origin=results.origin,
        notes=results.notes,
        provenance=_provenance(report),
        anonymous=report.snapshot.study.anonymous,
        has_model=ModelFile.table in report.snapshot.tables,
        lead_key=lead.key if lead else "",
        lead_eyebrow=_lead_eyebrow(report),
        pool=report.pool,
        standing=_standing(lead),
        findings=[_finding(topic) for topic in report.topics],
        questions=_question_list(report.questions),
    )


def _provenance(report: Report) -> Provenance:
    results = report.results
    adjustment = "on" if report.snapshot.study.overconfidence else "off"
    statement = (
        f"Riskpanel {results.version} · seed {results.seed} · {counted(results.samples, 'sample')} where simulated · "
        f"overconfidence adjustment {adjustment}"
    )
    return Provenance(results.version, results.seed, results.snapshot_sha256, statement)


def _standing(lead: Topic | None) -> str:
    if isinstance(lead, PanelTopic) and lead.panel.target is not None:
        return standing(lead.reading.quoted)
    return ""


def _finding(topic: Topic) -> Finding:
    return Finding(
        key=topic.key,
        result=topic.result,
        code=topic.code,
        title=topic.title,
        heading=topic.heading,
        eyebrow=topic.eyebrow(),
        headline=topic.headline(),
        warnings=topic.warnings(),
        key_figures=topic.key_figures(),
        verdict_label="Against the target:",
        verdict=topic.verdict(),
        drivers_label="Largest drivers",
        drivers=topic.drivers()[:_MAX_DRIVERS],
        matrices=topic.matrices(),
    )


def _lead_eyebrow(report: Report) -> str:
    """On the summary page, it says why a question comes first."""
    lead = report.lead
    questions = report.questions
    if lead is None:
        return ""
    if questions and lead is questions[0] and questions[0].panel.outliers:
        return lead.eyebrow(f"Most disputed of {counted(len(questions), 'question')}")
    return lead.eyebrow()


def _question_list(questions: list[PanelTopic]) -> QuestionList | None:
    if not questions:
        return None
    disputed = sum(bool(topic.panel.outliers) for topic in questions)
    verb = "has" if disputed == 1 else "have"
    tally = f"{disputed} of {counted(len(questions), 'question')} {verb} outliers."
    return QuestionList(
        tally=f"{tally} The largest disagreement comes first.",
        legend="Dots are the panelists’ medians, and the band is the consensus’s 90% interval.",
        head=["Question", "Consensus median", "Panel", "Outliers"],
        lines=[_question_line(topic) for topic in questions],
    )


def _question_line(topic: PanelTopic) -> QuestionLine:
    read = topic.reading
    return QuestionLine(
        key=topic.key,
        code=topic.code,
        title=topic.title,
        median=read.number(read.quoted.p50),
        unit=topic.unit,
        interval=f"{read.level}: {read.interval(read.quoted)}",
        strip=_strip(read),
        outliers=_outliers(topic),
        alert=topic.panel.no_consensus,
    )


def _outliers(topic: PanelTopic) -> str:
    panel = topic.panel
    if panel.no_consensus:
        return "No consensus"
    if len(panel.outliers) > _MAX_NAMED_OUTLIERS:
        return f"{len(panel.outliers)} of {len(panel.panelists)}"
    return ", ".join(panel.outliers) or "None"


def _strip(read: PanelReading) -> Strip:
    axis = read.axis(View())

    def place(value: float | None) -> float:
        return round(100 * axis.share(value or 0), 1)

    low, high = map(place, read.ends(read.quoted))
    people = read.people()
    return Strip(
        band_start=low,
        band_width=round(max(high - low, 0.5), 1),
        central=[place(line.summary.p50) for line in people if line.style is Style.PANELIST],
        outlying=[place(line.summary.p50) for line in people if line.style is Style.OUTLIER],
    )
