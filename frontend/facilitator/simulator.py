"""A simulator's planned runs: downloading them, uploading their results, and discarding them."""

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from assessment import simulator
from assessment.engine.simulator.design import Design
from assessment.engine.simulator.plan_file import plan_file
from assessment.engine.simulator.status import status
from elicitation.downloads import attachment
from elicitation.examples.filling import filled_by_example, suits_example
from elicitation.examples.incrossing import DEVIATIONS
from elicitation.models import Study
from elicitation.services.studies import uploaded
from elicitation.storage import setup_of, snapshot_of
from elicitation.tables.formats.registry import SHEET_SUFFIXES
from elicitation.tables.rows.simulator import PURPOSES, ModelRun
from elicitation.text.wording import counted
from frontend.forms import Files, Form
from frontend.guards import facilitator
from frontend.posts import flashing_problems


class ReturnForm(Form):
    file = Files(
        label="The filled-in plan",
        help_text="A CSV file or a workbook, whole or in part, in any row order. Write “failed” for a run that failed.",
        widget=forms.FileInput({"accept": ",".join(SHEET_SUFFIXES)}),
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
    """Where the runs stand. A post uploads their results."""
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
def download(request: HttpRequest, study: Study, form: str) -> HttpResponse:
    """The runs that are missing, or with `?all` every run, in the file format `form`."""
    snapshot = setup_of(study).snapshot
    with flashing_problems(request):
        rows = [row for row in snapshot.rows(ModelRun) if row.waiting or "all" in request.GET]
        return attachment(plan_file(snapshot, rows, form))
    return redirect("simulator", study.pk)


@facilitator
def example(request: HttpRequest, study: Study, deviations: str) -> HttpResponse:
    """The plan, filled in by Riskpanel's example simulator."""
    snapshot = setup_of(study).snapshot
    if deviations not in DEVIATIONS or not suits_example(snapshot):
        raise Http404
    rows = filled_by_example(snapshot, deviations)
    return attachment(plan_file(snapshot, rows, "csv", f"example-simulator-{deviations}"))


@require_POST
@facilitator
def discard(request: HttpRequest, study: Study) -> HttpResponse:
    form = DiscardForm(request.POST)
    if not form.is_valid():
        raise Http404
    with flashing_problems(request):
        discarded = simulator.discard_runs(study, **form.cleaned_data)
        messages.success(request, f"Discarded {counted(discarded, 'run')}.")
    return redirect("simulator", study.pk)
