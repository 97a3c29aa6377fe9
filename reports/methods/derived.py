"""What moves a derived question: its formula with one input changed at a time, the others at their medians."""

from collections.abc import Mapping

import numpy as np

from assessment.engine.panel import Panel
from elicitation import rounding
from elicitation.fitting.scales import Array, Scale
from elicitation.tables import Snapshot
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.text.formula import parse_formula
from elicitation.text.wording import rounded


def swings(question: Question, panels: Mapping[str, Panel]) -> dict[str, Array]:
    """The result at each end of each input's consensus 90% interval, the widest first."""
    if not set(question.inputs()) <= set(panels):
        return {}
    inputs = {code: panels[code].geometric for code in question.inputs()}
    ends = {code: (each.p5, each.p95) for code, each in inputs.items()}
    return _ranked(question, panels[question.code].scale, {code: each.p50 for code, each in inputs.items()}, ends)


def causes(snapshot: Snapshot, question: Question, panels: Mapping[str, Panel], name: str) -> list[str]:
    """The answers that set a panelist's result apart, the largest first, each with their reasons."""
    if not all(code in panels and name in panels[code].panelists for code in question.inputs()):
        return []
    pairs = {code: (panels[code].panelists[name].p50, panels[code].geometric.p50) for code in question.inputs()}
    found = []
    own = {code: pair[0] for code, pair in pairs.items()}
    for code, (theirs, swapped) in list(_ranked(question, panels[question.code].scale, own, pairs).items())[:6]:
        row = snapshot.answer(Percentiles, name, code)
        found.append(
            f"Their median for {code} is {rounded(pairs[code][0])}, against the consensus’s {rounded(pairs[code][1])}. "
            f"That takes the result from {rounded(swapped)} to {rounded(theirs)}."
            + (f" “{row.rationale}”" if row and row.rationale else "")
        )
    return found


def _ranked(
    question: Question,
    scale: Scale,
    held: Mapping[str, float | None],
    pairs: Mapping[str, tuple[float | None, float | None]],
) -> dict[str, Array]:
    if not pairs:
        return {}
    formula, base = parse_formula(question.formula), {code: np.array(x, dtype=float) for code, x in held.items()}
    results = {code: formula.evaluate(base | {code: np.array(pair, dtype=float)}) for code, pair in pairs.items()}
    moving = [
        (code, ends) for code, ends in results.items() if scale.holds(ends) and np.ptp(ends) > abs(ends[0]) / 1000
    ]
    return dict(rounding.ranked(moving, key=lambda entry: float(np.ptp(scale.forward(entry[1])))))
