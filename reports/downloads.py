"""The files that a report can be written as."""

import json
from collections.abc import Callable
from dataclasses import asdict
from importlib import import_module

from pydantic_core import to_json

from elicitation.tables import InputError
from elicitation.text.wording import listing
from reports.model.content import ReportCopy

Writer = Callable[[ReportCopy], bytes]


def _document(module: str, function: str = "write") -> Writer:
    # Imported on first use, because their libraries would slow every start of the command line.
    return lambda report: getattr(import_module(f"reports.documents.{module}"), function)(report)


def _json(report: ReportCopy) -> bytes:
    results = json.loads(report.content.results_json())
    if not report.publication:
        if report.notices:
            results = {"notices": list(report.notices), **results}
        # Pydantic wrote the results, and spells some numbers in its own way.
        return to_json(results, indent=1)
    publication = asdict(report.publication) | {"date": report.publication.date.isoformat()}
    if report.notices:
        publication["notices"] = list(report.notices)
    return json.dumps({"report": publication, **results}, indent=1, ensure_ascii=False).encode()


WRITERS: dict[str, Writer] = {
    ".pdf": _document("pdf"),
    ".docx": _document("word"),
    ".xlsx": _document("excel"),
    ".html": _document("page"),
    ".json": _json,
    ".txt": _document("plain_text"),
}
BRIEF_WRITERS: dict[str, Writer] = {".pdf": _document("brief", "write_pdf"), ".docx": _document("brief", "write_word")}


def writer_for(suffix: str) -> Writer:
    """The writer for a file name's extension. Raises InputError if there is none."""
    if suffix.lower() not in WRITERS:
        raise InputError.of(f"A report’s file name must end in {listing(list(WRITERS), 'or')}.")
    return WRITERS[suffix.lower()]


def brief_writer_for(suffix: str) -> Writer:
    """As `writer_for`, for the brief."""
    if suffix.lower() not in BRIEF_WRITERS:
        raise InputError.of(f"A brief’s file name must end in {listing(list(BRIEF_WRITERS), 'or')}.")
    return BRIEF_WRITERS[suffix.lower()]


def unprintable(report: ReportCopy) -> str:
    """What to tell the user when no font here can print some of a report's text. Empty when all is well."""
    from reports.documents import fonts

    return fonts.unprintable(report)
