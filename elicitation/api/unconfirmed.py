"""Answers that wait to be confirmed after their item has changed."""

from typing import Any

from pydantic import BaseModel, Field
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from elicitation.access import study_to_facilitate
from elicitation.api.base import REVISION, as_seen, cells_in, documented, list_of
from elicitation.services.amendments import Treatment
from elicitation.services.unconfirmed import settle, unconfirmed_answers


class UnconfirmedReply(BaseModel):
    item: int = Field(description="The id of the set-up row.")
    judgements: list[dict[str, Any]]


class Settlement(Treatment):
    items: list[int] = Field(description="The ids of the set-up rows.")


class Unconfirmed(APIView):
    @documented("list_unconfirmed", "List the answers that wait to be confirmed", "workshop", list_of(UnconfirmedReply))
    def get(self, request: Request, study: int) -> Response:
        waiting = unconfirmed_answers(study_to_facilitate(request.user, study))
        return Response([{"item": pk, "judgements": [row.cells() for row in rows]} for pk, rows in waiting.items()])

    @documented(
        "settle_unconfirmed",
        "Declare unconfirmed answers valid, or convert them",
        "workshop",
        body=Settlement,
        parameters=[REVISION],
    )
    def post(self, request: Request, study: int) -> Response:
        found = study_to_facilitate(request.user, study)
        wanted = Settlement.parse(cells_in(request))
        with as_seen(request, found):
            settle(found, wanted.items, wanted)
        return Response(status=204)
