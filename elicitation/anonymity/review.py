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
        return RestoredWord(word=self.word, sentence=self.sentence, position=self.position)


def findings_in(passages: Iterable[Passage], masker: Masker) -> list[Finding]:
    findings: dict[tuple[str, int, str], Finding] = {}
    for passage in passages:
        for found in masker.occurrences(passage.text):
            key = (found.sentence, found.position, found.word)
            if key not in findings:
                findings[key] = Finding(found.word, found.sentence, found.position, found.restored)
            findings[key].places.append(passage.place)
    return list(findings.values())
