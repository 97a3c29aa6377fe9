"""Planning a simulator's runs, and returning their results."""

from typing import Annotated

from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter
from pydantic import BaseModel
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from assessment import simulator
from assessment.engine.simulator.design import Design
from assessment.engine.simulator.plan_file import plan_file
from assessment.engine.simulator.plans import PlanRequest
from assessment.engine.simulator.status import Status, status
from elicitation.access import study_to_facilitate
from elicitation.api.base import cells_in, documented, file_format_in, file_format_parameter, list_of, query_in, rows_in
from elicitation.api.studies import FILE, UPLOAD
from elicitation.downloads import attachment
from elicitation.services.studies import uploaded
from elicitation.storage import setup_of, snapshot_of
from elicitation.tables.rows import Record
from elicitation.tables.rows.fields import Flag, choice
from elicitation.tables.rows.simulator import PURPOSES, ModelRun, Purpose

_ROWS = list_of(ModelRun)


class Discarding(Record):
    purpose: Annotated[Purpose | None, choice(*PURPOSES)] = None
    returned: Flag = False


class Downloading(Record):
    all: Flag = False


class Discarded(BaseModel):
    runs: int


class Received(BaseModel):
    notes: list[str]
    status: Status


class SimulatorStatus(APIView):
    @documented(
        "get_simulator",
        "Read which runs are missing, and the plans on offer",
        "simulator",
        Status,
        parameters=[OpenApiParameter("parameters", str, many=True, description="Codes to make the offers for.")],
    )
    def get(self, request: Request, study: int) -> Response:
        design = Design(snapshot_of(study_to_facilitate(request.user, study)))
        return Response(status(design, request.query_params.getlist("parameters") or None).model_dump())


class Plan(APIView):
    @documented("plan_runs", "Plan runs, and get the new ones", "simulator", _ROWS, PlanRequest, status=201)
    def post(self, request: Request, study: int) -> Response:
        rows = simulator.plan_runs(study_to_facilitate(request.user, study), PlanRequest.parse(cells_in(request)))
        return Response([row.cells() for row in rows], status=201)

    @documented(
        "discard_runs",
        "Discard planned runs",
        "simulator",
        Discarded,
        parameters=[
            OpenApiParameter("purpose", str, enum=PURPOSES, description="By default, every plan."),
            OpenApiParameter("returned", bool, description="Also discard the runs that have come back."),
        ],
    )
    def delete(self, request: Request, study: int) -> Response:
        found = study_to_facilitate(request.user, study)
        asked = query_in(request, Discarding)
        return Response({"runs": simulator.discard_runs(found, asked.purpose, asked.returned)})


class PlanFile(APIView):
    @documented(
        "download_plan",
        "Download the missing runs as a table to fill in",
        "simulator",
        parameters=[
            file_format_parameter(("csv", "xlsx")),
            OpenApiParameter("all", bool, description="Include the runs that have come back."),
        ],
        **FILE,
    )
    def get(self, request: Request, study: int, **route: str) -> HttpResponse:
        snapshot = setup_of(study_to_facilitate(request.user, study)).snapshot
        with_returned = query_in(request, Downloading).all
        rows = [row for row in snapshot.rows(ModelRun) if with_returned or row.waiting]
        return attachment(plan_file(snapshot, rows, file_format_in(route)))


class Returns(APIView):
    parser_classes = [JSONParser, MultiPartParser]

    @documented(
        "return_runs",
        "Return some or all results, as rows or as one file",
        "simulator",
        Received,
        {"application/json": _ROWS, **UPLOAD},
    )
    def post(self, request: Request, study: int) -> Response:
        found = study_to_facilitate(request.user, study)
        if request.content_type.startswith("multipart/"):
            notes = simulator.upload_runs(found, "", uploaded(request.FILES.getlist("files")))
        else:
            notes = simulator.return_runs(found, rows_in(request, ModelRun))
        return Response({"notes": notes, "status": status(Design(snapshot_of(found))).model_dump()})
