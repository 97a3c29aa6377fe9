"""From one distribution per panelist to the three views of a panel: consensus, full spread and dissent."""

from collections.abc import Iterable, Mapping

import numpy as np

from assessment.engine.job import Job
from assessment.engine.panel.confidence import mean_confidence
from assessment.engine.panel.outliers import find_dissent
from assessment.engine.panel.pools import Pool
from assessment.engine.panel.results import Dissent, Panel
from assessment.engine.panel.summaries import Summariser
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.piecewise import Z_5_50_95
from elicitation.fitting.scales import Scale
from elicitation.rounding import zero_if_noise
from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.overrides import Override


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
    the only answer. `result` and `question` name what is pooled, as the facilitator's overrides do.
    """
    notes = list(notes)
    if not all(_fits(distribution, scale) for distribution in distributions.values()):
        notes.append(f"Some simulated values lie outside the {scale} scale, so the panel is pooled on a linear scale.")
        scale = Scale.LINEAR
    members = {name: _on_scale(distribution, scale) for name, distribution in distributions.items()}
    agreed = None
    if AGREED in members and len(members) > 1:
        agreed = members.pop(AGREED)

    names = list(members)
    pool = Pool(list(members.values()))
    dissent = find_dissent(members, pool.consensus, _overrides(job.snapshot, result, question))
    outliers = [name for name, entry in dissent.items() if entry.outlier]
    central = [name for name in names if name not in outliers]

    summarise = Summariser(members, target, job.snapshot.study.truncation)
    everyone = summarise.group(names)
    return Panel(
        scale=scale,
        target=target,
        panelists=summarise.panelists,
        geometric=everyone.geometric,
        mixture=everyone.mixture,
        outliers=outliers,
        no_consensus=2 * len(outliers) > len(members),
        dissent=dissent,
        central=summarise.group(central) if outliers and central else None,
        groups={label: summarise.group(group) for label, group in _outlier_groups(dissent).items()},
        typical=summarise.pooled(pool.typical, names),
        agreed=summarise.individual(agreed) if agreed else None,
        mean_confidence=mean_confidence(pool, job.rng("bootstrap", result, question)),
        diversity=_diversity(pool),
        disagreement=_disagreement(pool),
        notes=notes,
    )


def _fits(distribution: Distribution, scale: Scale) -> bool:
    return distribution.scale is scale or scale.holds(distribution.scale.inverse(distribution.y))


def _on_scale(distribution: Distribution, scale: Scale) -> Distribution:
    return distribution if distribution.scale is scale else distribution.on(scale)


def _overrides(snapshot: Snapshot, result: str, question: str) -> list[Override]:
    return [row for row in snapshot.rows(Override) if row.result == result and row.subject == question]


def _outlier_groups(dissent: Mapping[str, Dissent]) -> dict[str, list[str]]:
    """The outliers whom the facilitator has put together, by the group's label."""
    groups: dict[str, list[str]] = {}
    for name, entry in dissent.items():
        if entry.outlier and entry.group:
            groups.setdefault(entry.group, []).append(name)
    return groups


def _diversity(pool: Pool) -> float | None:
    """The standard deviation of the transformed medians."""
    if len(pool.members) == 1:
        return None
    medians = np.array([member.transformed(0) for member in pool.members])
    with np.errstate(all="ignore"):
        return float(zero_if_noise(np.std(medians, ddof=1), pool.scale.error_size(medians).max()))


def _disagreement(pool: Pool) -> float:
    """The width of the full spread's 90% interval over that of the consensus, on the transformed scale."""
    with np.errstate(all="ignore"):
        full_width = np.ptp(pool.mixture_transformed([0.05, 0.95]))
        if not full_width:
            return 1.0
        return full_width / np.ptp(pool.consensus.transformed(Z_5_50_95))
