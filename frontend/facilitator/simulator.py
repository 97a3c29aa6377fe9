"""Planning a simulator's runs, and uploading their results."""

from typing import Any

import numpy as np
from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from assessment import simulator
from assessment.engine.simulator.design import Design
from assessment.engine.simulator.plan_file import plan_file
from assessment.engine.simulator.plans import MAX_SAMPLE, PlanRequest
from assessment.engine.simulator.small_sample import ENOUGH
from assessment.engine.simulator.status import status
from elicitation.downloads import attachment
from elicitation.examples.filling import filled_by_example, suits_example
from elicitation.examples.incrossing import DEVIATIONS
from elicitation.models import Study
from elicitation.services.studies import uploaded
from elicitation.storage import setup_of, snapshot_of
from elicitation.tables.files import TEXT_TABLES, WORKBOOKS
from elicitation.tables.rows.bias import Parameter
from elicitation.tables.rows.simulator import PURPOSES, ModelRun
from elicitation.text.wording import counted, listing, rounded
from frontend.forms import Files, Form, flashing_problems
from frontend.guards import facilitator


class ReturnForm(Form):
    file = Files(
        label="The filled-in plan",
        help_text="A CSV file or a workbook, whole or in part, in any row order. Write “failed” for a run that failed.",
        widget=forms.FileInput({"accept": ",".join([*TEXT_TABLES, *WORKBOOKS])}),
    )


class SampleForm(Form):
    runs = forms.CharField(
        label="Runs in the sample",
        help_text=f"Up to {MAX_SAMPLE:,}.",
        required=False,
        widget=forms.TextInput({"class": "short", "inputmode": "numeric"}),
    )


class DiscardForm(Form):
    purpose = forms.TypedChoiceField(
        label="Plan",
        choices=[("", "Every plan"), *((purpose, purpose.capitalize()) for purpose in PURPOSES[1:])],
        required=False,
        empty_value=None,
    )
    returned = forms.BooleanField(label="Also discard the runs that have come back", required=False)


@facilitator
def overview(request: HttpRequest, study: Study) -> HttpResponse:
    form = ReturnForm(request.POST, request.FILES) if request.method == "POST" else ReturnForm()
    if form.is_valid():
        with form.showing_problems():
            notes = simulator.upload_runs(study, "", uploaded(request.FILES.getlist("file")))
            messages.success(request, " ".join(notes))
            return redirect("simulator", study.pk)
        study.refresh_from_db()
    design = Design(snapshot_of(study))
    context = {
        "study": study,
        "status": status(design, []),
        "waiting": int(design.runs.waiting.sum()),
        "example": suits_example(design.snapshot),
        "form": form,
        "discard": DiscardForm(),
    }
    return render(request, "facilitator/simulator.html", context)


@facilitator
def plan(request: HttpRequest, study: Study) -> HttpResponse:
    """Each plan has its own button. A post without one only counts the runs for the ticked parameters."""
    posted = request.method == "POST"
    chosen = request.POST.getlist("parameters") if posted else None
    form = SampleForm(request.POST) if posted else SampleForm(initial={"runs": ENOUGH})
    kind, _, order = request.POST.get("plan", "").partition(" ")
    if kind and form.is_valid():
        with form.showing_problems():
            size = form.cleaned_data["runs"] if kind == "sample" else None
            asked = PlanRequest.parse({"kind": kind, "order": order, "parameters": chosen, "runs": size})
            rows = simulator.plan_runs(study, asked)
            messages.success(request, f"Planned {counted(len({row.run for row in rows}), 'run')}.")
            return redirect("simulator", study.pk)
        study.refresh_from_db()
    design = Design(snapshot_of(study))
    standing = status(design, chosen)
    carried = [code for code in design.named(design.runs[~design.runs.failed].varied) if code not in standing.chosen]
    context = {
        "study": study,
        "status": standing,
        "parameters": [_line(design, at, row) for at, row in enumerate(design.snapshot.rows(Parameter))],
        "plannable": design.variable.any(),
        "carried": listing(carried, limit=12),
        "form": form,
    }
    return render(request, "facilitator/simulator_plan.html", context)


@facilitator
def download(request: HttpRequest, study: Study, form: str) -> HttpResponse:
    snapshot = setup_of(study).snapshot
    with flashing_problems(request):
        rows = [row for row in snapshot.rows(ModelRun) if row.waiting or "all" in request.GET]
        return attachment(plan_file(snapshot, rows, form))
    return redirect("simulator", study.pk)


@facilitator
def example(request: HttpRequest, study: Study, deviations: str) -> HttpResponse:
    snapshot = setup_of(study).snapshot
    if deviations not in DEVIATIONS or not suits_example(snapshot):
        raise Http404
    rows = filled_by_example(snapshot, deviations)
    return attachment(plan_file(snapshot, rows, "csv", f"example-simulator-{deviations}"))


@require_POST
@facilitator
def discard(request: HttpRequest, study: Study) -> HttpResponse:
    if not (form := DiscardForm(request.POST)).is_valid():
        raise Http404
    with flashing_problems(request):
        messages.success(request, f"Discarded {counted(simulator.discard_runs(study, **form.cleaned_data), 'run')}.")
    return redirect("simulator", study.pk)


def _line(design: Design, at: int, row: Parameter) -> dict[str, Any]:
    if design.variable[at]:
        uncertainty, bias = np.exp(design.ratings[:2, at])
        about = f"{rounded(design.nominal[at] * bias)}, within a factor of {rounded(uncertainty)}"
    else:
        about = "Needs a rated uncertainty above 1" if row.nominal else "Needs a value in the model other than 0"
    return {"row": row, "variable": design.variable[at], "about": about}


urlpatterns = [
    path("", overview, name="simulator"),
    path("plan/", plan, name="plan-runs"),
    path("download/<slug:form>/", download, name="download-plan"),
    path("example/<slug:deviations>/", example, name="example-runs"),
    path("discard/", discard, name="discard-runs"),
]
