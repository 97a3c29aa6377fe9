"""How much each basic event matters to each top gate and sequence."""

from collections.abc import Mapping

import numpy as np
from pydantic import Field

from assessment.engine.job import Finite, Progress, Result
from assessment.engine.trees.compiled import Compiled, Output
from assessment.engine.trees.evaluate import Evaluator
from assessment.engine.trees.inputs import Floats, Input
from assessment.engine.trees.sampling import block_size
from elicitation.rounding import largest_first, zero_if_noise

_STEP = "Measuring importance"


class Importance(Result):
    """The ratios are null where the top gate or sequence is impossible."""

    label: str
    source: str = Field(description="The basic event itself, or the common-cause group that this event is part of.")
    probability: Finite
    birnbaum: Finite
    criticality: Finite
    achievement_worth: Finite
    reduction_worth: Finite = Field(description="Null if it is infinite.")
    reduction_worth_infinite: bool = Field(description="Whether the outcome is impossible without this event.")


def importances(
    compiled: Compiled,
    values: Mapping[str, float] | None = None,
    *,
    most: int | None = None,
    progress: Progress | None = None,
    fast: bool | None = None,
) -> dict[Output, dict[str, Importance]]:
    """The events that each output depends on, most critical first, at the means or at the given values.

    With P the output's probability, and P₁ and P₀ its values when an event of probability p is certain and impossible
    (Vesely and others 1983; Rausand and Høyland 2004, chapter 5): Birnbaum is P₁ − P₀, criticality is (P₁ − P₀)·p/P,
    risk achievement worth is P₁/P, and risk reduction worth is P/P₀. P₁ and P₀ are each evaluated in full, so that
    P₀ is exactly 0 where it should be. `most` keeps that many: the highest by criticality and by achievement in turn.
    """
    program = compiled.program
    point, _ = compiled.inputs.fill(program.inputs, 1, values or {})
    items = [compiled.inputs.rows[row] for row in program.inputs]
    events = np.flatnonzero([bool(item.source) for item in items])
    evaluate = Evaluator(program, 2 * len(events), fast)
    base = evaluate(point)[:, 0]
    certain, impossible = np.empty((2, len(compiled.outputs), len(events)))
    step = block_size(compiled) // 2
    for first in range(0, len(events), step):
        part = events[first : first + step]

        def report(share: float, first: int = first, size: int = len(part)) -> None:
            if progress:
                progress((first + share * size) / len(events), _STEP)

        report(0.0)
        inputs = np.repeat(point, 2 * len(part), axis=1)
        columns = 2 * np.arange(len(part))
        inputs[part, columns], inputs[part, columns + 1] = 1, 0
        answers = evaluate(inputs, report)
        certain[:, first : first + step], impossible[:, first : first + step] = answers[:, ::2], answers[:, 1::2]
    chances = point[events, 0]
    return {
        output: {
            items[events[index]].name: _measures(items[events[index]], chances[index], top, high[index], low[index])
            for index in _chosen(chances, high, low, most)
        }
        for output, top, high, low in zip(compiled.outputs, base, certain, impossible, strict=True)
    }


def _chosen(chances: Floats, certain: Floats, impossible: Floats, most: int | None) -> list[int]:
    # P₁ − P₀ has the rounding error of the larger of the two, however small it is itself.
    sizes = np.maximum(certain, impossible)
    birnbaum = zero_if_noise(certain - impossible, sizes)
    matter = np.flatnonzero(birnbaum)
    by_criticality = matter[largest_first((birnbaum * chances)[matter], (sizes * chances)[matter])].tolist()
    by_achievement = matter[largest_first(certain[matter])].tolist()
    in_turn = dict.fromkeys(index for pair in zip(by_criticality, by_achievement, strict=True) for index in pair)
    kept = set(list(in_turn)[:most])
    return [index for index in by_criticality if index in kept]


def _measures(item: Input, chance: np.float64, top: np.float64, high: np.float64, low: np.float64) -> Importance:
    with np.errstate(all="ignore"):
        return Importance(
            label=item.label,
            source=item.source,
            probability=chance,
            birnbaum=high - low,
            criticality=(high - low) * chance / top,
            achievement_worth=high / top,
            reduction_worth=top / low if top else None,
            reduction_worth_infinite=bool(top and not low),
        )
