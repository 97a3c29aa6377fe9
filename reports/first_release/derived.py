"""How 0.1.0 explained a derived question: its formula with one input changed at a time, the others at medians."""

from collections.abc import Mapping

import numpy as np

from assessment.engine.panel import Panel
from elicitation import rounding
from elicitation.fitting.scales import Array, Scale
from elicitation.tables import Snapshot
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.text.formula import parse_formula
from elicitation.text.wording import rounded
from reports.methods.reasons import with_rationale

_MAX_CAUSES = 6


def swings(question: Question, panels: Mapping[str, Panel]) -> dict[str, Array]:
    """The result at each end of each input's consensus 90% interval, the widest first."""
    if not set(question.inputs()) <= set(panels):
        return {}
    inputs = {code: panels[code].geometric for code in question.inputs()}
    medians = {code: each.p50 for code, each in inputs.items()}
    ends = {code: (each.p5, each.p95) for code, each in inputs.items()}
    return _one_at_a_time(question, panels[question.code].scale, medians, ends)


def causes(snapshot: Snapshot, question: Question, panels: Mapping[str, Panel], name: str) -> list[str]:
    """The answers that set a panelist's result apart, the largest first, each with their reasons."""
    if not all(code in panels and name in panels[code].panelists for code in question.inputs()):
        return []
    own = {code: panels[code].panelists[name].p50 for code in question.inputs()}
    consensus = {code: panels[code].geometric.p50 for code in question.inputs()}
    pairs = {code: (own[code], consensus[code]) for code in own}
    results = _one_at_a_time(question, panels[question.code].scale, own, pairs)
    found = []
    for code in list(results)[:_MAX_CAUSES]:
        with_own, with_consensus = results[code]
        text = (
            f"Their median for {code} is {rounded(own[code])}, against the consensus’s {rounded(consensus[code])}. "
            f"That takes the result from {rounded(with_consensus)} to {rounded(with_own)}."
        )
        found.append(with_rationale(text, snapshot.answer(Percentiles, name, code)))
    return found


def _one_at_a_time(
    question: Question,
    scale: Scale,
    held: Mapping[str, float | None],
    pairs: Mapping[str, tuple[float | None, float | None]],
) -> dict[str, Array]:
    """The result at both values of each input's pair, with the other inputs as `held`. The widest comes first.

    An input is left out if it takes the result off its scale, or moves it by a thousandth or less.
    """
    if not pairs:
        return {}
    formula = parse_formula(question.formula)
    base = {code: np.array(value, dtype=float) for code, value in held.items()}
    moving = []
    for code, pair in pairs.items():
        ends = formula.evaluate(base | {code: np.array(pair, dtype=float)})
        if scale.holds(ends) and np.ptp(ends) > abs(ends[0]) / 1000:
            moving.append((code, ends))
    return dict(rounding.ranked(moving, key=lambda entry: float(np.ptp(scale.forward(entry[1])))))
