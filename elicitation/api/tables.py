"""Endpoints for every registered table. Each gets its own routes, so that the schema shows its columns."""

import datetime
from typing import Any

from django.http import Http404
from django.urls import URLPattern, path
from drf_spectacular.utils import OpenApiParameter
from pydantic import BaseModel, RootModel, create_model
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from elicitation.access import study_to_facilitate
from elicitation.api.base import (
    CHANGING,
    REVISION,
    WITHDRAW,
    as_seen,
    cells_in,
    changes_to,
    documented,
    flagged,
    list_of,
    rows_in,
    treatment_in,
)
from elicitation.models import Study
from elicitation.services import answers, setup
from elicitation.services.consistency import numbered
from elicitation.storage import judgements_of, rows_of, setup_of, snapshot_with
from elicitation.tables import InputError
from elicitation.tables.rows import JudgementRow, Row
from elicitation.tables.rows.fields import as_text
from elicitation.text.wording import plural

WHOLE = OpenApiParameter("whole", bool, description="Also remove the rows that are not sent.")


class Order(RootModel[list[int]]):
    """The id of every row, in the order wanted."""


class HistoryEntry(BaseModel):
    created: datetime.datetime
    state: str
    judgement: dict[str, Any]


def _row_of(study: Study, kind: type[Row], pk: int) -> Row:
    """The id of another table's row gets 404 too."""
    row = setup_of(study).rows.get(pk)
    if not isinstance(row, kind):
        raise Http404
    return row


def setup_routes(kind: type[Row]) -> list[URLPattern]:
    """The views and routes of one set-up table."""
    table = kind.table
    nouns = plural(kind.noun)
    stored = create_model(f"Stored{kind.__name__}", __base__=kind, id=(int, ...))

    def study_with_row(request: Request, study: int, pk: int) -> Study:
        found = study_to_facilitate(request.user, study)
        _row_of(found, kind, pk)
        return found

    def described(study: Study, pk: int) -> dict[str, Any]:
        return {"id": pk, **_row_of(study, kind, pk).model_dump(mode="json")}

    class Rows(APIView):
        @documented(f"list_{table}", f"List the {nouns}", table, list_of(stored))
        def get(self, request: Request, study: int) -> Response:
            found = study_to_facilitate(request.user, study)
            return Response([described(found, pk) for pk in setup_of(found).table(kind)])

        @documented(
            f"add_{table}",
            f"Add {nouns}, all or none",
            table,
            list_of(stored),
            list_of(kind),
            status=201,
            parameters=CHANGING,
        )
        def post(self, request: Request, study: int) -> Response:
            found = study_to_facilitate(request.user, study)
            rows = rows_in(request, kind)
            withdraw = flagged(request, WITHDRAW)
            with as_seen(request, found):
                added = setup.add_rows(found, rows, numbered, withdraw=withdraw, treatment=treatment_in(request))
            return Response([described(found, pk) for pk in added], status=201)

        @documented(
            f"put_{table}",
            f"Add {nouns}, replacing those with the same key",
            table,
            list_of(stored),
            list_of(kind),
            parameters=[WHOLE, *CHANGING],
        )
        def put(self, request: Request, study: int) -> Response:
            found = study_to_facilitate(request.user, study)
            whole = kind if flagged(request, WHOLE) else None
            withdraw = flagged(request, WITHDRAW)
            rows = rows_in(request, kind)
            treatment = treatment_in(request)
            with as_seen(request, found):
                added = setup.add_rows(
                    found, rows, numbered, replace=True, whole=whole, withdraw=withdraw, treatment=treatment
                )
            return Response([described(found, pk) for pk in added])

    class OneRow(APIView):
        @documented(f"get_{table}_row", f"Read one {kind.noun}", table, stored)
        def get(self, request: Request, study: int, row: int) -> Response:
            return Response(described(study_to_facilitate(request.user, study), row))

        @documented(
            f"change_{table}_row", f"Change one {kind.noun}", table, stored, changes_to(kind), parameters=CHANGING
        )
        def patch(self, request: Request, study: int, row: int) -> Response:
            found = study_with_row(request, study, row)
            changes = {key: cell for key, cell in cells_in(request).items() if key != "id"}
            with as_seen(request, found):
                setup.change_row(found, row, changes, flagged(request, WITHDRAW), treatment_in(request))
            return Response(described(found, row))

        @documented(f"remove_{table}_row", f"Remove one {kind.noun}", table, parameters=[REVISION])
        def delete(self, request: Request, study: int, row: int) -> Response:
            found = study_with_row(request, study, row)
            with as_seen(request, found):
                setup.remove_row(found, row)
            return Response(status=204)

    class Reorder(APIView):
        @documented(f"reorder_{table}", f"Reorder the {nouns}", table, body=Order, parameters=[REVISION])
        def put(self, request: Request, study: int) -> Response:
            found = study_to_facilitate(request.user, study)
            order: Any = request.data
            if not isinstance(order, list) or not all(isinstance(pk, int) for pk in order):
                raise InputError.of("Send a JSON list of ids.")
            with as_seen(request, found):
                setup.reorder(found, kind, order)
            return Response(status=204)

    base = f"studies/<int:study>/setup/{table}/"
    return [
        path(base, Rows.as_view()),
        path(f"{base}<int:row>/", OneRow.as_view()),
        path(f"{base}order/", Reorder.as_view()),
    ]


def judgement_routes(kind: type[JudgementRow]) -> list[URLPattern]:
    """The views and routes of one table of judgements."""
    table = kind.table
    listed = list_of(kind)
    slot = ["panelist", *kind.refers]

    def current(study: Study) -> tuple[JudgementRow, ...]:
        return snapshot_with(study, judgements_of(study).filter(table=table)).rows(kind)

    class Judgements(APIView):
        @documented(f"list_{table}", "List the judgements that count, one per round", table, listed)
        def get(self, request: Request, study: int) -> Response:
            return Response([row.cells() for row in current(study_to_facilitate(request.user, study))])

        @documented(
            f"record_{table}",
            "Record judgements for panelists, all or none",
            table,
            listed,
            listed,
            status=201,
            parameters=[REVISION],
        )
        def post(self, request: Request, study: int) -> Response:
            found = study_to_facilitate(request.user, study)
            rows = rows_in(request, kind)
            with as_seen(request, found):
                recorded = answers.record(found, rows, entered_by=str(request.user), locate=numbered)
            return Response([row.cells() for row in recorded], status=201)

        @documented(
            f"withdraw_{table}",
            "Withdraw a judgement from the current round",
            table,
            parameters=[OpenApiParameter(column, str, required=True) for column in slot],
        )
        def delete(self, request: Request, study: int) -> Response:
            found = study_to_facilitate(request.user, study)
            named = [as_text(request.query_params.get(column, "")) for column in slot]
            key = (*named, found.round)
            rows = [row for row in current(found) if row.key == key]
            if not rows:
                raise Http404
            answers.record(found, [], withdrawn=rows, entered_by=str(request.user))
            return Response(status=204)

    class History(APIView):
        @documented(f"list_{table}_history", "List every version, oldest first", table, list_of(HistoryEntry))
        def get(self, request: Request, study: int) -> Response:
            found = study_to_facilitate(request.user, study)
            versions = rows_of(setup_of(found), judgements_of(found).filter(table=table), as_given=True)
            return Response(
                [
                    {"created": stored["created"], "state": stored["state"], "judgement": row.cells()}
                    for stored, row in versions
                ]
            )

    base = f"studies/<int:study>/judgements/{table}/"
    return [path(base, Judgements.as_view()), path(f"{base}history/", History.as_view())]
