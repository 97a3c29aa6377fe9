"""The classical model beside ANDURYL 1.2.2, on the TU Delft panels in RISKPANEL_REFERENCE.

Both start from a study that is loaded and indexed, and both pool every question under every weighting. Times are CPU
seconds, the best of seven for the short task. The first run installs ANDURYL in its own environment in the user's
cache folder, because it needs older libraries.

ANDURYL cuts its χ² function short, and lets rounding split equal scores and move a percentile past a realization.
Its scores are therefore compared twice: as it ships, which is what is timed, and with those three corrected.
Where they still differ, EXCALIBUR's published scores decide.
"""

import csv
import gc
import json
import math
import os
import subprocess
import sys
import time
import venv
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
PANELS = Path(os.environ.get("RISKPANEL_REFERENCE", ROOT.parent / "shared")) / "public" / "expert-panels"
REQUIREMENTS = ("anduryl==1.2.2", "numpy<2", "pydantic<2", "PyQt5")
ROBUSTNESS_PANEL = "Erupt_forecast_factors"
WEIGHTINGS = ("equal", "global", "global_optimised", "item", "item_optimised")
TARGETS = {"weightings": 10, "robustness": 25}
TOLERANCE = 1e-6

Scores = dict[str, tuple[float, float]]


def panels() -> dict[Path, Path]:
    """Each .dtt that has realizations, with its .rls."""
    realizations = {path.stem: path for path in PANELS.glob("*.[rR][lL][sS]")}
    return {dtt: realizations[dtt.stem] for dtt in sorted(PANELS.glob("*.[dD][tT][tT]")) if dtt.stem in realizations}


def timed(work: Callable[[], Scores], repeats: int = 1) -> dict[str, Any]:
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.process_time()
        scores = work()
        times.append(time.process_time() - start)
    return {"seconds": min(times), "scores": scores}


def chi_squared_cdf(x: float, df: int) -> float:
    """By its power series, as ANDURYL's environment has no SciPy. Rounding `x` keeps equal scores together."""
    half, shape = float(f"{x:.11e}") / 2, df / 2
    if half <= 0:
        return 0.0
    return math.fsum(math.exp((shape + n) * math.log(half) - half - math.lgamma(shape + n + 1)) for n in range(400))


def with_anduryl() -> dict[str, Any]:
    import anduryl

    def loaded(dtt: Path) -> Any:
        project = anduryl.Project()
        project.io.load_excalibur(dtt, panels()[dtt])
        return project

    projects = {dtt.stem: loaded(dtt) for dtt in panels()}
    large = next(loaded(dtt) for dtt in panels() if dtt.stem == ROBUSTNESS_PANEL)

    def weightings() -> Scores:
        scores = {}
        for name, project in projects.items():
            for weighting in WEIGHTINGS:
                kind, _, optimised = weighting.partition("_")
                project.calculate_decision_maker(kind, 0.1, "pool", alpha=None if optimised else 0.0, overwrite=True)
                at = project.experts.get_idx("pool")
                scores[f"{name} {weighting}"] = (project.experts.calibration[at], project.experts.info_real[at])
        return scores

    def robustness() -> Scores:
        large.calculate_expert_robustness("global", 0.1, max_exclude=2, min_exclude=1)
        table = large.main_results.expert_robustness
        return {" ".join(names): (calibration, information) for names, (_, information, calibration) in table.items()}

    found = {"weightings": timed(weightings, 7), "robustness": timed(robustness)}
    anduryl.core.experts.chi2cdf = chi_squared_cdf
    for project in projects.values():
        project.items.realizations -= 1e-13 * abs(project.items.realizations)
    found["weightings"]["corrected"] = weightings()
    return found


def with_riskpanel() -> dict[str, Any]:
    from assessment.engine.classical.answers import Answers
    from assessment.engine.classical.robustness import without_panelists
    from assessment.engine.classical.scoring import PERFORMANCE
    from elicitation.tables import read_paths

    snapshots = {dtt.stem: read_paths(dtt).snapshot for dtt in panels()}

    def weightings() -> Scores:
        scores = {}
        for name, snapshot in snapshots.items():
            answers = Answers(snapshot)
            pools = {weighting: answers.scoring.pool(weighting) for weighting in PERFORMANCE}
            for items in answers.groups:
                shares = [answers.scoring.shares(weighting, score, items) for weighting, score in pools.items()]
                items.pool(np.stack(shares, axis=1), items.levels)
            for weighting, score in pools.items():
                scores[f"{name} {weighting}"] = (score.calibration or 0, score.information or 0)
        return scores

    def robustness() -> Scores:
        answers = Answers(snapshots[ROBUSTNESS_PANEL])
        table = without_panelists(answers.scoring, answers.names, "global_optimised", 2)
        assert table
        return {" ".join(case.left_out): (case.calibration or 0, case.information or 0) for case in table.cases}

    return {"weightings": timed(weightings, 7), "robustness": timed(robustness)}


def anduryl_python() -> Path:
    from platformdirs import user_cache_path

    folder = user_cache_path("riskpanel") / "anduryl-1.2.2"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not (ready := folder / "ready").exists():
        print(f"Installing ANDURYL in {folder}", file=sys.stderr)
        venv.create(folder, clear=True, with_pip=True, symlinks=os.name != "nt")
        subprocess.run([python, "-m", "pip", "install", "-qq", *REQUIREMENTS], check=True)
        ready.touch()
    return python


def measured(python: Path | str, side: str) -> dict[str, Any]:
    """Each side runs in a process of its own, with BLAS on one thread."""
    settings = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "QT_QPA_PLATFORM": "offscreen"}
    command = [python, "-W", "ignore", "-m", "benchmarks.classical", side]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | settings, stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def differing(wanted: Scores, found: Scores) -> list[str]:
    return [key for key in wanted if not math.dist(wanted[key], found[key]) <= TOLERANCE]


def to_two_places(scores: tuple[float, float]) -> list[float]:
    return [round(score, 2) for score in scores]


def published() -> dict[str, list[float]]:
    """Calibration, then information."""
    scores: dict[str, list[float]] = {}
    rows = csv.DictReader((PANELS / "expected.csv").read_text("utf-8").splitlines())
    for row in sorted(rows, key=lambda row: row["path"]):
        scores.setdefault(f"{Path(row['file']).stem} {row['path'].split('>')[1]}", []).append(float(row["value"]))
    return scores


def main() -> bool:
    if not panels():
        sys.exit(f"There are no panels in {PANELS}. Set RISKPANEL_REFERENCE to the reference data’s folder.")
    theirs, ours = measured(anduryl_python(), "anduryl"), measured(sys.executable, "riskpanel")
    titles = {
        "weightings": f"{len(panels())} panels × five weightings",
        "robustness": f"{ROBUSTNESS_PANEL} without one or two panelists",
    }
    passed = True
    for task, title in titles.items():
        slow, fast = theirs[task]["seconds"], ours[task]["seconds"]
        wanted, found = theirs[task]["scores"], ours[task]["scores"]
        print(title)
        print(f"  ANDURYL {slow:.2f} s, Riskpanel {fast:.3f} s: {slow / fast:.1f} times (target: {TARGETS[task]})")
        wrong = differing(wanted, found)
        print(f"  {len(wanted) - len(wrong)} of {len(wanted)} pairs of scores agree within {TOLERANCE:g}")
        if corrected := theirs[task].get("corrected"):
            wanted, wrong = corrected, differing(corrected, found)
            print(f"  {len(wanted) - len(wrong)} agree once ANDURYL’s χ² function and rounding are corrected")
        for key in wrong:
            ends = {"ANDURYL": wanted[key], "Riskpanel": found[key], "EXCALIBUR": published().get(key, ())}
            print(f"  {key}:", "; ".join(f"{who} {[round(x, 4) for x in scores]}" for who, scores in ends.items()))
        passed &= slow / fast >= TARGETS[task] and all(
            published().get(key) == to_two_places(found[key]) for key in wrong
        )
    return passed


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps({"anduryl": with_anduryl, "riskpanel": with_riskpanel}[sys.argv[1]]()))
    else:
        sys.exit(not main())
