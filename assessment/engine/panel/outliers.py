"""Who dissents. Atwood (2004, appendix A) calls the choice subjective; this rule is Riskpanel's own."""

from collections.abc import Iterable, Mapping

import numpy as np

from assessment.engine.panel.results import Dissent, Rule
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.piecewise import Z95
from elicitation.fitting.scales import Scale
from elicitation.rounding import TIE
from elicitation.tables.rows.overrides import Override

# The smallest panel that can have an outlier.
MIN_PANELISTS = 3
# How many times the consensus mean, or every other panelist's mean, makes an outlier.
OVER_CONSENSUS = 100
OVER_OTHERS = 10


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
    if len(members) < MIN_PANELISTS:
        return rules
    for name, member in members.items():
        rules[name] += _interval_rules(member, consensus)
    if consensus.scale is Scale.LOG:
        ln_means = {name: member.log_mean() for name, member in members.items()}
        ln_consensus = consensus.log_mean()
        ln_second_largest = sorted(ln_means.values())[-2]
        for name, ln_mean in ln_means.items():
            rules[name] += _mean_rules(ln_mean, ln_consensus, ln_second_largest)
    return rules


def _interval_rules(member: Distribution, consensus: Distribution) -> list[Rule]:
    low, high = consensus.transformed([-Z95, Z95])
    own_low, own_high = member.transformed([-Z95, Z95])
    # Rounding must not decide a tie: intervals that touch overlap.
    slack = TIE * max(abs(low), abs(high))
    if own_low > high + slack:
        return ["above"]
    if own_high < low - slack:
        return ["below"]
    return []


def _mean_rules(ln_mean: float, ln_consensus: float, ln_second_largest: float) -> list[Rule]:
    # Rounding must not decide a tie: exactly ten times is at least ten times.
    slack = TIE * max(1, abs(ln_mean))
    rules: list[Rule] = []
    if ln_mean - ln_consensus >= np.log(OVER_CONSENSUS) - slack:
        rules.append("mean_over_consensus")
    if ln_mean - ln_second_largest >= np.log(OVER_OTHERS) - slack:
        rules.append("mean_over_others")
    return rules
