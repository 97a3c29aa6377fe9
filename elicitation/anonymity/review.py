"""What a facilitator checks before texts are shown: each masked word in its sentence."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field

from elicitation.anonymity.masker import Masker
from elicitation.anonymity.texts import Passage
from elicitation.tables.rows.masking import RestoredWord


@dataclass
class Finding:
    """A word in a sentence. One decision covers every place that holds this very sentence."""

    word: str
    sentence: str
    position: int
    restored: bool
    places: list[str] = field(default_factory=list)

    @property
    def key(self) -> str:
        """Short enough for a form, and the same for as long as the sentence is."""
        return hashlib.sha256(f"{self.position} {len(self.word)} {self.sentence}".encode()).hexdigest()[:16]

    @property
    def before(self) -> str:
        return self.sentence[: self.position]

    @property
    def after(self) -> str:
        return self.sentence[self.position + len(self.word) :]

    @property
    def row(self) -> RestoredWord:
        """The row that restores this word."""
        return RestoredWord(word=self.word, sentence=self.sentence, position=self.position)


def findings_in(passages: Iterable[Passage], masker: Masker) -> list[Finding]:
    """Each word that looks like a name, once for each different sentence that holds it."""
    findings: dict[tuple[str, int, str], Finding] = {}
    for passage in passages:
        for occurrence in masker.occurrences(passage.text):
            key = (occurrence.sentence, occurrence.position, occurrence.word)
            if key not in findings:
                findings[key] = Finding(occurrence.word, occurrence.sentence, occurrence.position, occurrence.restored)
            findings[key].places.append(passage.place)
    return list(findings.values())
