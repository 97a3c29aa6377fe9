"""Where a label that is too long is cut, or goes on to its next line."""

import re

# After a space or a separator, or between the words of a name such as LossOfCooling.
_BREAKS = [re.compile(pattern) for pattern in (r" ", r"[/_.-]", r"[a-z](?=[A-Z])")]


def break_at(text: str, most: int) -> int:
    """The length of a first line of at most `most` characters, which ends inside a word only as a last resort."""
    for pattern in _BREAKS:
        ends = [
            found.end() for found in pattern.finditer(text, 0, most + 1) if len(text[: found.end()].rstrip()) <= most
        ]
        if ends and ends[-1] > most / 3:
            return ends[-1]
    return most


def shortened(text: str, longest: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= longest else text[: longest - 1].rsplit(" ", 1)[0] + "…"
