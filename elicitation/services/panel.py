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
from elicitation.tables import InputError, Problem, Snapshot
from elicitation.tables.checks import problems_of
from elicitation.tables.problems import refuse
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.text.wording import listing


def add_panelists(study: Study, rows: Sequence[PanelistRow]) -> list[Panelist]:
    """Add them all or none, each with a link and a letter."""
    with locked(study):
        snapshot = setup_of(study).snapshot
        whole = snapshot.of(snapshot.study, [*snapshot.rows(PanelistRow), *rows])
        refuse(_problems_of_panel(whole))
        panelists = Panelist.objects.bulk_create(new_panelists(study, rows))
        revise(study, f"Added to the panel: {listing([row.name for row in rows])}")
    return panelists


def new_panelists(study: Study, rows: Sequence[PanelistRow]) -> list[Panelist]:
    """Unsaved, each with a link and a letter. Without anonymity, a name that is a letter stays that letter."""
    taken = set(study.panelists.values_list("letter", flat=True)) - {""}
    letters = _letters_asked_for(study, rows, taken)
    names = set(study.panelists.values_list("name", flat=True)) | {row.name for row in rows}
    drawn = iter(draw_letters(len(rows) - len(letters), taken | set(letters.values()), names))
    panelists = []
    for row in rows:
        letter = letters.get(row.name) or next(drawn)
        panelist = Panelist(study=study, name=row.name, letter=letter, details=_details(row))
        panelist.issue()
        panelists.append(panelist)
    return panelists


def _letters_asked_for(study: Study, rows: Sequence[PanelistRow], taken: set[str]) -> dict[str, str]:
    """By name, the free letters that rows state or are named after. A stated letter has the first claim."""
    claims = [(row.name, row.letter) for row in rows if row.letter]
    if not study.info.anonymous:
        claims += [(row.name, row.name) for row in rows if not row.letter and re.fullmatch("[A-Z]", row.name)]
    letters: dict[str, str] = {}
    for name, letter in claims:
        if letter not in taken and letter not in letters.values():
            letters[name] = letter
    return letters


def redraw_letters(study: Study) -> None:
    """Give everyone a random letter, so that one known from before the promise of anonymity tells nothing."""
    panel = list(study.panelists.exclude(name=AGREED))
    letters = draw_letters(len(panel), names={panelist.name for panelist in panel})
    for panelist, letter in zip(panel, letters, strict=True):
        panelist.letter = letter
    Panelist.objects.bulk_update(panel, ["letter"])


def change_panelist(panelist: Panelist, changes: Mapping[str, Any]) -> None:
    """Change the given cells. A new name carries over to every row that uses the old one."""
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
        refuse([*row.check(snapshot), *_problems_of_panel(snapshot)])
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
    """The stand-in panelist who holds the group's agreed answers."""
    return study.panelists.get(name=AGREED)


def _details(row: PanelistRow) -> dict[str, Any]:
    return {column: cell for column, cell in row.cells().items() if column != "name"}


def _problems_of_panel(snapshot: Snapshot) -> list[Problem]:
    return [problem for _, problem in problems_of(snapshot, [PanelistRow.table])]
