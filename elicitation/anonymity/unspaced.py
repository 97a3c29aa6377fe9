"""Finding names in scripts where no space marks their end, such as Chinese, Japanese, Korean and Thai."""

import re
from collections.abc import Iterator

from elicitation.anonymity.spelling import EAST_ASIAN, UNSPACED_RUN, Span
from elicitation.anonymity.vocabulary import HONORIFICS

_EAST_ASIAN_WORD = re.compile(f"[{EAST_ASIAN}]+")
_KANA = re.compile("[\u3041-\u30ff]+")
_LONGEST_SURNAME = 3


class UnspacedNames:
    """The spellings to look for, each of which counts wherever it stands."""

    def __init__(self) -> None:
        self._names: set[str] = set()
        # By first character, so that most places in a text cost one look-up.
        self._lengths: dict[str, set[int]] = {}

    def add_name(self, name: str) -> None:
        """The whole name, with and without spaces, and each of its parts."""
        parts = UNSPACED_RUN.findall(name)
        if not parts:
            return
        whole = "".join(parts)
        for spelling in (whole, " ".join(parts), name):
            self.add_literal(spelling)
        if len(parts) > 1:
            for part in parts:
                self._add_part(part)
        elif _EAST_ASIAN_WORD.fullmatch(whole) and not _KANA.fullmatch(whole):
            self._add_guessed_parts(whole)

    def add_literal(self, phrase: str) -> None:
        """Exactly this spelling."""
        self._names.add(phrase)
        self._lengths.setdefault(phrase[0], set()).add(len(phrase))

    def spans(self, text: str) -> Iterator[Span]:
        """Where names stand in the text. They may overlap."""
        if not self._names:
            return
        for start, character in enumerate(text):
            for length in self._lengths.get(character, ()):
                end = start + length
                if end <= len(text) and text[start:end] in self._names:
                    yield start, end

    def _add_guessed_parts(self, name: str) -> None:
        """Nothing shows where the surname ends, so each likely place is tried."""
        for cut in range(1, min(len(name), _LONGEST_SURNAME + 1)):
            surname, given = name[:cut], name[cut:]
            self.add_literal(f"{surname} {given}")
            self._add_part(surname)
            if len(given) > 1:
                self.add_literal(given)

    def _add_part(self, part: str) -> None:
        if len(part) > 1:
            self.add_literal(part)
            return
        # One character alone is nearly always part of an ordinary word.
        for honorific in HONORIFICS:
            self.add_literal(part + honorific)
            self.add_literal(f"{part} {honorific}")
