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

_CLASS = re.compile(r"(?P<sign_before>[+-]?) ?(?P<name>[a-z]+) ?\(?(?P<sign_after>[+-]?)\)?")


@dataclass(frozen=True)
class Classes:
    """The modal value and the lower edge of each class, in the order of NAMES."""

    modes: tuple[float, ...]
    edges: tuple[float, ...]

    def mode(self, rating: str) -> float:
        """The value that a class stands for, whatever its sign."""
        return self.modes[NAMES.index(rating.rstrip("+-"))]

    def name(self, size: float) -> str:
        """The class in which a number falls."""
        # Rounding must not keep a number from an edge that it reaches exactly.
        edges_reached = bisect_right(self.edges, size * (1 + TIE))
        return NAMES[max(edges_reached - 1, 0)]


FACTORS = Classes((1.1, 1.2, 1.5, 2.25, 5, 10), (1, 1.13, 1.30, 1.75, 3.15, 6.83))
SENSITIVITIES = Classes((0.125, 0.25, 0.5, 1, 2, 4), (0, 0.17, 0.33, 0.67, 1.33, 2.67))


def read_class(text: str) -> str | None:
    """`Minor`, `Minor+` or `Minor-`, from any letter case and with the sign on either side."""
    plain = re.sub("[−–]", "-", text).lower()
    match = _CLASS.fullmatch(" ".join(plain.split()))
    if not match:
        return None
    name = match["name"].capitalize()
    signs = match["sign_before"] + match["sign_after"]
    if name not in NAMES or len(signs) > 1:
        return None
    return name + signs


def is_signed(rating: Rating | None) -> bool:
    """Whether the rating has a direction. A number always does."""
    if isinstance(rating, str):
        return rating.endswith(("+", "-"))
    return rating is not None


def factor(rating: Rating | None) -> float:
    """The factor that a rating stands for. No rating is a factor of 1."""
    if rating is None:
        return 1.0
    if not isinstance(rating, str):
        return rating
    mode = FACTORS.mode(rating)
    return 1 / mode if rating.endswith("-") else mode


def sensitivity(rating: Rating) -> float:
    """The slope that a rating stands for."""
    if not isinstance(rating, str):
        return rating
    mode = SENSITIVITIES.mode(rating)
    return -mode if rating.endswith("-") else mode


def signed_class(ratio: float) -> str:
    """Classifies max(x, 1/x), and ends in `+` for x ≥ 1."""
    if ratio >= 1 - TIE:
        return FACTORS.name(ratio) + "+"
    return FACTORS.name(1 / max(ratio, 1e-300)) + "-"
