"""What the runs still lack, and which runs would supply it."""

from collections.abc import Iterator

import numpy as np

from assessment.engine.simulator.design import Design
from assessment.engine.simulator.polynomial import term_count
from assessment.engine.simulator.runs import SAME, Runs
from assessment.engine.simulator.small_sample import ENOUGH, LEAST
from elicitation.tables.rows.bias import Contribution
from elicitation.tables.rows.simulator import ModelRun
from elicitation.text.wording import counted, listing

_REMEDIES = {
    "base": "Repeat it and upload its risk: a sweep cannot do without it.",
    "sweep": "Repeat and upload, or plan the sweep again for a replacement at half the step.",
    "collocation": "Repeat and upload, or plan the collocation points again for a replacement nearer the centre.",
    "sample": "Repeat and upload. If failures come with extreme values, leaving them out narrows the interval.",
}


def gaps(design: Design) -> list[str]:
    runs = design.runs
    found = [f"Still missing: {_named(runs[runs.waiting])}."] if runs.waiting.any() else []
    split = {row.contribution for row in design.snapshot.rows(ModelRun)} - {""}
    if split and (absent := [row.code for row in design.snapshot.rows(Contribution) if row.code not in split]):
        found.append(
            f"No run has a row for {listing(absent, 'or', limit=12)}. Upload one with each run’s number, purpose and "
            "values, or discard the runs and plan again."
        )
    found += _failures(runs)
    if len(design.done) and design.variable[runs.varied].all():
        found += [*_sweep(design), *_collocation(design), *_sample(runs)]
    return found


def _named(runs: Runs) -> str:
    return f"run {runs.names()}" if len(runs) == 1 else f"{counted(len(runs), 'run')} ({runs.names()})"


def _failures(runs: Runs) -> Iterator[str]:
    for purpose, remedy in _REMEDIES.items():
        own = runs[runs.failed & (runs.purposes == purpose)]
        causes = [
            f"{_named(own[own.failures == cause])} {'failed' if cause == 'failed' else f'gave {cause}'}"
            for cause in np.unique(own.failures)
        ]
        if causes:
            why = " Only a risk above zero has a logarithm." if (own.failures != "failed").any() else ""
            yield f"Left out ({purpose}): {listing(causes)}.{why} {remedy}"


def _sweep(design: Design) -> Iterator[str]:
    runs = design.runs
    swept, bases = runs[runs.purposes == "sweep"], runs[runs.purposes == "base"]
    if not swept.usable.any():
        return
    if not bases.usable.any():
        add = _named(bases) if len(bases) else "a run with the purpose base, at the centre of the sweep"
        yield f"No sensitivity can be measured without the base run. Add {add}."
        return
    moved = np.abs(swept.points[:, None] - bases.points[bases.usable]) > SAME
    single = moved.sum(axis=2) == 1
    if (stray := swept.usable & ~single.any(axis=1)).any():
        yield f"No sensitivity comes from {_named(swept[stray])}: a sweep run must differ from the base in one value."
    slopes = design.sweep.slopes[:, -1] if design.sweep else np.full((2, len(design.codes)), np.nan)
    intended = moved[single].any(axis=0) | design.varied
    lacking = [
        f"{code} {listing([side for side, slope in zip(('up', 'down'), sides, strict=True) if np.isnan(slope)])}"
        for code, sides, wanted in zip(design.codes, slopes.T, intended, strict=True)
        if wanted and np.isnan(sides).any()
    ]
    if lacking:
        yield f"The sweep lacks {'; '.join(lacking[:12])}{' and more' * (len(lacking) > 12)}. " + (
            "Return its missing runs." if swept.waiting.any() else "Plan the sweep for these parameters to add them."
        )


def _collocation(design: Design) -> Iterator[str]:
    runs = design.runs
    planned = runs[runs.purposes == "collocation"]
    if not planned.usable.any():
        return
    hoped = runs[~runs.failed]
    size = int(hoped.varied.sum())
    # The table does not say which order was planned, but only order 3 needs more points than order 2 has terms.
    order = 3 if (~planned.failed).sum() > term_count(size, 2) and planned.usable.sum() < len(planned) else 2
    if size and (short := design.shortfall(order, design.done, hoped.varied)):
        terms, still = term_count(size, order), design.shortfall(order, hoped, hoped.varied)
        repeats = f" ({len(design.done)} are back, but some add nothing new)" * (len(design.done) > terms - short)
        cure = f"Plan the collocation points to add {counted(still, 'run')}." if still else "Return the missing runs."
        yield (
            f"Polynomial chaos of order {order} in {counted(size, 'parameter')} needs {terms:,} independent runs "
            f"and has {terms - short:,}{repeats}. {cure}"
        )


def _sample(runs: Runs) -> Iterator[str]:
    sample = runs[runs.purposes == "sample"]
    if 0 < (back := int(sample.usable.sum())) < ENOUGH:
        more = ENOUGH - back - int(sample.waiting.sum())
        cure = f"plan a random sample of {more} more" if more > 0 else "return the missing runs"
        state = "is rough" if back >= LEAST else f"starts at {LEAST} runs"
        yield f"The small-sample estimate {state}, and has {back} of the {ENOUGH} runs it should have. For it, {cure}."
