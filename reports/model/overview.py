"""Composes a report's overview: each topic's finding, and the list of questions."""

from elicitation.text.wording import counted
from reports.blocks import View
from reports.charts.shapes import Ink
from reports.methods.covariance import CovarianceTopic
from reports.model.parts import Finding, Overview, Provenance, QuestionLine, QuestionList, Strip
from reports.panel.reading import PanelReading
from reports.panel.topic import PanelTopic
from reports.panel.verdict import standing
from reports.report import Report
from reports.topic import Topic

_MAX_DRIVERS = 3
_MAX_NAMED_OUTLIERS = 3


def overview_of(report: Report) -> Overview:
    results, lead = report.results, report.lead
    return Overview(
        title=results.title,
        origin=results.origin,
        notes=results.notes,
        provenance=_provenance(report),
        anonymous=report.snapshot.study.anonymous,
        has_model="model_files" in report.snapshot.tables,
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
        eyebrow=_eyebrow(topic, "Question"),
        headline=topic.headline(),
        warnings=topic.warnings(),
        key_figures=topic.key_figures(),
        verdict_label="Against the target:",
        verdict=topic.verdict(),
        drivers_label="Largest drivers",
        drivers=topic.drivers()[:_MAX_DRIVERS],
        matrices=list(topic.members) if isinstance(topic, CovarianceTopic) else [],
    )


def _eyebrow(topic: Topic, label: str) -> str:
    if topic.result == "models":
        return f"The panel’s view · {topic.code}"
    if not topic.code:
        return ""
    return label if topic.code == topic.title else f"{label} · {topic.code}"


def _lead_eyebrow(report: Report) -> str:
    """On the summary page, it says why a question comes first."""
    lead, questions = report.lead, report.questions
    if lead is None:
        return ""
    if questions and lead is questions[0] and questions[0].panel.outliers:
        return _eyebrow(lead, f"Most disputed of {counted(len(questions), 'question')}")
    return _eyebrow(lead, "Question")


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
        central=[place(member.p50) for _, ink, member in people if ink is Ink.PANELIST],
        outlying=[place(member.p50) for _, ink, member in people if ink is Ink.OUTLIER],
    )
