"""The files that a report can be written as."""

import json
from collections.abc import Callable
from dataclasses import asdict
from importlib import import_module

from elicitation.fitting.wording import listing
from elicitation.tables import InputError
from reports.report import Report
from reports.text import summary

Writer = Callable[[Report], bytes]


def _document(module: str) -> Writer:
    # Imported on first use, because their libraries would slow every start of the command line.
    return lambda report: import_module(f"reports.documents.{module}").write(report)


def _json(report: Report) -> bytes:
    if not report.imprint:
        return report.results.to_json(indent=1).encode()
    imprint = asdict(report.imprint) | {"date": report.imprint.date.isoformat()}
    return json.dumps(
        {"report": imprint, **json.loads(report.results.to_json())}, indent=1, ensure_ascii=False
    ).encode()


WRITERS: dict[str, Writer] = {
    ".pdf": _document("pdf"),
    ".docx": _document("word"),
    ".xlsx": _document("excel"),
    ".html": _document("page"),
    ".json": _json,
    ".txt": lambda report: f"{summary(report)}\n".encode(),
}


def writer_for(suffix: str) -> Writer:
    if suffix.lower() not in WRITERS:
        raise InputError.of(f"A report’s file name must end in {listing(list(WRITERS), 'or')}.")
    return WRITERS[suffix.lower()]


def unprintable(report: Report) -> str:
    """What to tell the user when no font here can print some of a report's text. Empty when all is well."""
    from reports.documents import fonts

    return fonts.unprintable(report)
