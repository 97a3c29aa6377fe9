"""The REST API for publishing, downloading, comparing and sharing reports."""

import datetime
from dataclasses import asdict
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from pydantic import BaseModel, Field
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from elicitation.access import study_to_facilitate, study_to_read
from elicitation.api.base import cells_in, documented, file_format_in, file_format_parameter, list_of
from elicitation.api.studies import FILE
from elicitation.downloads import attachment
from elicitation.links import address_of
from publishing import editions, services
from publishing.files import ALL_FORMATS, file_of
from publishing.models import Publication, ShareLink
from reports.charts.thumbnail import Thumbnail
from reports.compare import compare

FILE_FORMAT = file_format_parameter(list(ALL_FORMATS))
WAIT = "While a worker makes the file, the reply is 202. Ask again. An older report has no brief, and gives 404."
ON_DEMAND = "This is worked out by the installed release, and is not part of either published report."


class ReportReply(BaseModel):
    number: int
    run: int
    summary: str
    author: str
    created: datetime.datetime
    withdrawn: bool
    subject: str
    headline: str
    standing: str
    badge: str = Field(description="The verdict in a few words, as the list of studies shows it.")
    region: str = Field(description="above, below or acceptable. Empty without a target, and for older reports.")
    picture: Thumbnail | None = Field(description="The quoted pool against the regions, for drawing small.")
    notices: list[str] = Field(description="What a later release says about the report, such as a known fault.")


class LinkReply(BaseModel):
    id: int
    label: str
    expires: datetime.datetime
    link: str | None


def _described(publication: Publication) -> dict[str, Any]:
    return ReportReply(
        number=publication.number,
        run=publication.run.number,
        summary=publication.summary,
        author=publication.author,
        created=publication.created,
        withdrawn=publication.withdrawn,
        subject=publication.subject,
        headline=publication.headline,
        standing=publication.standing,
        badge=publication.badge,
        region=publication.region,
        picture=publication.picture,
        notices=publication.notices,
    ).model_dump()


def _link(request: Request, link: ShareLink) -> dict[str, Any]:
    return {
        "id": link.pk,
        "label": link.label,
        "expires": link.expires,
        "link": address_of(request, link, "shared:show"),
    }


def _file(edition: editions.Edition, file_format: str) -> HttpResponse:
    file = file_of(edition, file_format)
    if file is None:
        return HttpResponse(status=202, headers={"Retry-After": "2"})
    return attachment(file)


def _comparison(before: editions.Edition, after: editions.Edition) -> Response:
    return Response([asdict(section) for section in compare(before.report, after.report)])


class Publish(APIView):
    @documented(
        "publish_run", "Publish a run, revealing its round", "reports", ReportReply, services.Summary, status=201
    )
    def post(self, request: Request, study: int, number: int) -> Response:
        edition = editions.draft(study_to_facilitate(request.user, study), number)
        return Response(_described(services.publish(edition, cells_in(request))), status=201)


class Reports(APIView):
    @documented("list_reports", "List published reports, newest first", "reports", list_of(ReportReply))
    def get(self, request: Request, study: int) -> Response:
        visible = editions.publications_of(study_to_read(request.user, study))
        publications = visible.select_related("run").defer("run__snapshot", "run__results")
        return Response([_described(publication) for publication in publications])


class OneReport(APIView):
    @documented("withdraw_report", "Withdraw a report from readers and links", "reports")
    def delete(self, request: Request, study: int, number: int) -> Response:
        found = study_to_facilitate(request.user, study)
        services.withdraw(found, get_object_or_404(found.publications, number=number))
        return Response(status=204)


class ReportFile(APIView):
    @documented("download_report", "Download a report", "reports", parameters=[FILE_FORMAT], description=WAIT, **FILE)
    def get(self, request: Request, study: int, number: int, **route: str) -> HttpResponse:
        edition = editions.published(study_to_read(request.user, study), number)
        return _file(edition, file_format_in(route))


class RunFile(APIView):
    @documented(
        "download_run",
        "Download an unpublished run’s report",
        "runs",
        parameters=[FILE_FORMAT],
        description=WAIT,
        **FILE,
    )
    def get(self, request: Request, study: int, number: int, **route: str) -> HttpResponse:
        edition = editions.draft(study_to_read(request.user, study), number)
        return _file(edition, file_format_in(route))


class CompareReports(APIView):
    @documented(
        "compare_reports",
        "What moved since another report, and why",
        "reports",
        OpenApiTypes.ANY,
        description=ON_DEMAND,
    )
    def get(self, request: Request, study: int, number: int, other: int) -> Response:
        found = study_to_read(request.user, study)
        return _comparison(editions.published(found, other), editions.published(found, number))


class CompareRuns(APIView):
    @documented("compare_runs", "What moved since another run, and why", "runs", OpenApiTypes.ANY)
    def get(self, request: Request, study: int, number: int, other: int) -> Response:
        found = study_to_read(request.user, study)
        return _comparison(editions.draft(found, other), editions.draft(found, number))


class Links(APIView):
    @documented("list_links", "List a report’s links", "reports", list_of(LinkReply))
    def get(self, request: Request, study: int, number: int) -> Response:
        publication = get_object_or_404(study_to_facilitate(request.user, study).publications, number=number)
        return Response([_link(request, link) for link in publication.links.all()])

    @documented("share_report", "Create an expiring link", "reports", LinkReply, services.Sharing, status=201)
    def post(self, request: Request, study: int, number: int) -> Response:
        found = study_to_facilitate(request.user, study)
        link = services.share(found, get_object_or_404(found.publications, number=number), cells_in(request))
        return Response(_link(request, link), status=201)


class OneLink(APIView):
    @documented("revoke_share_link", "Revoke a link", "reports")
    def delete(self, request: Request, study: int, number: int, link: int) -> Response:
        found = study_to_facilitate(request.user, study)
        share_link = get_object_or_404(ShareLink, pk=link, publication__study=found, publication__number=number)
        services.revoke(found, share_link)
        return Response(status=204)


_RUN = "studies/<int:study>/runs/<int:number>/"
_REPORT = "studies/<int:study>/reports/<int:number>/"
urlpatterns = [
    path(f"{_RUN}publish/", Publish.as_view()),
    path(f"{_RUN}download/<slug:form>/", RunFile.as_view()),
    path(f"{_RUN}compare/<int:other>/", CompareRuns.as_view()),
    path("studies/<int:study>/reports/", Reports.as_view()),
    path(_REPORT, OneReport.as_view()),
    path(f"{_REPORT}download/<slug:form>/", ReportFile.as_view()),
    path(f"{_REPORT}compare/<int:other>/", CompareReports.as_view()),
    path(f"{_REPORT}links/", Links.as_view()),
    path(f"{_REPORT}links/<int:link>/", OneLink.as_view()),
]
