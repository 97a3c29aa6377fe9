"""Trying one change on a finished run, and keeping a scaled input as an option."""

from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.text import Truncator
from django.views.decorators.http import require_GET, require_POST

from assessment.engine.trial.changes import Change, Scale, TrialRequest
from assessment.engine.trial.items import Item, items_behind, scalable_inputs
from assessment.engine.trial.run import quick_trial, verdict_of
from assessment.services import setup_changed
from elicitation.models import Study
from elicitation.services.options import add_option
from elicitation.storage import locked
from elicitation.tables import InputError, Snapshot
from frontend.facilitator.runs import run_and_show
from frontend.guards import facilitator
from publishing import editions
from publishing.editions import Edition
from reports.trial import ONLY_A_TRIAL, TrialReport

_LONGEST_LABEL = 100


@require_GET
@facilitator
def what_if(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    """The forms, and the trial that the query asks for."""
    return _page(request, editions.draft(study, number), request.GET.dict())


@require_POST
@facilitator
def keep(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    """Adds the option and starts a run, or else shows the trial again with the reason."""
    edition = editions.draft(study, number)
    typed = request.POST.dict()
    try:
        _keep(study, _request_in(typed).change(edition.report.snapshot), typed)
    except InputError as error:
        return _page(request, edition, typed, not_kept=True, problems=error.problems)
    messages.success(request, "The scaling is now an option of the study.")
    return run_and_show(request, study)


def _keep(study: Study, change: Change, typed: Mapping[str, str]) -> None:
    if not isinstance(change, Scale):
        raise InputError.of("Only a scaled input can be kept as an option.")
    cells = {column: typed.get(column, "") for column in ("code", "text", "cost")}
    with locked(study):
        if typed.get("seen") != str(study.revision):
            raise InputError.of("The set-up was changed while this page was open. Check it, and keep the option again.")
        add_option(study, cells, [{"input": change.input, "factor": change.factor}])


def _request_in(typed: Mapping[str, str]) -> TrialRequest:
    return TrialRequest.parse({name: typed.get(name) for name in TrialRequest.model_fields})


def _page(request: HttpRequest, edition: Edition, typed: Mapping[str, str], **more: Any) -> HttpResponse:
    report = edition.report
    context = {"study": edition.study, "run": edition.run, "typed": typed, "caution": ONLY_A_TRIAL, **more}
    context |= _choices(edition) | {"origin": report.snapshot.study.origin}
    if any(name in typed for name in TrialRequest.model_fields):
        try:
            trial = quick_trial(report.snapshot, report.results, _request_in(typed))
        except InputError as error:
            context["problems"] = error.problems
        else:
            context["trial"] = TrialReport(report, trial)
            context["can_keep"] = isinstance(trial.change, Scale)
            context["setup_changed"] = setup_changed(edition.run)

    return render(request, "facilitator/what_if.html", context, status=400 if "problems" in context else 200)


def _choices(edition: Edition) -> dict[str, object]:
    """What the lists offer, each as a label by its value. Nothing if the run has no verdict."""
    report = edition.report
    snapshot = report.snapshot
    verdict = verdict_of(snapshot, report.results)
    if verdict is None:
        return {}
    items = items_behind(snapshot, verdict.result)
    involved = {*report.results.panels[verdict.result].panelists, *(name for item in items for name in item.judged_by)}
    return {
        "has_verdict": True,
        "panelists": {name: name for name in snapshot.panelists if name in involved},
        "judged": {item.key: _label(snapshot, item) for item in items},
        "inputs": scalable_inputs(snapshot, verdict.result),
    }


def _label(snapshot: Snapshot, item: Item) -> str:
    row = snapshot.index.rows.get(item.table, {}).get(item.code)
    text = getattr(row, "text", "")
    if text and text != item.code:
        return f"{Truncator(text).chars(_LONGEST_LABEL)} ({item.name})"
    return item.name[0].upper() + item.name[1:]
