"""Events whose probabilities are uncertain."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from assessment.engine.covariance.matrix import Indices
from elicitation.fitting.scales import Array
from elicitation.tables import Snapshot
from elicitation.tables.rows.risk import Event


class _Group(NamedTuple):
    members: Indices
    observations: float


class _Crossings(NamedTuple):
    """The paths that pass through a group, the event that each names, and its literal's sign over its mean."""

    paths: Indices
    events: Indices
    slopes: Array


def is_uncertain(event: Event) -> bool:
    return bool(event.observations) and 0 < event.value < 1


class Branches:
    """Each group is Dirichlet with parameters value × observations, and a last outcome for what is left of 1.

    An event in no group is a group of its own, which makes it beta. Groups are independent, and a cut set holds at
    most one outcome of each. Fixed events that are `kept_apart`, for options to change, follow the `uncertain` ones.
    """

    def __init__(self, snapshot: Snapshot, kept_apart: Collection[str] = ()) -> None:
        events = [row for row in snapshot.rows(Event) if is_uncertain(row)]
        self.uncertain = len(events)
        self.events = events + [row for row in snapshot.rows(Event) if row.code in kept_apart and not is_uncertain(row)]
        self.place = {row.code: index for index, row in enumerate(self.events)}
        self.means = np.array([row.value for row in self.events], dtype=float)
        groups: dict[tuple[str, str], list[int]] = {}
        for index, row in enumerate(events):
            key = ("group", row.group.casefold()) if row.group else ("event", row.code)
            groups.setdefault(key, []).append(index)
        self.groups = [_Group(np.array(members), events[members[0]].observations or 0) for members in groups.values()]

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        """Events by samples."""
        values = np.repeat(self.means[:, None], count, axis=1)
        for members, observations in self.groups:
            shares = self.means[members]
            left = 1 - shares.sum()
            if left > 1e-9 or len(members) == 1:
                shares = np.append(shares, left)
            values[members] = rng.dirichlet(shares * observations, count).T[: len(members)]
        return values

    def relative_moments(self, first: Indices, second: Indices) -> Array:
        """E[Y·Y′]/(E Y·E Y′) for two lists of paths.

        Within a group, Cov(pᵢ, pⱼ) = (δᵢⱼ·mᵢ − mᵢmⱼ)/(observations + 1), and a complement changes its sign.
        """
        ratio = np.ones((len(first), len(second)))
        for members, observations in self.groups:
            rows = self._crossings(members, first)
            columns = self._crossings(members, second)
            same_event = rows.events[:, None] == columns.events
            covariance = (same_event - self.means[columns.events]) * self.means[rows.events, None] / (observations + 1)
            ratio[np.ix_(rows.paths, columns.paths)] *= 1 + covariance * np.outer(rows.slopes, columns.slopes)
        return ratio

    def _crossings(self, members: Indices, paths: Indices) -> _Crossings:
        rows, places = np.nonzero(np.isin(paths // 2, members))
        events, complement = np.divmod(paths[rows, places], 2)
        return _Crossings(rows, events, 1 / (self.means[events] - complement))
