"""How much a pool's scores depend on single panelists and calibration questions."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain, combinations, islice
from math import comb

import numpy as np

from assessment.engine.classical.items import Mask
from assessment.engine.classical.results import Omission, Robustness
from assessment.engine.classical.scoring import Scoring
from elicitation.rounding import largest_first
from elicitation.tables.rows.settings import Weighting

# Bounds on one table. They count cases and arithmetic, not time, so every machine gives the same table.
MAX_CASES = 6000
MAX_WORK = 2_000_000_000

Tick = Callable[[float], None]


def without_panelists(
    scoring: Scoring, names: Sequence[str], weighting: Weighting, depth: int, tick: Tick = lambda share: None
) -> Robustness | None:
    """Ranges, information and an optimised cut-off are recomputed. N stays, so the calibration scores compare."""

    def reduced(kept: Mask) -> Scoring:
        items = scoring.items.part(panelists=kept)
        return replace(scoring, items=items, own=scoring.own[kept], fixed_count=scoring.count)

    heaviest_first = largest_first(scoring.overall(weighting))
    return _table(scoring, names, heaviest_first, reduced, weighting, depth, tick)


def without_questions(
    scoring: Scoring, weighting: Weighting, depth: int, tick: Tick = lambda share: None
) -> Robustness | None:
    """N, every panelist's scores and an optimised cut-off are recomputed."""

    def reduced(kept: Mask) -> Scoring:
        return replace(scoring, items=scoring.items.part(items=kept), thresholds=scoring.thresholds[kept])

    codes = scoring.items.codes
    return _table(scoring, codes, range(len(codes)), reduced, weighting, depth, tick)


def _table(
    scoring: Scoring,
    labels: Sequence[str],
    order: Sequence[int],
    reduced: Callable[[Mask], Scoring],
    weighting: Weighting,
    depth: int,
    tick: Tick,
) -> Robustness | None:
    """The depth falls until all its cases fit the bounds. If single cases do not fit, the first in `order` are run."""
    wanted = depth = min(depth, len(labels) - 1)
    if depth < 1:
        return None
    items, panelists, levels = scoring.items.values.shape
    most = min(MAX_CASES, max(1, MAX_WORK // (items * panelists**2 * levels * (levels + 1))))
    while depth > 1 and sum(comb(len(labels), size) for size in range(1, depth + 1)) > most:
        depth -= 1
    omitted = list(islice(chain.from_iterable(combinations(order, size) for size in range(1, depth + 1)), most))
    cases = []
    for done, left_out in enumerate(omitted):
        tick(done / len(omitted))
        kept = np.ones(len(labels), dtype=bool)
        kept[list(left_out)] = False
        score = reduced(kept).pool(weighting)
        cases.append(Omission(left_out=[labels[at] for at in sorted(left_out)], **dict(score)))
    return Robustness(depth=depth, complete=depth == wanted and len(labels) <= most, cases=cases)
