"""A report's downloads. The quick ones are written at once, and the others by a worker."""

import logging
from functools import partial

from celery import shared_task
from django.db import DatabaseError, transaction
from django.db.models import QuerySet
from django.utils import timezone

from elicitation.errors import NotFoundError
from elicitation.jobs.claims import JobState, claim, exhausted, heartbeat, requeue
from elicitation.jobs.queue import send
from elicitation.storage import locked
from elicitation.tables import InputError
from elicitation.tables.files import File
from publishing.editions import Edition
from publishing.models import Document
from publishing.notices import fingerprint
from reports.downloads import BRIEF_WRITERS, WRITERS, Writer

log = logging.getLogger(__name__)

FORMATS = {
    "pdf": "PDF",
    "docx": "Word",
    "xlsx": "Excel",
    "html": "HTML",
    "json": "JSON",
    "txt": "Text",
    "study": "Study",
}
BRIEF_FORMATS = {"brief-pdf": "Brief as PDF", "brief-docx": "Brief as Word"}
ALL_FORMATS = FORMATS | BRIEF_FORMATS
_QUICK = ("json", "txt")


def file_of(edition: Edition, file_format: str) -> File | None:
    """The download in one of `ALL_FORMATS`, or None while it is being made: ask again."""
    if file_format not in ALL_FORMATS:
        raise NotFoundError
    if file_format in BRIEF_FORMATS and not edition.copy.content.overview.has_brief:
        raise NotFoundError
    stem = str(edition).lower().replace(" ", "-")
    if file_format == "study":
        return File(f"{stem}-study.zip", edition.study_zip())
    name = f"{stem}-brief{_suffix(file_format)}" if file_format in BRIEF_FORMATS else stem + _suffix(file_format)
    if file_format in _QUICK:
        return File(name, _writer(file_format)(edition.copy))

    documents = edition.run.documents.filter(publication=edition.publication, form=file_format)
    document = _find_or_queue(edition, file_format, documents)
    if document.state == JobState.FAILED:
        documents.delete()  # so that asking again tries again
        raise InputError.of(document.error)
    if document.state == JobState.FINISHED:
        return File(name, bytes(document.content))
    return None


def _suffix(file_format: str) -> str:
    return f".{file_format.removeprefix('brief-')}"


def _writer(file_format: str) -> Writer:
    writers = BRIEF_WRITERS if file_format in BRIEF_FORMATS else WRITERS
    return writers[_suffix(file_format)]


def _find_or_queue(edition: Edition, file_format: str, documents: QuerySet[Document]) -> Document:
    """The document with the report's present notices. Asking also restarts work that a dead process left."""
    notices = fingerprint(edition.notices)
    with locked(edition.study):
        document = documents.defer("content").first()
        if document is not None and document.notices == notices:
            _restart_stalled(documents)
            document.refresh_from_db(fields=["state", "error"])
            return document
        documents.delete()
        document = Document.objects.create(
            run=edition.run,
            publication=edition.publication,
            form=file_format,
            notices=notices,
            heartbeat=timezone.now(),
        )
        transaction.on_commit(partial(send, write, document.pk))
        return document


def _restart_stalled(documents: QuerySet[Document]) -> None:
    reason = "Making the file was interrupted several times. The machine may lack memory."
    exhausted(documents).update(state=JobState.FAILED, error=reason)
    for pk in requeue(documents):
        transaction.on_commit(partial(send, write, pk))


@shared_task(name="riskpanel.write")
def write(pk: int) -> None:
    """Safe to deliver twice: only the delivery that claims the row does the work."""
    mine = claim(Document.objects.all(), pk)
    if mine is None:
        return
    document = mine.first()
    if document is None:
        return
    try:
        edition = Edition(document.run.study, document.run, document.publication)
        with heartbeat(mine):
            content = _writer(document.form)(edition.copy)
        # During an upgrade, this worker may know of other notices than the server that asked.
        mine.update(state=JobState.FINISHED, content=content, notices=fingerprint(edition.notices))
    except DatabaseError:
        raise  # the row stays running, so the next request for the file tries again
    except Exception as error:
        log.exception("Writing %s failed", document)
        reason = "The file could not be made. The server’s log says why."
        if isinstance(error, InputError):
            reason = str(error)
        mine.update(state=JobState.FAILED, error=reason)
