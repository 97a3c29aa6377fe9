"""How much each basic event matters to each top gate and sequence."""

from collections.abc import Mapping
from itertools import chain

import numpy as np

from assessment.engine.job import Progress
from assessment.engine.trees.compiled import Compiled, Output
from assessment.engine.trees.evaluate import Evaluator
from assessment.engine.trees.inputs import Floats, Input
from assessment.engine.trees.progress import block_progress
from assessment.engine.trees.results import Importance
from assessment.engine.trees.sampling import block_size
from elicitation.rounding import largest_first, zero_if_noise

_STEP = "Measuring importance"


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
    event_rows = [row for row, item in enumerate(items) if item.is_event]
    evaluate = Evaluator(program, 2 * len(event_rows), fast)
    probabilities = evaluate(point)[:, 0]
    certain, impossible = _with_each_event_set(compiled, evaluate, point, event_rows, progress)
    chances = point[event_rows, 0]

    by_output = {}
    for output, probability, high, low in zip(compiled.outputs, probabilities, certain, impossible, strict=True):
        measures = {}
        for index in _chosen(chances, high, low, most):
            event = items[event_rows[index]]
            measures[event.name] = _measures(event, chances[index], probability, high[index], low[index])
        by_output[output] = measures
    return by_output


def _with_each_event_set(
    compiled: Compiled, evaluate: Evaluator, point: Floats, event_rows: list[int], progress: Progress | None
) -> tuple[Floats, Floats]:
    """P₁ and P₀, as outputs by events. Each event is two samples: the point with its row at 1, and then at 0."""
    certain, impossible = np.empty((2, len(compiled.outputs), len(event_rows)))
    at_once = block_size(compiled) // 2
    for first in range(0, len(event_rows), at_once):
        block = slice(first, first + at_once)
        rows = event_rows[block]
        report = block_progress(progress, _STEP, first, len(rows), len(event_rows))
        report(0.0)
        inputs = np.repeat(point, 2 * len(rows), axis=1)
        even_columns = 2 * np.arange(len(rows))
        inputs[rows, even_columns] = 1
        inputs[rows, even_columns + 1] = 0
        outputs = evaluate(inputs, report)
        certain[:, block] = outputs[:, ::2]
        impossible[:, block] = outputs[:, 1::2]
    return certain, impossible


def _chosen(chances: Floats, certain: Floats, impossible: Floats, most: int | None) -> list[int]:
    # P₁ − P₀ has the rounding error of the larger of the two, however small it is itself.
    """The events to list for one output, most critical first."""
    sizes = np.maximum(certain, impossible)
    birnbaum = zero_if_noise(certain - impossible, sizes)
    matter = np.flatnonzero(birnbaum)
    by_criticality = matter[largest_first((birnbaum * chances)[matter], (sizes * chances)[matter])].tolist()
    by_achievement = matter[largest_first(certain[matter])].tolist()
    in_turn = dict.fromkeys(chain.from_iterable(zip(by_criticality, by_achievement, strict=True)))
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
