"""What five options add to a run: on the risk model of 28,132 scenarios, and on a fault tree with a panel.

The data is random. Times are CPU seconds after loading, with one thread for the linear algebra. Exits with 1 if a
target is missed.
"""

import os

if __name__ == "__main__":
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1", VECLIB_MAXIMUM_THREADS="1")

import sys
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain
from unittest import mock

import numpy as np

from assessment.engine import assess
from assessment.engine.trees import compiled
from benchmarks import bias, risk_model
from elicitation.tables import Snapshot, read_files
from elicitation.tables.files import File
from elicitation.tables.rows import JudgementRow, Row
from elicitation.tables.rows.decision import Option, OptionEffect
from elicitation.tables.rows.injuries import InjuryBound
from elicitation.tables.rows.panelists import PanelistRow

PANEL = "ABCDE"
MAX_RATIO = 3
BASIC_EVENTS = 120
TIED_EVENTS = 8
CUT_SETS = 100
# Each option's effects, as (input, factor). WORKS is a question.
RISK_OPTIONS = [
    [("P0", "0.25"), ("P1", "0.5")],
    [("F2", "0.6")],
    [("E0", "0.5")],
    [("E1", "WORKS")],
    [("F3", "WORKS"), ("E2", "0.8"), ("P3", "0.5")],
]
TREE_OPTIONS = [
    [("Q0", "0.25")],
    [("Q1", "WORKS")],
    [("B20", "0.1")],
    [("B21", "WORKS")],
    [("Q2", "0.5"), ("B22", "0")],
]


def changed(snapshot: Snapshot, rows: Iterable[Row] = (), **settings: float) -> Snapshot:
    """The study with further rows and settings."""
    return Snapshot.of(snapshot.study.model_copy(update=settings), [*chain(*snapshot.tables.values()), *rows])


def with_options(snapshot: Snapshot, options: Sequence[list[tuple[str, str]]], risk: float) -> Snapshot:
    """The whole of this `risk` is worth 100, and the costs are near enough to the benefits to leave a doubt."""
    rows: list[Row] = []
    for number, effects in enumerate(options):
        rows.append(Option(code=f"O{number}", cost=2 + number))
        rows += [OptionEffect(option=f"O{number}", input=what, factor=factor) for what, factor in effects]
    return changed(snapshot, rows, harm_value=100 / risk)


def read(**tables: Sequence[str]) -> Snapshot:
    """From the lines of each table. `model` is Open-PSA XML."""
    names = {table: "model.xml" if table == "model" else f"{table}.csv" for table in tables}
    return read_files([File(names[table], "\n".join(lines).encode()) for table, lines in tables.items()]).snapshot


def how_well_it_works(names: str) -> list[Row]:
    """The question WORKS, with everyone's answer."""
    answers = [f"{name},WORKS,0.1,{0.3 + 0.05 * number},0.8" for number, name in enumerate(names)]
    study = read(questions=["code,scale", "WORKS,probability"], percentiles=["panelist,question,p5,p50,p95", *answers])
    return [row for row in chain(*study.tables.values()) if not isinstance(row, PanelistRow)]


def risk_study(names: str) -> Snapshot:
    """The further panelists answer as A does, but with other bounds for the atoms."""
    snapshot = risk_model.generated()
    answers = [row for row in chain(*snapshot.tables.values()) if isinstance(row, JudgementRow)]
    rows: list[Row] = []
    for number, name in enumerate(names[1:], 1):
        rows.append(PanelistRow(name=name))
        for row in answers:
            bound = {"p99": (row.p99 or 0) * (1 - 0.05 * number)} if isinstance(row, InjuryBound) else {}
            rows.append(row.model_copy(update={"panelist": name, **bound}))
    return changed(snapshot, [*rows, *how_well_it_works(names)])


def tree_study(names: str) -> Snapshot:
    """The top event is any of many triples of neighbouring basic events. The first few events are tied to questions."""
    rng = np.random.default_rng(0)
    model = ['<opsa-mef><define-fault-tree name="Plant"><define-gate name="Top"><or>']
    for start in np.sort(rng.integers(BASIC_EVENTS - 12, size=CUT_SETS)):
        events = "".join(f'<basic-event name="B{start + step}"/>' for step in rng.choice(13, 3, replace=False))
        model.append(f"<and>{events}</and>")
    model.append("</or></define-gate></define-fault-tree><model-data>")
    for number, chance in enumerate(10 ** rng.uniform(-3, -1, BASIC_EVENTS)):
        model.append(f'<define-basic-event name="B{number}"><float value="{chance}"/></define-basic-event>')
    model.append("</model-data></opsa-mef>")
    answers = []
    for name in names:
        for number, median in enumerate(10 ** rng.uniform(-2, -1, TIED_EVENTS)):
            answers.append(f"{name},Q{number},{median / 3},{median},{median * 3}")
    snapshot = read(
        study=["key,value", "lead_result,models:Top"],
        model=model,
        questions=["code,scale", *(f"Q{number},probability" for number in range(TIED_EVENTS))],
        model_inputs=["input,question", *(f"B{10 + number},Q{number}" for number in range(TIED_EVENTS))],
        percentiles=["panelist,question,p5,p50,p95", *answers],
    )
    return changed(snapshot, how_well_it_works(names))


def lead_mean(snapshot: Snapshot) -> float:
    verdict = assess(snapshot, samples=1000).verdict
    assert verdict
    assert verdict.mean
    return verdict.mean


def diagrams_built(snapshot: Snapshot) -> int:
    with mock.patch.object(compiled, "diagrams_of", wraps=compiled.diagrams_of) as build:
        assess(snapshot, samples=1000)
    return build.call_count


def time_ratio(label: str, plain: Snapshot, other: Snapshot, target: str = "") -> float:
    before, after = risk_model.seconds(partial(assess, plain), partial(assess, other), repeat=2)
    print(f"{label}: {after:.2f} s against {before:.2f} s, {after / before:.1f} times{target}", flush=True)
    return after / before


def decided(plain: Snapshot, options: Sequence[list[tuple[str, str]]]) -> Snapshot:
    """With the options, after checking that all of them are compared and that every effect counts."""
    snapshot = with_options(plain, options, lead_mean(plain))
    decision = assess(snapshot, samples=1000).decision
    assert decision
    assert not decision.notes, decision.notes
    return snapshot


def main() -> None:
    ratios = []
    for label, names in (("one panelist", PANEL[:1]), ("five panelists", PANEL)):
        plain = risk_study(names)
        target = f" (target: at most {MAX_RATIO})"
        ratios.append(
            time_ratio(f"Five options, 28,132 scenarios, {label}", plain, decided(plain, RISK_OPTIONS), target)
        )

    tree = tree_study(PANEL)
    with_five = decided(tree, TREE_OPTIONS)
    time_ratio(f"Five options, a fault tree of {BASIC_EVENTS} basic events, five panelists", tree, with_five)
    before, after = diagrams_built(tree), diagrams_built(with_five)
    print(f"  Diagrams built: {after} against {before} (target: no more)")

    rated = bias.generated(500)
    label = "A target and no options, 20 panelists × 500 parameters × 200 assumptions"
    time_ratio(label, rated, changed(rated, target=lead_mean(rated) / 2), " (target: about 2)")
    sys.exit(max(ratios) > MAX_RATIO or after > before)


if __name__ == "__main__":
    main()
