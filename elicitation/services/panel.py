"""Panelists and their personal links."""

from collections.abc import Sequence

from elicitation.models import Panelist, Study
from elicitation.services.setup import remove_dependants, rename_references
from elicitation.storage import locked, revise, setup_of
from elicitation.tables.checks import problems_of
from elicitation.tables.problems import refuse
from elicitation.tables.rows import AGREED
from elicitation.tables.study import PanelistRow


def add_panelists(study: Study, rows: Sequence[PanelistRow]) -> list[Panelist]:
    panelists = [Panelist(study=study, name=row.name) for row in rows]
    for panelist in panelists:
        panelist.issue()
    with locked(study):
        Panelist.objects.bulk_create(panelists)
        _revise_and_check(study, rows)
    return panelists


def change_panelist(panelist: Panelist, row: PanelistRow) -> None:
    with locked(panelist.study):
        panelist.refresh_from_db(fields=["name"])
        rename_references(panelist.study, PanelistRow.table, panelist.name, row.name)
        Panelist.objects.filter(pk=panelist.pk).update(name=row.name)
        _revise_and_check(panelist.study, [row])
    panelist.refresh_from_db()


def remove_panelist(panelist: Panelist) -> None:
    with locked(panelist.study):
        remove_dependants(panelist.study, PanelistRow.table, panelist.name)
        panelist.removed = True
        panelist.save(update_fields=["removed"])
        revoke_link(panelist)
        revise(panelist.study)


def renew_link(panelist: Panelist) -> None:
    """The old link stops working. Answers stay."""
    panelist.issue()
    panelist.save(update_fields=["token_seed", "token_hash"])


def revoke_link(panelist: Panelist) -> None:
    panelist.revoke()
    panelist.save(update_fields=["token_seed", "token_hash"])


def agreed_seat(study: Study) -> Panelist:
    return study.panelists.get(name=AGREED)


def _revise_and_check(study: Study, rows: Sequence[PanelistRow]) -> None:
    revise(study)
    snapshot = setup_of(study).snapshot
    refuse(problem for row in rows for problem in row.check(snapshot))
    refuse(problem for _, problem in problems_of(snapshot, [PanelistRow.table]))
