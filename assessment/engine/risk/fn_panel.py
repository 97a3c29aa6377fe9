"""The panel's F–N curves, and where each panelist and each pool stands against the criterion lines."""

from dataclasses import dataclass
from functools import partial

from assessment.engine.classical.weights import panel_weights
from assessment.engine.job import Job
from assessment.engine.risk.criteria import Criteria, Shares, mixed
from assessment.engine.risk.results import FnCurve, FnStanding
from assessment.engine.risk.subtasks import fn_sampler
from elicitation.fitting.scales import Array
from elicitation.tables.rows import AGREED


@dataclass(frozen=True)
class FnPanel:
    """`curves` and `standings` are by panelist, and the other two by pool. All the curves have the same levels."""

    curves: dict[str, FnCurve]
    standings: dict[str, FnStanding]
    pool_curves: dict[str, FnCurve]
    pool_standings: dict[str, FnStanding]


def fn_panel(job: Job, curves: dict[str, FnCurve]) -> FnPanel:
    """From everyone's curve at the usual levels, the agreed one included."""
    checkpoint = partial(job.progress, 1, "Testing the F–N curves against their lines")

    def compute(name: str, levels: Array) -> FnCurve:
        return fn_sampler(job, name, checkpoint).curve(levels)

    criteria = Criteria(job.snapshot.study)
    pools = _pools(job, list(curves))
    refined = criteria.refined(curves, list(pools.values()), compute)
    drawn = criteria.drawn(refined, list(pools.values()), usual=next(iter(curves.values())).n)
    return FnPanel(
        curves=drawn,
        standings={name: criteria.standing(curve) for name, curve in refined.items()},
        pool_curves={pool: mixed(drawn, shares) for pool, shares in pools.items()},
        pool_standings={pool: criteria.standing(mixed(refined, shares)) for pool, shares in pools.items()},
    )


def _pools(job: Job, names: list[str]) -> dict[str, Shares]:
    """The agreed belief is not pooled with the panelists, unless it is the only one."""
    panelists = [name for name in names if name != AGREED] or names
    pools: dict[str, Shares] = {"mixture": dict.fromkeys(panelists, 1 / len(panelists))}
    weights = job.once(panel_weights)
    if weights and (shares := weights.shared_among(panelists)):
        pools["weighted"] = shares
    if AGREED in names:
        pools["agreed"] = {AGREED: 1}
    return pools
