"""Adopting a fitted family for the report, and giving it up. Both start a run, and lead back to the result."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from elicitation.models import Study
from elicitation.services import setup
from elicitation.tables import InputError
from elicitation.tables.rows.adopted_fits import AdoptedFit
from frontend.facilitator.runs import run_and_show
from frontend.guards import facilitator
from frontend.reader.fits import adopted_for, options_in, panel_topic
from publishing import editions
from reports.fits import PANELIST, WHO_BY_POOL, Fitting
from reports.panel.topic import PanelTopic


@require_POST
@facilitator
def adopt(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    """Takes the fields of the fits page of this run."""
    topic = panel_topic(editions.draft(study, number).report, request.POST)
    try:
        if "remove" in request.POST:
            _remove(study, topic, request.POST["remove"])
        else:
            setup.add_rows(study, [_row(study, topic, request.POST)], replace=True)
    except InputError as error:
        messages.error(request, " ".join(problem.message for problem in error.problems))
        return redirect(reverse("draft:fits", args=[study.pk, number], query={"topic": topic.key}))
    return run_and_show(request, study, topic.key)


def _remove(study: Study, topic: PanelTopic, wanted: str) -> None:
    ids = {str(each.pk): each.pk for each in adopted_for(study, topic.key)}
    if wanted not in ids:
        raise Http404
    setup.remove_row(study, ids[wanted])


def _row(study: Study, topic: PanelTopic, posted: QueryDict) -> AdoptedFit:
    options = options_in(posted)
    fitting = Fitting(topic, options)
    fit = fitting.chosen()
    cells = {"result": topic.result, AdoptedFit.subject_column(topic.result): topic.code, "family": fit.family.key}
    if fitting.who.startswith(PANELIST):
        cells["panelist"] = _name_of(study, topic, fitting.label)
    else:
        cells["pool"] = next(pool for pool, who in WHO_BY_POOL.items() if who == fitting.who)
    bounds = {"lower": options.lower, "upper": options.upper} if fit.family.key == "beta" else {}
    return AdoptedFit.parse({**cells, **bounds})


def _name_of(study: Study, topic: PanelTopic, shown: str) -> str:
    """An anonymous run knows its panelists by their letters, and the study by their names."""
    if not topic.snapshot.study.anonymous:
        return shown
    name = study.panel.filter(letter=shown).values_list("name", flat=True).first()
    if name is None:
        raise InputError.of(f"Panelist {shown} is no longer on the panel.")
    return name
