"""Starting, listing and cancelling runs."""

from dataclasses import dataclass
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from assessment.engine import obstacles
from assessment.services import cancel_run, start_run
from elicitation.models import Study
from elicitation.storage import snapshot_of
from elicitation.tables import InputError, Problem, Snapshot
from elicitation.tables.registry import JUDGEMENTS
from frontend.guards import facilitator
from frontend.methods.all import PAGES, SETUP_TABLES


@dataclass(frozen=True)
class Link:
    label: str
    address: str


@dataclass(frozen=True)
class Obstacle:
    """Something that keeps a run from starting, and the page where what is missing can be supplied."""

    message: str
    remedy: Link


def obstacles_to_a_run(study: Study, snapshot: Snapshot) -> list[Obstacle]:
    return [Obstacle(problem.message, _remedy(study, problem)) for problem in obstacles(snapshot)]


def _remedy(study: Study, problem: Problem) -> Link:
    if problem.table in JUDGEMENTS:
        label = "Hand out the links" if study.panel.exists() else "Add panelists"
        return Link(label, reverse("panel", args=[study.pk]))
    for page in PAGES:
        if problem.table == page.table:
            return Link(f"Go to the {page.label.lower()}", reverse(page.route, args=[study.pk]))
    if problem.table in SETUP_TABLES:
        return Link(f"Go to the {problem.table.replace('_', ' ')}", reverse("rows", args=[study.pk, problem.table]))
    return Link("Go to the settings", reverse("settings", args=[study.pk]))


def run_and_show(request: HttpRequest, study: Study, topic: str = "") -> HttpResponse:
    """Start a run and go to it, at `topic` if one is given."""
    try:
        run = start_run(study, str(request.user))
    except InputError:
        return redirect("runs", study.pk)  # which lists what is missing
    address = reverse("run", args=[study.pk, run.number])
    if topic:
        address += "?" + urlencode({"topic": topic})
    return redirect(address)


@facilitator
def runs(request: HttpRequest, study: Study) -> HttpResponse:
    if request.method == "POST":
        return run_and_show(request, study, request.POST.get("topic", ""))
    page = Paginator(study.runs.all(), 50).get_page(request.GET.get("page"))
    context = {"study": study, "page": page, "obstacles": obstacles_to_a_run(study, snapshot_of(study))}
    return render(request, "facilitator/runs.html", context)


@require_POST
@facilitator
def cancel(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    cancel_run(get_object_or_404(study.runs, number=number))
    return redirect("run", study.pk, number)
