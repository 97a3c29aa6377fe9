"""What the runs still lack, and which runs would supply it."""

from collections.abc import Iterator

import numpy as np

from assessment.engine.masks import Mask
from assessment.engine.simulator.design import Design
from assessment.engine.simulator.polynomial import term_count
from assessment.engine.simulator.runs import NO_RISK, SAME, Runs
from assessment.engine.simulator.small_sample import ENOUGH_RUNS, MIN_RUNS
from assessment.engine.simulator.sweep import TOTAL
from elicitation.tables import Snapshot
from elicitation.tables.rows.bias import Contribution
from elicitation.tables.rows.simulator import ModelRun, Purpose
from elicitation.text.wording import counted, listing

_REMEDIES: dict[Purpose, str] = {
    "base": "Repeat it and upload its risk: a sweep cannot do without it.",
    "sweep": "Repeat and upload, or plan the sweep again for a replacement at half the step.",
    "collocation": "Repeat and upload, or plan the collocation points again for a replacement nearer the centre.",
    "sample": "Repeat and upload. If failures come with extreme values, leaving them out narrows the interval.",
}
_MAX_LISTED = 12


def advice_on(design: Design) -> list[str]:
    """Sentences on the runs that are missing or failed, and on each plan that is begun but not complete."""
    runs = design.runs
    advice = []
    if runs.waiting.any():
        advice.append(f"Still missing: {_named(runs[runs.waiting])}.")
    advice.extend(_on_contributions(design.snapshot))
    advice.extend(_on_failures(runs))
    # A varied parameter without a distribution has no scores, so the plans cannot be judged.
    if len(design.done) and design.variable[runs.varied].all():
        advice.extend(_on_sweep(design))
        advice.extend(_on_collocation(design))
        advice.extend(_on_sample(runs))
    return advice


def _named(runs: Runs) -> str:
    if len(runs) == 1:
        return f"run {runs.names()}"
    return f"{counted(len(runs), 'run')} ({runs.names()})"


def _on_contributions(snapshot: Snapshot) -> Iterator[str]:
    with_rows = {row.contribution for row in snapshot.rows(ModelRun) if row.contribution}
    absent = [row.code for row in snapshot.rows(Contribution) if row.code not in with_rows]
    if with_rows and absent:
        yield (
            f"No run has a row for {listing(absent, 'or', limit=_MAX_LISTED)}. Upload one with each run’s number, "
            "purpose and values, or discard the runs and plan again."
        )


def _on_failures(runs: Runs) -> Iterator[str]:
    for purpose, remedy in _REMEDIES.items():
        failed = runs[runs.failed].with_purpose(purpose)
        if not len(failed):
            continue
        causes = listing([_what_happened(failed, failure) for failure in np.unique(failed.failures)])
        if (failed.failures == NO_RISK).all():
            yield f"Left out ({purpose}): {causes}. {remedy}"
        else:
            yield f"Left out ({purpose}): {causes}. Only a risk above zero has a logarithm. {remedy}"


def _what_happened(runs: Runs, failure: str) -> str:
    names = _named(runs[runs.failures == failure])
    if failure == NO_RISK:
        return f"{names} failed"
    return f"{names} gave {failure}"


def _on_sweep(design: Design) -> Iterator[str]:
    swept = design.runs.with_purpose("sweep")
    bases = design.runs.with_purpose("base")
    if not swept.usable.any():
        return
    if not bases.usable.any():
        needed = _named(bases) if len(bases) else "a run with the purpose base, at the centre of the sweep"
        yield f"No sensitivity can be measured without the base run. Add {needed}."
        return

    # By sweep run, base run and parameter.
    moved = np.abs(swept.points[:, None] - bases.points[bases.usable]) > SAME
    moves_one = moved.sum(axis=2) == 1
    stray = swept.usable & ~moves_one.any(axis=1)
    if stray.any():
        yield f"No sensitivity comes from {_named(swept[stray])}: a sweep run must differ from the base in one value."

    lacking = _lacking_slopes(design, wanted=moved[moves_one].any(axis=0) | design.varied)
    if not lacking:
        return
    slopes = "; ".join(lacking[:_MAX_LISTED])
    if len(lacking) > _MAX_LISTED:
        slopes += " and more"
    if swept.waiting.any():
        yield f"The sweep lacks {slopes}. Return its missing runs."
    else:
        yield f"The sweep lacks {slopes}. Plan the sweep for these parameters to add them."


def _lacking_slopes(design: Design, wanted: Mask) -> list[str]:
    """Such as `SPEED up and down`, for each wanted parameter that lacks a side."""
    lacking = []
    for column in np.flatnonzero(wanted):
        sides = ["up", "down"]
        if design.sweep:
            slopes = design.sweep.slopes[:, TOTAL, column]
            sides = [side for side, slope in zip(sides, slopes, strict=True) if np.isnan(slope)]
        if sides:
            lacking.append(f"{design.codes[column]} {listing(sides)}")
    return lacking


def _on_collocation(design: Design) -> Iterator[str]:
    planned = design.runs.with_purpose("collocation")
    varied = design.done_or_waiting.varied
    parameters = int(varied.sum())
    if not planned.usable.any() or not parameters:
        return
    order = _unfinished_order(planned, parameters)
    shortfall = design.shortfall(order, design.done, varied)
    if not shortfall:
        return

    terms = term_count(parameters, order)
    independent = terms - shortfall
    state = (
        f"Polynomial chaos of order {order} in {counted(parameters, 'parameter')} needs {terms:,} independent runs "
        f"and has {independent:,}"
    )
    unplanned = design.shortfall(order, design.done_or_waiting, varied)
    if unplanned:
        remedy = f"Plan the collocation points to add {counted(unplanned, 'run')}."
    else:
        remedy = "Return the missing runs."
    if len(design.done) > independent:
        yield f"{state} ({len(design.done)} are back, but some add nothing new). {remedy}"
    else:
        yield f"{state}. {remedy}"


def _unfinished_order(planned: Runs, parameters: int) -> int:
    """The table does not say which order was planned, but only order 3 needs more points than order 2 has terms."""
    beyond_order_2 = (~planned.failed).sum() > term_count(parameters, 2)
    if beyond_order_2 and not planned.usable.all():
        return 3
    return 2


def _on_sample(runs: Runs) -> Iterator[str]:
    sample = runs.with_purpose("sample")
    back = int(sample.usable.sum())
    if not 0 < back < ENOUGH_RUNS:
        return
    if back >= MIN_RUNS:
        state = f"The small-sample estimate is rough, and has {back} of the {ENOUGH_RUNS} runs it should have."
    else:
        state = (
            f"The small-sample estimate starts at {MIN_RUNS} runs, "
            f"and has {back} of the {ENOUGH_RUNS} runs it should have."
        )
    unplanned = ENOUGH_RUNS - back - int(sample.waiting.sum())
    if unplanned > 0:
        yield f"{state} For it, plan a random sample of {unplanned} more."
    else:
        yield f"{state} For it, return the missing runs."
