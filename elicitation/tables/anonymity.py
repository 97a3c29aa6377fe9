"""A study with letters in place of its panelists' names."""

import random
import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from itertools import chain, islice, product
from string import ascii_uppercase

from elicitation.tables.rows import JudgementRow, Row
from elicitation.tables.snapshot import Snapshot
from elicitation.tables.study import Override, PanelistRow, StudyInfo

TYPIST = "A facilitator"


def draw_letters(count: int, taken: Collection[str] = (), names: Collection[str] = ()) -> list[str]:
    """Unused letters in random order, so that they follow neither the names nor who was added first.

    None is one of the `names`, or a panelist called B could be confused with the one whose letter is B.
    """
    every = map("".join, chain.from_iterable(product(ascii_uppercase, repeat=length) for length in (1, 2, 3)))
    free = (letters for letters in every if letters not in taken and letters not in names)
    # Adding panelists one at a time must not give A, B, C in turn.
    choices = count if count > 1 and not taken else max(count, len(ascii_uppercase) - len(taken), 3)
    return random.SystemRandom().sample(list(islice(free, choices)), count)


def letters_of(snapshot: Snapshot) -> dict[str, str]:
    panel = snapshot.rows(PanelistRow)
    given = {row.letter for row in panel if row.letter}
    drawn = iter(draw_letters(sum(not row.letter for row in panel), given, snapshot.panelists))
    return {row.name: row.letter or next(drawn) for row in panel}


def as_promised(snapshot: Snapshot) -> Snapshot:
    """What runs and reports are made from: without addresses, and with letters if the study promises anonymity."""
    if snapshot.study.anonymous:
        return lettered(snapshot, letters_of(snapshot))
    if any(row.email for row in snapshot.rows(PanelistRow)):
        snapshot = snapshot.blanked(PanelistRow, email="")
    return snapshot.with_judgements(
        row.model_copy(update={"entered_by": TYPIST}) if "@" in row.entered_by else row for row in snapshot.judgements()
    )


def lettered(snapshot: Snapshot, letters: Mapping[str, str]) -> Snapshot:
    """Also sorts the panel by letter, drops addresses and typists, and replaces names in what people wrote."""
    scrub = scrubber(letters)

    def hidden(row: Row) -> Row:
        if isinstance(row, PanelistRow):
            return row.model_copy(update={"name": letters[row.name], "letter": letters[row.name], "email": ""})
        if isinstance(row, JudgementRow):
            changes = {"rationale": scrub(row.rationale), "entered_by": row.entered_by and TYPIST}
        elif isinstance(row, Override):
            changes = {"reason": scrub(row.reason), "group": scrub(row.group)[:200]}
        else:
            return row
        return row.model_copy(update={**changes, "panelist": letters.get(row.panelist, row.panelist)})

    panel = sorted(snapshot.rows(PanelistRow), key=lambda row: (len(letters[row.name]), letters[row.name]))
    rest = (row for table, rows in snapshot.tables.items() if table != PanelistRow.table for row in rows)
    return Snapshot.of(scrubbed(snapshot.study, scrub), map(hidden, (*panel, *rest)))


def scrubbed(study: StudyInfo, scrub: Callable[[str], str]) -> StudyInfo:
    return study.model_copy(update={key: scrub(getattr(study, key)) for key in ("purpose", "origin")})


def scrubber(letters: Mapping[str, str]) -> Callable[[str], str]:
    """Replaces a full name, and any capitalised word of a name that only one panelist has, with the letter."""
    whole = {name.casefold(): letter for name, letter in letters.items() if len(name) > 2 and name != letter}
    words = [(word, letter) for name, letter in letters.items() for word in set(re.findall(r"[^\W\d_]{3,}", name))]
    counts = Counter(word for word, _ in words)
    parts = {word: letter for word, letter in words if counts[word] == 1 and word.istitle()}
    if not whole:
        return str
    names = sorted((name for name in letters if name.casefold() in whole), key=len, reverse=True)
    pattern = re.compile(rf"(?<!\w)(?:(?i:{'|'.join(map(re.escape, names))})|{'|'.join(parts) or '(?!)'})(?!\w)")

    def letter(found: re.Match[str]) -> str:
        return whole.get(found[0].casefold()) or parts.get(found[0], "a panelist")

    return lambda text: pattern.sub(letter, text)
