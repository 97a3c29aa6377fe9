"""Composes a report's overview: each topic's finding, and the list of questions."""

from dataclasses import replace

from assessment.engine.panel.outliers import MIN_PANELISTS
from elicitation.tables.rows.trees import ModelFile
from elicitation.text.wording import counted, listing
from reports.blocks import View
from reports.charts.labels import shortened
from reports.charts.shapes import Style
from reports.model.parts import Finding, Overview, Provenance, QuestionLine, QuestionList, Strip
from reports.panel.reading import POOLS_IN_WORDS, PanelReading
from reports.panel.topic import PanelTopic
from reports.report import Report
from reports.topic import Topic

TOO_FEW = "Not tested"
_MAX_DRIVERS = 3
_MAX_NAMED_RESULTS = 4
_LONGEST_NAME = 70
_MAX_NAMED_OUTLIERS = 3


def overview_of(report: Report) -> Overview:
    """What every page of the report needs."""
    results = report.results
    lead = report.lead
    result = report.lead_result
    findings = {topic.key: _with_first_screen(topic) for topic in report.topics}
    if lead:
        # A decision already tells of the result that it is about.
        others = [findings[topic.key] for topic in report.topics if topic is not lead and topic is not result]
        findings[lead.key] = _with_others_above(findings[lead.key], others)
    return Overview(
        title=results.title,
        origin=results.origin,
        notes=results.notes,
        provenance=_provenance(report),
        anonymous=report.snapshot.study.anonymous,
        has_model=ModelFile.table in report.snapshot.tables,
        lead_key=lead.key if lead else "",
        lead_eyebrow=_lead_eyebrow(report),
        pool=result.pool if isinstance(result, PanelTopic) else report.pool or "",
        standing=findings[lead.key].standing if lead else "",
        findings=list(findings.values()),
        questions=_question_list(report.questions, findings),
    )


def _with_others_above(lead: Finding, others: list[Finding]) -> Finding:
    """A reader who stops at the first page must not miss a result that fails its own target."""
    above = [each for each in others if each.region == "above"]
    if not above:
        return lead
    named = [
        f"{shortened(each.heading, _LONGEST_NAME)} ({each.standing[0].lower()}{each.standing[1:]})" for each in above
    ]
    opening = (
        "Another result is not within its limits" if len(above) == 1 else "Other results are not within their limits"
    )
    return replace(lead, warnings=[f"{opening}: {listing(named, limit=_MAX_NAMED_RESULTS)}.", *lead.warnings])


def _provenance(report: Report) -> Provenance:
    results = report.results
    statement = (
        f"Riskpanel {results.version} · seed {results.seed} · {counted(results.samples, 'sample')} where simulated"
    )
    if results.questions:
        adjustment = "widened" if report.snapshot.study.overconfidence else "not widened"
        statement += f" · answers to questions {adjustment} for overconfidence"
    return Provenance(results.version, results.seed, results.snapshot_sha256, statement)


def _with_first_screen(topic: Topic) -> Finding:
    finding = topic.with_first_screen(_finding(topic))
    if not topic.added_statements:
        return finding
    return replace(finding, statements=[*finding.statements, *topic.added_statements])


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
        drivers_label=topic.drivers_label,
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


def _question_list(questions: list[PanelTopic], findings: dict[str, Finding]) -> QuestionList | None:
    if not questions:
        return None
    pools = {topic.pool for topic in questions}
    pool = POOLS_IN_WORDS[pools.pop()] if len(pools) == 1 else "the pool that each question’s page quotes"
    if all(len(topic.panel.panelists) < MIN_PANELISTS for topic in questions):
        tally = f"Outliers are looked for only where {MIN_PANELISTS} or more panelists answered."
    else:
        tally = f"{outlier_tally(questions)} The largest disagreement comes first."
    return QuestionList(
        tally=tally,
        legend=f"Dots are the panelists’ medians. The figures and the band, a 90% interval, are those of {pool}.",
        head=["Question", "Median", "Panel", "Outliers"],
        lines=[_question_line(topic, findings[topic.key].standing) for topic in questions],
    )


def outlier_tally(questions: list[PanelTopic]) -> str:
    disputed = sum(bool(topic.panel.outliers) for topic in questions)
    verb = "has" if disputed == 1 else "have"
    return f"{disputed} of {counted(len(questions), 'question')} {verb} outliers."


def _question_line(topic: PanelTopic, standing: str) -> QuestionLine:
    read = topic.reading
    interval = f"{read.level}: {read.interval(read.quoted)}"
    return QuestionLine(
        key=topic.key,
        code=topic.code,
        title=topic.title,
        median=read.figures(read.quoted, "p50", *read.end_keys)[0],
        unit=topic.unit,
        interval=f"{interval}. {standing}." if standing else interval,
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
    if not panel.outliers and len(panel.panelists) < MIN_PANELISTS:
        return TOO_FEW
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
