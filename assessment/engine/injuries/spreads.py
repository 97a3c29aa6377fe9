"""How uncertain each rule set's chance of injury is, for the experts to review (Cheng 2009, chapter 4)."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from scipy.special import betaincinv
from scipy.stats import qmc

from assessment.engine.covariance.matrix import Indices
from assessment.engine.injuries.results import RuleSetSpread
from assessment.engine.injuries.rules import Rules
from elicitation.fitting.injury import Beta
from elicitation.fitting.scales import Array

POINTS = 2048


def chances_of_injury(rules: Rules, rule_set: int, atoms: Sequence[Beta | float]) -> Array:
    """Equally likely values of the rule set's chance. An atom that is given as a number is certain.

    They are at Sobol points, so they need no seed, and an expert's form shows the same figures as the report.
    """
    used = rules.atoms_in(rule_set)
    values = np.empty((len(atoms), POINTS))  # the rule set reads only the rows that are filled
    for index, ranks in zip(used, _ranks(len(used)), strict=True):
        atom = atoms[index]
        values[index] = _quantiles(atom)[ranks] if isinstance(atom, Beta) else atom
    return rules.any_injury(rule_set, values)


def spread_of(chances: Array) -> RuleSetSpread:
    # Hazen's rule puts each value in the middle of its slice of probability, as `_quantiles` does.
    p5, p50, p95 = np.quantile(chances, [0.05, 0.5, 0.95], method="hazen")
    return RuleSetSpread(p5=p5, p50=p50, p95=p95)


@cache
def _ranks(dimensions: int) -> Indices:
    """Dimensions by points. Each row holds every rank once."""
    points = qmc.Sobol(max(dimensions, 1), scramble=False).random(POINTS)
    return (points.T[:dimensions] * POINTS).astype(np.intp)


@lru_cache(maxsize=512)
def _quantiles(atom: Beta) -> Array:
    return betaincinv(atom.alpha, atom.beta, (np.arange(POINTS) + 0.5) / POINTS)
