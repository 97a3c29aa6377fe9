"""Reports to write, and readers for what was written."""

import csv
import datetime
import io
from functools import cache

import docx
import pypdf
from lxml import html
from python_calamine import CalamineWorkbook

from assessment.engine import assess
from elicitation.anonymity.letters import for_readers
from elicitation.examples import example
from reports.model.compose import Composed
from reports.model.content import PublicationDetails, ReportCopy
from reports.report import Report
from tests.support import study_of

PUBLICATION = PublicationDetails(3, datetime.date(2026, 3, 9), "The facilitator", "Measure the flow first.")


def copy_of(report, publication=None):
    return ReportCopy(Composed(report), publication)


def report_on(snapshot, publication=None):
    snapshot = for_readers(snapshot)
    return copy_of(Report(snapshot, assess(snapshot, samples=500)), publication)


@cache
def published(name):
    return report_on(example(name), PUBLICATION)


def table(*lines):
    text = io.StringIO()
    csv.writer(text).writerows(lines)
    return text.getvalue()


def panel(names, questions=1, text="", unit="", rationale="", **tables):
    """The last panelist is an outlier on every question."""
    codes = [f"Q{number}" for number in range(questions)]
    medians = [*range(10, 9 + len(names)), 1e7]
    answers = [
        [name, code, median / 8, median, median * 8, rationale]
        for code in codes
        for name, median in zip(names, medians, strict=True)
    ]
    return study_of(
        questions=table(["code", "text", "unit", "scale"], *([code, text, unit, "log"] for code in codes)),
        percentiles=table(["panelist", "question", "p5", "p50", "p95", "rationale"], *answers),
        **tables,
    )


def squeezed(text):
    """Without the spaces and line breaks that a format chooses for itself."""
    return "".join(text.replace("\N{ZERO WIDTH SPACE}", "").split())


def pages(pdf):
    return [squeezed(page.extract_text()) for page in pypdf.PdfReader(io.BytesIO(pdf)).pages]


def sheets(xlsx):
    book = CalamineWorkbook.from_filelike(io.BytesIO(xlsx))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def text_of(suffix, content):
    match suffix:
        case ".pdf":
            return "".join(pages(content))
        case ".docx":
            return squeezed("".join(docx.Document(io.BytesIO(content)).element.xpath("//w:t/text()")))
        case ".xlsx":
            return squeezed("".join(str(cell) for rows in sheets(content).values() for row in rows for cell in row))
        case ".html":
            return squeezed(html.fromstring(content).body.text_content())
    return squeezed(content.decode())
