"""Planning a simulator's runs."""

from dataclasses import dataclass

import numpy as np
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from assessment import simulator
from assessment.engine.simulator.design import Design
from assessment.engine.simulator.plans import MAX_SAMPLE, PlanRequest
from assessment.engine.simulator.small_sample import ENOUGH_RUNS
from assessment.engine.simulator.status import status
from elicitation.models import Study
from elicitation.storage import snapshot_of
from elicitation.tables.rows.bias import Parameter
from elicitation.text.wording import counted, listing, rounded
from frontend.forms import Form
from frontend.guards import facilitator


class SampleForm(Form):
    runs = forms.CharField(
        label="Runs in the sample",
        help_text=f"Up to {MAX_SAMPLE:,}.",
        required=False,
        widget=forms.TextInput({"class": "short", "inputmode": "numeric"}),
    )


@dataclass(frozen=True)
class ParameterChoice:
    """A parameter to tick. `about` gives its rating, or says why it cannot be varied."""

    row: Parameter
    variable: bool
    about: str


@facilitator
def plan(request: HttpRequest, study: Study) -> HttpResponse:
    """Each plan has its own button. A post without one only counts the runs for the ticked parameters."""
    if request.method == "POST":
        ticked = request.POST.getlist("parameters")
        form = SampleForm(request.POST)
    else:
        ticked = None
        form = SampleForm(initial={"runs": ENOUGH_RUNS})
    # A button's value is a kind of plan, followed for collocation by its order.
    kind, _, order = request.POST.get("plan", "").partition(" ")
    if kind and form.is_valid():
        with form.showing_problems():
            size = form.cleaned_data["runs"] if kind == "sample" else None
            asked = PlanRequest.parse({"kind": kind, "order": order, "parameters": ticked, "runs": size})
            planned = {row.run for row in simulator.plan_runs(study, asked)}
            messages.success(request, f"Planned {counted(len(planned), 'run')}.")
            return redirect("simulator", study.pk)
        study.refresh_from_db()
    return _page(request, study, form, ticked)


def _page(request: HttpRequest, study: Study, form: SampleForm, ticked: list[str] | None) -> HttpResponse:
    design = Design(snapshot_of(study))
    standing = status(design, ticked)
    varied_earlier = design.named(design.runs[~design.runs.failed].varied)
    parameters = design.snapshot.rows(Parameter)
    context = {
        "study": study,
        "status": standing,
        "parameters": [_choice(design, position, row) for position, row in enumerate(parameters)],
        "plannable": design.variable.any(),
        "carried": listing([code for code in varied_earlier if code not in standing.chosen], limit=12),
        "form": form,
    }
    return render(request, "facilitator/simulator_plan.html", context)


def _choice(design: Design, position: int, row: Parameter) -> ParameterChoice:
    variable = bool(design.variable[position])
    if variable:
        uncertainty, bias = np.exp(design.ratings[:2, position])
        about = f"{rounded(design.nominal[position] * bias)}, within a factor of {rounded(uncertainty)}"
    elif row.nominal:
        about = "Needs a rated uncertainty above 1"
    else:
        about = "Needs a value in the model other than 0"
    return ParameterChoice(row, variable, about)
