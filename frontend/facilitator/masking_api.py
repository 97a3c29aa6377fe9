"""The API for what the pages show before a reveal or a publication. Decisions are rows of the masking tables.

It is here, and not with the rest of the API, because it shares `Review` and `unfinished_panelists` with those pages.
Who has finished depends on the experts' tasks, and no lower layer may import them."""

from dataclasses import asdict
from typing import Any

from django.urls import path
from pydantic import BaseModel, Field
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from assessment.masking import why_run_again
from elicitation.access import study_to_facilitate
from elicitation.api.base import cells_in, documented, list_of
from elicitation.masking import public_author, public_text
from frontend.facilitator.masking_review import Review
from frontend.facilitator.reveal import unfinished_panelists
from publishing import editions
from publishing.files import file_of
from publishing.preview import preview_of
from publishing.services import Summary, would_reveal


class FindingReply(BaseModel):
    """To restore one, add its word, sentence and position to the table `restored_words`."""

    word: str
    sentence: str
    position: int
    restored: bool
    places: list[str]


class MaskingReply(BaseModel):
    words: list[FindingReply]
    unmaskable: list[FindingReply] = Field(description="Names in codes, units and the like, which are never masked.")
    lettered_reports: list[int] = Field(description="Reports by release 0.1.0 that may have letters for names.")


class UnfinishedReply(BaseModel):
    id: int
    name: str
    answered: int
    drafts: int
    untouched: int
    to_confirm_or_choose: int


class PreviewReply(MaskingReply):
    summary: str
    author: str
    report: str = Field(description="The report as its text download would give it.")
    reveals: bool = Field(description="Whether publishing would also reveal the current round.")
    run_again: str = Field(description="Why this run cannot be published. Empty if it can.")


def _described(review: Review) -> dict[str, Any]:
    return {
        "words": [asdict(finding) for finding in review.findings],
        "unmaskable": [asdict(finding) for finding in review.unmaskable],
        "lettered_reports": review.study.lettered_reports,
    }


class Masking(APIView):
    @documented("review_masking", "List each masked word in its sentence", "workshop", MaskingReply)
    def get(self, request: Request, study: int) -> Response:
        return Response(_described(Review(study_to_facilitate(request.user, study))))


class UnfinishedPanelists(APIView):
    @documented("list_unfinished", "List who has not finished this round", "workshop", list_of(UnfinishedReply))
    def get(self, request: Request, study: int) -> Response:
        unfinished = unfinished_panelists(study_to_facilitate(request.user, study))
        return Response([asdict(panelist) for panelist in unfinished])


class Preview(APIView):
    @documented("preview_report", "See what publishing would show, storing nothing", "reports", PreviewReply, Summary)
    def post(self, request: Request, study: int, number: int) -> Response:
        draft = editions.draft(study_to_facilitate(request.user, study), number)
        summary = Summary.parse(cells_in(request)).summary
        file = file_of(preview_of(draft, summary), "txt")
        preview = {
            "summary": public_text(draft.study, summary),
            "author": public_author(draft.study, draft.study.visitor),
            "report": file.content.decode() if file else "",
            "reveals": would_reveal(draft),
            "run_again": why_run_again(draft.study, draft.run),
        }
        return Response(_described(Review(draft.study, draft.run, summary)) | preview)


urlpatterns = [
    path("studies/<int:study>/masking/", Masking.as_view()),
    path("studies/<int:study>/round/unfinished/", UnfinishedPanelists.as_view()),
    path("studies/<int:study>/runs/<int:number>/preview/", Preview.as_view()),
]
