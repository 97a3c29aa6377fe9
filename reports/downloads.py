"""The files that a report can be written as."""

from collections.abc import Callable

from elicitation.fitting.wording import listing
from elicitation.tables import InputError
from reports.report import Report
from reports.text import summary

WRITERS: dict[str, Callable[[Report], bytes]] = {
    ".json": lambda report: report.results.to_json(indent=1).encode(),
    ".txt": lambda report: f"{summary(report)}\n".encode(),
}


def writer_for(suffix: str) -> Callable[[Report], bytes]:
    if suffix.lower() not in WRITERS:
        raise InputError.of(f"A report’s file name must end in {listing(list(WRITERS), 'or')}.")
    return WRITERS[suffix.lower()]
