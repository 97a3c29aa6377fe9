"""What stands in for an answer that a panelist skipped: the agreed answer, or else the panel's."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from elicitation.fitting.scales import Array
from elicitation.tables.rows import AGREED
from elicitation.text.wording import listing

T = TypeVar("T")
# No panelist can have this name. It stands for the panel's average judgement.
PANEL = ""
DRAWN = "The answers of the others stand in, each with an equal chance."


def average(values: ArrayLike) -> Array:
    """The mean along the first axis. Neither the panelists' order nor rounding of equal answers changes a digit."""
    ordered = np.sort(values, axis=0)
    return ordered[0] + (ordered - ordered[0]).mean(axis=0)


@dataclass(frozen=True)
class Answers(Generic[T]):
    """The answers to one item, by name, and the panel's average of them. There is at least one."""

    given: Mapping[str, T]
    panel: T

    @classmethod
    def of(cls, given: Mapping[str, T], pool: Callable[[list[T]], T]) -> "Answers[T]":
        """`pool` averages the panelists' answers. The agreed answer enters it only if there is no other."""
        pooled = [answer for name, answer in given.items() if name != AGREED]
        if not pooled:
            pooled = list(given.values())
        return cls(given, pool(pooled))

    def held_by(self, name: str) -> T:
        """The answer that counts for a panelist: their own, or else the agreed one, or else the panel's."""
        if name == PANEL:
            return self.panel
        if name in self.given:
            return self.given[name]
        return self.given.get(AGREED, self.panel)

    def drawn_from(self, name: str) -> list[T]:
        """The answers of which a panelist takes one in each sample: their own, or the agreed one, or else anyone's.

        So skipping an item adds no vote to the middle, as taking the average would.
        """
        if name == PANEL or name in self.given or AGREED in self.given:
            return [self.held_by(name)]
        return list(self.given.values())


def all_agreed(*items: Mapping[str, Answers[Any]]) -> bool:
    """Whether the group agreed on every item that anyone answered."""
    return all(AGREED in item.given or not item.given for by_code in items for item in by_code.values())


def borrowing(name: str, what: str, items: Mapping[str, Answers[T]], drawn: bool = False) -> Iterator[str]:
    """Says which items the panelist skipped, and what counts instead: an answer that is `drawn`, or the average."""
    skipped = [code for code, item in items.items() if name not in item.given]
    agreed = [code for code in skipped if AGREED in items[code].given]
    averaged = [code for code in skipped if AGREED not in items[code].given]
    if agreed:
        yield f"{who(name)} gave no {what} {listing(agreed, limit=8)}. The agreed answer stands in."
    if averaged:
        instead = DRAWN if drawn else "The panel’s average stands in."
        yield f"{who(name)} gave no {what} {listing(averaged, limit=8)}. {instead}"


def who(name: str) -> str:
    """The name as it starts a sentence."""
    return "The group" if name == AGREED else name
