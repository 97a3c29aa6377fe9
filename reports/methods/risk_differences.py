"""The judgements that set a panelist's risk apart, as sentences."""

from typing import assert_never

from assessment.engine.risk.results import Difference, RiskMember
from elicitation.text.wording import rounded

_MAX_CAUSES = 5
# A relative change below this is not worth a sentence.
_SMALLEST_CHANGE = 0.001


def causes(member: RiskMember) -> list[str]:
    """What would follow from swapping each of their most telling judgements for the panel's average."""
    swaps = [swap for swap in member.differences[:_MAX_CAUSES] if _matters(member, swap)]
    return [f"{_judgement(swap)} {_consequence(member, swap)}" for swap in swaps]


def _matters(member: RiskMember, swap: Difference) -> bool:
    return _moved(member.sd or 0, swap.sd or 0) or _moved(member.mean or 0, swap.mean or 0)


def _moved(before: float, after: float) -> bool:
    return abs(after - before) >= _SMALLEST_CHANGE * abs(before)


def _judgement(swap: Difference) -> str:
    own = swap.own or 0
    panel = swap.panel or 0
    match swap.judgement:
        case "waiting_time":
            return (
                f"Their waiting time for {swap.code} implies a spread of {rounded(100 * own, 2)}%, "
                f"against the panel’s {rounded(100 * panel, 2)}%."
            )
        case "injury_bound":
            return f"Their 99th percentile for {swap.code} is {rounded(own)}, against the panel’s {rounded(panel)}."
        case "loadings":
            return f"They link {swap.code} to the factors differently."
        case "family_loadings":
            return f"They link the family {swap.code} to the factors differently."
        case "factor_correlations":
            return f"They correlate the factors of {swap.code} differently."
        case _:
            assert_never(swap.judgement)


def _consequence(member: RiskMember, swap: Difference) -> str:
    sd = _change(member.sd, swap.sd)
    if member.mean and abs((swap.mean or 0) / member.mean - 1) >= _SMALLEST_CHANGE:
        mean = _change(member.mean, swap.mean)
        return f"With the panel’s, their standard deviation would be {sd} and their mean {mean}."
    return f"With the panel’s, their standard deviation would be {sd}."


def _change(before: float | None, after: float | None) -> str:
    """As a percentage, or else the new value."""
    if not before or after is None:
        return rounded(after)
    size = rounded(100 * abs(after / before - 1), 2)
    return f"{size}% higher" if after > before else f"{size}% lower"
