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
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import chain

import numpy as np

from assessment.engine import assess
from assessment.engine.risk.exact import Moments, MomentStructure
from assessment.engine.risk.model import Belief, RiskModel
from assessment.engine.risk.sampling import RiskSampler, quantile_table
from assessment.engine.risk.subtasks import RiskSetup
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
SCENARIOS = 28_132
PRECURSORS = 52
RULE_SETS = 123
ATOMS = 7
FACTORS = 13
FAMILIES = 7
BRANCHES = 8
OFF_PEAK_PEOPLE = 60
PEAK_PEOPLE = 300


def generated(scenarios: int = SCENARIOS, precursors: int = PRECURSORS) -> Snapshot:
    """A random study with one panelist, A. It is the same on every call."""
    rng = np.random.default_rng(0)
    rows: list[Row] = [PanelistRow(name="A")]
    rows += precursor_rows(rng, precursors)
    rows += injury_rows(rng)
    rows += scenario_rows(rng, scenarios, precursors)
    return Snapshot.of(StudyInfo(), rows)


def precursor_rows(rng: np.random.Generator, precursors: int) -> Iterator[Row]:
    """Each precursor loads strongly on its family's invariant factor, and moderately on one other."""
    for index in range(FACTORS):
        yield Factor(code=f"X{index}")
    means = 10 ** rng.uniform(-3, -1, precursors)
    for index in range(FAMILIES):
        yield Family(code=f"F{index}", residual="own" if index else "shared", invariant=(f"X{index}",))
        yield WaitingTime(panelist="A", family=f"F{index}", t95=3.2 / means[index::FAMILIES].sum(), unit="years")
    for index, mean in enumerate(means):
        family = index % FAMILIES
        yield Precursor(code=f"P{index}", family=f"F{family}", mean=mean)
        yield Loading(panelist="A", precursor=f"P{index}", factor=f"X{family}", level="S")
        yield Loading(panelist="A", precursor=f"P{index}", factor=f"X{rng.integers(FAMILIES, FACTORS)}", level="M")


def injury_rows(rng: np.random.Generator) -> Iterator[Row]:
    for index, mean in enumerate(rng.uniform(0.01, 0.3, ATOMS)):
        yield Atom(code=f"A{index}", mean=mean)
        yield InjuryBound(panelist="A", atom=f"A{index}", p99=2 * mean)
    for index in range(RULE_SETS):
        atoms = rng.choice(ATOMS, rng.integers(1, 6), replace=False)
        weights = {f"A{atom}": rng.uniform(0.03, 1) for atom in atoms}
        yield RuleSet.parse({"code": f"R{index}"} | weights)
        for people in (OFF_PEAK_PEOPLE, PEAK_PEOPLE):
            yield Consequence(code=f"R{index}-{people}", rule_set=f"R{index}", people=people, fatal_share=0.2)


def scenario_rows(rng: np.random.Generator, scenarios: int, precursors: int) -> Iterator[Row]:
    """Each cut set is one precursor and one side of every branch."""
    for index in range(BRANCHES):
        yield Event(code=f"E{index}", value=rng.uniform(0.1, 0.9))
    choices = [precursors, RULE_SETS, 2] + [2] * BRANCHES
    for precursor, rule_set, peak, *complements in rng.integers(0, choices, (scenarios, len(choices))):
        path = [f"-E{index}" if complement else f"E{index}" for index, complement in enumerate(complements)]
        people = PEAK_PEOPLE if peak else OFF_PEAK_PEOPLE
        yield Scenario(cut_set=". ".join([f"P{precursor}", *path]), consequence=f"R{rule_set}-{people}")


def seconds(*actions: Callable[[], object], repeat: int = 7) -> list[float]:
    """The best of several turns each, taken in rotation so that a busy machine slows all alike."""

    def once(action: Callable[[], object]) -> float:
        start = time.process_time()
        action()
        return time.process_time() - start

    return np.min([[once(action) for action in actions] for _ in range(repeat)], axis=0).tolist()


def exact(setup: RiskSetup) -> tuple[float, float]:
    moments = Moments(MomentStructure(setup.model), setup.belief("A"))
    return moments.mean * setup.model.unit, math.sqrt(moments.variance) * setup.model.unit


def simulated(setup: RiskSetup) -> Array:
    quantile_table.cache_clear()
    sampler = RiskSampler(setup.model, setup.belief("A"))
    return sampler.sample(np.random.default_rng(1), SAMPLES, lambda share: None).risks * setup.model.unit


def drawn(belief: Belief) -> tuple[Array, list[Array]]:
    """The fewest random numbers that the job takes: a normal for each precursor and a beta for each atom."""
    rng = np.random.default_rng(1)
    scores = rng.standard_normal((len(belief.rates.sd), SAMPLES))
    return scores, [rng.beta(atom.alpha, atom.beta, SAMPLES) for atom in belief.atoms]


def looped(model: RiskModel, belief: Belief) -> Array:
    """A NumPy loop over the scenarios, with the rates and the rule sets computed beforehand."""
    scores, atoms = drawn(belief)
    values, vectors = np.linalg.eigh(belief.rates.correlation.dense())
    root = belief.rates.sd[:, None] * vectors * np.sqrt(values.clip(0))
    rates = belief.rates.layout.mean[:, None] + root @ scores
    harms = []
    for weights in model.rules.weights:
        unhurt = math.prod(1 - weight * atom for weight, atom in zip(weights, atoms, strict=True) if weight)
        harms.append(1 - unhurt)
    sizes = model.fixed * model.stakes[model.consequence]
    precursors = model.products[model.term_product[model.term], 0] // 2
    rule_sets = model.rule_set[model.outcome[model.consequence]]
    risks = np.zeros(SAMPLES)
    for size, precursor, rule_set in zip(sizes, precursors, rule_sets, strict=True):
        risks += size * rates[precursor] * harms[rule_set]
    return risks


def with_crowds(snapshot: Snapshot, spread: float) -> Snapshot:
    """Twenty times the people, with this standard deviation over their mean, and criterion lines that they cross."""
    rows: list[Row] = []
    for row in chain.from_iterable(snapshot.tables.values()):
        if isinstance(row, Consequence):
            rows.append(row.model_copy(update={"people": 20 * row.people, "people_sd": 20 * row.people * spread}))
        else:
            rows.append(row)
    return Snapshot.of(StudyInfo(fn_intolerable=30, fn_acceptable=1), rows)


def peak_megabytes() -> float:
    assess(generated(), samples=1_000_000)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        print(f"A million samples: {fresh.submit(peak_megabytes).result():.0f} MB for the process (target: under 500)")
    snapshot = generated()
    setup = RiskSetup(snapshot)
    belief = setup.belief("A")
    collecting, moments, sampling, drawing = seconds(
        lambda: RiskModel(snapshot), lambda: exact(setup), lambda: simulated(setup), lambda: drawn(belief)
    )
    (looping,) = seconds(lambda: looped(setup.model, belief), repeat=1)
    print(f"Collecting the scenarios: {collecting:.3f} s")
    print(f"Exact mean and variance: {moments:.3f} s, {collecting + moments:.3f} s with that (target: under 0.2 s)")
    print(f"{SAMPLES:,} samples: {sampling:.3f} s")
    print(f"  {looping / sampling:.1f} times faster than a loop over the scenarios (target: at least 15)")
    print(f"  {sampling / drawing:.2f} times the cost of drawing the random numbers (target: at most 2.5)")
    risks = simulated(setup)
    mean, sd = exact(setup)
    print(f"  mean and sd: exact {mean:.5g} and {sd:.5g}, sampled {risks.mean():.5g} and {risks.std():.5g}")
    for label, ratio, larger in (
        ("Ten times the scenarios", 10, generated(scenarios=10 * SCENARIOS)),
        ("2,000 precursors", 2000 / PRECURSORS, generated(precursors=2000)),
    ):
        usual, large = seconds(partial(assess, snapshot), partial(assess, larger), repeat=2)
        print(f"{label}: a whole run takes {large:.2f} s against {usual:.2f} s, {large / usual:.1f} times", end=" ")
        print(f"(target: at most {ratio:.0f})")
        big = RiskSetup(larger)
        big_moments, big_sampling = seconds(partial(exact, big), partial(simulated, big), repeat=2)
        print(f"  exact moments {big_moments / moments:.1f} times, samples {big_sampling / sampling:.1f} times")
    for label, spread in (("known", 0), ("uncertain", 0.25)):
        (crowded,) = seconds(partial(assess, with_crowds(snapshot, spread)), repeat=1)
        print(
            f"Crowds of up to {20 * PEAK_PEOPLE:,}, of {label} size, with F–N lines: a whole run takes {crowded:.1f} s"
        )


if __name__ == "__main__":
    main()
