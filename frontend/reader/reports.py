"""A report's pages, however it was reached."""

from functools import wraps
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from assessment.models import Run
from assessment.services import newer_answers, setup_changed
from elicitation.access import facilitates
from elicitation.downloads import attachment
from elicitation.models import Study
from elicitation.services.rounds import pending_late
from elicitation.tables import InputError
from frontend.guards import PageView, member
from frontend.reader.dashboard import dashboard, links_to
from publishing import editions
from publishing.editions import Edition
from publishing.files import ALL_FORMATS, FORMATS, file_of
from reports.compare import compare
from reports.downloads import unprintable


def with_edition(view: PageView) -> PageView:
    """Gives the view the edition and the address of its first page."""

    @member
    def for_a_member(request: HttpRequest, study: Study, number: int, **kwargs: Any) -> HttpResponse:
        namespace = request.resolver_match.namespace if request.resolver_match else ""
        edition = editions.draft(study, number) if namespace == "draft" else editions.published(study, number)
        return view(request, edition, reverse(f"{namespace}:show", args=[study.pk, number]), **kwargs)

    @never_cache
    @wraps(view)
    def guarded(request: HttpRequest, token: str | None = None, **kwargs: Any) -> HttpResponse:
        if token is None:
            return for_a_member(request, **kwargs)
        return view(request, editions.shared(token), reverse("shared:show", args=[token]), **kwargs)

    return guarded


def dashboard_page(request: HttpRequest, edition: Edition, here: str) -> HttpResponse:
    """The summary or one topic, with a word on anything newer. `here` is the address of the summary."""
    context = dashboard(edition.copy.content, request.GET) | {"forms": FORMATS, "comparable": _others(edition)}
    study = edition.study
    run = edition.run
    if edition.publication:
        later = study.publications.filter(number__gt=edition.publication.number, withdrawn=False)
        context["newer_report"] = later.first()
    else:
        context |= {
            "newer_answers": newer_answers(run),
            "late_answers": pending_late(study).count(),
            "setup_changed": setup_changed(run),
            "newer_run": study.runs.filter(state=Run.State.FINISHED, number__gt=run.number).first(),
            "published_as": run.publications.filter(withdrawn=False).first(),
        }
    if facilitates(study) and edition.copy.content.overview.anonymous:
        context["letters"] = sorted(study.panel.values_list("letter", "name"))
    return _page(request, "reader/dashboard.html", edition, here, **context)


show = with_edition(dashboard_page)


@with_edition
def show_appendix(request: HttpRequest, edition: Edition, here: str) -> HttpResponse:
    content = edition.copy.content
    sections = content.appendix()
    context = {"overview": content.overview, "sections": sections, "contents": links_to(sections)}
    return _page(request, "reader/appendix.html", edition, here, **context)


@with_edition
def show_comparison(request: HttpRequest, edition: Edition, here: str) -> HttpResponse:
    """Compares with the edition that `?with=` names, or else the one before. The older always comes first."""
    others = _others(edition)
    if not others:
        raise Http404
    own = (edition.publication or edition.run).number
    usual = next((number for number in others if number < own), others[-1])
    number = next((number for number in others if str(number) == request.GET.get("with")), usual)
    open_edition = editions.published if edition.publication else editions.draft
    other = open_edition(edition.study, number)
    before, after = (other, edition) if number < own else (edition, other)
    context: dict[str, Any] = {"others": others, "chosen": number, "before": before, "after": after}
    try:
        context["sections"] = compare(before.report, after.report)
    except InputError as error:
        context["refusal"] = str(error)
    return _page(request, "reader/compare.html", edition, here, **context)


@with_edition
def download(request: HttpRequest, edition: Edition, here: str, form: str) -> HttpResponse:
    """A page that waits for the file and then offers it. With `?file` the reply is the file."""
    file = None
    error = ""
    try:
        file = file_of(edition, form)
    except InputError as refusal:
        error = str(refusal)
    if file and "file" in request.GET:
        return attachment(file)
    caution = unprintable(edition.copy) if file and form.endswith("pdf") else ""
    part = "reader/download_state.html" if "HX-Request" in request.headers else "reader/download.html"
    label = ALL_FORMATS[form]
    return _page(request, part, edition, here, file=file, error=error, form=form, label=label, caution=caution)


def _others(edition: Edition) -> list[int]:
    """The numbers of what this can be compared with, newest first. A link opens one report only."""
    study = edition.study
    if not study.role:
        return []
    if edition.publication:
        return list(editions.publications_of(study).exclude(pk=edition.publication.pk).values_list("number", flat=True))
    return list(study.runs.filter(state=Run.State.FINISHED).exclude(pk=edition.run.pk).values_list("number", flat=True))


def _page(request: HttpRequest, template: str, edition: Edition, here: str, **context: Any) -> HttpResponse:
    shared = {"study": edition.study, "run": edition.run, "publication": edition.publication, "edition": edition}
    return render(request, template, {**shared, "here": here, **context})
