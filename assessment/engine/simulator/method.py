"""The `simulation` section: every estimate that the runs allow, side by side."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from assessment.engine.job import Job
from assessment.engine.method import Method
from assessment.engine.simulator.design import Design
from assessment.engine.simulator.gaps import gaps
from assessment.engine.simulator.plans import unfit
from assessment.engine.simulator.recommendation import recommend
from assessment.engine.simulator.results import MeasuredSensitivity, Simulation, Slopes, SmallSample
from assessment.engine.simulator.small_sample import LEAST, small_sample
from assessment.engine.simulator.surrogates import chaos, first_order
from assessment.engine.simulator.sweep import Sweep
from elicitation.fitting.classes import is_signed
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.bias import Contribution, ParameterRating
from elicitation.tables.rows.simulator import METHOD as TABLES
from elicitation.tables.rows.simulator import ModelRun
from elicitation.text.wording import listing


def applies(snapshot: Snapshot) -> bool:
    return bool(snapshot.rows(ModelRun))


def missing(snapshot: Snapshot) -> Iterator[Problem]:
    return lacking(Design(snapshot))


def lacking(design: Design) -> Iterator[Problem]:
    if problems := list(unfit(design, design.varied)):
        yield from problems
    elif not (design.sweep or (design.done.purposes == "sample").sum() >= LEAST or design.determines(2)):
        advice = " ".join(gaps(design)) or "Plan a sweep, the collocation points or a random sample."
        yield Problem(f"The simulator’s runs allow no estimate yet. {advice}", table=ModelRun.table)


def run(job: Job, notes: list[str]) -> Simulation:
    design = Design(job.snapshot)
    sweep, polynomials = design.sweep, {}
    for order in (2, 3):
        job.progress((order - 2) / 3, f"Polynomial chaos of order {order}")
        if design.determines(order):
            polynomials[order] = chaos(design, order, job.samples, job.rng("chaos"))
    job.progress(2 / 3, "Small sample")
    linear = first_order(design, sweep) if sweep else None
    sample = small_sample(design, job.rng("small sample"))
    choice, provisional, reason = recommend(int(design.varied.sum()), linear, list(polynomials.values()), sample)
    return Simulation(
        runs=len(design.done),
        waiting=int(design.runs.waiting.sum()),
        failed=int(design.runs.failed.sum()),
        parameters=design.named(design.varied),
        sensitivities=dict(_sensitivities(design, sweep)) if sweep else {},
        first_order=linear,
        conservative=first_order(design, sweep, conservative=True) if sweep else None,
        chaos=polynomials.get(2),
        chaos3=polynomials.get(3),
        small_sample=sample,
        recommended=choice,
        provisional=provisional,
        recommendation=reason,
        warnings=[*gaps(design), *_warnings(design, sample)],
    )


def _sensitivities(design: Design, sweep: Sweep) -> Iterator[tuple[str, MeasuredSensitivity]]:
    snapshot, slopes = design.snapshot, np.array([*sweep.slopes, sweep.average])
    split = any(row.contribution for row in snapshot.rows(ModelRun))
    parts = [row.code for row in snapshot.rows(Contribution) if split]

    def sides(risk: int, column: int) -> dict[str, Any]:
        return dict(zip(Slopes.model_fields, slopes[:, risk, column].tolist(), strict=True))

    for column in np.flatnonzero(sweep.measured).tolist():
        answers = snapshot.answers(ParameterRating, code := design.codes[column])
        rated = {name: row.sensitivity for name, row in answers.items() if row.sensitivity is not None}
        yield (
            code,
            MeasuredSensitivity(
                **sides(-1, column),
                rated=design.ratings[2, column],
                signed=any(map(is_signed, [rated[AGREED]] if AGREED in rated else rated.values())),
                contributions={part: Slopes(**sides(at, column)) for at, part in enumerate(parts)},
            ),
        )


def _warnings(design: Design, sample: SmallSample | None) -> Iterator[str]:
    def off_centre(point: Any) -> Any:
        return np.abs(point - design.centre) > np.maximum(0.1 * design.sigma, 1e-4)

    if held := design.named(~design.varied & (design.sigma > 0)):
        yield f"The runs do not vary {listing(held, limit=12)}, so these estimates leave out their uncertainty."
    if biased := design.named(~design.varied & off_centre(design.done.points[0])):
        yield f"The runs hold {listing(biased, limit=12)} away from the rated centre, so that bias is not as rated."
    if design.sweep and (moved := design.named(design.varied & off_centre(design.sweep.base))):
        yield (
            f"The base run is not at the rated centre of {listing(moved, limit=12)}, so first order extrapolates. "
            "Plan the sweep again to centre it."
        )
    if sample and sample.mismatched:
        yield (
            f"The sampled values of {listing(sample.mismatched, limit=12)} do not follow the present ratings, so the "
            "small-sample estimate does not either. Discard the sample and plan a new one."
        )
    if sample and not sample.fitted:
        yield "The small-sample fit needs risks that differ and are all below 1, so it shows the plain percentiles."


METHOD = Method(TABLES, applies, missing, run)
