"""Turning a run into a report: the summary, the preview, publishing and sharing."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from assessment.masking import why_run_again
from assessment.models import Run
from assessment.services import newer_answers, start_run
from elicitation.links import address_of
from elicitation.masking import public_text
from elicitation.models import Study
from elicitation.services.rounds import pending_late
from elicitation.tables import InputError
from frontend.facilitator.masking import is_review_step, review_context, take_review_step
from frontend.facilitator.masking_review import Review
from frontend.facilitator.reveal import unfinished_panelists
from frontend.guards import facilitator
from frontend.posts import whole_number
from frontend.reader import views as results
from frontend.reader.reports import dashboard_page
from frontend.record_forms import RecordForm
from publishing import editions, services
from publishing.editions import Edition
from publishing.preview import preview_of


@facilitator
def publish(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    edition = editions.draft(study, number)
    form = RecordForm(request, services.Summary, services.Summary(summary=_kept_summary(request, study)))
    if form.is_valid():
        with form.showing_problems():
            return _take_step(request, edition, services.Summary.parse(form.cleaned_data).summary)
    overview = edition.copy.content.overview
    context = review_context(request, Review(study, edition.run, _kept_summary(request, study)))
    context |= {
        "run": edition.run,
        "form": form,
        "edition": edition,
        "overview": overview,
        "lead": overview.lead,
        "newer_answers": newer_answers(edition.run),
        "late_answers": pending_late(study).count(),
        "run_again": why_run_again(study, edition.run),
    }
    if services.would_reveal(edition):
        context |= {"reveals": True, "unfinished": unfinished_panelists(study)}
    return render(request, "facilitator/publish.html", context)


def _take_step(request: HttpRequest, edition: Edition, summary: str) -> HttpResponse:
    """Every button of the page sends the summary along, so that none of them loses it."""
    study = edition.study
    run = edition.run
    reviewed = summary == _kept_summary(request, study)
    request.session[_summary_key(study)] = summary
    if is_review_step(request):
        return take_review_step(request, Review(study, run, summary))
    if "run_again" in request.POST:
        return _run_again(request, study, run)
    if "preview" in request.POST:
        return redirect("preview-report", study.pk, run.number)
    if not reviewed and public_text(study, summary) != summary:
        messages.warning(request, "Nothing is published yet. Check what is masked in your summary, then publish.")
        return redirect("publish", study.pk, run.number)
    reports_seen = whole_number(request.POST["reports"]) if "reports" in request.POST else None
    publication = services.publish(edition, {"summary": summary}, reports_seen)
    del request.session[_summary_key(study)]
    messages.success(request, f"{publication} is published. The study’s readers can see it now.")
    return redirect("report:show", study.pk, publication.number)


def _run_again(request: HttpRequest, study: Study, run: Run) -> HttpResponse:
    try:
        # With the same samples and seed, the same answers give the numbers that the summary was written for.
        again = start_run(study, str(request.user), {"samples": run.samples, "seed": run.seed})
    except InputError:
        messages.info(request, "Your summary is kept until you publish.")
        return redirect("runs", study.pk)  # which lists what is missing
    return redirect("publish-when-done", study.pk, again.number)


def _summary_key(study: Study) -> str:
    return f"summary-{study.pk}"


def _kept_summary(request: HttpRequest, study: Study) -> str:
    """The session holds it between the review, the preview and a new run."""
    return str(request.session.get(_summary_key(study), ""))


@facilitator
def publish_when_done(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    """The run's progress page, which reloads when the run ends."""
    run = get_object_or_404(study.runs, number=number)
    if run.state == Run.State.FINISHED and "HX-Request" not in request.headers:
        return redirect("publish", study.pk, number)
    return results.run(request, study=study.pk, number=number)


@never_cache
@facilitator
def preview(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    """The dashboard as readers would see it, with the summary so far."""
    draft = editions.draft(study, number)
    if reason := why_run_again(study, draft.run):
        messages.warning(request, reason)
        return redirect("publish", study.pk, number)
    edition = preview_of(draft, _kept_summary(request, study))
    return dashboard_page(request, edition, reverse("preview-report", args=[study.pk, number]))


@facilitator
def beyond_preview(request: HttpRequest, study: Study, number: int, page: str) -> HttpResponse:
    """The appendix, the fits and the downloads that a preview links to are those of its run."""
    address = reverse("run", args=[study.pk, number]) + page
    return redirect(f"{address}?{request.GET.urlencode()}".removesuffix("?"))


@facilitator
def sharing(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    """Create or revoke a report's links, or withdraw the report."""
    publication = get_object_or_404(study.publications, number=number)
    form = RecordForm(request, services.Sharing)
    if "withdraw" in request.POST:
        services.withdraw(study, publication)
        return redirect("report:show", study.pk, number)
    if "revoke" in request.POST:
        for link in publication.links.all():
            if str(link.pk) == request.POST["revoke"]:
                services.revoke(study, link)
                messages.success(request, "The link no longer works.")
        return redirect("sharing", study.pk, number)
    if form.is_valid():
        with form.showing_problems():
            services.share(study, publication, form.cleaned_data)
            return redirect("sharing", study.pk, number)
    links = [(link, address_of(request, link, "shared:show")) for link in publication.links.all()]
    context = {"study": study, "publication": publication, "form": form, "links": links}
    return render(request, "facilitator/sharing.html", context)
