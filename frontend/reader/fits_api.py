"""Fitted distributions in the API. They are built on reports, so they cannot live with the runs' endpoints."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import OpenApiParameter
from pydantic import BaseModel, Field
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from assessment.access import visible_runs
from assessment.engine.job import Finite
from elicitation.access import study_to_read
from elicitation.api.base import documented
from elicitation.api.studies import FILE
from elicitation.downloads import attachment
from elicitation.tables.rows.questions import level_column
from frontend.reader.fits import options_in, panel_topic
from publishing.editions import report_of
from reports.fits import PANELIST, FitOptions, Fitting


class FittedFamily(BaseModel):
    family: str
    parameters: dict[str, float] = Field(description="Those of the family before any truncation.")
    truncated: bool
    percentiles: dict[str, float]
    error: float = Field(description="The root mean square gap between stated and fitted probabilities.")
    remarks: list[str]


class FitsReply(BaseModel):
    who: str
    stated: dict[str, Finite]
    fits: list[FittedFamily] = Field(description="The best first.")
    not_fitted: dict[str, str] = Field(description="The reason, by family.")


def _query(*names: str) -> list[OpenApiParameter]:
    topic = OpenApiParameter("topic", str, required=True, description="A result, such as questions:LEAK or bias.")
    fields = FitOptions.model_fields
    return [topic, *(OpenApiParameter(name, str, description=fields[name].description or "") for name in names)]


def _fitting(request: Request, study: int, number: int) -> Fitting:
    run = get_object_or_404(visible_runs(study_to_read(request.user, study)), number=number, state="finished")
    topic = panel_topic(report_of(run), request.query_params)
    options = options_in(request.query_params)
    # The page starts from the quoted pool, but programs that name none have always got this one.
    usual = "consensus" if topic.reading.several else f"{PANELIST}{next(iter(topic.panel.panelists))}"
    return Fitting(topic, options.model_copy(update={"who": options.who or usual}))


_WHAT = ("who", "lower", "upper")


class Fits(APIView):
    @documented("get_fits", "Fit standard families to a distribution", "runs", FitsReply, parameters=_query(*_WHAT))
    def get(self, request: Request, study: int, number: int) -> Response:
        fitting = _fitting(request, study, number)
        fits = [
            FittedFamily(
                family=each.family.key,
                parameters=each.parameters,
                truncated=each.truncated,
                percentiles={level_column(level): value for level, value in each.percentiles},
                error=each.error,
                remarks=list(each.remarks),
            )
            for each in fitting.fits
        ]
        reply = FitsReply(
            who=fitting.who,
            stated={level_column(level): value for level, value in fitting.stated.items()},
            fits=fits,
            not_fitted={each.family.key: each.reason for each in fitting.not_fitted},
        )
        return Response(reply.model_dump())


class Parameters(APIView):
    @documented("get_fit_parameters", "Download the fitted parameters", "runs", parameters=_query(*_WHAT), **FILE)
    def get(self, request: Request, study: int, number: int) -> HttpResponse:
        return attachment(_fitting(request, study, number).parameters_file())


class Samples(APIView):
    @documented(
        "get_fit_samples", "Download samples of a fit", "runs", parameters=_query(*FitOptions.model_fields), **FILE
    )
    def get(self, request: Request, study: int, number: int) -> HttpResponse:
        return attachment(_fitting(request, study, number).samples_file())


urlpatterns = [
    path("studies/<int:study>/runs/<int:number>/fits/", Fits.as_view()),
    path("studies/<int:study>/runs/<int:number>/fits/parameters/", Parameters.as_view()),
    path("studies/<int:study>/runs/<int:number>/fits/samples/", Samples.as_view()),
]
