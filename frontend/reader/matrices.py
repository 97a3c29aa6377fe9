from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from assessment.access import visible_runs
from assessment.matrices import matrix_download
from assessment.models import Run
from elicitation.models import Study
from frontend.guards import member
from frontend.reader.dashboard import report_of


@member
def matrix(request: HttpRequest, study: Study, number: int, kind: str) -> HttpResponse:
    run = get_object_or_404(visible_runs(study), number=number, state=Run.State.FINISHED)
    return matrix_download(report_of(run).snapshot, kind, request.GET.get("panelist", ""))
