"""A study with letters in place of its panelists' names."""

import random
from collections.abc import Collection, Mapping, Sequence
from itertools import chain, islice, product
from string import ascii_uppercase

from elicitation.anonymity.masker import Masker
from elicitation.anonymity.texts import LONGEST_LINE, masked, shared_rows, shortened
from elicitation.tables.rows import JudgementRow, Row
from elicitation.tables.rows.masking import MASKING_TABLES
from elicitation.tables.rows.overrides import Override
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.snapshot import Snapshot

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


def for_readers(snapshot: Snapshot) -> Snapshot:
    """What runs and reports are made from: without addresses, and with letters if the study promises anonymity."""
    if snapshot.study.anonymous:
        return lettered(snapshot, letters_of(snapshot))
    if any(snapshot.rows(kind) for kind in MASKING_TABLES):
        snapshot = Snapshot.of(snapshot.study, shared_rows(snapshot))
    if any(row.email for row in snapshot.rows(PanelistRow)):
        snapshot = snapshot.blanked(PanelistRow, email="")
    return snapshot.with_judgements(
        row.model_copy(update={"entered_by": TYPIST}) if "@" in row.entered_by else row for row in snapshot.judgements()
    )


def masker_for(snapshot: Snapshot) -> Masker:
    rows: list[Row] = list(snapshot.rows(PanelistRow))
    for kind in MASKING_TABLES:
        rows += snapshot.rows(kind)
    return Masker(rows)


def lettered(snapshot: Snapshot, letters: Mapping[str, str]) -> Snapshot:
    """Also sorts the panel by letter, drops addresses and typists, and masks names in what people wrote."""
    masker = masker_for(snapshot)
    groups = _group_names(snapshot.rows(Override), masker)

    def hidden(row: Row) -> Row:
        if isinstance(row, PanelistRow):
            return row.model_copy(update={"name": letters[row.name], "letter": letters[row.name], "email": ""})
        if isinstance(row, JudgementRow):
            changes = {"entered_by": row.entered_by and TYPIST}
        elif isinstance(row, Override):
            changes = {"group": groups[row.group]}
        else:
            return masked(row, masker)
        return masked(row, masker).model_copy(update={**changes, "panelist": letters.get(row.panelist, row.panelist)})

    panel = sorted(snapshot.rows(PanelistRow), key=lambda row: (len(letters[row.name]), letters[row.name]))
    rest = (row for row in shared_rows(snapshot) if not isinstance(row, PanelistRow))
    return Snapshot.of(masked(snapshot.study, masker), map(hidden, (*panel, *rest)))


def _group_names(overrides: Sequence[Override], masker: Masker) -> dict[str, str]:
    """Outliers are pooled by their group's name, so groups named after two people must still differ when masked."""
    shown = {row.group: shortened(masker.mask(row.group), LONGEST_LINE) for row in overrides}
    taken = {group for group, name in shown.items() if name == group}
    for group, name in shown.items():
        if name == group:
            continue
        number = 1
        while shown[group] in taken:
            number += 1
            suffix = f" ({number})"
            shown[group] = shortened(name, LONGEST_LINE - len(suffix)) + suffix
        taken.add(shown[group])
    return shown
