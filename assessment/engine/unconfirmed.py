"""Warnings about answers that were given to an earlier form of their item."""

from collections.abc import Iterable

from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED, JudgementRow
from elicitation.text.wording import listing

# This many items get a note each. The rest share one.
_ITEMS_DESCRIBED = 3


def unconfirmed_notes(snapshot: Snapshot) -> list[str]:
    """Notes on the unconfirmed answers that count, and then on those that a later round has superseded."""
    counting = _by_item(snapshot.unconfirmed())
    items = list(counting)
    notes = [_note_on(item, counting[item]) for item in items[:_ITEMS_DESCRIBED]]
    if others := items[_ITEMS_DESCRIBED:]:
        notes.append(f"There are also unconfirmed answers on {listing(others, limit=12)}. They are used as they stand.")

    in_any_round = _by_item(row for row in snapshot.judgements() if row.unconfirmed)
    superseded = [item for item in in_any_round if item not in counting]
    if superseded:
        notes.append(
            f"Answers from earlier rounds on {listing(superseded, limit=12)} were given before a change to the item, "
            "so movement between the rounds may reflect that change."
        )
    return notes


def _by_item(rows: Iterable[JudgementRow]) -> dict[str, list[JudgementRow]]:
    by_item: dict[str, list[JudgementRow]] = {}
    for row in rows:
        item = " / ".join(row.subject) or row.noun
        by_item.setdefault(item, []).append(row)
    return by_item


def _note_on(item: str, rows: list[JudgementRow]) -> str:
    who = listing([_author(row) for row in rows], limit=8)
    if len(rows) == 1:
        opening = f"An answer on {item} is unconfirmed ({who}), because the item changed after it was given."
        closing = f"It is used as it stands, so results that rest on {item} may be wrong."
    else:
        opening = f"{len(rows)} answers on {item} are unconfirmed ({who}), because the item changed afterwards."
        closing = f"They are used as they stand, so results that rest on {item} may be wrong."

    # What changed is told only if it is the same for all the answers.
    amendment = rows[0].amendment
    if amendment and all(row.amendment == amendment for row in rows):
        return f"{opening} {amendment} {closing}"
    return f"{opening} {closing}"


def _author(row: JudgementRow) -> str:
    return "the agreed answer" if row.panelist == AGREED else row.panelist
