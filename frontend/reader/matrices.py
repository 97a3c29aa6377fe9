"""Correlation and covariance matrices as downloads."""

from django.http import HttpRequest, HttpResponse

from assessment.matrices import matrix_download
from frontend.reader.reports import with_edition
from publishing.editions import Edition


@with_edition
def matrix(request: HttpRequest, edition: Edition, here: str, kind: str) -> HttpResponse:
    return matrix_download(edition.report.snapshot, kind, request.GET.get("panelist", ""))
