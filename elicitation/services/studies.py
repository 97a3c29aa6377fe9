"""Creating, importing, changing and deleting whole studies."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils import timezone

from accounts.models import User
from elicitation import history
from elicitation.errors import NotFoundError
from elicitation.models import Item, Judgement, Membership, Panelist, Role, Study, Upload
from elicitation.services.amendments import NEEDS_CONFIRMING, Treatment
from elicitation.services.consistency import check_change
from elicitation.services.panel import new_panelists, redraw_letters
from elicitation.storage import locked, revise, setup_of
from elicitation.tables import InputError, Reading, Snapshot, read_files
from elicitation.tables.files import File, check_size
from elicitation.tables.problems import refuse
from elicitation.tables.registry import SETUP
from elicitation.tables.result_keys import lead_result_problems
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.fields import is_blank
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.settings import StudyInfo


def create_study(user: User, cells: Mapping[str, Any]) -> Study:
    """An empty study with these settings, and the user as its facilitator."""
    snapshot = Snapshot.of(_settings(cells), [])
    refuse(lead_result_problems(snapshot))
    return import_study(user, snapshot)


def change_settings(
    study: Study, changes: Mapping[str, Any], withdraw: bool = False, treatment: Treatment | None = NEEDS_CONFIRMING
) -> None:
    """Change the given settings. `withdraw` and `treatment` are as in `check_change`."""
    with locked(study):
        before = setup_of(study)
        old = study.info
        new = _settings({**study.settings, **changes})
        if old.anonymous and not new.anonymous and _anyone_has_answered(study):
            message = "Panelists have answered under the promise of anonymity, so it cannot be withdrawn."
            raise InputError.of(message, column="anonymous")
        refuse(lead_result_problems(replace(before.snapshot, study=new)))
        study.settings = new.cells()
        if new.anonymous and not old.anonymous:
            redraw_letters(study)
        if changed := history.changes(old.cells(), new.cells()):
            revise(study, f"Changed the settings: {changed}")
        check_change(study, before, withdraw=withdraw, treatment=treatment)


def delete_study(study: Study) -> None:
    """Put the study in the bin. Nobody can open it there, and its links open nothing."""
    with locked(study):
        study.deleted = timezone.now()
        study.save()
        history.note(study, "Put the study in the bin")


@transaction.atomic
def import_study(user: User, snapshot: Snapshot) -> Study:
    """Store a snapshot as a new study, in the last round that it has answers for, with the user as its facilitator."""
    study = Study.objects.create(settings=snapshot.study.cells(), round=max(snapshot.rounds, default=1))
    Membership.objects.create(study=study, user=user, role=Role.FACILITATOR)
    study.visitor = str(user)
    history.note(study, "Imported the study" if snapshot.tables else "Created the study")
    panel = _store_panel(study, snapshot)
    _store_items(study, snapshot)
    setup = setup_of(study)
    judgements = [setup.judgement(panel[row.panelist], row) for row in snapshot.judgements()]
    Judgement.objects.bulk_create(judgements, batch_size=2000)
    return study


def _store_panel(study: Study, snapshot: Snapshot) -> dict[str, Panelist]:
    panel = {panelist.name: panelist for panelist in new_panelists(study, snapshot.rows(PanelistRow))}
    panel[AGREED] = Panelist(study=study, name=AGREED)
    Panelist.objects.bulk_create(panel.values())
    return panel


def _store_items(study: Study, snapshot: Snapshot) -> None:
    items = []
    for table, kind in SETUP.items():
        for position, row in enumerate(snapshot.rows(kind)):
            items.append(Item(study=study, table=table, position=position, cells=row.cells()))
    Item.objects.bulk_create(items, batch_size=2000)


def uploaded(files: Sequence[UploadedFile]) -> list[File]:
    """A request's files, read into memory unless they are too large together."""
    check_size(sum(file.size or 0 for file in files))
    return [File(file.name or "", file.read()) for file in files]


def read_upload(files: Sequence[UploadedFile]) -> Reading:
    """Read and check a study's files. Nothing is stored."""
    if not files:
        raise InputError.of("No file was sent. Choose one or more files.")
    return read_files(uploaded(files))


def hold_upload(user: User, reading: Reading) -> Upload:
    """Keep what was read until the user confirms it. Uploads older than a day are cleared away."""
    Upload.objects.filter(created__lt=timezone.now() - timedelta(days=1)).delete()
    return Upload.objects.create(user=user, snapshot=reading.snapshot.to_json(), notes=list(reading.notes))


def confirm_upload(upload: Upload) -> Study:
    """Turn a held upload into a study, once."""
    snapshot = Snapshot.from_json(upload.snapshot)
    with transaction.atomic():
        deleted, _ = Upload.objects.filter(pk=upload.pk).delete()
        if not deleted:  # a second click
            raise NotFoundError
        return import_study(upload.user, snapshot)


def _settings(cells: Mapping[str, Any]) -> StudyInfo:
    if is_blank(cells.get("title")):
        raise InputError.of("Give the study a title.", column="title")
    return StudyInfo.parse(cells)


def _anyone_has_answered(study: Study) -> bool:
    return Judgement.objects.filter(panelist__in=study.panelists.exclude(name=AGREED)).exists()
