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


def readiness(study: Study, snapshot: Snapshot) -> list[tuple[str, str, str]]:
    """What keeps a run from starting, each with a link to the cure."""
    return [(problem.message, *remedy(study, problem)) for problem in obstacles(snapshot)]


def remedy(study: Study, problem: Problem) -> tuple[str, str]:
    """The label and address of the page where what is missing can be supplied."""
    if problem.table in JUDGEMENTS:
        return ("Hand out the links" if study.panel.exists() else "Add panelists"), reverse("panel", args=[study.pk])
    for page in PAGES:
        if problem.table == page.table:
            return f"Go to the {page.label.lower()}", reverse(page.route, args=[study.pk])
    if problem.table in SETUP_TABLES:
        return f"Go to the {problem.table.replace('_', ' ')}", reverse("rows", args=[study.pk, problem.table])
    return "Go to the settings", reverse("settings", args=[study.pk])


def run_and_show(request: HttpRequest, study: Study, topic: str = "") -> HttpResponse:
    try:
        run = start_run(study, str(request.user))
    except InputError:
        return redirect("runs", study.pk)
    return redirect(reverse("run", args=[study.pk, run.number]) + (f"?{urlencode({'topic': topic})}" if topic else ""))


@facilitator
def runs(request: HttpRequest, study: Study) -> HttpResponse:
    if request.method == "POST":
        return run_and_show(request, study, request.POST.get("topic", ""))
    page = Paginator(study.runs.all(), 50).get_page(request.GET.get("page"))
    context = {"study": study, "page": page, "obstacles": readiness(study, snapshot_of(study))}
    return render(request, "facilitator/runs.html", context)


@require_POST
@facilitator
def cancel(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    cancel_run(get_object_or_404(study.runs, number=number))
    return redirect("run", study.pk, number)
