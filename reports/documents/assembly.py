"""A document to set: a report's manuscript, with the details of its publication and any notices."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from elicitation.tables.rows.fields import as_text
from reports.blocks import Text
from reports.model.content import PublicationDetails, ReportCopy
from reports.model.parts import Heading, Part, Remark

NOTICE_LABEL = "Notice, added after publication."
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
    publication = report.publication
    overview = report.content.overview
    manuscript = report.content.manuscript(paged)
    run = overview.provenance
    name = f"Report {publication.number}" if publication else "Unpublished results"
    author = as_text(publication.author) if publication else ""
    byline = [name]
    if publication:
        byline.append(f"{publication.date.day} {publication.date:%B %Y}")
    if author:
        byline.append(author)
    notices = [Remark("warning", NOTICE_LABEL, notice) for notice in report.notices]
    cautions = [Remark("warning", "Warning.", caution)] if caution else []
    findings = [*manuscript.opening, *cautions, *manuscript.origin]
    return AssembledDocument(
        title=overview.title,
        byline=" · ".join(byline),
        author=author,
        date=publication.date if publication else None,
        footer=f"{name} · Riskpanel {run.version} · inputs {run.snapshot_sha256[:12]}",
        opening=[*notices, *_with_summary(findings, publication)],
        body=manuscript.body,
    )


def _with_summary(findings: list[Part], publication: PublicationDetails | None) -> list[Part]:
    summary = as_text(publication.summary) if publication else ""
    if not summary:
        return findings
    said: list[Part] = [Heading(1, "Summary", "summary")]
    said += [Text(paragraph) for paragraph in summary.split("\n\n") if paragraph]
    # A long summary must not push the warnings off the first page.
    if len(summary) + _LINE_LENGTH * summary.count("\n") > _LONG_SUMMARY:
        return [*findings, *said]
    return [*said, *findings]
