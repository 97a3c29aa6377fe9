from collections.abc import Sequence
from typing import Any

from elicitation.fitting.scales import Scale
from elicitation.fitting.wording import chance, digits_for, ordinal, rounded
from elicitation.tables import Snapshot
from elicitation.tables.questions import Percentiles, Question, level_column
from frontend.expert.picture import dot_plot
from frontend.expert.tasks.base import Task, Typed

_EXAMPLES = {
    Scale.LOG: "Numbers above zero, written like 0.0025, 2.5e-3 or 1 in 400.",
    Scale.LINEAR: "Any numbers, written like 12, −3.5 or 1200.",
    Scale.PROBABILITY: "Probabilities, written like 0.05, 5% or 1 in 20.",
}


class PercentilesTask(Task):
    slug = "questions"
    title = "Questions"
    kind = Percentiles
    minutes_each = 3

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
            {"name": name, "label": _label(level, levels), "ordinal": ordinal(level), "help": _meaning(level)}
            for name, level in zip(fields, levels, strict=True)
        ]
        # Named one by one, so that a realization cannot reach the page.
        return {"unit": subject.unit, "inputs": inputs, "examples": _EXAMPLES[subject.scale]}

    def feedback(self, snapshot: Snapshot, subject: Question, rows: Sequence[Percentiles]) -> dict[str, Any]:
        stated = rows[0].stated
        digits = digits_for(stated.values(), least=4)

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
