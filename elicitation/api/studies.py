"""Studies and their settings, import and export."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from pydantic import BaseModel, Field
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from elicitation import access
from elicitation.api.base import (
    CHANGING,
    WITHDRAW,
    as_seen,
    cells_in,
    changes_to,
    documented,
    file_format_in,
    file_format_parameter,
    flagged,
    list_of,
    treatment_in,
)
from elicitation.downloads import attachment
from elicitation.models import Study
from elicitation.services import studies
from elicitation.storage import snapshot_of
from elicitation.tables import export
from elicitation.tables.formats.writer import FORMATS, TEMPLATE_FORMATS, template
from elicitation.tables.rows.settings import StudyInfo

# For the schema: a body that is files, and a reply that is a file.
UPLOAD = {
    "multipart/form-data": {
        "type": "object",
        "properties": {"files": {"type": "array", "items": {"type": "string", "format": "binary"}}},
    }
}
FILE: dict[str, Any] = {"reply": OpenApiTypes.BINARY, "status": (200, "application/octet-stream")}


class StudyReply(StudyInfo):
    id: int
    role: str
    round: int
    revision: str = Field(description="Changes whenever the settings, the set-up or the panel do.")


class ImportReply(BaseModel):
    study: StudyReply | None
    rows: dict[str, int]
    notes: list[str]


def _fetched(request: Request, pk: int) -> dict[str, Any]:
    """Fetched with the caller's role, which a study that was just made does not carry."""
    return _described(access.study_to_read(request.user, pk))


def _described(study: Study) -> dict[str, Any]:
    shown = study.info if access.facilitates(study) else study.public_info
    state = {"id": study.pk, "role": study.role, "round": study.round, "revision": str(study.revision)}
    return state | shown.model_dump(mode="json")


class Studies(APIView):
    @documented("list_studies", "List your studies", "studies", list_of(StudyReply))
    def get(self, request: Request) -> Response:
        return Response([_described(study) for study in access.studies_of(request.user)])

    @documented("create_study", "Create a study", "studies", StudyReply, StudyInfo, status=201)
    def post(self, request: Request) -> Response:
        study = studies.create_study(access.creator(request.user), cells_in(request))
        return Response(_fetched(request, study.pk), status=201)


class OneStudy(APIView):
    @documented("get_study", "Read a study’s settings", "studies", StudyReply)
    def get(self, request: Request, study: int) -> Response:
        return Response(_fetched(request, study))

    @documented("change_study", "Change settings", "studies", StudyReply, changes_to(StudyInfo), parameters=CHANGING)
    def patch(self, request: Request, study: int) -> Response:
        found = access.study_to_facilitate(request.user, study)
        with as_seen(request, found):
            studies.change_settings(found, cells_in(request), flagged(request, WITHDRAW), treatment_in(request))
        return Response(_fetched(request, study))

    @documented("delete_study", "Put a study in the bin, where it is kept for 30 days", "studies")
    def delete(self, request: Request, study: int) -> Response:
        studies.delete_study(access.study_to_facilitate(request.user, study))
        return Response(status=204)


class Import(APIView):
    parser_classes = [MultiPartParser]

    @documented(
        "import_study",
        "Create a study from files",
        "studies",
        ImportReply,
        UPLOAD,
        parameters=[OpenApiParameter("preview", bool, description="Only read and check the files.")],
    )
    def post(self, request: Request) -> Response:
        user = access.creator(request.user)
        reading = studies.read_upload(request.FILES.getlist("files"))
        preview = request.query_params.get("preview", "false").lower() not in ("false", "0")
        created = None
        if not preview:
            study = studies.import_study(user, reading.snapshot)
            created = _fetched(request, study.pk)
        counts = {table: len(rows) for table, rows in reading.snapshot.tables.items()}
        return Response({"study": created, "rows": counts, "notes": reading.notes})


class Export(APIView):
    @documented(
        "export_study",
        "Download a study",
        "studies",
        parameters=[file_format_parameter(FORMATS)],
        **FILE,
    )
    def get(self, request: Request, study: int, **route: str) -> HttpResponse:
        found = access.study_to_facilitate(request.user, study)
        return attachment(export(snapshot_of(found), file_format_in(route)))


class Template(APIView):
    @documented(
        "get_template",
        "Download a blank template",
        "studies",
        parameters=[file_format_parameter(TEMPLATE_FORMATS)],
        **FILE,
    )
    def get(self, request: Request, **route: str) -> HttpResponse:
        return attachment(template(file_format_in(route)))
