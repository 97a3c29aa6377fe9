"""The facilitator's decisions on what is masked, and the names that stay masked after they leave the panel."""

from elicitation.models import Item, Study
from elicitation.storage import locked, next_position, revise, setup_of
from elicitation.tables.problems import refuse
from elicitation.tables.rows import Row
from elicitation.tables.rows.masking import FormerName, MaskedWord, RestoredWord
from elicitation.tables.rows.panelists import PanelistRow


def restore_word(study: Study, row: RestoredWord) -> None:
    """Unmask one occurrence of a word that looks like a name and is not one."""
    with locked(study):
        refuse(row.check(setup_of(study).snapshot))
        if _add(study, row):
            revise(study, f"Restored {row.label}")


def mask_again(study: Study, row: RestoredWord) -> None:
    """Undo `restore_word`."""
    with locked(study):
        if _remove(study, row):
            revise(study, f"Masked {row.label} again")


def mask_word(study: Study, row: MaskedWord) -> None:
    """Mask a word in all of the study's texts."""
    with locked(study):
        refuse(row.check(setup_of(study).snapshot))
        if _add(study, row):
            revise(study, f"Masked “{row.word}” everywhere")


def stop_masking(study: Study, row: MaskedWord) -> None:
    """Undo `mask_word`."""
    with locked(study):
        if _remove(study, row):
            revise(study, f"Stopped masking “{row.word}”")


def keep_former_names(study: Study, old: PanelistRow, new: PanelistRow | None = None) -> None:
    """Call under the lock and before `revise`, when a panelist is changed or, without `new`, removed."""
    kept = {new.name, new.email} if new else set()
    for name in (old.name, old.email):
        if name and name not in kept:
            _add(study, FormerName(name=name))


def drop_former_names(study: Study, returned: PanelistRow) -> None:
    """Call under the lock and before `revise`, when a panelist is restored."""
    for name in (returned.name, returned.email):
        if name:
            _remove(study, FormerName(name=name))


def _add(study: Study, row: Row) -> bool:
    """False if it was there already, as after a second click."""
    if _stored(study, row):
        return False
    Item.objects.create(study=study, table=row.table, position=next_position(study), cells=row.cells())
    return True


def _remove(study: Study, row: Row) -> bool:
    # Deleted outright: no answer hangs on a decision, and the history has it.
    deleted, _ = Item.objects.filter(pk__in=_stored(study, row)).delete()
    return deleted > 0


def _stored(study: Study, row: Row) -> list[int]:
    return [item.pk for item in study.items.filter(table=row.table, removed=False) if item.row.key == row.key]
