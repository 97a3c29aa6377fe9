"""Replacing names in a text with words that are the same for everyone, so that they tie no name to a letter."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from elicitation.anonymity.spaced import SpacedNames
from elicitation.anonymity.spelling import LETTER, UNSPACED, UNSPACED_RUN
from elicitation.anonymity.unspaced import UnspacedNames
from elicitation.anonymity.vocabulary import TITLES
from elicitation.tables.rows import Row
from elicitation.tables.rows.masking import FormerName, MaskedWord, RestoredWord
from elicitation.tables.rows.panelists import PanelistRow

MASK = "[a panelist]"

# The lengths are those that mail allows. They also keep the search quick in a long run of letters.
_ADDRESS = re.compile(
    rf"{LETTER}(?:{LETTER}|[._%+'’-]){{0,63}}[@＠](?:(?:{LETTER}|-){{1,63}}\.){{1,8}}(?!\d){LETTER}{{2,63}}"
)
# Nothing marks where an address in a script without spaces begins or ends, so this may take a few letters more.
_UNSPACED_ADDRESS = re.compile(
    rf"[{UNSPACED}]{{1,4}}[@＠](?:[\w-]{{1,63}}\.){{1,8}}(?:[A-Za-z]{{2,63}}|[{UNSPACED}]{{2,3}})"
)
_SENTENCE_END = re.compile(r"[.!?؟।][\"”’)]?\s+|[。！？\n]\s*")
# The full stop of an initial or a title ends no sentence.
_ABBREVIATION = re.compile(rf"(?<!\S)(?:[^\W\d]|{'|'.join(sorted(TITLES))})$", re.IGNORECASE)
_LONGEST_TITLE = max(map(len, TITLES))


@dataclass(frozen=True)
class Occurrence:
    """A word that looks like a name. `start` counts from the start of the text, `position` from its sentence's."""

    word: str
    start: int
    sentence: str
    position: int
    restored: bool


class Masker:
    def __init__(self, rows: Iterable[Row]) -> None:
        """Takes the panelists and the masking tables from among `rows`."""
        self._spaced = SpacedNames()
        self._unspaced = UnspacedNames()
        self._restored: set[tuple[str, int, str]] = set()
        for row in rows:
            if isinstance(row, PanelistRow):
                self._add_name(row.name)
                self._add_name(row.email)
            elif isinstance(row, FormerName):
                self._add_name(row.name)
            elif isinstance(row, MaskedWord):
                self._add_word(row.word)
            elif isinstance(row, RestoredWord):
                self._restored.add((row.sentence, row.position, row.word))

    def mask(self, text: str) -> str:
        pieces = []
        done = 0
        for found in self.occurrences(text):
            if not found.restored:
                pieces += [text[done : found.start], MASK]
                done = found.start + len(found.word)
        return "".join(pieces) + text[done:]

    def occurrences(self, text: str) -> Iterator[Occurrence]:
        """In the order of the text, with those that the facilitator restored."""
        spans = self._spans(text)
        if not spans:
            return
        breaks = [0, *_sentence_starts(text), len(text)]
        for start, end in spans:
            opening = breaks[bisect_right(breaks, start) - 1]
            closing = breaks[bisect_right(breaks, end - 1)]
            word, sentence, position = text[start:end], text[opening:closing].rstrip(), start - opening
            yield Occurrence(word, start, sentence, position, (sentence, position, word) in self._restored)

    def _add_name(self, name: str) -> None:
        local, at_sign, _ = name.partition("@")
        if at_sign and " " not in name:
            self._spaced.add_local_part(local)
        else:
            self._spaced.add_name(local)
        self._unspaced.add_name(local)

    def _add_word(self, word: str) -> None:
        if UNSPACED_RUN.search(word):
            self._unspaced.add_literal(word)
        else:
            self._spaced.add_literal(word)

    def _spans(self, text: str) -> list[tuple[int, int]]:
        """In order, with those that overlap made into one."""
        found = [*self._spaced.spans(text), *self._unspaced.spans(text)]
        if "@" in text or "＠" in text:
            for pattern in (_ADDRESS, _UNSPACED_ADDRESS):
                found += [address.span() for address in pattern.finditer(text)]
        merged: list[tuple[int, int]] = []
        for start, end in sorted(found):
            if merged and start < merged[-1][1]:
                merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
            else:
                merged.append((start, end))
        return merged


def _sentence_starts(text: str) -> Iterator[int]:
    for end in _SENTENCE_END.finditer(text):
        abbreviated = end[0] == ". " and _ABBREVIATION.search(text, max(end.start() - _LONGEST_TITLE, 0), end.start())
        if not abbreviated:
            yield end.end()
