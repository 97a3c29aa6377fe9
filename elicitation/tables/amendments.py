"""What becomes of an answer when its item is changed after it was given.

The stored answer is never touched. It is read through the amendments that came after it.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

from elicitation.tables.rows import CONDITION, Asked
from elicitation.text.wording import listing

UNIT = "unit"
_LONGEST_QUOTE = 300


class Effect(StrEnum):
    """What the facilitator says that a change does to the answers."""

    CONFIRM = "confirm"
    VALID = "valid"
    CONVERT = "convert"


@dataclass(frozen=True)
class Amendment:
    """One change to one item. It bears on the judgements up to the id `last_judgement`.

    One that `settles` changes nothing in the item: it is the facilitator's word on the answers that were unconfirmed.
    """

    number: int
    last_judgement: int
    before: Asked
    after: Asked
    effect: Effect
    factor: float
    settles: bool


@dataclass(frozen=True)
class Amended:
    """How an answer stands now: what its numbers are multiplied by, and what people are told about it."""

    factor: float = 1.0
    unconfirmed: bool = False
    notes: tuple[str, ...] = ()

    @classmethod
    def together(cls, by_item: Sequence["Amended"]) -> "Amended":
        """How an answer about several items stands, from how it stands with each."""
        notes: list[str] = []
        for one in by_item:
            notes += one.notes
        factor = math.prod(one.factor for one in by_item)
        return cls(factor, any(one.unconfirmed for one in by_item), tuple(notes))


def amended(amendments: Iterable[Amendment], unconfirmed: bool = False) -> Amended:
    """Follow an answer through the later amendments of one item, oldest first."""
    factor = 1.0
    notes: list[str] = []
    # The parts that have changed with nobody saying that the answer still holds, as they were when it was given.
    doubts: Asked = {}
    for amendment in amendments:
        if amendment.settles:
            if doubts or unconfirmed:
                notes += _given_when(doubts)
                notes.append(_settlement(amendment))
                factor *= amendment.factor
                doubts = {}
                unconfirmed = False
            continue
        if amendment.effect is Effect.CONFIRM:
            doubts = changed_parts(amendment.before, amendment.after) | doubts
        elif amendment.effect is Effect.CONVERT and UNIT not in doubts:  # or its numbers are in some other unit
            factor *= amendment.factor
            notes.append(_conversion(amendment))
        # Changing a part back removes the doubt.
        doubts = changed_parts(doubts, amendment.after)
    notes += _given_when(doubts)
    return Amended(factor, unconfirmed or bool(doubts), tuple(notes))


def changed_parts(before: Asked, after: Asked) -> Asked:
    """The parts that differ, as they were."""
    return {part: text for part, text in before.items() if after.get(part) != text}


def _given_when(doubts: Asked) -> list[str]:
    if not doubts:
        return []
    circumstances = listing([_as_it_was(part, text) for part, text in doubts.items()])
    return [f"Given when {circumstances}."]


def _as_it_was(part: str, text: str) -> str:
    if part == CONDITION:
        return "the assumptions before it were different"
    if not text:
        return f"it had no {part}"
    if len(text) > _LONGEST_QUOTE:
        # Between words, because half a name would not be masked.
        text = text[:_LONGEST_QUOTE].rsplit(" ", 1)[0] + "…"
    return f"the {part} was “{text}”"


def unit_name(unit: str) -> str:
    return f"“{unit}”" if unit else "no unit"


def _conversion(amendment: Amendment) -> str:
    old = unit_name(amendment.before[UNIT])
    new = unit_name(amendment.after[UNIT])
    return f"A facilitator converted it from {old} to {new}, multiplying it by {amendment.factor:.6g}."


def _settlement(amendment: Amendment) -> str:
    if amendment.effect is Effect.CONVERT:
        return f"A facilitator converted it, multiplying it by {amendment.factor:.6g}."
    return "A facilitator declared that it still holds."
