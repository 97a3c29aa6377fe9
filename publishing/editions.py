"""A finished run as someone may see it: a facilitator's draft, or a published report."""

from dataclasses import dataclass, replace
from functools import lru_cache

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.functional import cached_property

from accounts.tokens import digest
from assessment.engine import Results
from assessment.models import Run
from elicitation.access import facilitates
from elicitation.models import Study
from elicitation.tables import Snapshot
from elicitation.tables.questions import Question
from publishing.models import Publication, ShareLink
from reports.report import Imprint, Report


@dataclass
class Edition:
    study: Study
    run: Run
    publication: Publication | None = None

    def __str__(self) -> str:
        return str(self.publication or self.run)

    @cached_property
    def report(self) -> Report:
        if not (published := self.publication):
            return report_of(self.run)
        imprint = Imprint(published.number, timezone.localdate(published.created), published.author, published.summary)
        return replace(report_of(self.run), imprint=imprint)

    @property
    def withholds_realizations(self) -> bool:
        return not facilitates(self.study) and any(
            row.realization is not None for row in self.report.snapshot.rows(Question)
        )

    @property
    def inputs(self) -> Snapshot:
        """The study that reproduces the numbers. Only facilitators get its realizations."""
        snapshot = self.report.snapshot
        return snapshot.blanked(Question, realization=None) if self.withholds_realizations else snapshot


def publications_of(study: Study) -> QuerySet[Publication]:
    """`study` comes from `elicitation.access`."""
    return study.publications.all() if facilitates(study) else study.publications.filter(withdrawn=False)


def published(study: Study, number: int) -> Edition:
    publication = get_object_or_404(publications_of(study), number=number)
    return Edition(study, study.runs.get(pk=publication.run_id), publication)


def draft(study: Study, number: int) -> Edition:
    runs = study.runs.filter(state=Run.State.FINISHED) if facilitates(study) else study.runs.none()
    return Edition(study, get_object_or_404(runs, number=number))


def shared(token: str) -> Edition:
    working = ShareLink.objects.filter(expires__gt=timezone.now(), publication__study__deleted=None)
    link = get_object_or_404(working, token_hash=digest(token))
    return published(link.publication.study, link.publication.number)


def report_of(run: Run) -> Report:
    return _report(run.pk, run.created)


@lru_cache(maxsize=8)
def _report(pk: int, created: object) -> Report:
    """A finished run never changes. `created` is in the key because ids can be reused after a restore."""
    snapshot, results = Run.objects.values_list("snapshot", "results").get(pk=pk)
    return Report(Snapshot.from_json(snapshot), Results.model_validate_json(results))
