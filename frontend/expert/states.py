"""The two states of a card: how far its answer has come, and whether what is typed in it is an answer."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from elicitation.tables import Problem
from elicitation.tables.rows import JudgementRow


class Progress(StrEnum):
    """How far a panelist has come with one assignment in this round. Styles and scripts use the values."""

    OPEN = "open"
    DRAFT = "draft"
    CONFLICT = "conflict"
    UNCONFIRMED = "unconfirmed"
    DECLINED = "declined"
    ANSWERED = "answered"

    @property
    def is_done(self) -> bool:
        return self in (Progress.ANSWERED, Progress.DECLINED)

    @property
    def is_in_doubt(self) -> bool:
        """Whether the panelist has something to confirm or to choose."""
        return self in (Progress.UNCONFIRMED, Progress.CONFLICT)

    @property
    def label(self) -> str:
        """As the task list says it."""
        return _LABELS[self]


_LABELS = {
    Progress.OPEN: "To do",
    Progress.DRAFT: "Draft",
    Progress.CONFLICT: "To choose",
    Progress.UNCONFIRMED: "To confirm",
    Progress.DECLINED: "Passed",
    Progress.ANSWERED: "Answered",
}


def progress_of(stored: Sequence[JudgementRow], round: int, has_draft: bool, has_conflict: bool) -> Progress:
    """Where several states apply, the one that the panelist must deal with first."""
    current = [row for row in stored if row.round == round]
    if has_conflict:
        return Progress.CONFLICT
    if any(row.unconfirmed for row in stored):
        return Progress.UNCONFIRMED
    if current and current[0].declined:
        return Progress.DECLINED
    if has_draft:
        return Progress.DRAFT
    return Progress.ANSWERED if current else Progress.OPEN


class Validity(StrEnum):
    """What the contents of a card's fields amount to. Feedback templates get it as `state`."""

    EMPTY = "empty"
    INCOMPLETE = "incomplete"
    INVALID = "invalid"
    DECLINED = "declined"
    ANSWERED = "answered"

    @property
    def is_draft(self) -> bool:
        """Whether the fields are only kept for later, and leave the answer that counts as it is."""
        return self in (Validity.INCOMPLETE, Validity.INVALID)


@dataclass(frozen=True)
class Validation:
    """What saving some fields would do: store `rows` and withdraw `replaced`, or show `problems`."""

    state: Validity
    rows: list[JudgementRow] = field(default_factory=list)
    replaced: list[JudgementRow] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
