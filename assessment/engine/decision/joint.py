"""The samples in which all options meet the same world, pooled over the panel."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from assessment.engine.decision.options import EITHER_OR, EITHER_OR_OF
from assessment.engine.masks import Indices
from assessment.engine.panel.ordering import ascending_order
from assessment.engine.panel.sampling import Samples
from assessment.engine.panel.simulated import sample_mean
from elicitation.fitting.scales import Array

# A sample this large counts as an overflow.
_TOO_LARGE = 1e200


@dataclass(frozen=True)
class OwnSamples:
    """One panelist's. `risks` has a row for each option, and `weights` add up to 1.

    `number` is each sample's place in the run, which is the same for all panelists. `exact` has the options' exact
    means, with NaN for none. `swapped` has each option's mean with one input at the average judgement, over its own.
    `averaged` are the risks before a second reading's factor, and `factors` has each input's own part of that.
    """

    risks: Array
    weights: Array
    inputs: dict[str, Array]
    number: Indices
    exact: Array
    swapped: Array
    averaged: Array
    factors: dict[str, Array]

    @classmethod
    def of(
        cls, codes: Sequence[str], samples: Samples, swapped: Mapping[str, Array], exact: Mapping[str, float]
    ) -> Self:
        """The same share of the plain samples and of those from a tail, which keeps their weights valid."""
        plain = len(next(iter(samples.inputs.values()), samples.values[codes[0]][: samples.plain]))
        in_tail = (len(samples.values[codes[0]]) - samples.plain) * plain // samples.plain
        number = np.concatenate([np.arange(plain), samples.plain + np.arange(in_tail)])
        risks = averaged = np.array([samples.values[code][number] for code in codes])
        if EITHER_OR in samples.values:
            risks = averaged * samples.values[EITHER_OR][number]
        usable = ((np.abs(risks) < _TOO_LARGE) & (np.abs(averaged) < _TOO_LARGE)).all(axis=0)
        weights = np.ones(len(number)) if samples.weights is None else samples.weights[number]
        inputs = {}
        for key, values in samples.inputs.items():
            from_tail = samples.tail_inputs[key][:in_tail] if in_tail else values[:0]
            inputs[key] = np.concatenate([values, from_tail])[usable]
        ratios = np.array([_ratios_to_own(swapped[code]) for code in codes if code in swapped])
        exact_means = np.array([exact.get(code, np.nan) for code in codes])
        kept = number[usable]
        factors = {
            key: samples.values[EITHER_OR_OF + key][kept] for key in inputs if EITHER_OR_OF + key in samples.values
        }
        shares = weights[usable] / weights[usable].sum()
        return cls(risks[:, usable], shares, inputs, kept, exact_means, ratios, averaged[:, usable], factors)

    @property
    def means(self) -> Array:
        """Of each option."""
        return np.where(np.isnan(self.exact), self.averaged @ self.weights, self.exact)

    def reductions(self) -> tuple[Array, Array]:
        """How far each option lowers the mean, and the sampling error of that. The first option changes nothing."""
        found = []
        for risks, exact in zip(self.averaged, self.exact, strict=True):
            difference = self.exact[0] - exact
            # Where either mean is simulated, the paired differences are far more precise than the two means.
            found.append(
                sample_mean(self.averaged[0] - risks, self.weights) if math.isnan(difference) else (difference, 0)
            )
        reductions, errors = np.array(found).T
        return reductions, errors


def _ratios_to_own(swapped: Array) -> Array:
    """The mean of each row of swapped samples over that of the first, which is the panelist's own."""
    own, *others = np.nan_to_num(swapped, posinf=0, neginf=0).mean(axis=1)
    return np.array(others) / own if own else np.ones(len(others))


@dataclass(frozen=True)
class Joint:
    """The panelists' samples side by side, each with their share of the pool. `panelist` is each sample's owner."""

    risks: Array
    weights: Array
    inputs: dict[str, Array]
    number: Indices
    panelist: Indices
    averaged: Array
    factors: dict[str, Array]

    @classmethod
    def of(cls, own: Mapping[str, OwnSamples], shares: Mapping[str, float], used: Collection[str]) -> Self:
        """Only the `used` inputs are kept. Another could still tell the panelists apart, and so seem valuable."""
        members = [own[name] for name in shares]
        return cls(
            risks=np.hstack([each.risks for each in members]),
            weights=np.concatenate([own[name].weights * share for name, share in shares.items()]),
            inputs={
                key: np.concatenate([each.inputs[key] for each in members]) for key in members[0].inputs if key in used
            },
            number=np.concatenate([each.number for each in members]),
            panelist=np.repeat(np.arange(len(members)), [len(each.weights) for each in members]),
            averaged=np.hstack([each.averaged for each in members]),
            factors={key: np.concatenate([each.factors[key] for each in members]) for key in members[0].factors},
        )

    def risks_on_learning(self, key: str) -> Array:
        """With the true-or-false factor of this input alone.

        The others' factors have mean 1, so they change no block's mean. But many of them together make that mean rest
        on samples too rare to be drawn.
        """
        return self.averaged * self.factors[key] if key in self.factors else self.averaged

    def blocks_by(self, values: Array, count: int) -> Indices:
        """For each sample, its block when they are sorted by these values into so many equally likely ones.

        Equal values stay together, since nothing that could be learnt tells them apart.
        """
        order = ascending_order(values)
        ascending = values[order]
        weights = self.weights[order]
        before = np.cumsum(weights) - weights
        before[1:][ascending[1:] == ascending[:-1]] = 0
        blocks = np.empty(len(values), dtype=np.intp)
        # The odd offset keeps equal shares of the samples from ending exactly on a block's edge.
        blocks[order] = np.minimum(np.maximum.accumulate(before) * count + 1e-7, count - 1)
        return blocks

    def random_blocks(self, rng: np.random.Generator, count: int) -> Indices:
        """Those of an input that says nothing. Like a real one, it has the same random numbers for all panelists."""
        return rng.integers(count, size=self.number.max() + 1)[self.number]

    def percentiles(self, values: Array, probabilities: Array) -> Array:
        order = ascending_order(values)
        weights = self.weights[order]
        middles = np.cumsum(weights) - weights / 2
        return np.interp(probabilities, middles, values[order])
