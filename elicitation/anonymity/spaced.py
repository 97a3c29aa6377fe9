"""Finding names in scripts that put spaces between words.

Each word of a text is looked up in a dictionary, so the time taken does not grow with the panel.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations

from elicitation.anonymity.spelling import DISTINCTIVE_LENGTH, WORD, Span, folded, has_case, inflections, spelt_out
from elicitation.anonymity.vocabulary import LABELS, ORDINARY, PARTICLES, TITLES

# Folded words that follow one another.
Phrase = tuple[str, ...]
# The words of a text, each with its place.
Words = Sequence[re.Match[str]]

_APOSTROPHES = "'’‘`´\u02bb\u02bc"
# What may stand between two words of one name.
_JOINER = re.compile(rf"[ \t\u00a0\u202f._+\u2010-\u2013{_APOSTROPHES}-]{{1,3}}")
_AFTER_TITLE = re.compile(r"\.?[ \u00a0-]?")
# Where a word such as JSmith, McDonald or Smith2019 falls into parts.
_SEAM = re.compile(r"(?<=[a-zß-ÿ])(?=[A-ZÀ-Þ])|(?<=[A-Z])(?=[A-ZÀ-Þ][a-zß-ÿ])|(?<=\D)(?=\d)|(?<=\d)(?=\D)")
_SHORTEST_PART = 3
# After one of these, even a common word in lower case is a name.
_CERTAIN_TITLES = ("dr", "prof", "professor", "mr", "mrs")
# “They will price it” is no mention of Will Price.
_VERBS = ("will", "may")
_NEGATION = re.compile(rf"[{_APOSTROPHES}]t\b")


class SpacedNames:
    """The phrases to look for. Most count only with a capital, or they would be found in ordinary words."""

    def __init__(self) -> None:
        # Each phrase, and whether it counts in lower case too.
        self._phrases: dict[Phrase, bool] = {}
        # How the phrases begin, so that a search can stop at the first word that leads to none.
        self._beginnings: set[Phrase] = set()
        # Words that the facilitator chose count whatever stands between their parts.
        self._literal: set[Phrase] = set()

    def add_name(self, name: str) -> None:
        """The whole name, and every stretch of it that holds a word which is more than a title or particle."""
        written = WORD.findall(name)
        # A panelist called A or 14 has no name to hide.
        if not any(_could_be_a_name(word) for word in written):
            return
        for word in written:
            parts = _SEAM.split(word)
            if len(parts) > 1:  # McDonald is also written Mc Donald
                self._add(tuple(map(folded, parts)), any_case=False)
        identifying = _identifying_positions(written)
        for spell in (folded, spelt_out):
            self._add_spelling(tuple(map(spell, written)), identifying)

    def add_local_part(self, local: str) -> None:
        """What precedes the @ of an address."""
        self.add_name(local.title())
        words = tuple(map(folded, WORD.findall(local)))
        joined = "".join(words)
        if _could_be_a_name(joined) and joined not in ORDINARY and joined not in LABELS:
            self._add(words, any_case=True)

    def add_literal(self, phrase: str) -> None:
        """These words, in any letter case and whatever stands between them."""
        words = tuple(map(folded, WORD.findall(phrase)))
        if words:
            self._add(words, any_case=True)
            self._literal.add(words)

    def spans(self, text: str) -> Iterator[Span]:
        """Where names stand in the text, each with the titles before it."""
        words = list(WORD.finditer(text))
        next_free = 0
        for index, word in enumerate(words):
            if index < next_free:
                continue
            length = self._longest_name(text, words, index)
            if length or self._holds_a_name(word[0]) or self._follows_a_title(text, words, index):
                next_free = index + max(length, 1)
                yield _start_with_titles(text, words, index), words[next_free - 1].end()

    def _add(self, phrase: Phrase, any_case: bool) -> None:
        self._phrases[phrase] = any_case or self._phrases.get(phrase, False)
        self._beginnings.update(phrase[:length] for length in range(1, len(phrase) + 1))

    def _add_spelling(self, words: Phrase, identifying: Sequence[int]) -> None:
        """One spelling of a whole name. `identifying` holds the positions of the words that could give someone away."""
        if not identifying:  # such as Expert 3
            self._add(words, any_case=len(words) > 1)
            return
        for start, end in combinations(range(len(words) + 1), 2):
            inside = [words[position] for position in identifying if start <= position < end]
            if inside:
                self._add_stretch(words[start:end], inside)
        if len(identifying) > 1:
            self._add_short_forms(first=words[identifying[0]], last=words[identifying[-1]])
            if words[0] not in _VERBS:
                self._add(words, any_case=True)

    def _add_stretch(self, phrase: Phrase, identifying: Sequence[str]) -> None:
        joined = "".join(phrase)
        unusual = any(word not in ORDINARY for word in identifying)
        distinctive = unusual and len(joined) >= DISTINCTIVE_LENGTH
        any_case = distinctive or not has_case(joined)
        self._add(phrase, any_case)
        # O’Brien is also written OBrien, and de la Cruz Delacruz.
        if joined not in ORDINARY:
            self._add((joined,), any_case)
        if len(phrase) == 1:
            for form in inflections(joined):
                self._add((form,), any_case=not has_case(form))

    def _add_short_forms(self, first: str, last: str) -> None:
        """For Jane Mary Smith: J. Smith, Jane S., Jane Smith and Smith Jane."""
        for phrase in ((first[0], last), (first, last[0]), (first, last), (last, first)):
            self._add(phrase, any_case=False)
        # An account name such as jsmith. A shorter one is too often a word.
        account = first[0] + last
        if len(last) > DISTINCTIVE_LENGTH and account not in ORDINARY:
            self._add((account,), any_case=True)

    def _longest_name(self, text: str, words: Words, start: int) -> int:
        """How many words from `start` on make a name."""
        longest = 0
        phrase: Phrase = ()
        joined = True
        for index in range(start, len(words)):
            word = words[index]
            phrase += (folded(word[0]),)
            if phrase not in self._beginnings:
                break
            if index > start and not _JOINER.fullmatch(text, words[index - 1].end(), word.start()):
                joined = False
            if phrase in self._literal or (joined and self._is_name(phrase, text, words[start], word)):
                longest = len(phrase)
        return longest

    def _is_name(self, phrase: Phrase, text: str, first: re.Match[str], last: re.Match[str]) -> bool:
        if phrase not in self._phrases:
            return False
        if _NEGATION.match(text, last.end()):  # don’t, can’t and won’t
            return False
        if len(last[0]) == 1 and (last[0].islower() or text[last.start() - 1] in _APOSTROPHES):  # Jane’s, for Jane S.
            return False
        if first[0] == "a" and text[first.end()] == " ":  # the article, not an initial
            return False
        return self._counts_as_written(phrase, text[first.start() : last.end()])

    def _counts_as_written(self, phrase: Phrase, written: str) -> bool:
        if phrase not in self._phrases:
            return False
        any_case = self._phrases[phrase]
        return any_case or not written.islower()

    def _holds_a_name(self, word: str) -> bool:
        """As a citation key or an account name does."""
        if word.isalpha() and (word.islower() or word.istitle()):  # nearly every word
            return False
        parts = _SEAM.split(word)
        if len(parts) == 1:
            return False
        return any(len(part) >= _SHORTEST_PART and self._counts_as_written((folded(part),), part) for part in parts)

    def _follows_a_title(self, text: str, words: Words, index: int) -> bool:
        word = folded(words[index][0])
        if index == 0 or (word,) not in self._phrases or word in _VERBS:
            return False
        title = words[index - 1]
        if folded(title[0]) not in _CERTAIN_TITLES:
            return False
        return bool(_AFTER_TITLE.fullmatch(text, title.end(), words[index].start()))


def _could_be_a_name(word: str) -> bool:
    return len(word) > 1 and not word.isdigit()


def _identifying_positions(written: Sequence[str]) -> list[int]:
    """The positions of the words of a name that could identify someone alone."""
    has_capitals = any(not word.islower() and has_case(word) for word in written)
    positions = []
    for position, word in enumerate(written):
        plain = folded(word)
        if not _could_be_a_name(plain) or plain in LABELS:
            continue
        is_last = position == len(written) - 1
        if plain in PARTICLES and not is_last:
            continue
        # Among capitalised words, a short or common one in lower case only joins them.
        if has_capitals and word.islower() and (len(plain) < DISTINCTIVE_LENGTH or plain in ORDINARY):
            continue
        positions.append(position)
    return positions


def _start_with_titles(text: str, words: Words, index: int) -> int:
    """Where the name that begins with this word starts, counting the titles before it."""
    while index > 0:
        before = words[index - 1]
        titles = TITLES if before[0].istitle() else _CERTAIN_TITLES
        if folded(before[0]) not in titles or not _AFTER_TITLE.fullmatch(text, before.end(), words[index].start()):
            break
        index -= 1
    return words[index].start()
