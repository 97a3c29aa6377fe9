"""A finished run as someone may see it: a facilitator's draft, or a published report."""

from dataclasses import dataclass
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
from publishing.freezing import frozen_content
from publishing.models import Publication, ShareLink
from publishing.notices import notices_on
from reports.model.compose import Composed
from reports.model.content import Imprint, ReportCopy
from reports.report import Report
from reports.study_download import StudyDownload


@dataclass
class Edition:
    study: Study
    run: Run
    publication: Publication | None = None

    def __str__(self) -> str:
        return str(self.publication or self.run)

    @property
    def report(self) -> Report:
        """The run as this release reads it, for tools that compute on demand. What readers are shown is `copy`."""
        return report_of(self.run)

    @cached_property
    def copy(self) -> ReportCopy:
        published = self.publication
        if published is None:
            return ReportCopy(_composed(self.run.pk, self.run.created))
        imprint = Imprint(published.number, timezone.localdate(published.created), published.author, published.summary)
        # A publication that is not saved is a preview, which shows what publishing would freeze.
        content = frozen_content(published) if published.pk else _composed(self.run.pk, self.run.created)
        return ReportCopy(content, imprint, self.notices)

    @cached_property
    def notices(self) -> list[str]:
        return notices_on(self.run) if self.publication else []

    @property
    def withholds_realizations(self) -> bool:
        return not facilitates(self.study) and self._inputs.has_realizations

    def study_zip(self) -> bytes:
        """The study that reproduces the numbers. Only facilitators get its realizations."""
        return self._inputs.write(self.copy.content.study_layout(), facilitates(self.study), self.notices)

    @cached_property
    def _inputs(self) -> StudyDownload:
        return StudyDownload(Run.objects.values_list("snapshot", flat=True).get(pk=self.run.pk))


def publications_of(study: Study) -> QuerySet[Publication]:
    """`study` comes from `elicitation.access`."""
    return study.publications.all() if facilitates(study) else study.publications.filter(withdrawn=False)


def named_reports(study: Study) -> list[Publication]:
    """Those from before a promise of anonymity. Someone who read one can recognise its answers under letters."""
    if not study.info.anonymous:
        return []
    # Quotation marks inside a text are escaped in the JSON, so this matches only the setting.
    return list(study.publications.filter(run__snapshot__contains='"anonymous":false').order_by("number"))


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
    return _composed(run.pk, run.created).report


@lru_cache(maxsize=8)
def _composed(pk: int, created: object) -> Composed:
    """A finished run never changes. `created` is in the key because ids can be reused after a restore."""
    snapshot, results = Run.objects.values_list("snapshot", "results").get(pk=pk)
    return Composed(Report(Snapshot.from_json(snapshot), Results.model_validate_json(results)))
