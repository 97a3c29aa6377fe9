"""The classes of the bias and uncertainty assessment (Everdij, Blom and Stroeve 2006, table 1).

A class stands for its modal value, and a number falls in the last class whose lower edge it reaches. `+` means that
reality is higher than the model. `-` inverts a factor and negates a sensitivity.
"""

import re
from bisect import bisect_right
from dataclasses import dataclass

from elicitation.rounding import TIE

NAMES = ("Negligible", "Small", "Minor", "Significant", "Considerable", "Major")
# A class, with its sign if it has one, or a number.
Rating = float | str

_CLASS = re.compile(r"([+-]?) ?([a-z]+) ?\(?([+-]?)\)?")


@dataclass(frozen=True)
class Classes:
    modes: tuple[float, ...]
    edges: tuple[float, ...]

    def mode(self, rating: str) -> float:
        return self.modes[NAMES.index(rating.rstrip("+-"))]

    def name(self, size: float) -> str:
        # Rounding must not keep a number from an edge that it reaches exactly.
        return NAMES[max(bisect_right(self.edges, size * (1 + TIE)) - 1, 0)]


FACTORS = Classes((1.1, 1.2, 1.5, 2.25, 5, 10), (1, 1.13, 1.30, 1.75, 3.15, 6.83))
SENSITIVITIES = Classes((0.125, 0.25, 0.5, 1, 2, 4), (0, 0.17, 0.33, 0.67, 1.33, 2.67))


def read_class(text: str) -> str | None:
    """`Minor`, `Minor+` or `Minor-`, from any letter case and with the sign on either side."""
    match = _CLASS.fullmatch(" ".join(re.sub("[−–]", "-", text).lower().split()))
    if match and match[2].capitalize() in NAMES and not (match[1] and match[3]):
        return match[2].capitalize() + match[1] + match[3]
    return None


def is_signed(rating: Rating | None) -> bool:
    return rating is not None and (not isinstance(rating, str) or rating.endswith(("+", "-")))


def factor(rating: Rating | None) -> float:
    """No rating is a factor of 1."""
    if not isinstance(rating, str):
        return 1.0 if rating is None else rating
    return 1 / FACTORS.mode(rating) if rating.endswith("-") else FACTORS.mode(rating)


def sensitivity(rating: Rating) -> float:
    if not isinstance(rating, str):
        return rating
    return -SENSITIVITIES.mode(rating) if rating.endswith("-") else SENSITIVITIES.mode(rating)


def signed_class(ratio: float) -> str:
    """Classifies max(x, 1/x), and ends in `+` for x ≥ 1."""
    if ratio >= 1 - TIE:
        return FACTORS.name(ratio) + "+"
    return FACTORS.name(1 / max(ratio, 1e-300)) + "-"
