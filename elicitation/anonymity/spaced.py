"""Finding names in scripts that put spaces between words.

Each word of a text is looked up in a dictionary, so the time taken does not grow with the panel.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations

from elicitation.anonymity.spelling import DISTINCTIVE_LENGTH, WORD, folded, has_case, inflections, spelt_out
from elicitation.anonymity.vocabulary import LABELS, ORDINARY, PARTICLES, TITLES

Phrase = tuple[str, ...]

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
    def __init__(self) -> None:
        # Each phrase, and whether it counts in lower case too.
        self._phrases: dict[Phrase, bool] = {}
        self._beginnings: set[Phrase] = set()
        # Words that the facilitator chose count whatever stands between their parts.
        self._literal: set[Phrase] = set()

    def add_name(self, name: str) -> None:
        """The whole name, and every stretch of it that holds a word which is more than a title or particle."""
        written = WORD.findall(name)
        # A panelist called A or 14 has no name to hide.
        if not any(len(word) > 1 and not word.isdigit() for word in written):
            return
        telling = _telling_words(written)
        for word in written:
            if len(parts := _SEAM.split(word)) > 1:  # McDonald is also written Mc Donald
                self._add(tuple(map(folded, parts)), any_case=False)
        for spell in (folded, spelt_out):
            words = tuple(map(spell, written))
            for start, end in combinations(range(len(words) + 1), 2):
                if inside := [words[at] for at in telling if start <= at < end]:
                    self._add_stretch(words[start:end], inside)
            if telling:
                self._add_initials(words, telling)
                if len(telling) > 1 and words[0] not in _VERBS:
                    self._add(words, any_case=True)
            else:  # such as Expert 3
                self._add(words, any_case=len(words) > 1)

    def add_local_part(self, local: str) -> None:
        """What precedes the @ of an address."""
        self.add_name(local.title())
        words = tuple(map(folded, WORD.findall(local)))
        joined = "".join(words)
        if len(joined) > 1 and not joined.isdigit() and joined not in ORDINARY and joined not in LABELS:
            self._add(words, any_case=True)

    def add_literal(self, phrase: str) -> None:
        if words := tuple(map(folded, WORD.findall(phrase))):
            self._add(words, any_case=True)
            self._literal.add(words)

    def spans(self, text: str) -> Iterator[tuple[int, int]]:
        words = list(WORD.finditer(text))
        done = 0
        for at, word in enumerate(words):
            if at < done:
                continue
            length = self._longest_name(text, words, at)
            if length or self._holds_a_name(word[0]) or self._follows_a_title(text, words, at):
                done = at + max(length, 1)
                yield _with_titles(text, words, at), words[done - 1].end()

    def _holds_a_name(self, word: str) -> bool:
        """As a citation key or an account name does."""
        if word.isalpha() and (word.islower() or word.istitle()):  # nearly every word
            return False
        parts = _SEAM.split(word)
        for part in parts if len(parts) > 1 else ():
            any_case = self._phrases.get((folded(part),))
            if len(part) >= _SHORTEST_PART and any_case is not None and (any_case or not part.islower()):
                return True
        return False

    def _follows_a_title(self, text: str, words: Sequence[re.Match[str]], at: int) -> bool:
        if at == 0 or (folded(words[at][0]),) not in self._phrases:
            return False
        title = words[at - 1]
        if folded(title[0]) not in _CERTAIN_TITLES or folded(words[at][0]) in _VERBS:
            return False
        return bool(_AFTER_TITLE.fullmatch(text, title.end(), words[at].start()))

    def _add(self, phrase: Phrase, any_case: bool) -> None:
        self._phrases[phrase] = any_case or self._phrases.get(phrase, False)
        self._beginnings.update(phrase[:length] for length in range(1, len(phrase) + 1))

    def _add_stretch(self, phrase: Phrase, telling: Sequence[str]) -> None:
        unusual = any(word not in ORDINARY for word in telling)
        joined = "".join(phrase)
        any_case = not has_case(joined) or (unusual and len(joined) >= DISTINCTIVE_LENGTH)
        self._add(phrase, any_case)
        # O’Brien is also written OBrien, and de la Cruz Delacruz.
        if joined not in ORDINARY:
            self._add((joined,), any_case)
        if len(phrase) == 1:
            for form in inflections(joined):
                self._add((form,), any_case=not has_case(form))

    def _add_initials(self, words: Phrase, telling: Sequence[int]) -> None:
        """J. Smith, Jane S., and Jane Smith for Jane Mary Smith."""
        if len(telling) > 1:
            first, last = words[telling[0]], words[telling[-1]]
            for phrase in ((first[0], last), (first, last[0]), (first, last), (last, first)):
                self._add(phrase, any_case=False)
            # An account name such as jsmith. A shorter one is too often a word.
            if len(last) > DISTINCTIVE_LENGTH and first[0] + last not in ORDINARY:
                self._add((first[0] + last,), any_case=True)

    def _longest_name(self, text: str, words: Sequence[re.Match[str]], start: int) -> int:
        """How many words from `start` on make a name."""
        longest = 0
        phrase: Phrase = ()
        joined = True
        for at in range(start, len(words)):
            phrase += (folded(words[at][0]),)
            if phrase not in self._beginnings:
                break
            if at > start and not _JOINER.fullmatch(text, words[at - 1].end(), words[at].start()):
                joined = False
            if phrase in self._literal or (joined and self._is_name(phrase, text, words[start], words[at])):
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
        return self._phrases[phrase] or not text[first.start() : last.end()].islower()


def _telling_words(written: Sequence[str]) -> list[int]:
    """The positions of the words of a name that could identify someone alone."""
    capitalised = any(not word.islower() and has_case(word) for word in written)
    telling = []
    for at, word in enumerate(written):
        plain = folded(word)
        if len(plain) < 2 or plain.isdigit() or plain in LABELS:
            continue
        if plain in PARTICLES and at < len(written) - 1:
            continue
        if capitalised and word.islower() and (len(plain) < DISTINCTIVE_LENGTH or plain in ORDINARY):
            continue
        telling.append(at)
    return telling


def _with_titles(text: str, words: Sequence[re.Match[str]], at: int) -> int:
    """Where the name that begins with this word starts, counting the titles before it."""
    while at > 0:
        before = words[at - 1]
        is_title = folded(before[0]) in (TITLES if before[0].istitle() else _CERTAIN_TITLES)
        if not is_title or not _AFTER_TITLE.fullmatch(text, before.end(), words[at].start()):
            break
        at -= 1
    return words[at].start()
