"""How much a pool's scores depend on single panelists and calibration questions."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice
from math import comb

import numpy as np

from assessment.engine.classical.items import Items
from assessment.engine.classical.results import Omission, Robustness
from assessment.engine.classical.scoring import Scoring
from assessment.engine.job import Progress, ignore_progress
from assessment.engine.masks import Mask
from elicitation.rounding import largest_first
from elicitation.tables.rows.settings import Weighting

# Bounds on one table. They count cases and arithmetic, not time, so every machine gives the same table.
MAX_CASES = 6000
MAX_WORK = 2_000_000_000


def without_panelists(
    scoring: Scoring, names: Sequence[str], weighting: Weighting, depth: int, progress: Progress = ignore_progress
) -> Robustness | None:
    """The pool's scores with up to `depth` panelists left out.

    Ranges, information and an optimised cut-off are recomputed. N stays, so the calibration scores compare.
    """

    def omit(left_out: Sequence[int]) -> Omission:
        kept = _all_but(left_out, len(names))
        reduced = replace(
            scoring,
            items=scoring.items.part(panelists=kept),
            own_weights=scoring.own_weights[kept],
            fixed_count=scoring.effective_count,
        )
        return _omission(reduced, weighting, names, left_out)

    heaviest_first = largest_first(scoring.overall_weights(weighting))
    return _table(omit, heaviest_first, depth, _case_limit(scoring.items), progress, "Leaving out panelists")


def without_questions(
    scoring: Scoring, weighting: Weighting, depth: int, progress: Progress = ignore_progress
) -> Robustness | None:
    """The pool's scores with up to `depth` calibration questions left out.

    N, every panelist's scores and an optimised cut-off are recomputed.
    """
    codes = scoring.items.codes

    def omit(left_out: Sequence[int]) -> Omission:
        kept = _all_but(left_out, len(codes))
        reduced = replace(scoring, items=scoring.items.part(items=kept), thresholds=scoring.thresholds[kept])
        return _omission(reduced, weighting, codes, left_out)

    return _table(omit, range(len(codes)), depth, _case_limit(scoring.items), progress, "Leaving out questions")


def _table(
    omit: Callable[[Sequence[int]], Omission],
    candidates: Sequence[int],
    wanted_depth: int,
    case_limit: int,
    progress: Progress,
    step: str,
) -> Robustness | None:
    """The depth falls until all its cases fit the limit. If single cases do not fit, the first candidates are run."""
    # Something must be left to score.
    wanted_depth = min(wanted_depth, len(candidates) - 1)
    if wanted_depth < 1:
        return None
    depth = wanted_depth
    while depth > 1 and _case_count(len(candidates), depth) > case_limit:
        depth -= 1

    subsets = list(islice(_subsets(candidates, depth), case_limit))
    cases = []
    for done, left_out in enumerate(subsets):
        progress(done / len(subsets), step)
        cases.append(omit(left_out))
    complete = len(cases) == _case_count(len(candidates), wanted_depth)
    return Robustness(depth=depth, complete=complete, cases=cases)


def _case_limit(items: Items) -> int:
    questions, panelists, levels = items.values.shape
    # Each bin of each panelist's distribution function is evaluated at everyone's percentiles.
    work_per_case = questions * panelists**2 * levels * (levels + 1)
    return min(MAX_CASES, max(1, MAX_WORK // work_per_case))


def _case_count(candidates: int, depth: int) -> int:
    return sum(comb(candidates, size) for size in range(1, depth + 1))


def _subsets(candidates: Sequence[int], depth: int) -> Iterator[tuple[int, ...]]:
    for size in range(1, depth + 1):
        yield from combinations(candidates, size)


def _all_but(left_out: Sequence[int], count: int) -> Mask:
    kept = np.ones(count, dtype=bool)
    kept[list(left_out)] = False
    return kept


def _omission(reduced: Scoring, weighting: Weighting, labels: Sequence[str], left_out: Sequence[int]) -> Omission:
    score = reduced.pool(weighting)
    return Omission(left_out=[labels[index] for index in sorted(left_out)], **dict(score))
