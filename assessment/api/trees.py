"""A study's Open-PSA model, and the questions that are drafted from it."""

from pydantic import BaseModel
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from assessment.drafting import draft_questions
from elicitation.access import study_to_facilitate
from elicitation.api.base import documented
from elicitation.api.studies import UPLOAD
from elicitation.services.studies import uploaded
from elicitation.services.trees import set_model
from elicitation.tables import InputError


class Drafted(BaseModel):
    questions: list[str]


class OpenPsaModel(APIView):
    parser_classes = [MultiPartParser]

    @documented("put_model", "Replace the Open-PSA model with XML files", "model", body=UPLOAD)
    def put(self, request: Request, study: int) -> Response:
        found = study_to_facilitate(request.user, study)
        files = request.FILES.getlist("files")
        if not files:
            raise InputError.of("No file was sent. Send one or more as `files`.")
        set_model(found, uploaded(files))
        return Response(status=204)

    @documented("remove_model", "Remove the Open-PSA model", "model")
    def delete(self, request: Request, study: int) -> Response:
        set_model(study_to_facilitate(request.user, study), [])
        return Response(status=204)


class DraftQuestions(APIView):
    @documented(
        "draft_questions", "Draft and tie questions for the most important events", "model", Drafted, status=201
    )
    def post(self, request: Request, study: int) -> Response:
        return Response({"questions": draft_questions(study_to_facilitate(request.user, study))}, status=201)
