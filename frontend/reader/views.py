"""The list of studies, and the ways into a study's results."""

from django.contrib.auth.decorators import login_required
from django.db.models import Prefetch
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django_htmx.http import HttpResponseClientRefresh

from assessment.models import Run
from elicitation.access import facilitates, studies_of
from elicitation.models import Study
from frontend.guards import facilitator, member
from frontend.reader.reports import dashboard_page
from publishing.editions import Edition, publications_of
from publishing.models import Publication

_SLOW_SECONDS = 15


@login_required
def home(request: HttpRequest) -> HttpResponse:
    """The user's studies, each with its latest report."""
    # A report's notices depend on its run.
    current = Publication.objects.filter(withdrawn=False).select_related("run").defer("run__snapshot", "run__results")
    latest = Prefetch("publications", current[:1], to_attr="latest")
    return render(request, "reader/home.html", {"studies": studies_of(request.user).prefetch_related(latest)})


@member
def latest(request: HttpRequest, study: Study) -> HttpResponse:
    """A facilitator's latest finished run, or a reader's latest report."""
    if facilitates(study):
        found = study.runs.filter(state=Run.State.FINISHED).first()
        return _draft(request, study, found) if found else redirect("runs", study.pk)
    if publication := publications_of(study).first():
        edition = Edition(study, study.runs.get(pk=publication.run_id), publication)
        return dashboard_page(request, edition, reverse("report:show", args=[study.pk, publication.number]))
    return render(request, "reader/nothing.html", {"study": study})


@facilitator
def run(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    """A finished run's dashboard. Until then, its progress, which the page polls for."""
    found = get_object_or_404(study.runs, number=number)
    polling = "HX-Request" in request.headers
    if polling and not found.active:
        return HttpResponseClientRefresh()
    if found.state == Run.State.FINISHED:
        return _draft(request, study, found)
    waited = timezone.now() - found.created
    context = {"study": study, "run": found, "slow": waited.total_seconds() > _SLOW_SECONDS}
    return render(request, "facilitator/run_progress.html" if polling else "facilitator/run.html", context)


def _draft(request: HttpRequest, study: Study, run: Run) -> HttpResponse:
    return dashboard_page(request, Edition(study, run), reverse("run", args=[study.pk, run.number]))
