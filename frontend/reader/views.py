from django.contrib.auth.decorators import login_required
from django.db.models import Max, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django_htmx.http import HttpResponseClientRefresh

from assessment.access import visible_runs
from assessment.models import Run
from assessment.services import newer_answers, setup_changed
from elicitation.access import facilitates, studies_of
from elicitation.downloads import attachment
from elicitation.models import Study
from elicitation.tables.files import File
from frontend.guards import member
from frontend.reader.dashboard import dashboard, report_of
from reports.downloads import WRITERS


@login_required
def home(request: HttpRequest) -> HttpResponse:
    studies = studies_of(request.user).annotate(assessed=Max("runs__finished", filter=Q(runs__state="finished")))
    return render(request, "reader/home.html", {"studies": studies.order_by("-id")})


@member
def latest(request: HttpRequest, study: Study) -> HttpResponse:
    if found := study.runs.filter(state=Run.State.FINISHED).first():
        return _results(request, study, found)
    if facilitates(study):
        return redirect("runs", study.pk)
    return render(request, "reader/nothing.html", {"study": study})


@member
def run(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    found = get_object_or_404(visible_runs(study), number=number)
    polling = "HX-Request" in request.headers
    if polling and not found.active:
        return HttpResponseClientRefresh()
    if found.state == Run.State.FINISHED:
        return _results(request, study, found)
    context = {"study": study, "run": found, "slow": (timezone.now() - found.created).total_seconds() > 15}
    return render(request, "facilitator/run_progress.html" if polling else "facilitator/run.html", context)


@member
def download(request: HttpRequest, study: Study, number: int, form: str) -> HttpResponse:
    found = get_object_or_404(visible_runs(study), number=number, state=Run.State.FINISHED)
    if f".{form}" not in WRITERS:
        raise Http404
    return attachment(File(f"run-{number}.{form}", WRITERS[f".{form}"](report_of(found))))


def _results(request: HttpRequest, study: Study, run: Run) -> HttpResponse:
    context = {
        "study": study,
        "run": run,
        "newer_answers": newer_answers(run),
        "setup_changed": setup_changed(run),
        "newer_run": study.runs.filter(state=Run.State.FINISHED, number__gt=run.number).first(),
        **dashboard(report_of(run), request.GET),
    }
    return render(request, "reader/dashboard.html", context)
