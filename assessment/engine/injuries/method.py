"""Fills the `injuries` section of the results."""

import math
from collections.abc import Iterator

import numpy as np

from assessment.engine.injuries.bounds import Bounds
from assessment.engine.injuries.moments import mean_levels
from assessment.engine.injuries.results import FittedAtom, Injuries, InjuryModel
from assessment.engine.injuries.rules import Rules
from assessment.engine.job import Job
from assessment.engine.method import Method
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.injuries import INJURY_LEVELS, Atom
from elicitation.tables.rows.injuries import METHOD as TABLES


def applies(snapshot: Snapshot) -> bool:
    return bool(snapshot.rows(Atom))


def missing(snapshot: Snapshot) -> Iterator[Problem]:
    return Bounds(snapshot).missing()


def run(job: Job, notes: list[str]) -> Injuries:
    bounds, rules = Bounds(job.snapshot), Rules(job.snapshot)
    members = {}
    for done, name in enumerate(bounds.names):
        job.progress(done / len(bounds.names), "Injury models")
        members[name] = _model(bounds, rules, name)
    agreed = members.pop(AGREED, None) if len(members) > 1 else None
    return Injuries(panelists=members, agreed=agreed, notes=[gap for name in bounds.names for gap in bounds.gaps(name)])


def _model(bounds: Bounds, rules: Rules, name: str) -> InjuryModel:
    atoms = bounds.atoms(name)
    # Each atom enters a two-level rule set once, so its mean is its value at the atoms' means.
    means = 0 - np.expm1(np.log1p(-rules.weights * list(rules.means.values())).sum(axis=1))
    levels = {code: mean_levels(rules, at, atoms) for code, at in rules.codes.items() if at in rules.steps}
    return InjuryModel(
        atoms={
            code: FittedAtom(
                alpha=atom.alpha,
                beta=atom.beta,
                mean=rules.means[code],
                sd=math.sqrt(atom.variance),
                p99=bounds.p99[code].held_by(name),
            )
            for code, atom in zip(rules.atoms, atoms, strict=True)
        },
        rule_sets={code: levels[code][1:].sum() if code in levels else means[at] for code, at in rules.codes.items()},
        levels={code: dict(zip(INJURY_LEVELS, chances, strict=True)) for code, chances in levels.items()},
    )


METHOD = Method(TABLES, applies, missing, run)
