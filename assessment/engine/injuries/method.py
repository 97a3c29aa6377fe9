"""Fills the `injuries` section of the results."""

import math
from collections.abc import Iterator

import numpy as np

from assessment.engine.injuries.bounds import Bounds
from assessment.engine.injuries.moments import mean_levels
from assessment.engine.injuries.results import FittedAtom, Injuries, InjuryModel
from assessment.engine.injuries.rules import Rules
from assessment.engine.injuries.spreads import chances_of_injury, spread_of
from assessment.engine.job import Job
from assessment.engine.method import Method
from elicitation.fitting.scales import Array
from elicitation.tables import Problem, Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.injuries import INJURY_LEVELS, Atom
from elicitation.tables.rows.injuries import METHOD as TABLES


def applies(snapshot: Snapshot) -> bool:
    return bool(snapshot.rows(Atom))


def missing(snapshot: Snapshot) -> Iterator[Problem]:
    return Bounds(snapshot).missing()


def run(job: Job, notes: list[str]) -> Injuries:
    bounds = Bounds(job.snapshot)
    rules = Rules(job.snapshot)
    members = {}
    for done, name in enumerate(bounds.names):
        job.progress(done / len(bounds.names), "Injury models")
        members[name] = _model(bounds, rules, name)
    agreed = members.pop(AGREED, None) if len(members) > 1 else None
    return Injuries(panelists=members, agreed=agreed, notes=[gap for name in bounds.names for gap in bounds.gaps(name)])


def _model(bounds: Bounds, rules: Rules, name: str) -> InjuryModel:
    atoms = bounds.atoms(name)
    fitted = {}
    for code, atom in zip(rules.atoms, atoms, strict=True):
        fitted[code] = FittedAtom(
            alpha=atom.alpha,
            beta=atom.beta,
            mean=rules.means[code],
            sd=math.sqrt(atom.variance),
            p99=bounds.p99[code].held_by(name),
        )
    two_level_means = _two_level_means(rules)
    casualty = {}
    levels = {}
    for code, rule_set in rules.codes.items():
        if rules.has_four_levels(rule_set):
            chances = mean_levels(rules, rule_set, atoms)
            levels[code] = dict(zip(INJURY_LEVELS, chances, strict=True))
            casualty[code] = chances[1:].sum()
        else:
            casualty[code] = two_level_means[rule_set]
    spreads = {code: spread_of(chances_of_injury(rules, rule_set, atoms)) for code, rule_set in rules.codes.items()}
    return InjuryModel(atoms=fitted, rule_sets=casualty, levels=levels, spreads=spreads)


def _two_level_means(rules: Rules) -> Array:
    """Each atom enters a two-level rule set once, so its mean is its value at the atoms' means."""
    log_unhurt = np.log1p(-rules.weights * list(rules.means.values())).sum(axis=1)
    return 0 - np.expm1(log_unhurt)  # a bare minus would give −0 for a harmless rule set


METHOD = Method(TABLES, applies, missing, run)
