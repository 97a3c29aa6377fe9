"""Replacing names in a text with words that are the same for everyone, so that they tie no name to a letter."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from elicitation.anonymity.spaced import SpacedNames
from elicitation.anonymity.spelling import LETTER, UNSPACED, UNSPACED_RUN, Span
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
    """Finds the panel's names, and any e-mail address, in texts."""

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
        """The text with MASK for each name that the facilitator has not restored."""
        pieces = []
        copied_up_to = 0
        for occurrence in self.occurrences(text):
            if not occurrence.restored:
                pieces += [text[copied_up_to : occurrence.start], MASK]
                copied_up_to = occurrence.start + len(occurrence.word)
        return "".join(pieces) + text[copied_up_to:]

    def occurrences(self, text: str) -> Iterator[Occurrence]:
        """In the order of the text, with those that the facilitator restored."""
        spans = self._spans(text)
        if not spans:
            return
        breaks = [0, *_sentence_starts(text), len(text)]
        for start, end in spans:
            sentence_start = breaks[bisect_right(breaks, start) - 1]
            sentence_end = breaks[bisect_right(breaks, end - 1)]
            word = text[start:end]
            sentence = text[sentence_start:sentence_end].rstrip()
            position = start - sentence_start
            yield Occurrence(word, start, sentence, position, restored=(sentence, position, word) in self._restored)

    def _add_name(self, name: str) -> None:
        """A name or an e-mail address. The domain of an address is nobody's name."""
        before_at_sign, at_sign, _ = name.partition("@")
        if at_sign and " " not in name:
            self._spaced.add_local_part(before_at_sign)
        else:
            self._spaced.add_name(before_at_sign)
        self._unspaced.add_name(before_at_sign)

    def _add_word(self, word: str) -> None:
        if UNSPACED_RUN.search(word):
            self._unspaced.add_literal(word)
        else:
            self._spaced.add_literal(word)

    def _spans(self, text: str) -> list[Span]:
        spans = [*self._spaced.spans(text), *self._unspaced.spans(text)]
        if "@" in text or "＠" in text:  # the patterns are slow, and few texts hold an address
            for pattern in (_ADDRESS, _UNSPACED_ADDRESS):
                spans += [address.span() for address in pattern.finditer(text)]
        return _merged(spans)


def _merged(spans: Iterable[Span]) -> list[Span]:
    """In order, with those that overlap made into one."""
    merged: list[Span] = []
    covered_up_to = 0
    for start, end in sorted(spans):
        if start < covered_up_to:
            start, _ = merged.pop()
        covered_up_to = max(covered_up_to, end)
        merged.append((start, covered_up_to))
    return merged


def _sentence_starts(text: str) -> Iterator[int]:
    """Of all sentences but the first."""
    for ending in _SENTENCE_END.finditer(text):
        stop = ending.start()
        if ending[0] == ". " and _ABBREVIATION.search(text, max(stop - _LONGEST_TITLE, 0), stop):
            continue
        yield ending.end()
