"""A study with letters in place of its panelists' names."""

import random
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice, product
from string import ascii_uppercase

from elicitation.anonymity.masker import Masker
from elicitation.anonymity.texts import masked, shared_rows, shortened
from elicitation.tables.rows import JudgementRow, Row
from elicitation.tables.rows.adopted_fits import AdoptedFit
from elicitation.tables.rows.fields import LONGEST_LINE
from elicitation.tables.rows.masking import MASKING_TABLES
from elicitation.tables.rows.overrides import Override
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.snapshot import Snapshot

# Stands for whoever typed an answer on a panelist's behalf.
TYPIST = "A facilitator"


def draw_letters(count: int, taken: Collection[str] = (), names: Collection[str] = ()) -> list[str]:
    """Unused letters in random order, so that they follow neither the names nor who was added first.

    None is one of the `names`, or a panelist called B could be confused with the one whose letter is B.
    """
    free = (letters for letters in _all_letters() if letters not in taken and letters not in names)
    # A whole panel gets the first letters, shuffled. Adding panelists one at a time must not give A, B, C in turn.
    is_whole_panel = count > 1 and not taken
    choices = count if is_whole_panel else max(count, len(ascii_uppercase) - len(taken), 3)
    return random.SystemRandom().sample(list(islice(free, choices)), count)


def letters_of(snapshot: Snapshot) -> dict[str, str]:
    """Each panelist's letter. One is drawn for whoever has none."""
    panel = snapshot.rows(PanelistRow)
    taken = {row.letter for row in panel if row.letter}
    without_letter = [row for row in panel if not row.letter]
    drawn = iter(draw_letters(len(without_letter), taken, snapshot.panelists))
    return {row.name: row.letter or next(drawn) for row in panel}


def for_readers(snapshot: Snapshot) -> Snapshot:
    """What runs and reports are made from: without addresses, and with letters if the study promises anonymity."""
    if snapshot.study.anonymous:
        return lettered(snapshot, letters_of(snapshot))
    if any(snapshot.rows(kind) for kind in MASKING_TABLES):
        snapshot = Snapshot.of(snapshot.study, shared_rows(snapshot))
    if any(row.email for row in snapshot.rows(PanelistRow)):
        snapshot = snapshot.blanked(PanelistRow, email="")
    return snapshot.with_judgements(map(_without_typist_address, snapshot.judgements()))


def masker_for(snapshot: Snapshot) -> Masker:
    """A masker that knows the study's panel and its masking tables."""
    rows: list[Row] = list(snapshot.rows(PanelistRow))
    for kind in MASKING_TABLES:
        rows += snapshot.rows(kind)
    return Masker(rows)


def lettered(snapshot: Snapshot, letters: Mapping[str, str]) -> Snapshot:
    """The study with letters in place of names.

    It also sorts the panel by letter, drops addresses and typists, and masks names in what people wrote.
    """
    masker = masker_for(snapshot)
    groups = _group_names(snapshot.rows(Override), masker)
    rows = _lettered_panel(snapshot.rows(PanelistRow), letters)
    for row in shared_rows(snapshot):
        if isinstance(row, PanelistRow):
            continue
        shown = masked(row, masker)
        if isinstance(row, JudgementRow):
            panelist = letters.get(row.panelist, row.panelist)  # the agreed answer has no letter
            typist = TYPIST if row.entered_by else ""
            shown = shown.model_copy(update={"panelist": panelist, "entered_by": typist})
        elif isinstance(row, Override):
            panelist = letters.get(row.panelist, row.panelist)
            shown = shown.model_copy(update={"panelist": panelist, "group": groups[row.group]})
        elif isinstance(row, AdoptedFit) and row.panelist:
            shown = shown.model_copy(update={"panelist": letters[row.panelist]})
        rows.append(shown)
    return Snapshot.of(masked(snapshot.study, masker), rows)


def _all_letters() -> Iterator[str]:
    """A to Z, then AA to ZZ, then AAA to ZZZ."""
    for length in (1, 2, 3):
        for letters in product(ascii_uppercase, repeat=length):
            yield "".join(letters)


def _without_typist_address(row: JudgementRow) -> JudgementRow:
    if "@" in row.entered_by:
        return row.model_copy(update={"entered_by": TYPIST})
    return row


def _lettered_panel(panel: Sequence[PanelistRow], letters: Mapping[str, str]) -> list[Row]:
    """Sorted by letter, because the panel's own order would say who is who."""
    rows = []
    for row in panel:
        letter = letters[row.name]
        rows.append(row.model_copy(update={"name": letter, "letter": letter, "email": ""}))
    rows.sort(key=lambda row: (len(row.letter), row.letter))
    return list(rows)


def _group_names(overrides: Sequence[Override], masker: Masker) -> dict[str, str]:
    """Outliers are pooled by their group's name, so groups named after two people must still differ when masked."""
    masked_names = {row.group: shortened(masker.mask(row.group), LONGEST_LINE) for row in overrides}
    # A group that masking leaves alone keeps its name.
    shown = {group: name for group, name in masked_names.items() if name == group}
    for group, name in masked_names.items():
        if group not in shown:
            shown[group] = _numbered_apart(name, set(shown.values()))
    return shown


def _numbered_apart(name: str, taken: Collection[str]) -> str:
    """The name, with (2), (3) and so on after it if it is taken."""
    candidate = name
    number = 1
    while candidate in taken:
        number += 1
        suffix = f" ({number})"
        candidate = shortened(name, LONGEST_LINE - len(suffix)) + suffix
    return candidate
