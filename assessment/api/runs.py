"""Starting and cancelling runs, and reading their state, inputs and results."""

import datetime
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from pydantic import BaseModel, Field
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from assessment import services
from assessment.access import visible_runs
from assessment.engine import Results
from assessment.engine.covariance.files import KINDS
from assessment.matrices import matrix_download
from assessment.models import Run
from elicitation.access import facilitates, study_to_facilitate, study_to_read
from elicitation.api.base import cells_in, documented, list_of
from elicitation.masking import public_author
from elicitation.tables import InputError, Snapshot
from elicitation.tables.rows import Record


class RunOptions(Record):
    """Each defaults to the study's setting."""

    samples: int | str | None = None
    seed: int | str | None = None


class RunReply(BaseModel):
    number: int
    state: str = Field(description="queued, running, finished, failed or cancelled")
    progress: float
    step: str
    error: str
    started_by: str
    created: datetime.datetime
    finished: datetime.datetime | None
    snapshot_sha256: str
    samples: int
    seed: int
    version: str


def _described(run: Run) -> dict[str, Any]:
    reply = RunReply.model_validate(run, from_attributes=True)
    if not facilitates(run.study):
        reply.started_by = public_author(run.study, run.started_by)
    return reply.model_dump()


def _run_to_read(request: Request, study: int, number: int) -> Run:
    return get_object_or_404(visible_runs(study_to_read(request.user, study)), number=number)


def _run_to_facilitate(request: Request, study: int, number: int) -> Run:
    return get_object_or_404(study_to_facilitate(request.user, study).runs, number=number)


class Runs(APIView):
    @documented("list_runs", "List runs, newest first", "runs", list_of(RunReply))
    def get(self, request: Request, study: int) -> Response:
        return Response([_described(run) for run in visible_runs(study_to_read(request.user, study))])

    @documented("start_run", "Start a run", "runs", RunReply, RunOptions, status=202)
    def post(self, request: Request, study: int) -> Response:
        found = study_to_facilitate(request.user, study)
        options = RunOptions.parse(cells_in(request))
        run = services.start_run(found, str(request.user), options.cells())
        return Response(_described(run), status=202)


class OneRun(APIView):
    @documented("get_run", "Read a run’s state and progress", "runs", RunReply)
    def get(self, request: Request, study: int, number: int) -> Response:
        return Response(_described(_run_to_read(request, study, number)))


class Cancel(APIView):
    @documented("cancel_run", "Cancel a run", "runs", RunReply)
    def post(self, request: Request, study: int, number: int) -> Response:
        run = _run_to_facilitate(request, study, number)
        services.cancel_run(run)
        return Response(_described(run))


class RunResults(APIView):
    @documented("get_results", "Read a finished run’s results", "runs", Results)
    def get(self, request: Request, study: int, number: int) -> HttpResponse:
        run = _run_to_read(request, study, number)
        if run.state != Run.State.FINISHED:
            raise InputError.of(f"{run} has no results. Its state is {run.state}.")
        return HttpResponse(run.results, content_type="application/json")


class RunSnapshot(APIView):
    @documented("get_snapshot", "Read the inputs that a run’s hash stands for", "runs", OpenApiTypes.OBJECT)
    def get(self, request: Request, study: int, number: int) -> HttpResponse:
        return HttpResponse(_run_to_facilitate(request, study, number).snapshot, content_type="application/json")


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
