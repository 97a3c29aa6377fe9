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
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
PANELS = Path(os.environ.get("RISKPANEL_REFERENCE", ROOT.parent / "shared")) / "public" / "expert-panels"
REQUIREMENTS = ("anduryl==1.2.2", "numpy<2", "pydantic<2", "PyQt5")
ROBUSTNESS_PANEL = "Erupt_forecast_factors"
WEIGHTINGS = ("equal", "global", "global_optimised", "item", "item_optimised")
# How many times faster than ANDURYL each task should be.
TARGETS = {"weightings": 10, "robustness": 25}
TOLERANCE = 1e-6

# Calibration and information, by the name of the case.
Scores = dict[str, tuple[float, float]]


@dataclass
class Measurement:
    """One program on one task. `corrected` holds ANDURYL's scores after the three corrections."""

    seconds: float
    scores: Scores
    corrected: Scores | None = None


def panels() -> dict[Path, Path]:
    """Each .dtt that has realizations, with its .rls."""
    realizations = {path.stem: path for path in PANELS.glob("*.[rR][lL][sS]")}
    return {dtt: realizations[dtt.stem] for dtt in sorted(PANELS.glob("*.[dD][tT][tT]")) if dtt.stem in realizations}


def timed(work: Callable[[], Scores], repeats: int = 1) -> Measurement:
    """The least CPU time of the repeats."""
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.process_time()
        scores = work()
        times.append(time.process_time() - start)
    return Measurement(min(times), scores)


def chi_squared_cdf(x: float, df: int) -> float:
    """By its power series, as ANDURYL's environment has no SciPy. Rounding `x` keeps equal scores together."""
    half = float(f"{x:.11e}") / 2
    shape = df / 2
    if half <= 0:
        return 0.0
    return math.fsum(math.exp((shape + n) * math.log(half) - half - math.lgamma(shape + n + 1)) for n in range(400))


def with_anduryl() -> dict[str, Measurement]:
    """Runs in ANDURYL's environment, which has none of Riskpanel's libraries."""
    import anduryl

    def loaded(dtt: Path) -> anduryl.Project:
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
                pool = project.experts.get_idx("pool")
                scores[f"{name} {weighting}"] = (project.experts.calibration[pool], project.experts.info_real[pool])
        return scores

    def robustness() -> Scores:
        large.calculate_expert_robustness("global", 0.1, max_exclude=2, min_exclude=1)
        scores = {}
        for left_out, (_, information, calibration) in large.main_results.expert_robustness.items():
            scores[" ".join(left_out)] = (calibration, information)
        return scores

    measurements = {"weightings": timed(weightings, 7), "robustness": timed(robustness)}

    # Once the timing is done, correct the χ² function, and put each realization just below a percentile it is on.
    anduryl.core.experts.chi2cdf = chi_squared_cdf
    for project in projects.values():
        project.items.realizations -= 1e-13 * abs(project.items.realizations)
    measurements["weightings"].corrected = weightings()
    return measurements


def with_riskpanel() -> dict[str, Measurement]:
    # Imported here, because ANDURYL's environment loads this module too.
    from assessment.engine.classical.answers import StudyAnswers
    from assessment.engine.classical.robustness import without_panelists
    from assessment.engine.classical.scoring import PERFORMANCE
    from elicitation.tables import read_paths

    snapshots = {dtt.stem: read_paths(dtt).snapshot for dtt in panels()}

    def weightings() -> Scores:
        scores = {}
        for name, snapshot in snapshots.items():
            answers = StudyAnswers(snapshot)
            pools = {weighting: answers.scoring.pool(weighting) for weighting in PERFORMANCE}
            for items in answers.groups:
                shares = [answers.scoring.shares(weighting, score, items) for weighting, score in pools.items()]
                items.pool(np.stack(shares, axis=1), items.levels)
            for weighting, score in pools.items():
                scores[f"{name} {weighting}"] = (score.calibration or 0, score.information or 0)
        return scores

    def robustness() -> Scores:
        answers = StudyAnswers(snapshots[ROBUSTNESS_PANEL])
        table = without_panelists(answers.scoring, answers.names, "global_optimised", 2)
        assert table
        return {" ".join(case.left_out): (case.calibration or 0, case.information or 0) for case in table.cases}

    return {"weightings": timed(weightings, 7), "robustness": timed(robustness)}


def anduryl_python() -> Path:
    """The interpreter of ANDURYL's environment, which is made if it is not there."""
    from platformdirs import user_cache_path

    folder = user_cache_path("riskpanel") / "anduryl-1.2.2"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    ready = folder / "ready"
    if not ready.exists():
        print(f"Installing ANDURYL in {folder}", file=sys.stderr)
        venv.create(folder, clear=True, with_pip=True, symlinks=os.name != "nt")
        subprocess.run([python, "-m", "pip", "install", "-qq", *REQUIREMENTS], check=True)
        ready.touch()
    return python


def measured(python: Path | str, side: str) -> dict[str, Measurement]:
    """Each side runs in a process of its own, with BLAS on one thread."""
    settings = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "QT_QPA_PLATFORM": "offscreen"}
    command = [python, "-W", "ignore", "-m", "benchmarks.classical", side]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | settings, stdout=subprocess.PIPE, check=True)
    by_task = json.loads(done.stdout.splitlines()[-1])
    return {task: Measurement(**fields) for task, fields in by_task.items()}


def differing(wanted: Scores, found: Scores) -> list[str]:
    """The cases whose scores are too far apart, or NaN."""
    return [key for key in wanted if not math.dist(wanted[key], found[key]) <= TOLERANCE]


def rounded(scores: Iterable[float], places: int) -> list[float]:
    return [round(score, places) for score in scores]


def published() -> dict[str, list[float]]:
    """EXCALIBUR's scores for each panel and weighting."""
    scores: dict[str, list[float]] = {}
    rows = csv.DictReader((PANELS / "expected.csv").read_text("utf-8").splitlines())
    # A path is such as `classical>equal>calibration`, so sorting puts calibration before information.
    for row in sorted(rows, key=lambda row: row["path"]):
        panel = Path(row["file"]).stem
        weighting = row["path"].split(">")[1]
        scores.setdefault(f"{panel} {weighting}", []).append(float(row["value"]))
    return scores


def compare_speed(theirs: Measurement, ours: Measurement, target: int) -> bool:
    """Print the times, and say whether they meet the target."""
    ratio = theirs.seconds / ours.seconds
    print(f"  ANDURYL {theirs.seconds:.2f} s, Riskpanel {ours.seconds:.3f} s: {ratio:.1f} times (target: {target})")
    return ratio >= target


def compare_scores(theirs: Measurement, ours: Measurement) -> bool:
    """Print how far the scores agree, and say whether EXCALIBUR sides with Riskpanel wherever they do not."""
    wanted = theirs.scores
    disputed = differing(wanted, ours.scores)
    print(f"  {len(wanted) - len(disputed)} of {len(wanted)} pairs of scores agree within {TOLERANCE:g}")
    if theirs.corrected:
        wanted = theirs.corrected
        disputed = differing(wanted, ours.scores)
        print(f"  {len(wanted) - len(disputed)} agree once ANDURYL’s χ² function and rounding are corrected")

    excalibur = published()
    for case in disputed:
        print(
            f"  {case}: ANDURYL {rounded(wanted[case], 4)}; Riskpanel {rounded(ours.scores[case], 4)}; "
            f"EXCALIBUR {rounded(excalibur.get(case, []), 4)}"
        )
    return all(excalibur.get(case) == rounded(ours.scores[case], 2) for case in disputed)


def main() -> bool:
    """Whether every task met its target with the right scores."""
    if not panels():
        sys.exit(f"There are no panels in {PANELS}. Set RISKPANEL_REFERENCE to the reference data’s folder.")
    theirs = measured(anduryl_python(), "anduryl")
    ours = measured(sys.executable, "riskpanel")
    titles = {
        "weightings": f"{len(panels())} panels × five weightings",
        "robustness": f"{ROBUSTNESS_PANEL} without one or two panelists",
    }
    checks = []
    for task, title in titles.items():
        print(title)
        checks.append(compare_speed(theirs[task], ours[task], TARGETS[task]))
        checks.append(compare_scores(theirs[task], ours[task]))
    return all(checks)


def measure_side(side: str) -> None:
    """The process that `measured` starts. Its last line of output is its answer."""
    measurements = with_anduryl() if side == "anduryl" else with_riskpanel()
    print(json.dumps({task: asdict(measurement) for task, measurement in measurements.items()}))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        measure_side(sys.argv[1])
    else:
        sys.exit(0 if main() else 1)
