"""The chance that an accident kills N or more people (Cheng 2009, section 7.1.3)."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import betainc, expit, logit

from assessment.engine.covariance.matrix import Indices
from elicitation.fitting.scales import Array

# A tail below exp(−40), or 4e-18, counts as 0.
_NEGLIGIBLE = 40
# The tabulated chances of death are this close in their log odds, and in standard deviations of the share who die.
_STEP_IN_LOG_ODDS = 0.005
_STEP_IN_SD = 0.05
_NEARLY_CERTAIN = 1 - 1e-15


def binomial_tails(people: Array, chances: Array, levels: Array) -> Array:
    """Accidents by levels. Each person dies independently, and a fraction of a person is one more with that chance."""
    expected = (people * chances)[:, None]
    # Bernstein's inequality says where the tail is 0 or 1, which spares most of the incomplete beta functions.
    variance = expected * (1 - chances[:, None])
    reach = 1 + _NEGLIGIBLE / 3 + np.sqrt(_NEGLIGIBLE**2 / 9 + 2 * _NEGLIGIBLE * (variance + 1))
    tails = (levels < expected - reach).astype(float)
    rows, columns = np.nonzero((abs(levels - expected) <= reach) & (levels < people[:, None] + 1))
    whole, fraction = np.divmod(people[rows], 1)
    near = (1 - fraction) * _whole_tails(whole, chances[rows], levels[columns])
    more = fraction > 0
    near[more] += fraction[more] * _whole_tails(whole[more] + 1, chances[rows[more]], levels[columns[more]])
    tails[rows, columns] = near
    return tails


def _whole_tails(people: Array, chances: Array, levels: Array) -> Array:
    return np.where(levels <= people, betainc(levels, np.maximum(people - levels, 0) + 1, chances), 0)


def expected_tails(people: Array, chances: Array, levels: Array) -> Array:
    """Accidents by levels, if each kills exactly its expected number, as in the thesis's section 1.4."""
    return ((people * chances)[:, None] >= levels).astype(float)


class Accidents(NamedTuple):
    """A list of accidents, each with its `people` and their `chances` of death, and the samples in terms of them.

    `places` and `shares` are samples by consequences by parts: which accidents stand for a consequence, and how much.
    """

    people: Array
    chances: Array
    places: Indices
    shares: Array

    def frequencies(self, by_consequence: Array) -> sparse.csr_array:
        """Samples by accidents, from frequencies as samples by consequences."""
        values = (self.shares * by_consequence[..., None]).ravel()
        starts = np.arange(len(self.places) + 1) * self.places[0].size
        return sparse.csr_array((values, self.places.ravel(), starts), (len(self.places), len(self.chances)))


def one_each(people: Array, chances: Array) -> Accidents:
    """An accident for each consequence in each sample, from arrays of samples by consequences."""
    places = np.arange(chances.size).reshape(*chances.shape, 1)
    return Accidents(np.broadcast_to(people, chances.shape).ravel(), chances.ravel(), places, np.ones(places.shape))


def tabulated(people: float, chances: Array) -> Accidents:
    """For crowds of one size, a table of chances of death, if that is shorter than one accident for each.

    A sample is shared between its two neighbours in the table so as to keep its expected deaths. That adds under 0.1%
    to their variance.
    """
    deadly = chances > 0
    # A harmless sample borrows a place in the table, where it gets no share.
    kept = np.where(deadly, chances, chances.max() or 0.5).clip(max=_NEARLY_CERTAIN)
    odds = logit(kept)
    variance = max(people, 1) * (kept * (1 - kept)).max()
    step = min(_STEP_IN_LOG_ODDS, _STEP_IN_SD / np.sqrt(variance))
    count = int(np.ptp(odds) / step) + 2
    if count >= chances.size:
        return one_each(np.array(people), chances)
    table = expit(odds.min() + step * np.arange(count))
    below = ((odds - odds.min()) / step).astype(np.intp)
    gaps = np.diff(table).clip(np.finfo(float).tiny)
    upper_share = (kept - table[below]).clip(0, gaps[below]) / gaps[below]
    shares = np.stack([(1 - upper_share) * deadly, upper_share * deadly], axis=-1)
    return Accidents(np.full(count, people), table, np.stack([below, below + 1], axis=-1), shares)
