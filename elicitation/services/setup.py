"""Changing set-up rows. Each change is made, checked against the whole study, and undone if it breaks anything."""

from collections.abc import Mapping, Sequence
from typing import Any

from elicitation import history
from elicitation.errors import or_not_found
from elicitation.models import Item, Study
from elicitation.services.amendments import NEEDS_CONFIRMING, Treatment, amend, changed_items, labels_of
from elicitation.services.consistency import Locate, check_change, unnumbered
from elicitation.services.lead_result import follow_question
from elicitation.storage import Setup, locked, next_position, revise, setup_of
from elicitation.tables import InputError
from elicitation.tables.rows import Row
from elicitation.tables.rows.questions import Question
from elicitation.tables.snapshot import Index
from elicitation.text.wording import counted, listing, plural

# How many replaced rows of one list get a line of their own in the history.
_MAX_NOTED = 200
_BATCH = 2000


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
        before = setup_of(study)
        index = Index([*before.rows.values(), *rows])
        rows = [index.respelled(row) for row in rows]
        ids = _save(study, before, _as_items(study, before, rows, replace))
        removed = _remove_others(study, before, whole, kept=ids) if whole else {}
        if rows:
            revise(study, f"Saved {counted(len(rows), rows[0].noun)}: {labels_of(rows)}")
        check_change(study, before, ids, locate, withdraw, treatment, left_out=None if withdraw else removed)
        return ids


def _as_items(study: Study, before: Setup, rows: Sequence[Row], replace: bool) -> list[Item]:
    """Unsaved. One that replaces a stored row has that row's id, and the others have none."""
    replaceable = {}
    if replace:
        replaceable = {(row.table, row.key): pk for pk, row in before.rows.items() if row.key}
    items = []
    for position, row in enumerate(rows, next_position(study)):
        # A key that is sent twice replaces once. The second row is added, and the check then refuses it.
        pk = replaceable.pop((row.table, row.key), None)
        items.append(Item(pk, study=study, table=row.table, position=position, cells=row.cells()))
    return items


def _save(study: Study, before: Setup, items: Sequence[Item]) -> list[int]:
    """Returns their ids. A replaced row keeps its position."""
    replacing = [item for item in items if item.pk]
    new = [item for item in items if not item.pk]
    for item in replacing[:_MAX_NOTED]:
        old = before.rows[item.pk]
        if changed := history.changes(old.cells(), item.cells):
            history.note(study, f"Changed {old.noun} {old.label}: {changed}")
    Item.objects.bulk_update(replacing, ["cells"], batch_size=500)
    Item.objects.bulk_create(new, batch_size=_BATCH)
    return [item.pk for item in items]


def _remove_others(study: Study, before: Setup, kind: type[Row], kept: Sequence[int]) -> dict[int, Row]:
    """Remove the rest of a table, and return the removed rows by their ids."""
    ids = sorted(set(before.table(kind)) - set(kept))
    for start in range(0, len(ids), _BATCH):
        Item.objects.filter(pk__in=ids[start : start + _BATCH]).update(removed=True)
    removed = {pk: before.rows[pk] for pk in ids}
    if removed:
        revise(study, f"Removed {counted(len(removed), kind.noun)}: {labels_of(list(removed.values()))}")
    return removed


def change_row(
    study: Study,
    pk: int,
    changes: Mapping[str, Any],
    withdraw: bool = False,
    treatment: Treatment | None = NEEDS_CONFIRMING,
) -> None:
    """Change the given cells. A new code carries over to every row that uses the old one."""
    with locked(study):
        before = setup_of(study)
        index = before.snapshot.index
        old = _row(study, pk)
        new = index.respelled(old.parse({**old.cells(), **changes}))
        if new.own_code != old.own_code:
            if new.own_code in index.rows[new.table]:
                raise InputError.of(f"The {new.noun} “{new.label}” already exists.", column=new.key_columns[0])
            rename_references(study, old.table, old.own_code, new.own_code)
            if isinstance(old, Question):
                follow_question(study, old.own_code, new.own_code)
        Item.objects.filter(pk=pk).update(cells=new.cells())
        if changed := history.changes(old.cells(), new.cells()):
            revise(study, f"Changed {old.noun} {old.label}: {changed}")
        check_change(study, before, [pk], withdraw=withdraw, treatment=treatment)


def remove_row(study: Study, pk: int) -> None:
    """The row and the answers about it stop counting, and can be restored."""
    with locked(study):
        before = setup_of(study)
        row = _row(study, pk)
        remove_dependants(study, row.table, row.own_code, pk)
        Item.objects.filter(pk=pk).update(removed=True)
        revise(study, f"Removed {row.noun} {row.label}")
        check_change(study, before)


def reorder(study: Study, kind: type[Row], order: Sequence[int]) -> None:
    """`order` has the id of each row of the table."""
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
    """Move a row down its table, or up with negative `steps`."""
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
    using = _rows_using(study, table, old) | removed
    items = [Item(pk, cells=row.renamed(table, old, new).cells()) for pk, row in using.items()]
    Item.objects.bulk_update(items, ["cells"], batch_size=500)


def remove_dependants(study: Study, table: str, code: str, pk: int) -> None:
    """Rows that only say something about this one go with it. Any other use blocks the removal."""
    using = _rows_using(study, table, code)
    blocking = [f"{row.noun} {row.label}" for row in using.values() if not _is_keyed_by(row, table)]
    if blocking:
        raise InputError.of(f"{code} cannot be removed while it is used by {listing(blocking, limit=6)}.")
    Item.objects.filter(pk__in=list(using)).update(removed=True, removed_with=removal_tag(table, pk))


def removal_tag(table: str, pk: int) -> str:
    """The `Item.removed_with` of the rows that go with this one."""
    return f"{table}:{pk}"


def _is_keyed_by(row: Row, table: str) -> bool:
    return any(row.refers.get(column) == table for column in row.key_columns)


def _row(study: Study, pk: int) -> Row:
    return or_not_found(setup_of(study).rows.get(pk))


def _rows_using(study: Study, table: str, code: str) -> dict[int, Row]:
    rows = setup_of(study).rows.items()
    return {pk: row for pk, row in rows if row.uses(table, code)}
