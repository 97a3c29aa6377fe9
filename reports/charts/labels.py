"""Where a label that is too long is cut, or goes on to its next line."""

import re

# After a space or a separator, or between the words of a name such as LossOfCooling.
_BREAKS = [re.compile(pattern) for pattern in (r" ", r"[/_.-]", r"[a-z](?=[A-Z])")]


def break_at(text: str, longest: int) -> int:
    """The length of a first line of at most `longest` characters, which ends inside a word only as a last resort."""
    for pattern in _BREAKS:
        # One character further, because a space that ends the line takes no room.
        ends = [found.end() for found in pattern.finditer(text, 0, longest + 1)]
        fitting = [end for end in ends if len(text[:end].rstrip()) <= longest]
        if fitting and fitting[-1] > longest / 3:
            return fitting[-1]
    return longest


def shortened(text: str, longest: int) -> str:
    """On one line, and cut after a word if it is too long."""
    text = " ".join(text.split())
    return text if len(text) <= longest else text[: longest - 1].rsplit(" ", 1)[0] + "…"
