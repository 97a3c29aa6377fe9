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
DEFAULTS = dict(zip(LEVELS, (0.179473026, 0.330255985, 0.563091162, 0.775600499, 0.939226752, 1.0), strict=True))
FEWEST_RATINGS = 2
# Rounding must not refuse a share of exactly 1, or a matrix that is exactly singular.
SLACK = 1e-10

_SPELLINGS = {spelling.casefold(): level for level, name in LEVELS.items() for spelling in (level, name)}
_SIGNED = re.compile(r"([-−–+]?) ?([a-z ]+?) ?([-−–+]?)")

Level = str | float


def read_level(text: str) -> Level | None:
    """`VS`, `Very strong` or `-M` in its short form, and `none` as zero. None if the text names no level."""
    match = _SIGNED.fullmatch(" ".join(re.sub(r"(?<=[a-z])[-_](?=[a-z])", " ", text.casefold()).split()))
    if not match or (match[1] and match[3]):
        return None
    if match[2] in ("none", "ew", "extremely weak"):
        return 0.0
    level = _SPELLINGS.get(match[2])
    return f"-{level}" if level and (match[1] or match[3] or "+") != "+" else level


@dataclass(frozen=True)
class LevelScale:
    """What each level means to one panelist. `counts` holds how many scatter plots they gave it to."""

    values: Mapping[str, float]
    counts: Mapping[str, int]

    @classmethod
    def of(cls, rated: Mapping[str, Sequence[float]]) -> Self:
        """A level becomes the average of the correlations given that rating (section 3.10), if there are enough."""
        own = {level: math.fsum(some) / len(some) for level, some in rated.items() if len(some) >= FEWEST_RATINGS}
        return cls(DEFAULTS | own, {level: len(rated.get(level, ())) for level in LEVELS})

    def number(self, level: Level) -> float:
        if isinstance(level, str):
            return -self.values[level[1:]] if level.startswith("-") else self.values[level]
        return level

    def out_of_order(self) -> list[str]:
        """A sentence for each level that means no more than a weaker one."""
        value = self.values
        return [
            f"“{LEVELS[strong]}” ({value[strong]:.2f}) is not above “{LEVELS[weak]}” ({value[weak]:.2f})."
            for weak, strong in combinations(LEVELS, 2)
            if value[strong] <= value[weak]
        ]


@dataclass(frozen=True)
class Fault:
    """Why some answers cannot stand together, and the factors whose cells are to blame."""

    message: str
    factors: Sequence[str]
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
        return math.fsum(value**2 for value in self.loadings.values())

    @property
    def residual(self) -> float:
        """The share that moves with the rest of the family."""
        if not self.shared:
            return 0.0
        left = 1 - self.explained
        return self.commonality if self.commonality is not None else left if left > SLACK else 0.0

    @property
    def invariant_share(self) -> float:
        return math.fsum(self.loadings.get(factor, 0) ** 2 for factor in self.invariant) + self.residual

    def faults(self, classes: Mapping[str, str]) -> Iterator[Fault]:
        """`classes` gives each factor's class, or an empty name."""
        loaded = [factor for factor, value in self.loadings.items() if value]
        if self.explained > 1 + SLACK:
            message = f"{listing(loaded)} explain {_share(self.explained)} of the uncertainty, and the most is 100%."
            yield Fault(f"{message} Lower one of them.", loaded)
        elif (total := self.explained + self.residual) > 1 + SLACK:
            message = f"The factors and the share in common with the family add up to {_share(total)}"
            yield Fault(f"{message}, and the most is 100%. Lower one of them.", loaded, commonality=True)
        elif self.invariant_share <= SLACK:
            ways = [f"rate it against {listing(list(self.invariant), 'or')}"] if self.invariant else []
            ways += ["leave a share in common with the family"] if self.shared else []
            message = f"Nothing ties this precursor to its family, so its spread cannot be found: {' or '.join(ways)}."
            yield Fault(message, list(self.invariant) or loaded, commonality=self.shared)
        for name in dict.fromkeys(filter(None, map(classes.get, loaded))):
            if len(rivals := [factor for factor in loaded if classes.get(factor) == name]) > 1:
                yield Fault(f"{listing(rivals)} belong to one class, {name}. Rate only one of them.", rivals)


def class_matrix(factors: Sequence[str], pairs: Mapping[frozenset[str], float]) -> Array:
    return np.array([[pairs.get(frozenset((a, b)), float(a == b)) for b in factors] for a in factors])


def class_fault(factors: Sequence[str], pairs: Mapping[frozenset[str], float]) -> Fault | None:
    """If the class's matrix is not positive semi-definite, a set of factors that conflict, with none to spare."""
    matrix = class_matrix(factors, pairs)

    def possible(some: list[int]) -> bool:
        return bool(np.linalg.eigvalsh(matrix[np.ix_(some, some)])[0] >= -SLACK)

    kept = list(range(len(factors)))
    if possible(kept):
        return None
    for spare in reversed(range(len(factors))):
        if not possible(others := [at for at in kept if at != spare]):
            kept = others
    names = [factors[at] for at in kept]
    return Fault(
        f"The correlations among {listing(names)} cannot all be true: factors that each move closely with another "
        "must also move together. Weaken the strongest, or strengthen the weakest (a missing pair is 0).",
        names,
    )


def _share(value: float) -> str:
    return f"{rounded(100 * value, digits_for([100, 100 * value]))}%"
