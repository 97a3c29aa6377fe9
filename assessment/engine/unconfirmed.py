"""Warnings about answers that were given to an earlier form of their item."""

from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED, JudgementRow
from elicitation.text.wording import listing

_ITEMS_DESCRIBED = 3


def unconfirmed_notes(snapshot: Snapshot) -> list[str]:
    counting = snapshot.unconfirmed()
    by_item: dict[str, list[JudgementRow]] = {}
    for row in counting:
        by_item.setdefault(_item(row), []).append(row)
    items = list(by_item)
    notes = [_described(item, by_item[item]) for item in items[:_ITEMS_DESCRIBED]]
    if others := items[_ITEMS_DESCRIBED:]:
        notes.append(f"There are also unconfirmed answers on {listing(others, limit=12)}. They are used as they stand.")

    every = dict.fromkeys(_item(row) for row in snapshot.judgements() if row.unconfirmed)
    if superseded := [item for item in every if item not in by_item]:
        notes.append(
            f"Answers from earlier rounds on {listing(superseded, limit=12)} were given before a change to the item, "
            "so movement between the rounds may reflect that change."
        )
    return notes


def _item(row: JudgementRow) -> str:
    return " / ".join(row.subject) or row.noun


def _described(item: str, rows: list[JudgementRow]) -> str:
    who = listing(["the agreed answer" if row.panelist == AGREED else row.panelist for row in rows], limit=8)
    if len(rows) == 1:
        opening = f"An answer on {item} is unconfirmed ({who}), because the item changed after it was given."
        closing = f"It is used as it stands, so results that rest on {item} may be wrong."
    else:
        opening = f"{len(rows)} answers on {item} are unconfirmed ({who}), because the item changed afterwards."
        closing = f"They are used as they stand, so results that rest on {item} may be wrong."
    amendments = {row.amendment for row in rows}
    shared = amendments.pop() if len(amendments) == 1 else None
    return " ".join(filter(None, [opening, shared, closing]))
