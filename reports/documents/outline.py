"""A document to set: a report's manuscript, with its imprint and any notices."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from elicitation.tables.rows.fields import as_text
from reports.blocks import Text
from reports.model.content import Imprint, ReportCopy
from reports.model.parts import Heading, Part, Remark

NOTICE_LABEL = "Notice, added after publication."
_LONG_SUMMARY = 700


@dataclass(frozen=True)
class Outline:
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


def outline(report: ReportCopy, paged: bool, caution: str = "") -> Outline:
    """`caution` is a warning about this file rather than about the report, such as that a font is missing."""
    imprint, overview = report.imprint, report.content.overview
    manuscript, run = report.content.manuscript(paged), overview.provenance
    name = f"Report {imprint.number}" if imprint else "Unpublished results"
    author = as_text(imprint.author) if imprint else ""
    issued = [f"{imprint.date.day} {imprint.date:%B %Y}", author] if imprint else []
    notices = [Remark("warning", NOTICE_LABEL, notice) for notice in report.notices]
    cautions = [Remark("warning", "Warning.", caution)] if caution else []
    findings = [*manuscript.opening, *cautions, *manuscript.origin]
    return Outline(
        overview.title,
        " · ".join(filter(None, [name, *issued])),
        author,
        imprint.date if imprint else None,
        f"{name} · Riskpanel {run.version} · inputs {run.snapshot_sha256[:12]}",
        [*notices, *_with_summary(findings, imprint)],
        manuscript.body,
    )


def _with_summary(findings: list[Part], imprint: Imprint | None) -> list[Part]:
    summary = as_text(imprint.summary) if imprint else ""
    if not summary:
        return findings
    said: list[Part] = [Heading(1, "Summary", "summary"), *(Text(text) for text in summary.split("\n\n") if text)]
    # A long summary must not push the warnings off the first page.
    if len(summary) + 90 * summary.count("\n") > _LONG_SUMMARY:
        return [*findings, *said]
    return [*said, *findings]
