"""What it would be worth to learn an input, or which panelist is right (Strong and Oakley 2013).

The samples are sorted by the input and averaged in equal blocks, which stand for what might be learnt. Noise alone
gives that a positive value, so whatever a meaningless input would reach is shown as nothing.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from assessment.engine.decision.joint import Joint
from assessment.engine.masks import Indices
from elicitation.fitting.scales import Array
from elicitation.rounding import largest_first, zero_if_noise

_SHUFFLES = 8
# A value must lie this many standard deviations above those of the shuffles.
_ABOVE_NOISE = 4
# For the verdict, which needs each block's mean more exactly than it needs many blocks.
_VERDICT_BLOCKS = 100

# What learning the block of each sample would be worth.
Worth = Callable[[Indices], float]


@dataclass(frozen=True)
class Values:
    """Of learning everything, each input (largest first), and which panelist is right."""

    perfect: float
    by_input: dict[str, float]
    settling: float


def to_the_decision(joint: Joint, benefits_of: Callable[[Array], Array], rng: np.random.Generator) -> Values:
    """E max E[NB | what is learnt] − max E NB, with both terms from the same samples.

    `benefits_of` turns risks into net benefits, both as options by samples.
    """

    def gains_of(risks: Array) -> tuple[Array, float]:
        """Against the best option, so that where no choice would change the sum is exactly zero. Then their size."""
        weighted = benefits_of(risks) * joint.weights
        return weighted - weighted[weighted.sum(axis=1).argmax()], np.abs(weighted).sum()

    def worth_in(risks: Array) -> Worth:
        gains, size = gains_of(risks)

        def worth(blocks: Indices) -> float:
            by_block = np.array([np.bincount(blocks, row) for row in gains])
            return float(zero_if_noise(by_block.max(axis=0).sum(), size))

        return worth

    gains, size = gains_of(joint.risks)
    perfect = float(zero_if_noise(gains.max(axis=0).sum(), size))
    blocks = math.isqrt(len(np.unique(joint.number)))
    by_input = {key: min(value, perfect) for key, value in _by_input(joint, worth_in, blocks, rng).items()}
    return Values(perfect, by_input, min(worth_in(joint.averaged)(joint.panelist), perfect))


def to_the_verdict(
    joint: Joint, target: float, is_above: bool, rng: np.random.Generator
) -> tuple[float, dict[str, float]]:
    """How often the mean would come to lie on the target's other side: on learning everything, and each input.

    `is_above` says where it lies now.
    """

    def worth_in(risks: Array) -> Worth:
        excess = joint.weights * (risks[0] - target)

        def worth(blocks: Indices) -> float:
            chances = np.bincount(blocks, joint.weights)
            above = np.bincount(blocks, excess) > 0
            return min(float(chances[above != is_above].sum()), 1.0)

        return worth

    perfect = min(float(joint.weights[(joint.risks[0] > target) != is_above].sum()), 1.0)
    blocks = min(_VERDICT_BLOCKS, math.isqrt(len(np.unique(joint.number))))
    return perfect, _by_input(joint, worth_in, blocks, rng)


def _by_input(
    joint: Joint, worth_in: Callable[[Array], Worth], blocks: int, rng: np.random.Generator
) -> dict[str, float]:
    worth = worth_in(joint.averaged)
    shuffled = [worth(joint.random_blocks(rng, blocks)) for _ in range(_SHUFFLES)]
    noise = np.mean(shuffled) + _ABOVE_NOISE * np.std(shuffled, ddof=1)
    values = []
    for key, samples in joint.inputs.items():
        own = worth_in(joint.risks_on_learning(key)) if key in joint.factors else worth
        values.append(own(joint.blocks_by(samples, blocks)))
    values = [value if value > noise else 0.0 for value in values]
    keys = list(joint.inputs)
    return {keys[at]: values[at] for at in largest_first(values)}
