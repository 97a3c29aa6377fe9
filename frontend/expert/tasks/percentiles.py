from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from assessment.engine.panel.pools import Pool
from elicitation.fitting.piecewise import Z_5_50_95
from elicitation.fitting.scales import Scale
from elicitation.storage import Setup
from elicitation.tables import Snapshot
from elicitation.tables.rows import Row
from elicitation.tables.rows.questions import Percentiles, Question, level_column, read_level
from elicitation.text.wording import chance, digits_for, ordinal, rounded
from frontend.expert.picture import dot_plot, range_plot
from frontend.expert.tasks.base import Task, Typed

_EXAMPLES = {
    Scale.LOG: "Numbers above zero, written like 0.0025, 2.5e-3 or 1 in 400.",
    Scale.LINEAR: "Any numbers, written like 12, −3.5 or 1200.",
    Scale.PROBABILITY: "Probabilities, written like 0.05, 5% or 1 in 20.",
}

# Quartiles and tertiles are asked as equally likely parts.
_PARTS = {
    1: ("Lower plausible limit", "You would be astonished by a true value below this: 1 chance in 100."),
    99: ("Upper plausible limit", "You would be astonished by a true value above this: 1 chance in 100."),
    25: ("Lower quartile", "The true value is below this with 1 chance in 4."),
    75: ("Upper quartile", "The true value is above this with 1 chance in 4."),
    33.3333: ("Lower tertile", "Below this, above the upper tertile and between the two are equally likely."),
    66.6667: ("Upper tertile", "The true value is above this with 1 chance in 3."),
}


class PercentilesTask(Task):
    slug = "questions"
    title = "Questions"
    kind = Percentiles
    minutes_each = 3
    roulette = False

    def subjects(self, setup: Setup) -> dict[int, Row]:
        asked = super().subjects(setup).items()
        return {
            pk: row for pk, row in asked if isinstance(row, Question) and (row.method == "roulette") == self.roulette
        }

    def fields(self, snapshot: Snapshot, subject: Question, stored: Sequence[Percentiles]) -> list[str]:
        """From the outside in, because a middle value given first anchors the bounds."""
        levels = sorted({*subject.levels, *(level for row in stored for level in row.stated)})
        last = len(levels) - 1
        order = sorted(range(len(levels)), key=lambda at: (levels[at] == 50 and 0 < at < last, min(at, last - at), at))
        return [level_column(levels[at]) for at in order]

    def complete(self, snapshot: Snapshot, subject: Question, typed: Typed) -> bool:
        return all(typed.get(level_column(level), "").strip() for level in subject.levels)

    def context(self, snapshot: Snapshot, subject: Question, fields: Sequence[str]) -> dict[str, Any]:
        levels = [float(name[1:]) for name in fields]
        inputs = [
            {
                "name": name,
                "label": _label(level, levels),
                "ordinal": ordinal(round(level, 1) if level in _PARTS else level),
                "help": _meaning(level),
            }
            | (
                dict(zip(("label", "help"), _PARTS[level], strict=True))
                if subject.method != "percentiles" and level in _PARTS
                else {}
            )
            for name, level in zip(fields, levels, strict=True)
        ]
        # Named one by one, so that a realization cannot reach the page.
        return {"unit": subject.unit, "inputs": inputs, "examples": _EXAMPLES[subject.scale]}

    def feedback(self, snapshot: Snapshot, subject: Question, rows: Sequence[Percentiles]) -> dict[str, Any]:
        stated = rows[0].stated
        digits = digits_for(stated.values(), least=2 if self.roulette else 4)

        def said(level: float) -> str:
            return f"{rounded(stated[level], digits)} {subject.unit}".strip()

        low, high = min(stated), max(stated)
        if stated[low] == stated[high]:
            sentences = [f"You are saying that it is certainly {said(low)}, with no room for surprise."]
        else:
            sentences = [
                f"You are saying that there is {chance(low / 100)} that it is below {said(low)}, "
                f"and {chance(1 - high / 100)} that it is above {said(high)}."
            ]
            if 50 in stated:
                sentences.append(f"It is as likely to be above {said(50)} as below.")
        return {"sentences": sentences, "picture": dot_plot(rows[0].distribution(subject.scale), stated, subject.unit)}

    def describe(self, snapshot: Snapshot, subject: Question, rows: Sequence[Percentiles]) -> str:
        stated = rows[0].stated
        digits = digits_for(stated.values())
        values = ", ".join(rounded(value, digits) for value in stated.values())
        return values if tuple(stated) == subject.levels else f"{values} (at {', '.join(map(ordinal, stated))})"

    def spelled_out(self, values: Typed) -> str:
        levels = {name: read_level(name, marked=True) for name in values}
        in_order = sorted(values, key=lambda name: levels[name] or 0)
        parts = []
        for name in in_order:
            level = levels[name]
            label = f"{ordinal(round(level, 1))} percentile" if level else name.replace("_", " ")
            parts.append(f"{label}: {values[name]}")
        return "; ".join(parts)

    def dispute(self, snapshot: Snapshot, subject: Question, answers: Sequence[Sequence[Percentiles]]) -> float:
        """The share of the full spread's 90% interval that the consensus's does not account for."""
        pool = Pool([rows[0].distribution(subject.scale) for rows in answers])
        spread = np.ptp(pool.mixture_transformed([0.05, 0.95]))
        return float(1 - np.ptp(pool.consensus.transformed(Z_5_50_95)) / spread) if spread else 0

    def ranges(self, subject: Question, answers: Mapping[str, Sequence[Percentiles]]) -> dict[str, Any]:
        return range_plot({label: rows[0].distribution(subject.scale) for label, rows in answers.items()}, subject.unit)


def _label(level: float, levels: Sequence[float]) -> str:
    if level == 50:
        return "Middle value"
    if level in (min(levels), max(levels)):
        return "Low value" if level == min(levels) else "High value"
    return "Fairly low value" if level < 50 else "Fairly high value"


def _meaning(level: float) -> str:
    if level == 50:
        return "The true value is as likely to be above this as below."
    side = "below" if level < 50 else "above"
    return f"There is {chance(min(level, 100 - level) / 100)} that the true value is {side} this."
