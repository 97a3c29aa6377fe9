"""From one distribution per panelist to the three views of a panel."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from scipy.special import ndtr

from assessment.engine.job import Job
from assessment.engine.panel.confidence import mean_confidence
from assessment.engine.panel.outliers import find_dissent
from assessment.engine.panel.pools import Pool
from assessment.engine.panel.results import Group, Member, Panel, Summary
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.piecewise import Z_5_50_95
from elicitation.fitting.scales import Scale
from elicitation.rounding import twelve_digits, zero_if_noise
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.overrides import Override

PERCENTILES = ("p5", "p50", "p95")
_SCORES = np.array([*Z_5_50_95, -2, 2])


def pool_panel(
    job: Job,
    distributions: Mapping[str, Distribution],
    *,
    result: str,
    question: str = "",
    scale: Scale,
    target: float | None,
    notes: Iterable[str] = (),
) -> Panel:
    """Pool on `scale`, or on the linear scale if a simulated distribution leaves it.

    Outliers stay in the consensus and the full spread. The agreed answer is described but not pooled, unless it is
    the only answer.
    """
    notes = list(notes)
    if not all(each.scale is scale or scale.holds(each.scale.inverse(each.y)) for each in distributions.values()):
        notes.append(f"Some simulated values lie outside the {scale} scale, so the panel is pooled on a linear scale.")
        scale = Scale.LINEAR
    everyone = {name: each if each.scale is scale else each.on(scale) for name, each in distributions.items()}
    members = {name: each for name, each in everyone.items() if name != AGREED} or everyone
    describe = _Describer(members, target, job.snapshot.study.truncation)
    pool = Pool(list(members.values()))
    whole = describe.group(list(members))
    overrides = [row for row in job.snapshot.rows(Override) if (row.result, row.subject) == (result, question)]
    dissent = find_dissent(members, pool.consensus, overrides)
    outliers = [name for name, entry in dissent.items() if entry.outlier]
    central = [name for name in members if name not in outliers]
    groups: dict[str, list[str]] = {}
    for name in outliers:
        if dissent[name].group:
            groups.setdefault(dissent[name].group, []).append(name)
    with np.errstate(all="ignore"):
        spread = np.ptp(pool.mixture_transformed([0.05, 0.95]))
        disagreement = spread / np.ptp(pool.consensus.transformed(Z_5_50_95)) if spread else 1.0
    return Panel(
        scale=scale,
        target=target,
        panelists=describe.panelists,
        geometric=whole.geometric,
        mixture=whole.mixture,
        outliers=outliers,
        no_consensus=2 * len(outliers) > len(members),
        dissent=dissent,
        central=describe.group(central) if outliers and central else None,
        groups={group: describe.group(names) for group, names in groups.items()},
        typical=describe.member(pool.typical, pooled=list(members)),
        agreed=describe.member(everyone[AGREED]) if AGREED in everyone and AGREED not in members else None,
        mean_confidence=mean_confidence(pool, job.rng("bootstrap", result, question)),
        diversity=_diversity(pool),
        disagreement=disagreement,
        notes=notes,
    )


def _diversity(pool: Pool) -> float | None:
    if len(pool.members) == 1:
        return None
    medians = np.array([member.transformed(0) for member in pool.members])
    with np.errstate(all="ignore"):
        return float(zero_if_noise(np.std(medians, ddof=1), pool.scale.error_size(medians).max()))


class _Describer:
    def __init__(self, members: Mapping[str, Distribution], target: float | None, tail: float) -> None:
        self.members, self.target, self.tail = members, target, tail
        self.panelists = {name: self.member(member) for name, member in members.items()}

    def member(self, distribution: Distribution, pooled: list[str] | None = None) -> Member:
        beyond = (distribution.z[0] - 1e-9 > Z_5_50_95) | (distribution.z[-1] + 1e-9 < Z_5_50_95)
        return Member(
            **_percentiles(distribution.scale.inverse(distribution.transformed(_SCORES))),
            mean=distribution.mean(),
            mean_lower=distribution.mean_lower() if distribution.scale is Scale.LOG else None,
            mean_truncated=distribution.truncated_mean(self.tail),
            above_target=None if self.target is None else distribution.above(self.target),
            extrapolated=self._extrapolated(pooled) if pooled else [PERCENTILES[at] for at in np.flatnonzero(beyond)],
            z=distribution.z.tolist(),
            y=distribution.y.tolist(),
        )

    def group(self, names: list[str]) -> Group:
        pool = Pool([self.members[name] for name in names])
        mixture = Summary(
            **_percentiles(pool.scale.inverse(pool.mixture_transformed(ndtr(_SCORES)))),
            **{key: self._average(names, key) for key in ("mean", "mean_lower", "mean_truncated", "above_target")},
            extrapolated=self._extrapolated(names),
        )
        return Group(members=names, geometric=self.member(pool.consensus, pooled=names), mixture=mixture)

    def _average(self, names: list[str], key: str) -> Any:
        values = [getattr(self.panelists[name], key) for name in names]
        if None in values:
            return None
        terms = [value / len(values) for value in values]
        return float(zero_if_noise(sum(terms), max(map(abs, terms))))

    def _extrapolated(self, names: list[str]) -> list[str]:
        return [key for key in PERCENTILES if any(key in self.panelists[name].extrapolated for name in names)]


def _percentiles(values: Iterable[float]) -> dict[str, Any]:
    # Twelve digits undo the rounding of exp(ln x), so a stated percentile comes back as it was typed.
    return {key: twelve_digits(value) for key, value in zip((*PERCENTILES, "low", "high"), values, strict=True)}
