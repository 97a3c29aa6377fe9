"""Bringing back what was deleted or removed, and emptying the bin."""

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from elicitation.history import note
from elicitation.models import Item, Judgement, Panelist, Study
from elicitation.services.consistency import check_change
from elicitation.services.masking import drop_former_names
from elicitation.services.setup import removal_tag
from elicitation.storage import locked, revise, setup_of
from elicitation.tables import InputError
from elicitation.tables.rows.panelists import PanelistRow


def restore_study(study: Study) -> None:
    with locked(study):
        study.deleted = None
        study.save()
        note(study, "Restored the study from the bin")


def empty_bin() -> None:
    """Destroy the studies whose time in the bin is up."""
    expired = Study.objects.filter(deleted__lt=timezone.now() - Study.KEPT_IN_BIN)
    for study in expired:
        destroy_study(study)


def destroy_study(study: Study) -> None:
    """With its answers, runs and reports. This cannot be undone."""
    with transaction.atomic():
        # On their own first, because Django would load them all to follow the cascade.
        Judgement.objects.filter(panelist__study=study).delete()
        study.delete()


def removed_rows(study: Study) -> QuerySet[Item]:
    """Without those that will come back with their subject."""
    return study.items.filter(removed=True, removed_with="").order_by("table", "position", "id")


def removed_panelists(study: Study) -> QuerySet[Panelist]:
    return study.panelists.filter(removed=True)


def restore_row(study: Study, item: Item, withdraw: bool = False) -> None:
    """The answers about it count again. With `withdraw`, those that have become impossible are withdrawn."""
    with locked(study):
        item.refresh_from_db()
        before = setup_of(study)
        row = item.row
        if not item.removed:
            return
        if row.own_code and (row.table, row.own_code) in before.ids:
            raise InputError.of(
                f"Another {row.noun} is now called {row.label}. Give that one another code, then restore this one."
            )
        Item.objects.filter(pk=item.pk).update(removed=False)
        revise(study, f"Restored {row.noun} {row.label}")
        _restore_dependants(study, row.table, item.pk)
        check_change(study, before, withdraw=withdraw)


def restore_panelist(study: Study, panelist: Panelist, withdraw: bool = False) -> None:
    """Their answers count again, and their link works again unless it was revoked."""
    with locked(study):
        panelist.refresh_from_db()
        before = setup_of(study)
        if not panelist.removed:
            return
        if panelist.name.casefold() in {name.casefold() for name in before.snapshot.panelists}:
            raise InputError.of(f"Another panelist is now called {panelist}. Rename them, then restore this one.")
        panelist.removed = False
        panelist.save(update_fields=["removed"])
        drop_former_names(study, panelist.row)
        revise(study, f"Restored panelist {panelist}")
        _restore_dependants(study, PanelistRow.table, panelist.pk)
        check_change(study, before, withdraw=withdraw)


def _restore_dependants(study: Study, table: str, pk: int) -> None:
    """One that also needs another removed row stays removed, and can be restored on its own later."""
    dependants = list(study.items.filter(removed=True, removed_with=removal_tag(table, pk)))
    codes = setup_of(study).snapshot.index.rows
    for item in dependants:
        item.removed = not all(code in codes[target] for _, target, code in item.row.references())
        item.removed_with = ""
    Item.objects.bulk_update(dependants, ["removed", "removed_with"], batch_size=500)
    revise(study, None)
