"""Rounds, late answers and the history."""

import datetime
from dataclasses import asdict
from typing import Any

from django.core.paginator import Paginator
from drf_spectacular.utils import OpenApiParameter
from pydantic import BaseModel, Field
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from elicitation import history
from elicitation.access import study_to_facilitate
from elicitation.api.base import cells_in, documented, list_of
from elicitation.models import LateAnswer, Study
from elicitation.services import rounds
from elicitation.storage import rows_of, setup_of
from elicitation.tables import InputError
from elicitation.tables.rows import Record
from elicitation.tables.rows.fields import Code, Flag


class RoundReply(BaseModel):
    round: int
    phase: str = Field(description="open, closed or revealed")
    current_item: int | None = Field(description="The id of the set-up row that the projector shows.")
    follow: bool


class Step(Record):
    step: Code = Field(description="close, reopen, reveal or next")


class Direction(Record):
    current_item: int | None = None
    follow: Flag | None = None


class LateReply(BaseModel):
    id: int
    round: int
    after_reveal: bool
    created: datetime.datetime
    judgements: list[dict[str, Any]]


class Decision(Record):
    accept: Flag


class HistoryReply(BaseModel):
    time: datetime.datetime
    who: str
    what: str


def _state(study: Study) -> Response:
    item = study.current_form.rpartition("-")[2]
    return Response(
        {
            "round": study.round,
            "phase": study.phase,
            "current_item": int(item) if item else None,
            "follow": study.follow,
        }
    )


def _late_reply(study: Study, late: LateAnswer) -> dict[str, Any]:
    held = rows_of(setup_of(study), late.judgements.all())
    return {
        "id": late.pk,
        "round": late.round,
        "after_reveal": late.after_reveal,
        "created": late.created,
        "judgements": [row.cells() for _, row in held],
    }


class Round(APIView):
    @documented("get_round", "Read the round and its phase", "workshop", RoundReply)
    def get(self, request: Request, study: int) -> Response:
        return _state(study_to_facilitate(request.user, study))

    @documented("advance_round", "Close, reopen or reveal the round, or open the next", "workshop", RoundReply, Step)
    def post(self, request: Request, study: int) -> Response:
        found = study_to_facilitate(request.user, study)
        rounds.advance(found, Step.parse(cells_in(request)).step)
        return _state(found)

    @documented(
        "direct_room", "Choose the current item, and whether screens follow it", "workshop", RoundReply, Direction
    )
    def patch(self, request: Request, study: int) -> Response:
        found = study_to_facilitate(request.user, study)
        wanted = Direction.parse(cells_in(request))
        form = None
        if wanted.current_item is not None:
            if wanted.current_item not in setup_of(found).rows:
                raise InputError.of("There is no set-up row with this id.", column="current_item")
            form = f"-{wanted.current_item}"  # a form's name without its task, which the pages work out from the item
        rounds.direct(found, form=form, follow=wanted.follow)
        return _state(found)


class LateAnswers(APIView):
    @documented("list_late_answers", "List late answers that await a decision", "workshop", list_of(LateReply))
    def get(self, request: Request, study: int) -> Response:
        found = study_to_facilitate(request.user, study)
        return Response([_late_reply(found, late) for late in rounds.pending_late(found)])


class OneLateAnswer(APIView):
    @documented("decide_late_answer", "Accept or decline a late answer", "workshop", body=Decision)
    def post(self, request: Request, study: int, late: int) -> Response:
        found = study_to_facilitate(request.user, study)
        rounds.decide_late(found, late, Decision.parse(cells_in(request)).accept)
        return Response(status=204)


class History(APIView):
    @documented(
        "list_history",
        "List every change, newest first, 500 to a page",
        "workshop",
        list_of(HistoryReply),
        parameters=[OpenApiParameter("page", int)],
    )
    def get(self, request: Request, study: int) -> Response:
        found = study_to_facilitate(request.user, study)
        number = request.query_params.get("page", "1")
        page = Paginator(history.timeline(found), 500).get_page(number)
        # Django gives the nearest page for one that is not there, so a program that pages on would never stop.
        if number != str(page.number):
            return Response([])
        return Response([asdict(entry) for entry in history.entries(list(page))])
