import io
import sys
from argparse import Namespace
from typing import Any

from tqdm import tqdm

from assessment.engine import assess
from elicitation.anonymity.letters import for_readers
from elicitation.tables import InputError, read_paths
from elicitation.tables.rows.settings import StudyInfo
from reports.downloads import unprintable, writer_for
from reports.model.compose import Composed
from reports.model.content import ReportCopy
from reports.report import Report
from reports.text import summary

MAX_PROBLEMS = 200


def run(options: Namespace) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        _assess(options)
    except InputError as error:
        for problem in error.problems[:MAX_PROBLEMS]:
            print(problem, file=sys.stderr)
        if len(error.problems) > MAX_PROBLEMS:
            print(f"… and {len(error.problems) - MAX_PROBLEMS:,} more problems.", file=sys.stderr)
        sys.exit(2)


def _assess(options: Namespace) -> None:
    settings = _settings(options)
    write = writer_for(options.report.suffix) if options.report else None
    reading = read_paths(*options.paths)
    for note in reading.notes:
        print(f"Note: {note}", file=sys.stderr)
    snapshot = for_readers(reading.snapshot)
    with tqdm(total=1, disable=None, delay=1, leave=False, bar_format="{percentage:3.0f}% {bar:30} {desc}") as bar:

        def progress(share: float, step: str) -> None:
            bar.set_description_str(step, refresh=False)
            bar.update(share - bar.n)

        results = assess(snapshot, progress=progress, **settings)
    report = Report(snapshot, results)
    copy = ReportCopy(Composed(report))
    if write:
        try:
            options.report.write_bytes(write(copy))
        except OSError as error:
            raise InputError.of(f"This cannot be written: {error.strerror}.", file=str(options.report)) from None
        if options.report.suffix.lower() == ".pdf" and (caution := unprintable(copy)):
            print(f"Note: {caution}", file=sys.stderr)
    print(results.to_json(indent=1) if options.json else summary(report))


def _settings(options: Namespace) -> dict[str, Any]:
    given = {name: value for name in ("samples", "seed") if (value := getattr(options, name)) is not None}
    try:
        return StudyInfo.parse(given).model_dump(include=set(given))
    except InputError as error:
        raise InputError(problem.at(file=f"--{problem.column}", column=None) for problem in error.problems) from None
