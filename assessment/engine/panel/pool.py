"""From one distribution per panelist to a panel: its pools, its dissent and its drivers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from assessment.engine.classical.weights import panel_weights
from assessment.engine.job import Job
from assessment.engine.panel.confidence import mean_confidence
from assessment.engine.panel.drivers import Influence, drivers
from assessment.engine.panel.outliers import find_dissent, lacks_consensus
from assessment.engine.panel.pools import Pool
from assessment.engine.panel.results import Dissent, Group, Panel
from assessment.engine.panel.simulated import MAX_DROPPED
from assessment.engine.panel.summaries import Summariser
from elicitation.fitting.distribution import Distribution
from elicitation.fitting.piecewise import Z_5_50_95
from elicitation.fitting.scales import Scale
from elicitation.rounding import zero_if_noise
from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.overrides import Override
from elicitation.text.wording import listing, percent

_OFF_SCALE = {
    Scale.LOG: "undefined, zero or negative",
    Scale.PROBABILITY: "undefined or not between 0 and 1",
    Scale.LINEAR: "undefined",
}


@dataclass(frozen=True)
class Subject:
    """What is pooled. `result` is its section and `code` its name there, as the facilitator's overrides give them."""

    result: str
    code: str
    scale: Scale
    target: float | None = None
    acceptable: float | None = None
    # Whether to bootstrap the pooled means, which is slow and says nothing new about a variant of another panel.
    bootstrap: bool = True


def pool_panel(
    job: Job,
    distributions: Mapping[str, Distribution],
    subject: Subject,
    *,
    influences: Mapping[str, Influence] | None = None,
    notes: Iterable[str] = (),
) -> Panel:
    """Pool distributions that are on the subject's scale. A computed result gives each panelist's `influences`.

    Outliers stay in every pool. The agreed answer is described but not pooled, unless it is the only answer.
    """
    members = dict(distributions)
    has_agreed = AGREED in members and len(members) > 1
    if has_agreed:
        del members[AGREED]
    names = list(members)
    pool = Pool(list(members.values()))
    dissent = find_dissent(members, pool.typical, _overrides(job.snapshot, subject))
    outliers = [name for name, entry in dissent.items() if entry.outlier]
    central = [name for name in names if name not in outliers]

    summarise = Summariser(distributions, subject.target, job.snapshot.study.truncation)
    weights = job.once(panel_weights)

    def shares_of(group: list[str]) -> dict[str, float]:
        return weights.shared_among(group) if weights else {}

    def pooled(group: list[str]) -> Group:
        return summarise.group(group, shares_of(group))

    everyone = pooled(names)
    between_panelists, by_input = drivers(members, influences) if influences else (None, None)
    return Panel(
        scale=subject.scale,
        target=subject.target,
        acceptable=subject.acceptable,
        panelists={name: summarise.individual(name) for name in names},
        geometric=everyone.geometric,
        mixture=everyone.mixture,
        weighted=everyone.weighted,
        weights=shares_of(names),
        weighting=weights.weighting if weights else None,
        outliers=outliers,
        no_consensus=lacks_consensus(members, outliers),
        dissent=dissent,
        central=pooled(central) if outliers and central else None,
        groups={label: pooled(group) for label, group in _outlier_groups(dissent).items()},
        typical=summarise.merged(names, lambda pool: pool.typical),
        agreed=summarise.individual(AGREED) if has_agreed else None,
        mean_confidence=mean_confidence(pool, job.rng("bootstrap", subject.result, subject.code))
        if subject.bootstrap and not job.only
        else None,
        diversity=_diversity(pool),
        disagreement=_disagreement(pool),
        between_panelists=between_panelists,
        drivers=by_input,
        notes=list(notes),
    )


def dropped_note(shares: Mapping[str, float], scale: Scale) -> str:
    """Says whose samples were dropped, and what share of them."""
    whose = listing([f"{name} ({percent(share)})" for name, share in shares.items()], limit=8)
    return f"Samples in which the result is {_OFF_SCALE[scale]} were dropped, for {whose}."


def linear_scale_note(names: Sequence[str], scale: Scale) -> str:
    """Says why a panel is not pooled on its own scale."""
    return (
        f"For {listing(names, limit=8)}, the result is {_OFF_SCALE[scale]} in {MAX_DROPPED:.0%} or more of the "
        f"samples. So the panel is pooled on a linear scale, in place of the {scale} scale."
    )


def _overrides(snapshot: Snapshot, subject: Subject) -> list[Override]:
    return [row for row in snapshot.rows(Override) if (row.result, row.subject) == (subject.result, subject.code)]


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
    """The width of the full spread's 90% interval over that of the panel average, on the transformed scale."""
    with np.errstate(all="ignore"):
        full_width = np.ptp(pool.mixture_transformed([0.05, 0.95]))
        if not full_width:
            return 1.0
        return full_width / np.ptp(pool.average.transformed(Z_5_50_95))
