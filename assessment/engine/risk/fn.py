"""One panelist's F–N curve, at any whole numbers of fatalities."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from assessment.engine.covariance.matrix import Indices
from assessment.engine.risk import deaths
from assessment.engine.risk.curves import SAMPLES
from assessment.engine.risk.results import FnCurve
from assessment.engine.risk.sampling import RiskSampler
from elicitation.fitting.scales import Array

# These two bound the memory: the consequences whose samples are in hand, and the cells of a table of tails.
_CONSEQUENCES_AT_ONCE = 128
_CELLS = 500_000


class _Sample(NamedTuple):
    """Samples by consequences."""

    frequencies: Array
    people: Array
    chances: Array


@dataclass(frozen=True)
class FnSampler:
    """F(N) = Σ over consequences of frequency × P(N or more die), in each sample. No deaths are drawn.

    Frequencies are independent of the atoms and the crowds, so the mean curve takes each at its mean, which is exact
    if `term_means` are given. `new_rng` starts the same stream each time, so that all levels come from one sample.
    """

    sampler: RiskSampler
    term_means: Array | None
    new_rng: Callable[[], np.random.Generator]
    checkpoint: Callable[[], None]

    def curve(self, levels: Array) -> FnCurve:
        full = np.zeros((SAMPLES, len(levels)))
        at_mean_frequencies = np.zeros_like(full)
        for accidents, frequencies, means in self._groups():
            sampled, averaged = accidents.frequencies(frequencies), accidents.frequencies(means)
            for columns, tails in self._tails(accidents, levels):
                full[:, columns] += sampled @ tails
                at_mean_frequencies[:, columns] += averaged @ tails
        noisy = full if self.term_means is None else at_mean_frequencies
        low, high = np.quantile(full, [0.025, 0.975], axis=0).tolist()
        return FnCurve(
            n=levels.tolist(),
            mean=at_mean_frequencies.mean(axis=0).tolist(),
            low=low,
            high=high,
            error=_standard_errors(noisy).tolist(),
        )

    def _groups(self) -> Iterator[tuple[deaths.Accidents, Array, Array]]:
        """Consequences that can share a table, with their sampled frequencies and their mean ones."""
        model = self.sampler.model
        # A crowd of uncertain size is a group of its own, under a number that no real crowd has.
        crowd = np.where(model.crowding[model.outcome] > 0, -1 - model.outcome, model.people)
        ordered = np.argsort(crowd, kind="stable")
        for start in range(0, len(ordered), _CONSEQUENCES_AT_ONCE):
            some = ordered[start : start + _CONSEQUENCES_AT_ONCE]
            sample = self._sample(some)
            means = self._mean_frequencies(some, sample)
            for size in np.unique(crowd[some]):
                group = crowd[some] == size
                if model.counts_people and size > 0:
                    accidents = deaths.tabulated(size, sample.chances[:, group])
                else:
                    accidents = deaths.one_each(sample.people[:, group], sample.chances[:, group])
                yield accidents, sample.frequencies[:, group], means[group]

    def _sample(self, consequences: Indices) -> _Sample:
        model = self.sampler.model
        by_consequence = model.frequencies[:, consequences].T.tocsr()
        terms = np.unique(by_consequence.indices)
        by_consequence = by_consequence[:, terms]
        outcomes = model.outcome[consequences]
        frequencies, crowds, atoms = [], [], []
        for draw in self.sampler.batches(self.new_rng(), SAMPLES):
            self.checkpoint()
            frequencies.append(by_consequence @ self.sampler.some_terms(draw, terms))
            relative = np.ones((len(model.rule_set), draw.atoms.shape[1]))
            relative[self.sampler.crowded] = draw.crowds
            crowds.append(relative[outcomes])
            atoms.append(draw.atoms)
        people = model.people[consequences] * np.hstack(crowds).T
        chances = model.fatal_share[consequences] * self._chances(model.rule_set[outcomes], np.hstack(atoms)).T
        return _Sample(np.hstack(frequencies).T, people, chances.clip(0, 1))

    def _chances(self, rule_sets: Indices, atoms: Array) -> Array:
        """Rule sets by samples: the chance of death with four levels, and of any casualty with two."""
        rules = self.sampler.model.rules
        used, place = np.unique(rule_sets, return_inverse=True)
        rows = []
        for rule_set in used:
            if rules.has_four_levels(rule_set):
                rows.append(rules.levels(rule_set, atoms)[-1])
            else:
                rows.append(rules.casualty(rule_set, atoms))
        return np.array(rows)[place]

    def _mean_frequencies(self, consequences: Indices, sample: _Sample) -> Array:
        """Normal rates can multiply to a negative mean. It counts as 0, so that the curve never rises with N."""
        if self.term_means is None:
            return sample.frequencies.mean(axis=0).clip(0)
        return (self.term_means @ self.sampler.model.frequencies[:, consequences]).clip(0)

    def _tails(self, accidents: deaths.Accidents, levels: Array) -> Iterator[tuple[slice, Array]]:
        """Accidents by levels, for a few levels at a time."""
        tails = deaths.binomial_tails if self.sampler.model.counts_people else deaths.expected_tails
        at_once = max(_CELLS // len(accidents.chances), 1)
        for start in range(0, len(levels), at_once):
            self.checkpoint()
            columns = slice(start, start + at_once)
            yield columns, tails(accidents.people, accidents.chances, levels[columns])


def _standard_errors(sample: Array) -> Array:
    """Of each column's mean. Scaling first keeps the squares of very rare or very frequent accidents in range."""
    scale = abs(sample).max(axis=0).clip(np.finfo(float).tiny)
    return scale * (sample / scale).std(axis=0, ddof=1) / np.sqrt(len(sample))
