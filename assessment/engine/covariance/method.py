"""Fills the `covariance` section of the results."""

from collections.abc import Callable, Iterator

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
    """What nobody has judged yet, or else the first opinion that gives no covariance."""
    opinions = Opinions(snapshot)
    if problems := list(opinions.missing()):
        yield from problems
        return
    for name in (*opinions.names, PANEL):
        try:
            _ = opinions.rates(name).sd  # raises if a family's members cancel each other
        except InputError as error:
            whose = "On average" if name == PANEL else who(name)
            for problem in error.problems:
                yield problem.at(message=f"{whose}: {problem.message}")
            return


def run(job: Job, notes: list[str]) -> Covariances:
    opinions = job.once(Opinions)
    members = {}
    for done, name in enumerate(opinions.names):
        job.progress(done / len(opinions.names), "Covariance matrices")
        scale = opinions.beliefs(name).scale
        members[name] = PanelistCovariance(
            **dict(_covariance(opinions, name)), levels=scale.values, calibrated=any(scale.counts.values())
        )
    agreed = members.pop(AGREED, None) if len(members) > 1 else None
    return Covariances(
        panelists=members,
        agreed=agreed,
        average=_covariance(opinions, PANEL),
        notes=[gap for name in opinions.names for gap in opinions.gaps(name)],
    )


def _covariance(opinions: Opinions, name: str) -> Covariance:
    rates = opinions.rates(name)
    layout = rates.layout
    precursor_codes = [row.code for row in layout.precursors]
    family_codes = [row.code for row in layout.families]
    families = {}
    for code, mean, sd in zip(family_codes, layout.family_mean, rates.family_sd, strict=True):
        families[code] = FamilySpread(mean=mean, sd=sd, gamma=opinions.chose_gamma(name, code))
    return Covariance(
        families=families,
        sd=dict(zip(precursor_codes, rates.sd, strict=True)),
        correlation=_labelled(precursor_codes, rates.correlation.dense),
        family_correlation=_labelled(family_codes, rates.family_correlation),
    )


def _labelled(codes: list[str], matrix: Callable[[], Array]) -> Matrix | None:
    """None if the matrix is too large for the results, in which case it is never computed."""
    if len(codes) > LARGEST_MATRIX:
        return None
    rows = matrix().round(12).tolist()
    return {code: dict(zip(codes, row, strict=True)) for code, row in zip(codes, rows, strict=True)}


METHOD = Method(TABLES, applies, missing, run)
