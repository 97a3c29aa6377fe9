"""Uncertainty analysis of five Aralia fault trees, beside SCRAM in the same run.

    python -m benchmarks.fault_trees [--quick]

Every basic event is made lognormal, with its probability as the mean and an error factor of 3. "To result" runs
from reading the file to the results as JSON, importance included, with the libraries already loaded. "Process" is
the whole of a new Python process. SCRAM's time is its whole process, with no importance and with cut sets limited
to order 1, since it cannot be told to leave them out. Exits with 1 if a target is missed or the numbers disagree.
"""

import argparse
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from assessment.engine.job import Job
from assessment.engine.trees import TreeResults, compile_model, quantify
from assessment.engine.trees.evaluate import fast_kernel
from elicitation.tables import read_files
from elicitation.tables.files import File
from elicitation.tables.openpsa import read_model

ROOT = Path(__file__).parent.parent
TREES = Path(os.environ.get("RISKPANEL_REFERENCE", ROOT.parent / "shared")) / "public" / "fault-trees"
SAMPLES = 100_000
# The samples that SCRAM draws. With fewer than SAMPLES, the time that it reports for sampling is scaled up.
SCRAM_SAMPLES = {"baobab1": SAMPLES, "das9601": SAMPLES, "elf9601": SAMPLES, "edfpa15r": SAMPLES, "jbd9601": 10_000}
QUICK_DIVISOR = 20
TARGETS = {"numpy": 5, "numba": 15}
STANDARD_ERRORS = 5


@dataclass(frozen=True)
class Run:
    """One tree with one engine: the seconds to the result and for the whole process, and what it found."""

    to_result: float
    process: float
    results: TreeResults


@dataclass(frozen=True)
class SpeedUp:
    """How many times faster than SCRAM."""

    to_result: float
    process: float


def lognormal(tree: str) -> str:
    """The tree's XML with every probability made lognormal."""
    wrapped = r'<lognormal-deviate>\g<0><float value="3"/><float value="0.95"/></lognormal-deviate>'
    return re.sub(r'<float value="[^"]*"\s*/>', wrapped, (TREES / f"{tree}.xml").read_text("utf-8"))


def timed(*command: object) -> tuple[float, str]:
    """The seconds that a command takes, and what it prints."""
    start = time.perf_counter()
    done = subprocess.run([str(part) for part in command], stdout=subprocess.PIPE, text=True, check=True, cwd=ROOT)
    return time.perf_counter() - start, done.stdout


def scram(path: Path, samples: int) -> tuple[float, float]:
    """The time for SAMPLES samples, and the mean."""
    options = f"--bdd --probability true --uncertainty true --limit-order 1 --num-trials {samples}"
    seconds, text = timed("scram", *options.split(), path)
    report = ElementTree.fromstring(text)
    sampling = float(report.findall(".//calculation-time/uncertainty")[0].text or "")
    return seconds + sampling * (SAMPLES / samples - 1), float(report.findall(".//measure/mean")[0].attrib["value"])


def riskpanel(path: Path, engine: str) -> Run:
    seconds, text = timed(sys.executable, "-m", "benchmarks.fault_trees", "--one", path, engine)
    printed = json.loads(text)
    return Run(printed["seconds"], seconds, TreeResults.model_validate(printed["results"]))


def one(path: Path, fast: bool) -> None:
    """Quantifies one tree in this process, and prints the time and the results as JSON."""
    snapshot = read_files([File("study.csv", b"key,value\ntitle,Benchmark")]).snapshot

    def results(content: bytes) -> str:
        compiled = compile_model(read_model([File(path.name, content)]))
        return quantify(compiled, Job(snapshot, SAMPLES, 1, lambda share, step: None), fast=fast).model_dump_json()

    if fast:  # numba loads its compiled code at the first call
        results(b'<opsa-mef><define-gate name="top"><constant value="true"/></define-gate></opsa-mef>')
    start = time.perf_counter()
    text = results(path.read_bytes())
    print(json.dumps({"seconds": time.perf_counter() - start, "results": json.loads(text)}))


def compare(folder: Path, quick: bool) -> bool:
    """Prints the table, and returns whether every target is met and all the numbers agree."""
    engines = ["numpy", "numba"] if fast_kernel() else ["numpy"]
    speed_ups: dict[str, list[SpeedUp]] = {engine: [] for engine in engines}
    agree = True
    print(f"{SAMPLES:,} samples. Seconds, and how many times faster than SCRAM.")
    headings = [f"{engine + ' to result':>17} {engine + ' process':>17}" for engine in engines]
    print(f"{'tree':9} {'SCRAM':>7}", *headings)
    for tree, full in SCRAM_SAMPLES.items():
        path = folder / f"{tree}.xml"
        path.write_text(lognormal(tree), "utf-8")
        samples = full // QUICK_DIVISOR if quick else full
        scram_seconds, scram_mean = scram(path, samples)
        runs = [riskpanel(path, engine) for engine in engines]
        for engine, run in zip(engines, runs, strict=True):
            speed_ups[engine].append(SpeedUp(scram_seconds / run.to_result, scram_seconds / run.process))
        print_row(tree, runs, scram_seconds, samples)
        if not numbers_agree(runs, scram_mean, samples):
            agree = False
    met = [meets_target(engine, speed_ups[engine]) for engine in engines]
    if agree:
        print("Every mean agrees with SCRAM's within sampling error.")
        print("NumPy and numba give identical results." if "numba" in engines else "numba is not installed.")
    return all(met) and agree


def print_row(tree: str, runs: list[Run], scram_seconds: float, scram_samples: int) -> None:
    cells = []
    for run in runs:
        for seconds in (run.to_result, run.process):
            cells.append(f"{seconds:9.2f} {scram_seconds / seconds:6.1f}x")
    scaled = f" SCRAM scaled from {scram_samples:,} samples" if scram_samples < SAMPLES else ""
    print(f"{tree:9} {scram_seconds:7.1f}", *cells, scaled, flush=True)


def numbers_agree(runs: list[Run], scram_mean: float, scram_samples: int) -> bool:
    """Prints each disagreement."""
    agree = True
    (top,) = runs[0].results.fault_trees.values()
    standard_error = top.sd * (1 / scram_samples + 1 / SAMPLES) ** 0.5
    if abs(top.mean - scram_mean) > STANDARD_ERRORS * standard_error:
        agree = False
        print(f"  The mean is {top.mean:.5g}, but SCRAM's is {scram_mean:.5g}.")
    if runs[0].results != runs[-1].results:
        agree = False
        print("  NumPy and numba give different numbers.")
    return agree


def meets_target(engine: str, speed_ups: list[SpeedUp]) -> bool:
    """Prints the medians over the trees."""
    to_result = statistics.median(each.to_result for each in speed_ups)
    process = statistics.median(each.process for each in speed_ups)
    print(f"Median with {engine}: {to_result:.1f}x to result (target {TARGETS[engine]}x), {process:.1f}x process.")
    return to_result >= TARGETS[engine]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--quick", action="store_true", help="scale SCRAM's time from fewer samples on every tree")
    parser.add_argument("--one", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one:
        one(Path(options.one[0]), fast=options.one[1] == "numba")
    elif not shutil.which("scram") or not TREES.is_dir():
        sys.exit("This needs the scram command, and RISKPANEL_REFERENCE set to the folder of reference data.")
    else:
        with tempfile.TemporaryDirectory() as folder:
            sys.exit(not compare(Path(folder), options.quick))


if __name__ == "__main__":
    main()
