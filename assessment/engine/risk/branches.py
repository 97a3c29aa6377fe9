"""Events whose probabilities are uncertain."""

import numpy as np

from assessment.engine.covariance.matrix import Indices
from elicitation.fitting.scales import Array
from elicitation.tables import Snapshot
from elicitation.tables.rows.risk import Event


class Branches:
    """Each group is Dirichlet with parameters value × observations, and a last outcome for what is left of 1.

    An event in no group is a group of its own, which makes it beta. Groups are independent, and a cut set holds at
    most one outcome of each.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        events = [row for row in snapshot.rows(Event) if row.observations and 0 < row.value < 1]
        self.place = {row.code: at for at, row in enumerate(events)}
        self.means = np.array([row.value for row in events], dtype=float)
        groups: dict[tuple[str, str], list[int]] = {}
        for at, row in enumerate(events):
            groups.setdefault((row.group.casefold(), "" if row.group else row.code), []).append(at)
        self.groups = [(np.array(some), events[some[0]].observations or 0) for some in groups.values()]

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        values = np.empty((len(self.means), count))
        for members, observations in self.groups:
            shares = self.means[members]
            rest = [left] if (left := 1 - shares.sum()) > 1e-9 or len(members) == 1 else []
            values[members] = rng.dirichlet(np.r_[shares, rest] * observations, count).T[: len(members)]
        return values

    def relative_moments(self, first: Indices, second: Indices) -> Array:
        """E[Y·Y′]/(E Y·E Y′) for two lists of paths.

        Within a group, Cov(pᵢ, pⱼ) = (δᵢⱼ·mᵢ − mᵢmⱼ)/(observations + 1), and a complement changes its sign.
        """
        ratio = np.ones((len(first), len(second)))
        for members, observations in self.groups:
            (rows, i, a), (columns, j, b) = (self._through(members, paths) for paths in (first, second))
            covariance = ((i[:, None] == j) - self.means[j]) * self.means[i, None] / (observations + 1)
            ratio[np.ix_(rows, columns)] *= 1 + covariance * np.outer(a, b)
        return ratio

    def _through(self, members: Indices, paths: Indices) -> tuple[Indices, Indices, Array]:
        """The paths that pass through a group, the event that each names, and its sign over its mean."""
        rows, places = np.nonzero(np.isin(paths // 2, members))
        events, complement = np.divmod(paths[rows, places], 2)
        return rows, events, 1 / (self.means[events] - complement)
