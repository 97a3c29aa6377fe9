"""What stands in for an answer that a panelist skipped: the agreed answer, or else the panel's."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from elicitation.fitting.scales import Array
from elicitation.tables.rows import AGREED
from elicitation.text.wording import listing

T = TypeVar("T")
# No panelist can have this name. It stands for the panel's average judgement.
PANEL = ""


def average(values: ArrayLike) -> Array:
    """Along the first axis. Neither the panelists' order nor rounding of equal answers changes a digit."""
    ordered = np.sort(values, axis=0)
    return ordered[0] + (ordered - ordered[0]).mean(axis=0)


@dataclass(frozen=True)
class Answers(Generic[T]):
    """The answers to one item, by name. There is at least one."""

    given: Mapping[str, T]
    panel: T

    @classmethod
    def of(cls, given: Mapping[str, T], pool: Callable[[list[T]], T]) -> "Answers[T]":
        return cls(given, pool([value for name, value in given.items() if name != AGREED] or list(given.values())))

    def held_by(self, name: str) -> T:
        return self.panel if name == PANEL else self.given.get(name, self.given.get(AGREED, self.panel))


def borrowing(name: str, what: str, items: Mapping[str, Answers[T]]) -> Iterator[str]:
    """Says which of the items the panelist skipped, and whose answer counts instead."""
    for agreed, source in ((True, "The agreed answer"), (False, "The panel’s average")):
        codes = [code for code, item in items.items() if name not in item.given and (AGREED in item.given) == agreed]
        if codes:
            yield f"{who(name)} gave no {what} {listing(codes, limit=8)}. {source} stands in."


def who(name: str) -> str:
    return "The group" if name == AGREED else name
