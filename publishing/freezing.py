"""Stores what a report says when it is published, and reads it back."""

from contextlib import suppress
from dataclasses import dataclass

from django.db import IntegrityError, transaction
from django.db.models import Max

from assessment.models import Run
from elicitation.masking import public_author
from elicitation.models import Study
from elicitation.rounding import letting_last_bits_decide
from elicitation.tables import InputError
from publishing.models import FrozenPart, Publication
from reports.charts.thumbnail import Thumbnail, thumbnail_of
from reports.first_release.composed import ComposedAsFirstRelease, StoredByFirstRelease
from reports.model.compose import Composed
from reports.model.frozen import Frozen, freeze
from reports.report import Report

_PARTS_PER_INSERT = 50


@dataclass(frozen=True)
class Prepared:
    """A report that is ready to be stored, with what a list of studies says of it."""

    subject: str
    headline: str
    standing: str
    region: str
    picture: Thumbnail | None
    parts: dict[str, bytes]


def prepare(report: Report) -> Prepared:
    """Composes the whole report. That takes seconds for a large study, so call it before taking the study's lock."""
    content = Composed(report, remember=True)
    lead = content.overview.lead
    if lead is None:
        raise InputError.of("This run has no results to publish.")
    picture = thumbnail_of(lead.picture)
    return Prepared(lead.title, lead.headline, content.overview.standing, lead.region, picture, freeze(content))


def next_number(study: Study) -> int:
    """The number that the study's next report gets."""
    last = study.publications.aggregate(last=Max("number"))["last"] or 0
    return last + 1


def create_publication(study: Study, run: Run, prepared: Prepared, summary: str) -> Publication:
    """Call under the study's lock, which keeps the number free."""
    publication = Publication.objects.create(
        study=study,
        run=run,
        number=next_number(study),
        summary=summary,
        author=public_author(study, study.visitor),
        subject=prepared.subject,
        headline=prepared.headline,
        standing=prepared.standing,
        region=prepared.region,
        picture=prepared.picture.model_dump() if prepared.picture else None,
    )
    _store(publication, prepared.parts)
    return publication


def frozen_content(publication: Publication) -> Frozen:
    """A report from 0.1.0 has no parts until it is first opened, so do not call this inside a transaction."""
    if not publication.parts.exists():
        _freeze_first_release(publication)

    def read_part(name: str) -> bytes:
        return bytes(publication.parts.values_list("content", flat=True).get(name=name))

    def read_results() -> str:
        return Run.objects.values_list("results", flat=True).get(pk=publication.run_id)

    return Frozen(read_part, read_results)


def _freeze_first_release(publication: Publication) -> None:
    snapshot, results = Run.objects.values_list("snapshot", "results").get(pk=publication.run_id)
    stored = StoredByFirstRelease(snapshot, results, publication.subject, publication.headline, publication.standing)
    with letting_last_bits_decide():
        parts = freeze(ComposedAsFirstRelease(stored))
    # Of two readers who open it at once, the second finds the names taken and reads what the first stored.
    with suppress(IntegrityError), transaction.atomic():
        _store(publication, parts)


def _store(publication: Publication, parts: dict[str, bytes]) -> None:
    rows = [FrozenPart(publication=publication, name=name, content=content) for name, content in parts.items()]
    FrozenPart.objects.bulk_create(rows, batch_size=_PARTS_PER_INSERT)
