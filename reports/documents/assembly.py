"""A document to set: a report's manuscript, with the details of its publication and any notices."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

from elicitation.tables.rows.fields import as_text
from reports.blocks import Text
from reports.charts.labels import shortened
from reports.model.content import PublicationDetails, ReportCopy
from reports.model.parts import Brief, Heading, Part, Remark

# In characters. A line break takes the room of about a line of them.
_LONG_SUMMARY = 700
_LINE_LENGTH = 90


@dataclass(frozen=True)
class AssembledDocument:
    """The contents go between the `opening`, which is the first page, and the `body`."""

    title: str
    byline: str
    author: str
    date: datetime.date | None
    footer: str
    opening: Sequence[Part]
    body: Sequence[Part]

    @property
    def contents(self) -> list[Heading]:
        return [part for part in self.body if isinstance(part, Heading) and part.listed]


def assemble(report: ReportCopy, paged: bool, caution: str = "") -> AssembledDocument:
    """`caution` is a warning about this file rather than about the report, such as that a font is missing."""
    manuscript = report.content.manuscript(paged)
    findings = [*manuscript.opening, *_cautions(caution), *manuscript.origin]
    return _document(report, [*_with_summary(findings, report.publication), *manuscript.drivers], manuscript.body)


def assemble_brief(report: ReportCopy, brief: Brief, caution: str) -> AssembledDocument:
    """It is all opening, and so has no contents."""
    summary = _summary_text(report.publication)
    said = _summary_parts(summary)
    if _bulk(summary) > brief.longest_summary:
        cut = shortened(summary, brief.longest_summary)
        said = _summary_parts(cut)
        if cut.split() != summary.split():
            said.append(Remark("aside", "", "The summary goes on in the full record."))
    document = _document(report, [*brief.opening, *_cautions(caution), *said, *brief.closing], [])
    return replace(document, byline=f"Brief · {document.byline}")


def _document(report: ReportCopy, opening: Sequence[Part], body: Sequence[Part]) -> AssembledDocument:
    publication = report.publication
    overview = report.content.overview
    run = overview.provenance
    name = f"Report {publication.number}" if publication else "Unpublished results"
    author = as_text(publication.author) if publication else ""
    byline = [name]
    if publication:
        byline.append(f"{publication.date.day} {publication.date:%B %Y}")
    if author:
        byline.append(author)
    notices = [Remark("warning", report.notice_label, notice) for notice in report.notices]
    return AssembledDocument(
        title=overview.title,
        byline=" · ".join(byline),
        author=author,
        date=publication.date if publication else None,
        footer=f"{name} · Riskpanel {run.version} · inputs {run.snapshot_sha256[:12]}",
        opening=[*notices, *opening],
        body=body,
    )


def _cautions(caution: str) -> list[Part]:
    return [Remark("warning", "Warning.", caution)] if caution else []


def _with_summary(findings: list[Part], publication: PublicationDetails | None) -> list[Part]:
    summary = _summary_text(publication)
    said = _summary_parts(summary)
    # A long summary must not push the warnings off the first page.
    if _bulk(summary) > _LONG_SUMMARY:
        return [*findings, *said]
    return [*said, *findings]


def _summary_text(publication: PublicationDetails | None) -> str:
    return as_text(publication.summary) if publication else ""


def _summary_parts(summary: str) -> list[Part]:
    if not summary:
        return []
    return [Heading(1, "Summary", "summary"), *(Text(paragraph) for paragraph in summary.split("\n\n") if paragraph)]


def _bulk(text: str) -> int:
    return len(text) + _LINE_LENGTH * text.count("\n")
