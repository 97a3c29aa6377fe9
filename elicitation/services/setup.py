"""Changing set-up rows. Each change is made, checked against the whole study, and undone if it breaks anything."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import Max

from elicitation import history
from elicitation.errors import NotFoundError
from elicitation.models import Item, Study
from elicitation.services.amendments import NEEDS_CONFIRMING, Treatment, amend, changed_items
from elicitation.services.consistency import Locate, check_change, unnumbered
from elicitation.storage import locked, revise, setup_of
from elicitation.tables import InputError
from elicitation.tables.rows import Row
from elicitation.tables.snapshot import Index
from elicitation.text.wording import counted, listing, plural

_MAX_NOTED = 200


def add_rows(
    study: Study,
    rows: Sequence[Row],
    locate: Locate = unnumbered,
    replace: bool = False,
    whole: type[Row] | None = None,
    withdraw: bool = False,
    treatment: Treatment | None = NEEDS_CONFIRMING,
) -> list[int]:
    """Append rows and return their ids. With `replace`, a row takes the place of one with the same key.

    `whole` names a table that they replace altogether, so that its other rows are removed. Removing answered ones
    needs `withdraw`.
    """
    with locked(study):
        setup = setup_of(study)
        index = Index([*setup.rows.values(), *rows])
        rows = [index.respelled(row) for row in rows]
        existing = {(row.table, *row.key): pk for pk, row in setup.rows.items() if row.key} if replace else {}
        start = (study.items.aggregate(last=Max("position"))["last"] or 0) + 1
        items = [
            Item(
                existing.pop((row.table, *row.key), None), study=study, table=row.table, position=at, cells=row.cells()
            )
            for at, row in enumerate(rows, start)
        ]
        for item in (replacing := [item for item in items if item.pk])[:_MAX_NOTED]:
            if changed := history.changes((old := setup.rows[item.pk]).cells(), item.cells):
                history.note(study, f"Changed {old.noun} {old.label}: {changed}")
        Item.objects.bulk_update(replacing, ["cells"], batch_size=500)
        Item.objects.bulk_create([item for item in items if not item.pk], batch_size=2000)
        gone = sorted(set(setup.table(whole)) - {item.pk for item in items}) if whole else []
        if whole and gone:
            for batch in range(0, len(gone), 2000):
                Item.objects.filter(pk__in=gone[batch : batch + 2000]).update(removed=True)
            labels = listing([setup.rows[pk].label for pk in gone], limit=20)
            revise(study, f"Removed {counted(len(gone), whole.noun)}: {labels}")
        if rows:
            revise(study, f"Saved {counted(len(rows), rows[0].noun)}: {listing([row.label for row in rows], limit=20)}")
        lost = {} if withdraw else {pk: setup.rows[pk] for pk in gone}
        check_change(study, setup, [item.pk for item in items], locate, withdraw, treatment, lost)
        return [item.pk for item in items]


def change_row(
    study: Study,
    pk: int,
    changes: Mapping[str, Any],
    withdraw: bool = False,
    treatment: Treatment | None = NEEDS_CONFIRMING,
) -> None:
    """A new code carries over to every row that uses the old one."""
    with locked(study):
        before, old = setup_of(study), _row(study, pk)
        new = setup_of(study).snapshot.index.respelled(old.parse({**old.cells(), **changes}))
        if new.own_code != old.own_code:
            if new.own_code in setup_of(study).snapshot.index.rows[new.table]:
                raise InputError.of(f"The {new.noun} “{new.label}” already exists.", column=new.key_columns[0])
            rename_references(study, old.table, old.own_code, new.own_code)
        Item.objects.filter(pk=pk).update(cells=new.cells())
        if changed := history.changes(old.cells(), new.cells()):
            revise(study, f"Changed {old.noun} {old.label}: {changed}")
        check_change(study, before, [pk], withdraw=withdraw, treatment=treatment)


def remove_row(study: Study, pk: int) -> None:
    with locked(study):
        before, row = setup_of(study), _row(study, pk)
        remove_dependants(study, row.table, row.own_code, pk)
        Item.objects.filter(pk=pk).update(removed=True)
        revise(study, f"Removed {row.noun} {row.label}")
        check_change(study, before)


def reorder(study: Study, kind: type[Row], order: Sequence[int]) -> None:
    with locked(study):
        before = setup_of(study)
        present = list(before.table(kind))
        if sorted(order) != sorted(present):
            raise InputError.of(f"List the id of each of the {len(present)} {plural(kind.noun)} exactly once.")
        items = [Item(pk, position=position) for position, pk in enumerate(order)]
        Item.objects.bulk_update(items, ["position"], batch_size=500)
        revise(study, f"Reordered the {plural(kind.noun)}")
        amend(study, before, changed_items(study, before), NEEDS_CONFIRMING)


def move_row(study: Study, pk: int, steps: int) -> None:
    with locked(study):
        kind = type(_row(study, pk))
        order = list(setup_of(study).table(kind))
        place = max(order.index(pk) + steps, 0)
        order.remove(pk)
        order.insert(place, pk)
        reorder(study, kind, order)


def rename_references(study: Study, table: str, old: str, new: str) -> None:
    """In removed rows too, so that they can still be restored."""
    removed = {item.pk: item.row for item in study.items.filter(removed=True) if item.row.uses(table, old)}
    users = _users(study, table, old) | removed
    items = [Item(pk, cells=row.renamed(table, old, new).cells()) for pk, row in users.items()]
    Item.objects.bulk_update(items, ["cells"], batch_size=500)


def remove_dependants(study: Study, table: str, code: str, pk: int) -> None:
    """Rows that only say something about this one go with it. Any other use blocks the removal."""
    users = _users(study, table, code)
    blocking = [
        f"{row.noun} {row.label}"
        for row in users.values()
        if not any(row.refers.get(column) == table for column in row.key_columns)
    ]
    if blocking:
        raise InputError.of(f"{code} cannot be removed while it is used by {listing(blocking, limit=6)}.")
    Item.objects.filter(pk__in=list(users)).update(removed=True, removed_with=f"{table}:{pk}")


def _row(study: Study, pk: int) -> Row:
    if (row := setup_of(study).rows.get(pk)) is None:
        raise NotFoundError
    return row


def _users(study: Study, table: str, code: str) -> dict[int, Row]:
    rows = setup_of(study).rows.items()
    return {pk: row for pk, row in rows if row.uses(table, code)}
