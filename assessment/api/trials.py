"""Trying a change on a finished run."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter
from rest_framework.request import Request
from rest_framework.views import APIView

from assessment.engine import Results
from assessment.engine.trial.changes import TrialRequest
from assessment.engine.trial.results import TrialResults
from assessment.engine.trial.run import quick_trial
from assessment.models import Run
from elicitation.access import study_to_facilitate
from elicitation.api.base import documented, query_in
from elicitation.tables import Snapshot

_PARAMETERS = [
    OpenApiParameter(name, str, description=field.description or "")
    for name, field in TrialRequest.model_fields.items()
]


class WhatIf(APIView):
    @documented(
        "try_change",
        "Try one change on a finished run, and read its verdict beside the original",
        "runs",
        TrialResults,
        parameters=_PARAMETERS,
        description=f"{TrialRequest.__doc__} Nothing is stored.",
    )
    def get(self, request: Request, study: int, number: int) -> HttpResponse:
        run = get_object_or_404(study_to_facilitate(request.user, study).runs, number=number, state=Run.State.FINISHED)
        asked = query_in(request, TrialRequest)
        trial = quick_trial(Snapshot.from_json(run.snapshot), Results.model_validate_json(run.results), asked)
        return HttpResponse(trial.results.model_dump_json(), content_type="application/json")
