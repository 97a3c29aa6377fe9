"""Panelists and their personal links."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from elicitation import history
from elicitation.anonymity.letters import draw_letters
from elicitation.models import Panelist, Study
from elicitation.services.masking import keep_former_names
from elicitation.services.setup import remove_dependants, rename_references
from elicitation.storage import locked, revise, setup_of
from elicitation.tables import InputError
from elicitation.tables.checks import problems_of
from elicitation.tables.problems import refuse
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.text.wording import listing


def add_panelists(study: Study, rows: Sequence[PanelistRow]) -> list[Panelist]:
    with locked(study):
        snapshot = setup_of(study).snapshot
        whole = snapshot.of(snapshot.study, [*snapshot.rows(PanelistRow), *rows])
        refuse(problem for _, problem in problems_of(whole, [PanelistRow.table]))
        panelists = Panelist.objects.bulk_create(new_panelists(study, rows))
        revise(study, f"Added to the panel: {listing([row.name for row in rows])}")
    return panelists


def new_panelists(study: Study, rows: Sequence[PanelistRow]) -> list[Panelist]:
    """Unsaved, each with a link and a letter. Without anonymity, a name that is a letter stays that letter."""
    taken = set(study.panelists.values_list("letter", flat=True)) - {""}
    letters = {}
    for row in sorted(rows, key=lambda row: not row.letter):
        wanted = row.letter or (row.name if re.fullmatch("[A-Z]", row.name) and not study.info.anonymous else "")
        if wanted and wanted not in taken:
            letters[row.name] = wanted
            taken.add(wanted)
    names = {*study.panelists.values_list("name", flat=True), *(row.name for row in rows)}
    drawn = iter(draw_letters(len(rows) - len(letters), taken, names))
    panelists = [
        Panelist(study=study, name=row.name, letter=letters.get(row.name) or next(drawn), details=_details(row))
        for row in rows
    ]
    for panelist in panelists:
        panelist.issue()
    return panelists


def redraw_letters(study: Study) -> None:
    panel = list(study.panelists.exclude(name=AGREED))
    for panelist, letter in zip(panel, draw_letters(len(panel), names={each.name for each in panel}), strict=True):
        panelist.letter = letter
    Panelist.objects.bulk_update(panel, ["letter"])


def change_panelist(panelist: Panelist, changes: Mapping[str, Any]) -> None:
    study = panelist.study
    with locked(study):
        old = Panelist.objects.get(pk=panelist.pk).row
        row = PanelistRow.parse({**old.cells(), **changes})
        if row.letter not in (old.letter, panelist.letter):
            raise InputError.of("A letter cannot be changed, because others have come to know it.", column="letter")
        rename_references(study, PanelistRow.table, old.name, row.name)
        Panelist.objects.filter(pk=panelist.pk).update(name=row.name, details=_details(row))
        keep_former_names(study, old, row)
        revise(study, f"Changed panelist {old.name}: {history.changes(old.cells(), row.cells()) or 'nothing'}")
        snapshot = setup_of(study).snapshot
        refuse([*row.check(snapshot), *(problem for _, problem in problems_of(snapshot, [PanelistRow.table]))])
    panelist.refresh_from_db(fields=["name", "details"])


def remove_panelist(panelist: Panelist) -> None:
    """Their link opens nothing until they are restored."""
    with locked(panelist.study):
        remove_dependants(panelist.study, PanelistRow.table, panelist.name, panelist.pk)
        panelist.removed = True
        panelist.save(update_fields=["removed"])
        keep_former_names(panelist.study, Panelist.objects.get(pk=panelist.pk).row)
        revise(panelist.study, f"Removed panelist {panelist}")


def renew_link(panelist: Panelist) -> None:
    """The old link stops working. Answers stay."""
    panelist.issue()
    panelist.save(update_fields=["token_seed", "token_hash"])
    history.note(panelist.study, f"Renewed the link of {panelist}")


def revoke_link(panelist: Panelist) -> None:
    panelist.revoke()
    panelist.save(update_fields=["token_seed", "token_hash"])
    history.note(panelist.study, f"Revoked the link of {panelist}")


def agreed_seat(study: Study) -> Panelist:
    return study.panelists.get(name=AGREED)


def _details(row: PanelistRow) -> dict[str, Any]:
    return {column: cell for column, cell in row.cells().items() if column != "name"}
