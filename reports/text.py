"""A run as plain text, for the terminal."""

from reports.documents.plain_text import text_of
from reports.model.compose import Composed
from reports.model.content import ReportCopy
from reports.report import Report


def summary(report: Report) -> str:
    """Each topic's verdict, warnings, drivers, first section and dissent."""
    return text_of(ReportCopy(Composed(report)))
