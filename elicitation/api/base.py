"""What all endpoints share: bodies, errors and their description in the schema."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any, TypeVar

from django.http import Http404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from pydantic import BaseModel, RootModel, create_model
from rest_framework.exceptions import APIException, NotFound, ParseError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import exception_handler

from elicitation.errors import NotFoundError
from elicitation.models import Study
from elicitation.services.amendments import Treatment
from elicitation.storage import locked
from elicitation.tables import InputError, Problem
from elicitation.tables.amendments import Effect
from elicitation.tables.problems import refuse
from elicitation.tables.rows import Record

T = TypeVar("T", bound=Record)
F = TypeVar("F", bound=Callable[..., Any])

WITHDRAW = OpenApiParameter("withdraw", bool, description="Withdraw the answers that cannot stand after the change.")

ANSWERS = OpenApiParameter(
    "answers",
    str,
    enum=[effect.value for effect in Effect],
    description="What a change of wording, unit or scale does to the answers. By default they need confirming.",
)
FACTOR = OpenApiParameter("factor", str, description="With `answers=convert`: what the answers are multiplied by.")
REVISION = OpenApiParameter(
    "revision",
    str,
    description="The study’s `revision` that you saw. If that is no longer the present one, the reply is 409.",
)
CHANGING = [WITHDRAW, ANSWERS, FACTOR, REVISION]


class ChangedMeanwhile(APIException):
    status_code = 409
    default_detail = "Nothing was changed, because the study’s set-up has changed since that revision. Read it again."


class Refusal(BaseModel):
    """Nothing was changed."""

    problems: list[Problem]


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, RecursionError):
        error = ParseError("The JSON is nested too deeply.")
    if isinstance(error, InputError):
        return Response({"problems": [asdict(problem) for problem in error.problems]}, status=400)
    if isinstance(error, Http404 | NotFoundError):
        error = NotFound("This does not exist, or your role in the study does not allow it.")
    response = exception_handler(error, context)
    if response is not None:
        response.data = {"problems": [asdict(Problem(str(getattr(error, "detail", error))))]}
    return response


def documented(name: str, summary: str, tag: str, reply: Any = None, body: Any = None, **more: Any) -> Callable[[F], F]:
    status = more.pop("status", 200 if reply else 204)
    responses = {status: reply, **dict.fromkeys((400, 401, 404), Refusal)}
    if REVISION in more.get("parameters", ()):
        responses[409] = Refusal
    return extend_schema(operation_id=name, summary=summary, tags=[tag], request=body, responses=responses, **more)


def list_of(model: type[BaseModel]) -> type[BaseModel]:
    return create_model(f"{model.__name__}List", __base__=RootModel[list[model]])  # type: ignore[valid-type]


def changes_to(model: type[BaseModel]) -> type[BaseModel]:
    """The same fields, none of them required. A null resets a field to its default."""
    fields: dict[str, Any] = {name: (field.annotation | None, None) for name, field in model.model_fields.items()}  # type: ignore[operator]
    return create_model(f"{model.__name__}Changes", **fields)


def cells_in(request: Request) -> dict[str, Any]:
    if not isinstance(request.data, dict):
        raise InputError.of("Send a JSON object with one key for each column.")
    return request.data


def rows_in(request: Request, kind: type[T]) -> list[T]:
    """A list of rows, or one row."""
    sent: Sequence[Any] = request.data if isinstance(request.data, list) else [request.data]
    rows, problems = [], []
    for number, cells in enumerate(sent, 1):
        try:
            if not isinstance(cells, dict):
                raise InputError.of("Send each row as a JSON object with one key for each column.")
            rows.append(kind.parse(cells))
        except InputError as error:
            problems += [problem.at(row=number) for problem in error.problems]
    refuse(problems)
    return rows


def flagged(request: Request, flag: OpenApiParameter) -> bool:
    return request.query_params.get(flag.name) == "true"


def treatment_in(request: Request) -> Treatment:
    return Treatment.parse({name: request.query_params.get(name) for name in Treatment.model_fields})


@contextmanager
def as_seen(request: Request, study: Study) -> Iterator[None]:
    """Holds the study's lock for a write, and refuses one that names another revision than the present one."""
    with locked(study):
        if request.query_params.get(REVISION.name) not in (None, str(study.revision)):
            raise ChangedMeanwhile
        yield
