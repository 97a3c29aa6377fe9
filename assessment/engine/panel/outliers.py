"""Who dissents. Atwood (2004, appendix A) calls the choice subjective; this rule is Riskpanel's own."""

from collections.abc import Collection, Iterable, Mapping

import numpy as np

from assessment.engine.panel.results import Dissent, Rule
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.piecewise import Z95
from elicitation.fitting.scales import Scale
from elicitation.rounding import TIE
from elicitation.tables.rows.overrides import Override

# The smallest panel that can have an outlier.
MIN_PANELISTS = 3
# How many times the typical panelist's mean, or every other panelist's mean, makes an outlier.
OVER_TYPICAL = 100
OVER_OTHERS = 10


def find_dissent(
    members: Mapping[str, Distribution], typical: Distribution, overrides: Iterable[Override]
) -> dict[str, Dissent]:
    """An entry for each panelist whom the rule proposes or the facilitator has ruled on."""
    rules = proposed(members, typical)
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


def proposed(members: Mapping[str, Distribution], typical: Distribution) -> dict[str, list[Rule]]:
    """With three or more panelists, flag a 90% interval that does not overlap that of the typical panelist.

    On a log scale, also flag a mean of at least 100 times the typical panelist's or 10 times every other panelist's.
    The panel average would not do, because an outlier drags it away from everyone else.
    """
    rules: dict[str, list[Rule]] = {name: [] for name in members}
    if len(members) < MIN_PANELISTS:
        return rules
    for name, member in members.items():
        rules[name] += _interval_rules(member, typical)
    if typical.scale is Scale.LOG:
        ln_means = {name: member.log_mean() for name, member in members.items()}
        ln_typical = typical.log_mean()
        ln_second_largest = sorted(ln_means.values())[-2]
        for name, ln_mean in ln_means.items():
            rules[name] += _mean_rules(ln_mean, ln_typical, ln_second_largest)
    return rules


def lacks_consensus(members: Mapping[str, Distribution], outliers: Collection[str]) -> bool:
    """Most panelists are outliers, or the 90% intervals of a panel of two do not overlap."""
    if len(members) == 2 and _interval_rules(*members.values()):
        return True
    return 2 * len(outliers) > len(members)


def _interval_rules(member: Distribution, typical: Distribution) -> list[Rule]:
    low, high = typical.transformed([-Z95, Z95])
    own_low, own_high = member.transformed([-Z95, Z95])
    # Rounding must not decide a tie: intervals that touch overlap.
    slack = TIE * max(abs(low), abs(high))
    if own_low > high + slack:
        return ["above"]
    if own_high < low - slack:
        return ["below"]
    return []


def _mean_rules(ln_mean: float, ln_typical: float, ln_second_largest: float) -> list[Rule]:
    # Rounding must not decide a tie: exactly ten times is at least ten times.
    slack = TIE * max(1, abs(ln_mean))
    rules: list[Rule] = []
    if ln_mean - ln_typical >= np.log(OVER_TYPICAL) - slack:
        rules.append("mean_over_consensus")
    if ln_mean - ln_second_largest >= np.log(OVER_OTHERS) - slack:
        rules.append("mean_over_others")
    return rules
