"""What freezing a report costs, in processor time and stored bytes: `python -m benchmarks.publishing`."""

import time

import numpy as np

from assessment.engine import assess
from elicitation.examples import example
from elicitation.tables import Snapshot, read_files
from elicitation.tables.files import File
from reports.model.compose import Composed
from reports.model.frozen import freeze
from reports.report import Report


def large_panel(panelists: int, questions: int) -> Snapshot:
    rng = np.random.default_rng(1)
    asked = ["code,scale", *(f"Q{number},log" for number in range(questions))]
    answers = ["panelist,question,p5,p50,p95"]
    for panelist in range(panelists):
        for question in range(questions):
            median, factor = 10 ** rng.normal(-2, 0.5), rng.uniform(2, 10)
            answers.append(f"P{panelist},Q{question},{median / factor:.3g},{median:.3g},{median * factor:.3g}")
    files = [File("questions.csv", "\n".join(asked).encode()), File("percentiles.csv", "\n".join(answers).encode())]
    return read_files(files).snapshot


def measure(name: str, snapshot: Snapshot) -> None:
    report = Report(snapshot, assess(snapshot, samples=2000))
    start = time.process_time()
    parts = freeze(Composed(report, remember=True))
    seconds = time.process_time() - start
    print(f"{name}: {seconds:.2f} s, {sum(map(len, parts.values())) / 1e6:.2f} MB in {len(parts)} parts")


if __name__ == "__main__":
    for name in ("tank-farm", "train-derailment"):
        measure(name, example(name))
    measure("48 panelists, 100 questions", large_panel(48, 100))
