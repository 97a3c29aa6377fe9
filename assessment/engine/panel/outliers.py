"""Who dissents. Atwood (2004, appendix A) calls the choice subjective; this rule is Riskpanel's own."""

from collections.abc import Iterable, Mapping

import numpy as np

from assessment.engine.panel.results import Dissent, Rule
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.piecewise import Z95
from elicitation.fitting.scales import Scale
from elicitation.tables.rows.overrides import Override

FEWEST = 3
OVER_CONSENSUS = 100
OVER_OTHERS = 10
# Rounding must not decide a tie: intervals that touch overlap, and exactly ten times is at least ten times.
_TIE = 1e-12


def find_dissent(
    members: Mapping[str, Distribution], consensus: Distribution, overrides: Iterable[Override]
) -> dict[str, Dissent]:
    """An entry for each panelist whom the rule proposes or the facilitator has ruled on."""
    rules = proposed(members, consensus)
    decided = {override.panelist: override for override in overrides}
    dissent = {}
    for name in members:
        if override := decided.get(name):
            dissent[name] = Dissent(
                rules=rules[name], outlier=override.outlier, reason=override.reason, group=override.group
            )
        elif rules[name]:
            dissent[name] = Dissent(rules=rules[name], outlier=True)
    return dissent


def proposed(members: Mapping[str, Distribution], consensus: Distribution) -> dict[str, list[Rule]]:
    """With three or more panelists, flag a 90% interval that does not overlap that of the consensus of all.

    On a log scale, also flag a mean of at least 100 times the consensus mean or 10 times every other panelist's.
    """
    rules: dict[str, list[Rule]] = {name: [] for name in members}
    if len(members) < FEWEST:
        return rules
    low, high = consensus.transformed([-Z95, Z95])
    slack = _TIE * max(abs(low), abs(high))
    for name, member in members.items():
        own_low, own_high = member.transformed([-Z95, Z95])
        if own_low > high + slack:
            rules[name].append("above")
        elif own_high < low - slack:
            rules[name].append("below")
    if consensus.scale is Scale.LOG:
        means = {name: member.log_mean() for name, member in members.items()}
        pooled, second = consensus.log_mean(), sorted(means.values())[-2]
        for name, mean in means.items():
            slack = _TIE * max(1, abs(mean))
            if mean - pooled >= np.log(OVER_CONSENSUS) - slack:
                rules[name].append("mean_over_consensus")
            if mean - second >= np.log(OVER_OTHERS) - slack:
                rules[name].append("mean_over_others")
    return rules
