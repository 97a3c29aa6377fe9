"""Stored answers that lie outside their question's bounds. They could not be entered now, and still count."""

from dataclasses import dataclass

from elicitation.tables.rows import AGREED
from elicitation.tables.rows.questions import Percentiles, Question
from elicitation.tables.snapshot import Snapshot
from elicitation.text.wording import listing

_NAMES_LISTED = 12


@dataclass(frozen=True)
class Outside:
    """The panelists whose answer to one question lies outside its bounds."""

    question: Question
    panelists: list[str]

    @property
    def bounds(self) -> str:
        return self.question.bounds.in_words(self.question.unit)

    def __str__(self) -> str:
        names = ["the group" if name == AGREED else name for name in self.panelists]
        who = listing(names, limit=_NAMES_LISTED)
        if len(names) == 1:
            return f"The answer of {who} lies outside the bounds of {self.question.code} ({self.bounds})."
        return f"The answers of {who} lie outside the bounds of {self.question.code} ({self.bounds})."


def answers_outside(snapshot: Snapshot) -> list[Outside]:
    """Among the answers that count. Those that a later round has replaced do not."""
    found = []
    for question in snapshot.rows(Question):
        if not question.bounds:
            continue
        answers = snapshot.answers(Percentiles, question.code)
        panelists = [name for name, answer in answers.items() if any(answer.check_bounds(snapshot))]
        if panelists:
            found.append(Outside(question, panelists))
    return found
