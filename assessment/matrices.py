"""The API's route to a run's matrices."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from rest_framework.request import Request
from rest_framework.views import APIView

from assessment.access import visible_runs
from assessment.engine.covariance.files import KINDS, matrix_file
from assessment.models import Run
from elicitation.access import study_to_read
from elicitation.api.base import documented
from elicitation.downloads import attachment
from elicitation.tables import Snapshot


def matrix_download(snapshot: Snapshot, kind: str, panelist: str) -> HttpResponse:
    """From a run's own snapshot, which holds letters if the study is anonymous."""
    if (file := matrix_file(snapshot, kind, panelist)) is None:
        raise Http404
    return attachment(file)


class Matrix(APIView):
    @documented(
        "get_matrix",
        "Download the precursors’ correlation or covariance matrix as CSV",
        "runs",
        OpenApiTypes.BINARY,
        parameters=[
            OpenApiParameter("kind", str, OpenApiParameter.PATH, enum=KINDS),
            OpenApiParameter("panelist", str, description="As named in the results. By default the panel’s average."),
        ],
    )
    def get(self, request: Request, study: int, number: int, kind: str) -> HttpResponse:
        runs = visible_runs(study_to_read(request.user, study))
        run = get_object_or_404(runs, number=number, state=Run.State.FINISHED)
        return matrix_download(Snapshot.from_json(run.snapshot), kind, request.query_params.get("panelist", ""))
