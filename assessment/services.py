"""Starting and stopping runs, and what a page needs to know about them."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from assessment.engine import obstacles
from assessment.masking import masking_record
from assessment.models import Run
from assessment.tasks import dispatch
from elicitation.anonymity.letters import for_readers
from elicitation.history import note
from elicitation.models import Study
from elicitation.storage import judgements_of, locked, snapshot_with
from elicitation.tables import Snapshot
from elicitation.tables.problems import refuse
from elicitation.tables.rows.settings import StudyInfo


def start_run(study: Study, started_by: str, options: Mapping[str, Any] | None = None) -> Run:
    """Queue a run of the study as it is now. `options` may set `samples` and `seed`."""
    with locked(study):
        # Judgements are only added, and under this lock, so the last id fixes which ones the run sees.
        last = judgements_of(study).aggregate(last=Max("id"))["last"] or 0
    settings = StudyInfo.parse({**study.settings, **(options or {})})
    written = snapshot_with(study, judgements_of(study).filter(id__lte=last))
    snapshot = _with_sampling(for_readers(written), settings)
    refuse(obstacles(snapshot))
    text = snapshot.to_json()
    revision = study.revision  # taking the lock again may bring a later one
    masking = masking_record(written)
    with locked(study):
        last_number = study.runs.aggregate(last=Max("number"))["last"] or 0
        run = Run.objects.create(
            study=study,
            number=last_number + 1,
            started_by=started_by,
            snapshot=text,
            snapshot_sha256=hashlib.sha256(text.encode()).hexdigest(),
            masking=masking,
            samples=settings.samples,
            seed=settings.seed,
            revision=revision,
            last_judgement=last,
            heartbeat=timezone.now(),
        )
        note(study, f"Started run {run.number}")
        transaction.on_commit(partial(dispatch, run.pk))
    return run


def _with_sampling(snapshot: Snapshot, settings: StudyInfo) -> Snapshot:
    """The snapshot carries the samples and the seed, so that it alone reproduces the run."""
    study = snapshot.study.model_copy(update={"samples": settings.samples, "seed": settings.seed})
    return replace(snapshot, study=study)


def cancel_run(run: Run) -> None:
    """Whoever is computing it stops at their next report of progress."""
    if Run.objects.filter(pk=run.pk, state__in=Run.ACTIVE).update(state=Run.State.CANCELLED, finished=timezone.now()):
        note(run.study, f"Cancelled run {run.number}")
    run.refresh_from_db(fields=["state", "finished"])


def newer_answers(run: Run) -> int:
    """How many answers have been given, changed or withdrawn since the run started."""
    newer = judgements_of(run.study).filter(id__gt=run.last_judgement)
    return newer.order_by().values("panelist", "table", "subject", "second_subject").distinct().count()


def setup_changed(run: Run) -> bool:
    return run.revision != run.study.revision
