"""Deleted studies, and removed rows and panelists."""

import datetime
from typing import Any

from django.shortcuts import get_object_or_404
from pydantic import BaseModel
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from elicitation.access import bin_of, study_to_facilitate, study_to_restore
from elicitation.api.base import WITHDRAW, documented, flagged, list_of
from elicitation.services import bin


class DeletedStudy(BaseModel):
    id: int
    title: str
    deleted: datetime.datetime
    kept_until: datetime.datetime


class RemovedRow(BaseModel):
    id: int
    table: str
    cells: dict[str, Any]


class RemovedPanelist(BaseModel):
    id: int
    name: str


class RemovedReply(BaseModel):
    rows: list[RemovedRow]
    panelists: list[RemovedPanelist]


class Bin(APIView):
    @documented("list_deleted_studies", "List the deleted studies that you can restore", "bin", list_of(DeletedStudy))
    def get(self, request: Request) -> Response:
        return Response(
            [
                {"id": study.pk, "title": str(study), "deleted": study.deleted, "kept_until": study.kept_until}
                for study in bin_of(request.user)
            ]
        )


class RestoreStudy(APIView):
    @documented("restore_study", "Take a study out of the bin", "bin")
    def post(self, request: Request, study: int) -> Response:
        bin.restore_study(study_to_restore(request.user, study))
        return Response(status=204)


class Removed(APIView):
    @documented("list_removed", "List a study’s removed rows and panelists", "bin", RemovedReply)
    def get(self, request: Request, study: int) -> Response:
        found = study_to_facilitate(request.user, study)
        rows = bin.removed_rows(found).values("id", "table", "cells")
        panelists = bin.removed_panelists(found).values("id", "name")
        return Response({"rows": list(rows), "panelists": list(panelists)})


class RestoreRow(APIView):
    @documented("restore_row", "Restore a removed row with its answers", "bin", parameters=[WITHDRAW])
    def post(self, request: Request, study: int, row: int) -> Response:
        found = study_to_facilitate(request.user, study)
        bin.restore_row(found, get_object_or_404(found.items, pk=row), flagged(request, WITHDRAW))
        return Response(status=204)


class RestorePanelist(APIView):
    @documented("restore_panelist", "Restore a removed panelist with their answers", "bin", parameters=[WITHDRAW])
    def post(self, request: Request, study: int, panelist: int) -> Response:
        found = study_to_facilitate(request.user, study)
        bin.restore_panelist(found, get_object_or_404(found.panelists, pk=panelist), flagged(request, WITHDRAW))
        return Response(status=204)
