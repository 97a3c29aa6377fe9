"""A finished run as someone may see it: a facilitator's draft, or a published report."""

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.functional import cached_property

from accounts.tokens import digest
from assessment.engine import Results
from assessment.models import Run
from elicitation.access import facilitates
from elicitation.errors import NotFoundError, or_not_found
from elicitation.models import Study
from elicitation.tables import Snapshot
from publishing.freezing import frozen_content
from publishing.models import Publication, ShareLink
from publishing.notices import notices_on
from reports.model.compose import Composed
from reports.model.content import PublicationDetails, ReportCopy, notice_label
from reports.report import Report
from reports.study_download import StudyDownload


@dataclass
class Edition:
    """Without a `publication` it is a draft. `study` carries the role of whoever is looking."""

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
            return ReportCopy(_composed(self.run.pk, self.run.created), None, self.notices)
        details = PublicationDetails(
            published.number, timezone.localdate(published.created), published.author, published.summary
        )
        # A publication that is not saved is a preview, which shows what publishing would freeze.
        content = frozen_content(published) if published.pk else _composed(self.run.pk, self.run.created)
        return ReportCopy(content, details, self.notices)

    @cached_property
    def notices(self) -> list[str]:
        return notices_on(self.run)

    @property
    def notice_label(self) -> str:
        return notice_label(published=self.publication is not None)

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
    """Readers do not see withdrawn reports. `study` comes from `elicitation.access`."""
    return study.publications.all() if facilitates(study) else study.publications.filter(withdrawn=False)


def named_reports(study: Study) -> list[Publication]:
    """The reports from before a promise of anonymity. Whoever read one can recognise its answers under letters."""
    if not study.info.anonymous:
        return []
    # Quotation marks inside a text are escaped in the JSON, so this matches only the setting.
    return list(study.publications.filter(run__snapshot__contains='"anonymous":false').order_by("number"))


def published(study: Study, number: int) -> Edition:
    """The report with this number, if the study's visitor may see it."""
    publication = or_not_found(publications_of(study).filter(number=number).first())
    return Edition(study, study.runs.get(pk=publication.run_id), publication)


def draft(study: Study, number: int) -> Edition:
    """The finished run with this number, for facilitators only."""
    if not facilitates(study):
        raise NotFoundError
    run = or_not_found(study.runs.filter(state=Run.State.FINISHED, number=number).first())
    return Edition(study, run)


def shared(token: str) -> Edition:
    """The report that a link opens, as someone with no role in the study sees it."""
    working = ShareLink.objects.filter(expires__gt=timezone.now(), publication__study__deleted=None)
    link = or_not_found(working.filter(token_hash=digest(token)).first())
    return published(link.publication.study, link.publication.number)


def report_of(run: Run) -> Report:
    return _composed(run.pk, run.created).report


@lru_cache(maxsize=8)
def _composed(pk: int, created: datetime) -> Composed:
    """A finished run never changes. `created` is in the key because ids can be reused after a restore."""
    snapshot, results = Run.objects.values_list("snapshot", "results").get(pk=pk)
    return Composed(Report(Snapshot.from_json(snapshot), Results.model_validate_json(results)))
