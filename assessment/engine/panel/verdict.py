"""How a result stands against its target."""

import math

from pydantic import Field

from assessment.engine.job import Finite, Result
from assessment.engine.panel.results import Panel, Region, Summary
from elicitation.rounding import TIE, twelve_digits
from elicitation.tables.rows.settings import PoolKey


class Verdict(Result):
    result: str = Field(description="Such as `risk` or `questions:CODE`.")
    pool: PoolKey
    mean: Finite
    target: Finite
    above_target: Finite = Field(description="The chance of exceeding it: the higher one, if there are two readings.")
    region: Region | None = Field(description="By the mean. Null without a target.")
    fn_region: Region | None = Field(description="Of the mean F–N curve. Null without criterion lines.")
    least_favourable: str | None = Field(description="The panelist with the highest chance of exceeding the target.")


def verdict_on(key: str, panel: Panel, wanted: PoolKey | None) -> Verdict:
    """Under the `wanted` pool if the panel has it, and otherwise under the usual one."""
    pool = lead_pool(panel, wanted)
    quoted = panel.pool(pool)
    assert quoted
    return Verdict(
        result=key,
        pool=pool,
        mean=quoted.mean,
        target=panel.target,
        above_target=higher_chance([reading.pool(pool) for reading in panel.readings]),
        region=region_of(quoted.mean, panel),
        fn_region=panel.fn_region(pool),
        least_favourable=_least_favourable(panel),
    )


def lead_pool(panel: Panel, wanted: PoolKey | None) -> PoolKey:
    """The full spread, unless the group agreed on an answer or the facilitator gave weights of their own."""
    if wanted and panel.pool(wanted):
        return wanted
    if panel.agreed:
        return "agreed"
    if panel.weighted and panel.weighting == "own":
        return "weighted"
    return "mixture"


def region_of(mean: float | None, panel: Panel) -> Region | None:
    """A mean of None is too large to state. One that equals a level is neither above nor below it."""
    if panel.target is None:
        return None
    if mean is None or mean > panel.target + TIE * abs(panel.target):
        return "above"
    if panel.acceptable is not None and mean < panel.acceptable - TIE * abs(panel.acceptable):
        return "acceptable"
    return "below"


def higher_chance(readings: list[Summary | None]) -> float | None:
    """Of exceeding the target, among several readings of the same judgements."""
    return max((each.above_target for each in readings if each and each.above_target is not None), default=None)


def own_chance(panel: Panel, name: str) -> float | None:
    """A panelist's chance of exceeding the target."""
    return higher_chance([reading.panelists[name] for reading in panel.readings])


def _least_favourable(panel: Panel) -> str | None:
    """Between equal chances, such as two certainties, the higher mean decides."""
    if panel.target is None:
        return None

    def gravity(name: str) -> tuple[float, float]:
        mean = panel.panelists[name].mean
        return twelve_digits(own_chance(panel, name) or 0), math.inf if mean is None else twelve_digits(mean)

    return max(panel.panelists, key=gravity)
