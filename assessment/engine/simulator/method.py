"""The `simulation` section: every estimate that the runs allow, side by side."""

from collections.abc import Iterator

import numpy as np

from assessment.engine.bias.ratings import SENSITIVITY
from assessment.engine.job import Job
from assessment.engine.masks import Mask
from assessment.engine.method import Method
from assessment.engine.simulator.advice import advice_on
from assessment.engine.simulator.design import Design
from assessment.engine.simulator.plans import why_not_variable
from assessment.engine.simulator.recommendation import recommend
from assessment.engine.simulator.results import Chaos, MeasuredSensitivity, Simulation, Slopes, SmallSample
from assessment.engine.simulator.small_sample import MIN_RUNS, small_sample
from assessment.engine.simulator.surrogates import chaos, first_order
from assessment.engine.simulator.sweep import DOWN, TOTAL, UP, Sweep
from elicitation.fitting.classes import is_signed
from elicitation.fitting.scales import Array
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.bias import Contribution, ParameterRating
from elicitation.tables.rows.simulator import METHOD as TABLES
from elicitation.tables.rows.simulator import ModelRun
from elicitation.text.wording import listing


def applies(snapshot: Snapshot) -> bool:
    return bool(snapshot.rows(ModelRun))


def missing(snapshot: Snapshot) -> Iterator[Problem]:
    return missing_from(Design(snapshot))


def missing_from(design: Design) -> Iterator[Problem]:
    """What keeps the returned runs from giving any estimate."""
    if problems := list(why_not_variable(design, design.varied)):
        yield from problems
    elif not _allows_an_estimate(design):
        advice = " ".join(advice_on(design)) or "Plan a sweep, the collocation points or a random sample."
        yield Problem(f"The simulator’s runs allow no estimate yet. {advice}", table=ModelRun.table)


def _allows_an_estimate(design: Design) -> bool:
    return design.sweep is not None or len(design.done.with_purpose("sample")) >= MIN_RUNS or design.determines(2)


def run(job: Job, notes: list[str]) -> Simulation:
    """Each estimate for which there are runs enough, and which of them to use."""
    design = Design(job.snapshot)
    sweep = design.sweep
    polynomials = _polynomials(job, design)
    job.progress(2 / 3, "Small sample")
    linear = first_order(design, sweep) if sweep else None
    sample = small_sample(design, job.rng("small sample"))
    recommendation = recommend(int(design.varied.sum()), linear, list(polynomials.values()), sample)
    return Simulation(
        runs=len(design.done),
        waiting=int(design.runs.waiting.sum()),
        failed=int(design.runs.failed.sum()),
        parameters=design.named(design.varied),
        sensitivities=_sensitivities(design, sweep) if sweep else {},
        first_order=linear,
        conservative=first_order(design, sweep, conservative=True) if sweep else None,
        chaos=polynomials.get(2),
        chaos3=polynomials.get(3),
        small_sample=sample,
        recommended=recommendation.choice,
        provisional=recommendation.provisional,
        recommendation=recommendation.reason,
        warnings=[
            *advice_on(design),
            *_design_warnings(design),
            *_sample_warnings(sample, bool(linear or polynomials)),
        ],
    )


def _polynomials(job: Job, design: Design) -> dict[int, Chaos]:
    """Those that the runs determine, by their order. Each order is a third of the method's progress."""
    polynomials = {}
    for done, order in enumerate((2, 3)):
        job.progress(done / 3, f"Polynomial chaos of order {order}")
        if design.determines(order):
            polynomials[order] = chaos(design, order, job.samples, job.rng("chaos"))
    return polynomials


def _sensitivities(design: Design, sweep: Sweep) -> dict[str, MeasuredSensitivity]:
    average = sweep.average

    def slopes(risk: int, column: int) -> Slopes:
        sides = sweep.slopes[:, risk, column]
        return Slopes(up=sides[UP], down=sides[DOWN], average=average[risk, column])

    contributions = _separate_contributions(design.snapshot)
    sensitivities = {}
    for column in np.flatnonzero(sweep.measured).tolist():
        code = design.codes[column]
        sensitivities[code] = MeasuredSensitivity(
            **dict(slopes(TOTAL, column)),
            rated=design.ratings[SENSITIVITY, column],
            signed=_is_rated_with_sign(design.snapshot, code),
            contributions={contribution: slopes(risk, column) for risk, contribution in enumerate(contributions)},
        )
    return sensitivities


def _separate_contributions(snapshot: Snapshot) -> list[str]:
    """The contributions' codes, unless every run gives only the whole risk."""
    if not any(row.contribution for row in snapshot.rows(ModelRun)):
        return []
    return [row.code for row in snapshot.rows(Contribution)]


def _is_rated_with_sign(snapshot: Snapshot, code: str) -> bool:
    """Whether the agreed sensitivity gives a direction, or without one, anybody's."""
    answers = snapshot.answers(ParameterRating, code)
    rated = {name: row.sensitivity for name, row in answers.items() if row.sensitivity is not None}
    if AGREED in rated:
        return is_signed(rated[AGREED])
    return any(is_signed(rating) for rating in rated.values())


def _design_warnings(design: Design) -> Iterator[str]:
    """Where the runs do not follow the ratings."""
    held = ~design.varied
    if uncertain := design.named(held & (design.sigma > 0)):
        yield f"The runs do not vary {listing(uncertain, limit=12)}, so these estimates leave out their uncertainty."
    if misplaced := design.named(held & _off_centre(design, design.done.points[0])):
        yield f"The runs hold {listing(misplaced, limit=12)} away from the rated centre, so that bias is not as rated."
    if design.sweep is None:
        return
    if moved := design.named(design.varied & _off_centre(design, design.sweep.base)):
        yield (
            f"The base run is not at the rated centre of {listing(moved, limit=12)}, so first order extrapolates. "
            "Plan the sweep again to centre it."
        )


def _off_centre(design: Design, point: Array) -> Mask:
    """The parameters that are more than a tenth of σ from their centre, and more than a rounded value would be."""
    return np.abs(point - design.centre) > np.maximum(0.1 * design.sigma, 1e-4)


def _sample_warnings(sample: SmallSample | None, checks_others: bool) -> Iterator[str]:
    if sample is None:
        return
    if sample.mismatched:
        yield (
            f"The sampled values of {listing(sample.mismatched, limit=12)} do not follow the present ratings, so the "
            "small-sample estimate does not either. Discard the sample and plan a new one."
        )
        if checks_others:
            yield "The other estimates are checked on those runs, so at the present ratings their errors may be larger."
    if sample.fit is None:
        yield "The small-sample fit needs risks that differ and are all below 1, so it shows the plain percentiles."
    elif sample.fit.poor:
        yield "The distribution fitted to the small sample fails its test, so that estimate uses the plain percentiles."


METHOD = Method(TABLES, applies, missing, run)
