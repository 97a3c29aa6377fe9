"""Correlation levels, a panelist's own scale, and what makes a set of them impossible (Cheng 2009, chapter 3)."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Self

import numpy as np

from elicitation.fitting.scales import Array
from elicitation.text.wording import digits_for, listing, rounded

LEVELS = {
    "VW": "Very weak",
    "W": "Weak",
    "M": "Moderate",
    "S": "Strong",
    "VS": "Very strong",
    "ES": "Extremely strong",
}
# What each level means to a panelist who has not rated enough scatter plots with it.
DEFAULTS = dict(zip(LEVELS, (0.179473026, 0.330255985, 0.563091162, 0.775600499, 0.939226752, 1.0), strict=True))
FEWEST_RATINGS = 2
# Rounding must not refuse a share of exactly 1, or a matrix that is exactly singular.
SLACK = 1e-10

_SPELLINGS = {level.casefold(): level for level in LEVELS} | {name.casefold(): level for level, name in LEVELS.items()}
_SIGNED = re.compile(r"(?P<sign_before>[-−–+]?) ?(?P<name>[a-z ]+?) ?(?P<sign_after>[-−–+]?)")

# A key of LEVELS, with a minus before it if it works the other way, or a number.
Level = str | float


def read_level(text: str) -> Level | None:
    """`VS`, `Very strong` or `-M` in its short form, and `none` as zero. None if the text names no level."""
    spaced = re.sub(r"(?<=[a-z])[-_](?=[a-z])", " ", text.casefold())  # the hyphen of very-strong is no minus
    match = _SIGNED.fullmatch(" ".join(spaced.split()))
    if not match:
        return None
    signs = match["sign_before"] + match["sign_after"]
    if len(signs) > 1:
        return None
    if match["name"] in ("none", "ew", "extremely weak"):
        return 0.0
    level = _SPELLINGS.get(match["name"])
    if level is None or signs in ("", "+"):
        return level
    return f"-{level}"


@dataclass(frozen=True)
class LevelScale:
    """What each level means to one panelist. `counts` holds how many scatter plots they gave it to."""

    values: Mapping[str, float]
    counts: Mapping[str, int]

    @classmethod
    def of(cls, rated: Mapping[str, Sequence[float]]) -> Self:
        """A level becomes the average of the correlations given that rating (section 3.10), if there are enough."""
        values = dict(DEFAULTS)
        for level, correlations in rated.items():
            if len(correlations) >= FEWEST_RATINGS:
                values[level] = math.fsum(correlations) / len(correlations)
        counts = {level: len(rated.get(level, ())) for level in LEVELS}
        return cls(values, counts)

    def number(self, level: Level) -> float:
        """The correlation that a level stands for."""
        if not isinstance(level, str):
            return level
        if level.startswith("-"):
            return -self.values[level[1:]]
        return self.values[level]

    def out_of_order(self) -> list[str]:
        """A sentence for each level that means no more than a weaker one."""
        values = self.values
        sentences = []
        for weak, strong in combinations(LEVELS, 2):
            if values[strong] <= values[weak]:
                sentences.append(
                    f"“{LEVELS[strong]}” ({values[strong]:.2f}) is not above “{LEVELS[weak]}” ({values[weak]:.2f})."
                )
        return sentences


@dataclass(frozen=True)
class Fault:
    """Why some answers cannot stand together, and the factors whose cells are to blame."""

    message: str
    factors: Sequence[str]
    # Whether the share in common with the family has a part in it too.
    commonality: bool = False


@dataclass(frozen=True)
class Profile:
    """One precursor's loadings, and how its variance divides. `shared` is whether its family shares a residual."""

    loadings: Mapping[str, float]
    commonality: float | None
    shared: bool
    invariant: Collection[str]

    @property
    def explained(self) -> float:
        """The share of the variance that the factors explain: the sum of the squared loadings."""
        return math.fsum(value**2 for value in self.loadings.values())

    @property
    def residual(self) -> float:
        """The share that moves with the rest of the family. Unless it is stated, it is all that the factors leave."""
        if not self.shared:
            return 0.0
        if self.commonality is not None:
            return self.commonality
        unexplained = 1 - self.explained
        return unexplained if unexplained > SLACK else 0.0

    @property
    def invariant_share(self) -> float:
        """The share that ties it to its family: that of the invariant factors, and the shared residual."""
        return math.fsum(self.loadings.get(factor, 0) ** 2 for factor in self.invariant) + self.residual

    def faults(self, classes: Mapping[str, str]) -> Iterator[Fault]:
        """What makes the profile impossible. `classes` gives each factor's class, or an empty name."""
        loaded = [factor for factor, value in self.loadings.items() if value]
        if fault := self._fault_in_shares(loaded):
            yield fault
        by_class: dict[str, list[str]] = {}
        for factor in loaded:
            if name := classes.get(factor):
                by_class.setdefault(name, []).append(factor)
        for name, rivals in by_class.items():
            if len(rivals) > 1:
                yield Fault(f"{listing(rivals)} belong to one class, {name}. Rate only one of them.", rivals)

    def _fault_in_shares(self, loaded: list[str]) -> Fault | None:
        if self.explained > 1 + SLACK:
            message = (
                f"{listing(loaded)} explain {_share(self.explained)} of the uncertainty, and the most is 100%. "
                "Lower one of them."
            )
            return Fault(message, loaded)
        total = self.explained + self.residual
        if total > 1 + SLACK:
            message = (
                f"The factors and the share in common with the family add up to {_share(total)}, "
                "and the most is 100%. Lower one of them."
            )
            return Fault(message, loaded, commonality=True)
        if self.invariant_share <= SLACK:
            return Fault(self._untied_message(), list(self.invariant) or loaded, commonality=self.shared)
        return None

    def _untied_message(self) -> str:
        remedies = []
        if self.invariant:
            remedies.append(f"rate it against {listing(list(self.invariant), 'or')}")
        if self.shared:
            remedies.append("leave a share in common with the family")
        return f"Nothing ties this precursor to its family, so its spread cannot be found: {' or '.join(remedies)}."


def class_matrix(factors: Sequence[str], pairs: Mapping[frozenset[str], float]) -> Array:
    """The correlation matrix of a class. A pair that was not judged is 0."""

    def correlation(first: str, second: str) -> float:
        default = 1.0 if first == second else 0.0
        return pairs.get(frozenset((first, second)), default)

    return np.array([[correlation(row, column) for column in factors] for row in factors])


def class_fault(factors: Sequence[str], pairs: Mapping[frozenset[str], float]) -> Fault | None:
    """If the class's matrix is not positive semi-definite, a set of factors that conflict, with none to spare."""
    matrix = class_matrix(factors, pairs)

    def possible(indices: list[int]) -> bool:
        smallest_eigenvalue = np.linalg.eigvalsh(matrix[np.ix_(indices, indices)])[0]
        return bool(smallest_eigenvalue >= -SLACK)

    conflicting = list(range(len(factors)))
    if possible(conflicting):
        return None
    # Drop each factor without which the others still conflict.
    for spare in reversed(range(len(factors))):
        others = [index for index in conflicting if index != spare]
        if not possible(others):
            conflicting = others
    names = [factors[index] for index in conflicting]
    return Fault(
        f"The correlations among {listing(names)} cannot all be true: factors that each move closely with another "
        "must also move together. Weaken the strongest, or strengthen the weakest (a missing pair is 0).",
        names,
    )


def _share(value: float) -> str:
    """With enough digits to show that it is not 100%."""
    return f"{rounded(100 * value, digits_for([100, 100 * value]))}%"
