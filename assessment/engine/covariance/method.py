"""Fills the `covariance` section of the results."""

from collections.abc import Callable, Iterator
from typing import Any

from assessment.engine.covariance.matrix import Rates
from assessment.engine.covariance.opinions import Opinions
from assessment.engine.covariance.results import (
    LARGEST_MATRIX,
    Covariance,
    Covariances,
    FamilySpread,
    Matrix,
    PanelistCovariance,
)
from assessment.engine.job import Job
from assessment.engine.method import Method
from assessment.engine.panel.gaps import PANEL, who
from elicitation.fitting.scales import Array
from elicitation.tables import InputError, Problem, Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.covariance import METHOD as TABLES
from elicitation.tables.rows.precursors import Precursor


def applies(snapshot: Snapshot) -> bool:
    return bool(snapshot.rows(Precursor))


def missing(snapshot: Snapshot) -> Iterator[Problem]:
    opinions = Opinions(snapshot)
    if problems := list(opinions.missing()):
        yield from problems
        return
    for name in (*opinions.names, PANEL):
        try:
            _ = opinions.rates(name).sd
        except InputError as error:
            yield from (found.at(message=f"{who(name) or 'On average'}: {found.message}") for found in error.problems)
            return


def run(job: Job, notes: list[str]) -> Covariances:
    opinions = job.once(Opinions)
    members = {}
    for done, name in enumerate(opinions.names):
        job.progress(done / len(opinions.names), "Covariance matrices")
        scale = opinions.beliefs(name).scale
        described = _described(opinions, name)
        members[name] = PanelistCovariance(**described, levels=scale.values, calibrated=any(scale.counts.values()))
    agreed = members.pop(AGREED, None) if len(members) > 1 else None
    return Covariances(
        panelists=members,
        agreed=agreed,
        average=Covariance(**_described(opinions, PANEL)),
        notes=[gap for name in opinions.names for gap in opinions.gaps(name)],
    )


def _described(opinions: Opinions, name: str) -> dict[str, Any]:
    rates: Rates = opinions.rates(name)
    layout = rates.layout
    codes, families = [row.code for row in layout.precursors], [row.code for row in layout.families]
    return {
        "families": {
            code: FamilySpread(mean=mean, sd=sd, gamma=(name, code) in opinions.gamma)
            for code, mean, sd in zip(families, layout.family_mean, rates.family_sd, strict=True)
        },
        "sd": dict(zip(codes, rates.sd, strict=True)),
        "correlation": _labelled(codes, rates.correlation.dense),
        "family_correlation": _labelled(families, rates.family_correlation),
    }


def _labelled(codes: list[str], matrix: Callable[[], Array]) -> Matrix | None:
    if len(codes) > LARGEST_MATRIX:
        return None
    rows = matrix().round(12).tolist()
    return {code: dict(zip(codes, row, strict=True)) for code, row in zip(codes, rows, strict=True)}


METHOD = Method(TABLES, applies, missing, run)
