"""Calibration scores, and the weights that follow from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtrc, rel_entr

from assessment.engine.classical.items import Items, normalised
from assessment.engine.classical.results import PoolScore
from elicitation.fitting.scales import Array
from elicitation.rounding import merge_ties, twelve_digits
from elicitation.tables.rows.settings import Weighting

PERFORMANCE: tuple[Weighting, ...] = ("equal", "global", "global_optimised", "item", "item_optimised")


@dataclass(frozen=True, eq=False)
class Scoring:
    """A panel on its calibration questions.

    `thresholds` holds the realizations less the tolerance within which one counts as lying on a percentile. `own`
    holds the facilitator's weights, and `fixed_count` overrides N.
    """

    items: Items
    thresholds: Array
    own: Array
    alpha: float
    fixed_count: int | None = None

    @cached_property
    def answered(self) -> Array:
        return self.items.answered.sum(axis=0)

    @cached_property
    def count(self) -> int:
        """N: the fewest items answered by anyone who answered some."""
        return self.fixed_count or int(min(self.answered[self.answered > 0], default=0))

    @cached_property
    def calibration(self) -> Array:
        """Zero for a panelist who answered no calibration question."""
        return self._calibration(self.items.values)

    @cached_property
    def information(self) -> Array:
        return self.items.information.sum(axis=0) / np.maximum(self.answered, 1)

    def weights(self, weighting: Weighting, alphas: Array, items: Items) -> Array:
        """By item, cut-off and panelist, before renormalising.

        Global weights are calibration × average information, and item weights calibration × the item's information.
        """
        if weighting.startswith("item"):
            weights = self.calibration * items.information
        else:
            weights = np.broadcast_to(self.overall(weighting), items.answered.shape)
        return weights[:, None] * (self.calibration >= alphas[:, None])

    def overall(self, weighting: Weighting) -> Array:
        """The weights that are the same on every item, before the cut-off."""
        if weighting == "own":
            return self.own
        return np.ones_like(self.own) if weighting == "equal" else self.calibration * self.information

    def shares(self, weighting: Weighting, score: PoolScore, items: Items) -> Array:
        """By item and panelist, at the pool's cut-off. A row is zero if nobody with a weight answered."""
        return normalised(self.weights(weighting, np.array([score.alpha or 0]), items)[:, 0] * items.answered)

    def pool(self, weighting: Weighting) -> PoolScore:
        """The pool, scored from its percentiles like a panelist, with the same ranges and N.

        Optimising tries each distinct calibration score as the cut-off and keeps the greatest calibration ×
        information. The lowest cut-off wins a tie.
        """
        if not self.answered.any():
            return PoolScore()
        optimised = weighting.endswith("optimised")
        alphas = np.unique(self.calibration[self.answered > 0]) if optimised else np.array([self.alpha])
        percentiles = self.items.pool(self.weights(weighting, alphas, self.items), self.items.levels)
        pooled = (~np.isnan(percentiles[..., 0])).sum(axis=0)
        calibration = self._calibration(percentiles)
        information = self.items.information_of(percentiles).sum(axis=0) / np.maximum(pooled, 1)
        combined = calibration * information
        best = int(_rounded(combined).argmax())
        if not pooled[best]:
            return PoolScore(alpha=alphas[best])
        return PoolScore(
            calibration=calibration[best], information=information[best], combined=combined[best], alpha=alphas[best]
        )

    def _calibration(self, percentiles: Array) -> Array:
        """The χ² survival function, with m degrees of freedom, of 2N·Σ s·ln(s/p).

        s is the share of the realizations in each of the m + 1 bins. One on a percentile falls in the lower bin.
        """
        answered = (~np.isnan(percentiles[..., 0])).sum(axis=0)[:, None]
        at_or_below = (self.thresholds[:, None, None] <= percentiles).sum(axis=0)
        counts = np.concatenate([at_or_below, answered], axis=1)
        counts[:, 1:] -= at_or_below
        shares = counts / np.maximum(answered, 1)
        divergence = np.maximum(rel_entr(shares, self.items.bins).sum(axis=-1), 0)
        return _rounded(chdtrc(len(self.items.levels), 2 * self.count * divergence)) * (answered[:, 0] > 0)


def _rounded(scores: Array) -> Array:
    """Twelve significant digits, with equal scores kept together whatever the order in which their terms were added."""
    return np.array([twelve_digits(score) for score in merge_ties(scores).tolist()])
