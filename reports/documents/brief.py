"""The brief, at the greatest length that the PDF sets on two pages."""

from elicitation.tables import InputError
from reports.documents import pdf, word
from reports.documents.assembly import AssembledDocument, assemble_brief
from reports.documents.fonts import unprintable
from reports.model.content import ReportCopy

MAX_PAGES = 2


def write_pdf(report: ReportCopy) -> bytes:
    return pdf.typeset(_fitted(report))


def write_word(report: ReportCopy) -> bytes:
    """It says what the PDF says. Where its pages break is up to Word."""
    return word.typeset(_fitted(report))


def _fitted(report: ReportCopy) -> AssembledDocument:
    briefs = report.content.briefs()
    if not briefs:
        raise InputError.of("This report has no brief. Download the full record instead.")
    caution = unprintable(report)
    too_long = None
    for brief in briefs:
        document = assemble_brief(report, brief, caution)
        if document != too_long and pdf.page_count(document) <= MAX_PAGES:
            return document
        too_long = document
    raise InputError.of("This report’s verdict and notices do not fit on two pages. Download the full record instead.")
