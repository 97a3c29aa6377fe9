"""`riskpanel assess`: computes a study from its files, without a database."""

import io
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from tqdm import tqdm

from assessment.engine import Results, assess
from assessment.engine.trial.changes import Change, TrialRequest
from assessment.engine.trial.run import run_trial
from elicitation.anonymity.letters import for_readers
from elicitation.tables import InputError, Snapshot, read_paths
from elicitation.tables.rows.settings import StudyInfo
from reports.documents.plain_text import text_of_blocks
from reports.downloads import Writer, brief_writer_for, unprintable, writer_for
from reports.model.compose import Composed
from reports.model.content import ReportCopy
from reports.report import Report
from reports.text import summary
from reports.trial import TrialReport

MAX_PROBLEMS = 200


def run(options: Namespace) -> None:
    """Prints the results. For bad input it prints the problems instead, and exits with status 2."""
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
    # The options are checked first, so that a mistake in them costs no computation.
    settings = _settings(options)
    files = _files_wanted(options)
    reading = read_paths(*options.paths)
    for note in reading.notes:
        print(f"Note: {note}", file=sys.stderr)
    snapshot = for_readers(reading.snapshot)
    change = _change(options, snapshot)
    if change and files:
        raise InputError.of("A trial makes no report. Leave out --report and --brief, or the trial.")
    results = _compute(snapshot, settings)
    report = Report(snapshot, results)
    if change:
        print(_trial_as_text(report, change, options.json))
        return
    for path, write in files.items():
        _save(report, write, path)
    print(results.to_json(indent=1) if options.json else summary(report))


def _change(options: Namespace, snapshot: Snapshot) -> Change | None:
    """The trial that the options ask for, if any."""
    if options.without is not None:
        flag, cells = "--without", {"without": options.without}
    elif options.adopt is not None:
        # A name may hold a colon, and so may an item's key.
        names = [name for name in snapshot.panelists if options.adopt.startswith(f"{name}:")]
        name = max(names, key=len, default=options.adopt.partition(":")[0])
        flag, cells = "--adopt", {"adopt": name, "item": options.adopt[len(name) + 1 :]}
    elif options.scale is not None:
        code, equals, factor = options.scale.rpartition("=")
        flag, cells = "--scale", {"scale": code, "factor": factor} if equals else {"scale": options.scale}
    else:
        return None
    try:
        return TrialRequest.parse(cells).change(snapshot)
    except InputError as error:
        raise InputError(problem.at(file=flag, column=None) for problem in error.problems) from None


def _trial_as_text(report: Report, change: Change, as_json: bool) -> str:
    try:
        trial = run_trial(report.snapshot, report.results, change)
    except InputError as error:
        raise InputError(problem.at(column=None) for problem in error.problems) from None
    if as_json:
        return trial.results.model_dump_json(indent=1)
    return text_of_blocks(TrialReport(report, trial).blocks())


def _files_wanted(options: Namespace) -> dict[Path, Writer]:
    files = {}
    if options.report:
        files[options.report] = writer_for(options.report.suffix)
    if options.brief:
        if options.report and options.report.resolve() == options.brief.resolve():
            raise InputError.of("The report and the brief need different file names.")
        files[options.brief] = brief_writer_for(options.brief.suffix)
    return files


def _compute(snapshot: Snapshot, settings: dict[str, Any]) -> Results:
    """With a progress bar, if it takes over a second on a terminal."""
    with tqdm(total=1, disable=None, delay=1, leave=False, bar_format="{percentage:3.0f}% {bar:30} {desc}") as bar:

        def progress(share: float, step: str) -> None:
            bar.set_description_str(step, refresh=False)
            bar.update(share - bar.n)

        return assess(snapshot, progress=progress, **settings)


def _save(report: Report, write: Writer, path: Path) -> None:
    copy = ReportCopy(Composed(report))
    try:
        path.write_bytes(write(copy))
    except OSError as error:
        raise InputError.of(f"This cannot be written: {error.strerror}.", file=str(path)) from None
    if path.suffix.lower() == ".pdf":
        caution = unprintable(copy)
        if caution:
            print(f"Note: {caution}", file=sys.stderr)


def _settings(options: Namespace) -> dict[str, Any]:
    """The options that replace a study's settings, checked as those are."""
    settings = {"samples": options.samples, "seed": options.seed}
    given = {name: value for name, value in settings.items() if value is not None}
    try:
        return StudyInfo.parse(given).model_dump(include=set(given))
    except InputError as error:
        raise InputError(problem.at(file=f"--{problem.column}", column=None) for problem in error.problems) from None
