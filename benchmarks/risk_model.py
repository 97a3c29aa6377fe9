"""A risk model of the size in Cheng (2009): 28,132 scenarios, 52 precursors, 123 rule sets and 7 atoms.

The data is random. Times are CPU seconds after loading, with one thread for the linear algebra.
"""

import os

if __name__ == "__main__":
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1", VECLIB_MAXIMUM_THREADS="1")

import math
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from assessment.engine import assess
from assessment.engine.risk.exact import Moments, Plan
from assessment.engine.risk.model import Belief, Model
from assessment.engine.risk.simulation import Simulation, quantile_table
from assessment.engine.risk.subtasks import Inputs
from elicitation.fitting.scales import Array
from elicitation.tables import Snapshot
from elicitation.tables.rows import Row
from elicitation.tables.rows.correlations import Loading
from elicitation.tables.rows.injuries import Atom, InjuryBound, RuleSet
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.precursors import Factor, Family, Precursor, WaitingTime
from elicitation.tables.rows.risk import Consequence, Event, Scenario
from elicitation.tables.rows.settings import StudyInfo

SAMPLES = 100_000
SCENARIOS, PRECURSORS, RULE_SETS, ATOMS, FACTORS, FAMILIES, BRANCHES = 28_132, 52, 123, 7, 13, 7, 8


def generated(scenarios: int = SCENARIOS, precursors: int = PRECURSORS) -> Snapshot:
    rng = np.random.default_rng(0)
    rows: list[Row] = [PanelistRow(name="A"), *(Factor(code=f"X{at}") for at in range(FACTORS))]
    means = 10 ** rng.uniform(-3, -1, precursors)
    for at in range(FAMILIES):
        rows.append(Family(code=f"F{at}", residual="own" if at else "shared", invariant=(f"X{at}",)))
        rows.append(WaitingTime(panelist="A", family=f"F{at}", t95=3.2 / means[at::FAMILIES].sum(), unit="years"))
    for at, mean in enumerate(means):
        rows.append(Precursor(code=f"P{at}", family=f"F{at % FAMILIES}", mean=mean))
        for factor, level in ((at % FAMILIES, "S"), (rng.integers(FAMILIES, FACTORS), "M")):
            rows.append(Loading(panelist="A", precursor=f"P{at}", factor=f"X{factor}", level=level))
    for at, mean in enumerate(rng.uniform(0.01, 0.3, ATOMS)):
        rows += [Atom(code=f"A{at}", mean=mean), InjuryBound(panelist="A", atom=f"A{at}", p99=2 * mean)]
    for at in range(RULE_SETS):
        atoms = rng.choice(ATOMS, rng.integers(1, 6), replace=False)
        rows.append(RuleSet.parse({"code": f"R{at}"} | {f"A{atom}": rng.uniform(0.03, 1) for atom in atoms}))
        rows += [Consequence(code=f"R{at}-{n}", rule_set=f"R{at}", people=n, fatal_share=0.2) for n in (60, 300)]
    rows += [Event(code=f"E{at}", value=rng.uniform(0.1, 0.9)) for at in range(BRANCHES)]
    for precursor, rule_set, peak, *signs in rng.integers(0, [precursors, RULE_SETS, *[2] * 9], (scenarios, 11)):
        path = ". ".join(f"{'-' * sign}E{at}" for at, sign in enumerate(signs))
        rows.append(Scenario(cut_set=f"P{precursor}. {path}", consequence=f"R{rule_set}-{300 if peak else 60}"))
    return Snapshot.of(StudyInfo(), rows)


def seconds(*actions: Callable[[], object], repeat: int = 7) -> list[float]:
    """The best of several turns each, taken in rotation so that a busy machine slows all alike."""

    def once(action: Callable[[], object]) -> float:
        start = time.process_time()
        action()
        return time.process_time() - start

    return np.min([[once(action) for action in actions] for _ in range(repeat)], axis=0).tolist()


def exact(inputs: Inputs) -> tuple[float, float]:
    moments = Moments(Plan(inputs.model), inputs.belief("A"))
    return moments.mean * inputs.model.unit, math.sqrt(moments.variance) * inputs.model.unit


def simulated(inputs: Inputs) -> Array:
    quantile_table.cache_clear()
    risks, *_ = Simulation(inputs.model, inputs.belief("A")).sample(np.random.default_rng(1), SAMPLES, lambda _: None)
    return risks * inputs.model.unit


def drawn(belief: Belief) -> tuple[Array, list[Array]]:
    """The fewest random numbers that the job takes: a normal for each precursor and a beta for each atom."""
    rng = np.random.default_rng(1)
    scores = rng.standard_normal((len(belief.rates.sd), SAMPLES))
    return scores, [rng.beta(atom.alpha, atom.beta, SAMPLES) for atom in belief.atoms]


def looped(model: Model, belief: Belief) -> Array:
    """A NumPy loop over the scenarios, with the rates and the rule sets computed beforehand."""
    scores, atoms = drawn(belief)
    values, vectors = np.linalg.eigh(belief.rates.correlation.dense())
    root = belief.rates.sd[:, None] * vectors * np.sqrt(values.clip(0))
    rates = belief.rates.layout.mean[:, None] + root @ scores
    harms = [
        1 - math.prod(1 - w * atom for w, atom in zip(row, atoms, strict=True) if w) for row in model.rules.weights
    ]
    sizes = model.fixed * model.stakes[model.consequence]
    precursors = model.products[model.term_product[model.term], 0] // 2
    risks = np.zeros(SAMPLES)
    for size, precursor, rule_set in zip(
        sizes, precursors, model.rule_set[model.outcome[model.consequence]], strict=True
    ):
        risks += size * rates[precursor] * harms[rule_set]
    return risks


def peak_megabytes() -> float:
    assess(generated(), samples=1_000_000)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        print(f"A million samples: {fresh.submit(peak_megabytes).result():.0f} MB for the process (target: under 500)")
    snapshot = generated()
    inputs = Inputs(snapshot)
    belief = inputs.belief("A")
    collecting, moments, sampling, drawing = seconds(
        lambda: Model(snapshot), lambda: exact(inputs), lambda: simulated(inputs), lambda: drawn(belief)
    )
    (looping,) = seconds(lambda: looped(inputs.model, belief), repeat=1)
    print(f"Collecting the scenarios: {collecting:.3f} s")
    print(f"Exact mean and variance: {moments:.3f} s, {collecting + moments:.3f} s with that (target: under 0.2 s)")
    print(f"{SAMPLES:,} samples: {sampling:.3f} s")
    print(f"  {looping / sampling:.1f} times faster than a loop over the scenarios (target: at least 15)")
    print(f"  {sampling / drawing:.2f} times the cost of drawing the random numbers (target: at most 2.5)")
    risks = simulated(inputs)
    print(
        "  mean and sd: exact {:.5g} and {:.5g},".format(*exact(inputs)),
        f"sampled {risks.mean():.5g} and {risks.std():.5g}",
    )
    for label, ratio, larger in (
        ("Ten times the scenarios", 10, generated(scenarios=10 * SCENARIOS)),
        ("2,000 precursors", 2000 / PRECURSORS, generated(precursors=2000)),
    ):
        usual, large = seconds(lambda: assess(snapshot), lambda larger=larger: assess(larger), repeat=2)  # type: ignore[misc]
        print(f"{label}: a whole run takes {large:.2f} s against {usual:.2f} s, {large / usual:.1f} times", end=" ")
        print(f"(target: at most {ratio:.0f})")
        big = Inputs(larger)
        steps = seconds(lambda big=big: exact(big), lambda big=big: simulated(big), repeat=2)  # type: ignore[misc]
        print(f"  exact moments {steps[0] / moments:.1f} times, samples {steps[1] / sampling:.1f} times")


if __name__ == "__main__":
    main()
