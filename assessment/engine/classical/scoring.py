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

# The weightings that are scored on calibration questions: all but the facilitator's own.
PERFORMANCE: tuple[Weighting, ...] = ("equal", "global", "global_optimised", "item", "item_optimised")
_BY_ITEM: tuple[Weighting, ...] = ("item", "item_optimised")
_OPTIMISED: tuple[Weighting, ...] = ("global_optimised", "item_optimised")


@dataclass(frozen=True, eq=False)
class Scoring:
    """A panel on its calibration questions. Scores and weights are arrays by panelist."""

    items: Items
    # The realizations, less the tolerance within which one counts as lying on a percentile.
    thresholds: Array
    # The facilitator's.
    own_weights: Array
    # The cut-off: a panelist whose calibration is lower gets no weight.
    alpha: float
    # Overrides N.
    fixed_count: int | None = None

    @cached_property
    def answered(self) -> Array:
        """How many calibration questions each panelist answered in full."""
        return self.items.answered.sum(axis=0)

    @cached_property
    def effective_count(self) -> int:
        """N: the fewest items answered by anyone who answered some."""
        return self.fixed_count or int(min(self.answered[self.answered > 0], default=0))

    @cached_property
    def calibration(self) -> Array:
        """Zero for a panelist who answered no calibration question."""
        return self._calibration(self.items.values)

    @cached_property
    def information(self) -> Array:
        """The average over the calibration questions that the panelist answered."""
        return self.items.information.sum(axis=0) / np.maximum(self.answered, 1)

    def overall_weights(self, weighting: Weighting) -> Array:
        """The weights that are the same on every item, before the cut-off."""
        if weighting == "own":
            return self.own_weights
        if weighting == "equal":
            return np.ones_like(self.own_weights)
        return self.calibration * self.information

    def shares(self, weighting: Weighting, score: PoolScore, items: Items) -> Array:
        """By item and panelist, at the pool's cut-off. A row is zero if nobody with a weight answered."""
        weights = self._weights(weighting, np.array([score.alpha or 0]), items)[:, 0]
        return normalised(weights * items.answered)

    def overall_shares(self, weighting: Weighting, score: PoolScore) -> Array:
        """By panelist, at the pool's cut-off. Item weights are averaged over the calibration questions."""
        if weighting in _BY_ITEM:
            return normalised(self.shares(weighting, score, self.items).sum(axis=0))
        passes = self.calibration >= (score.alpha or 0)
        return normalised(np.where(passes, self.overall_weights(weighting), 0))

    def pool(self, weighting: Weighting) -> PoolScore:
        """The pool, scored from its percentiles like a panelist, with the same ranges and N.

        Optimising tries each distinct calibration score as the cut-off and keeps the greatest calibration ×
        information. The lowest cut-off wins a tie.
        """
        if not self.answered.any():
            return PoolScore()
        # There is one pool for each cut-off, and they are all scored at once.
        alphas = self._cut_offs(weighting)
        percentiles = self.items.pool(self._weights(weighting, alphas, self.items), self.items.levels)
        answered = _count_answered(percentiles)
        calibration = self._calibration(percentiles)
        information = self.items.information_of(percentiles).sum(axis=0) / np.maximum(answered, 1)
        combined = calibration * information

        best = int(_rounded(combined).argmax())
        if not answered[best]:
            return PoolScore(alpha=alphas[best])
        return PoolScore(
            calibration=calibration[best], information=information[best], combined=combined[best], alpha=alphas[best]
        )

    def _cut_offs(self, weighting: Weighting) -> Array:
        if weighting in _OPTIMISED:
            return np.unique(self.calibration[self.answered > 0])
        return np.array([self.alpha])

    def _weights(self, weighting: Weighting, alphas: Array, items: Items) -> Array:
        """By item, cut-off and panelist, before renormalising.

        Global weights are calibration × average information, and item weights calibration × the item's information.
        """
        if weighting in _BY_ITEM:
            weights = self.calibration * items.information
        else:
            weights = np.broadcast_to(self.overall_weights(weighting), items.answered.shape)
        # Cooke's indicator: 1 for a panelist who reaches the cut-off, and 0 for the others.
        indicator = self.calibration >= alphas[:, None]
        return weights[:, None] * indicator

    def _calibration(self, percentiles: Array) -> Array:
        """The χ² survival function, with m degrees of freedom, of 2N·Σ s·ln(s/p).

        s is the share of the realizations in each of the m + 1 bins. One on a percentile falls in the lower bin.
        """
        answered = _count_answered(percentiles)
        at_or_below = (self.thresholds[:, None, None] <= percentiles).sum(axis=0)
        # From cumulative counts to the count in each bin.
        counts = np.concatenate([at_or_below, answered[:, None]], axis=1)
        counts[:, 1:] -= at_or_below
        shares = counts / np.maximum(answered[:, None], 1)
        divergence = np.maximum(rel_entr(shares, self.items.bins).sum(axis=-1), 0)
        scores = _rounded(chdtrc(len(self.items.levels), 2 * self.effective_count * divergence))
        return np.where(answered > 0, scores, 0)


def _count_answered(percentiles: Array) -> Array:
    """On how many items each panelist, or each pool, has percentiles."""
    return (~np.isnan(percentiles[..., 0])).sum(axis=0)


def _rounded(scores: Array) -> Array:
    """Twelve significant digits, with equal scores kept together whatever the order in which their terms were added."""
    return np.array([twelve_digits(score) for score in merge_ties(scores).tolist()])
