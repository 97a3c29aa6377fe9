"""The processor time of each kind of trial on each example study: `python -m benchmarks.what_if`.

It covers the computing and the wording, with one thread for the linear algebra.
Of a few trials of each kind, the slowest is printed.
"""

import os

if __name__ == "__main__":
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1", VECLIB_MAXIMUM_THREADS="1")

import time
from collections.abc import Iterable

from assessment.engine import assess
from assessment.engine.trial.changes import TrialRequest
from assessment.engine.trial.items import items_behind, scalable_inputs
from assessment.engine.trial.run import quick_trial
from elicitation.examples import example, example_names
from elicitation.tables import InputError
from reports.report import Report
from reports.trial import TrialReport

TRIALS_OF_A_KIND = 2


def slowest(report: Report, requests: Iterable[dict[str, str]]) -> str:
    seconds = []
    for cells in requests:
        start = time.process_time()
        try:
            trial = quick_trial(report.snapshot, report.results, TrialRequest.parse(cells))
        except InputError:
            continue  # such as leaving out the only panelist
        worded = TrialReport(report, trial)
        worded.blocks()
        worded.picture()
        seconds.append(time.process_time() - start)
        if len(seconds) == TRIALS_OF_A_KIND:
            break
    return f"{max(seconds):.2f} s" if seconds else "none"


def measure(name: str) -> None:
    snapshot = example(name)
    report = Report(snapshot, assess(snapshot))
    assert report.results.verdict
    items = items_behind(snapshot, report.results.verdict.result)
    inputs = scalable_inputs(snapshot, report.results.verdict.result)
    leaving = slowest(report, ({"without": each} for each in snapshot.panelists))
    adopting = slowest(report, ({"adopt": item.judged_by[-1], "item": item.key} for item in items))
    scaling = slowest(report, ({"scale": each, "factor": "0.5"} for each in inputs))
    print(f"{name}: leave out {leaving}, adopt {adopting}, scale {scaling}")


if __name__ == "__main__":
    for example_name in example_names():
        measure(example_name)
