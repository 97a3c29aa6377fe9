"""What all endpoints share: bodies, errors and their description in the schema."""

from collections.abc import Callable, Iterator, Mapping, Sequence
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
# The published routes call a file format `form`. In the code, a form is what an expert fills in.
_FILE_FORMAT = "form"


class ChangedMeanwhile(APIException):
    status_code = 409
    default_detail = "Nothing was changed, because the study’s set-up has changed since that revision. Read it again."


class Refusal(BaseModel):
    """Nothing was changed."""

    problems: list[Problem]


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """Every refusal has one shape, a list of `problems`. None leaves an unexpected error to Django."""
    if isinstance(error, RecursionError):
        error = ParseError("The JSON is nested too deeply.")
    if isinstance(error, InputError):
        return Response({"problems": [asdict(problem) for problem in error.problems]}, status=400)
    if isinstance(error, Http404 | NotFoundError):
        error = NotFound("This does not exist, or your role in the study does not allow it.")
    response = exception_handler(error, context)
    if response is not None:
        message = error.detail if isinstance(error, APIException) else error
        response.data = {"problems": [asdict(Problem(str(message)))]}
    return response


def documented(
    name: str,
    summary: str,
    tag: str,
    reply: Any = None,
    body: Any = None,
    *,
    status: int | tuple[int, str] | None = None,
    parameters: Sequence[OpenApiParameter] = (),
    description: str | None = None,
) -> Callable[[F], F]:
    """Describes an endpoint in the OpenAPI schema, with the refusals that all share.

    `reply` and `body` are pydantic models, or anything else that drf-spectacular takes. `status` may come with a
    media type. The docstring of a view or of a model also goes into the schema, so explain those in comments.
    """
    if status is None:
        status = 200 if reply else 204
    responses = {status: reply, 400: Refusal, 401: Refusal, 404: Refusal}
    if REVISION in parameters:
        responses[409] = Refusal
    return extend_schema(
        operation_id=name,
        summary=summary,
        tags=[tag],
        request=body,
        responses=responses,
        parameters=parameters,
        description=description,
    )


def list_of(model: type[BaseModel]) -> type[BaseModel]:
    """For the schema: a list of this model."""
    return create_model(f"{model.__name__}List", __base__=RootModel[list[model]])  # type: ignore[valid-type]


def changes_to(model: type[BaseModel]) -> type[BaseModel]:
    """The same fields, none of them required. A null resets a field to its default."""
    fields: dict[str, Any] = {}
    for name, field in model.model_fields.items():
        fields[name] = (field.annotation | None, None)  # type: ignore[operator]
    return create_model(f"{model.__name__}Changes", **fields)


def cells_in(request: Request) -> dict[str, Any]:
    """The request's body, which must be one JSON object."""
    if not isinstance(request.data, dict):
        raise InputError.of("Send a JSON object with one key for each column.")
    return request.data


def rows_in(request: Request, kind: type[T]) -> list[T]:
    """The request's body as rows. It may be a list of them, or one."""
    sent: Sequence[Any] = request.data if isinstance(request.data, list) else [request.data]
    rows = []
    problems = []
    for number, cells in enumerate(sent, 1):
        try:
            if not isinstance(cells, dict):
                raise InputError.of("Send each row as a JSON object with one key for each column.")
            rows.append(kind.parse(cells))
        except InputError as error:
            problems += [problem.at(row=number) for problem in error.problems]
    refuse(problems)
    return rows


def file_format_parameter(file_formats: Sequence[str]) -> OpenApiParameter:
    """For the schema: the part of a download's route that names the file format."""
    return OpenApiParameter(_FILE_FORMAT, str, OpenApiParameter.PATH, enum=file_formats)


def file_format_in(route: Mapping[str, str]) -> str:
    """The file format that a download's route names."""
    return route[_FILE_FORMAT]


def flagged(request: Request, flag: OpenApiParameter) -> bool:
    """Whether the query sets this flag to true."""
    return request.query_params.get(flag.name) == "true"


def query_in(request: Request, kind: type[T]) -> T:
    """The request's query parameters, read as the fields of a record."""
    return kind.parse({name: request.query_params.get(name) for name in kind.model_fields})


def treatment_in(request: Request) -> Treatment:
    """What the query says that a change does to the answers."""
    return query_in(request, Treatment)


@contextmanager
def as_seen(request: Request, study: Study) -> Iterator[None]:
    """Holds the study's lock for a write, and refuses one that names another revision than the present one."""
    with locked(study):
        if request.query_params.get(REVISION.name) not in (None, str(study.revision)):
            raise ChangedMeanwhile
        yield
