"""Publishing and withdrawing reports, and sharing them by link."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Annotated, Any

from django.utils import timezone
from pydantic import Field

from assessment.masking import why_run_again
from assessment.models import Run
from elicitation.history import note
from elicitation.masking import public_text
from elicitation.models import Phase, Study
from elicitation.services.rounds import reveal
from elicitation.storage import locked
from elicitation.tables import InputError
from elicitation.tables.rows import Record
from elicitation.tables.rows.fields import Code, Prose, whole
from publishing.editions import Edition
from publishing.freezing import create_publication, prepare
from publishing.models import Publication, ShareLink


class Summary(Record):
    summary: Prose = Field("", title="Summary", description="What a decision maker should take from it, in your words.")


class Sharing(Record):
    label: Code = Field(title="Who the link is for")
    days: Annotated[int, whole(1, 3650)] = Field(30, title="Days until it expires")


def would_reveal(edition: Edition) -> bool:
    """Whether the run holds answers of a round that is not revealed yet."""
    return edition.study.phase != Phase.REVEALED and edition.study.round in edition.report.snapshot.rounds


def publish(edition: Edition, cells: Mapping[str, Any], reports_seen: int | None = None) -> Publication:
    """A report shows every answer, so publishing also closes and reveals the round that they are from.

    `reports_seen` is how many the study had when the facilitator was asked, so that a second click publishes nothing.
    """
    study = edition.study
    summary = Summary.parse(cells).summary
    prepared = prepare(edition.report)
    with locked(study):
        count = study.publications.count()
        if reports_seen not in (None, count):
            raise InputError.of(f"Report {count} was published while this page was open. Read it before adding one.")
        if reason := why_run_again(study, edition.run):
            raise InputError.of(reason)
        summary = public_text(study, summary)
        if would_reveal(edition):
            reveal(study)
        publication = create_publication(study, edition.run, prepared, summary)
        Run.objects.filter(pk=edition.run.pk).update(published=True)
        note(study, f"Published run {edition.run.number} as report {publication.number}")
    return publication


def withdraw(study: Study, publication: Publication) -> None:
    """Readers and links lose it. Facilitators keep it, and its number is not used again."""
    with locked(study):
        study.publications.filter(pk=publication.pk).update(withdrawn=True)
        still_published = study.publications.filter(run=publication.run_id, withdrawn=False).exists()
        Run.objects.filter(pk=publication.run_id).update(published=still_published)
        note(study, f"Withdrew report {publication.number}")


def share(study: Study, publication: Publication, cells: Mapping[str, Any]) -> ShareLink:
    """Make a link that opens the report without an account. `cells` are those of `Sharing`."""
    wanted = Sharing.parse(cells)
    link = ShareLink(publication=publication, label=wanted.label, expires=timezone.now() + timedelta(days=wanted.days))
    link.issue()
    with locked(study):
        if study.publications.filter(pk=publication.pk, withdrawn=True).exists():
            raise InputError.of(f"{publication} is withdrawn, so no link could open it.")
        link.save()
        note(study, f"Shared report {publication.number} by link with {link}, for {wanted.days} days")
    return link


def revoke(study: Study, link: ShareLink) -> None:
    note(study, f"Revoked the link of {link} to report {link.publication.number}")
    link.delete()
