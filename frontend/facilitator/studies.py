"""A study as a whole: creating it, its overview, its settings, and deleting it."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from elicitation.access import creator, facilitates
from elicitation.models import Study
from elicitation.services import studies
from elicitation.storage import locked, setup_of
from elicitation.tables.rows.settings import OMISSIONS, StudyInfo
from elicitation.text.wording import counted
from frontend.facilitator.progress import PanelProgress
from frontend.facilitator.runs import Link, obstacles_to_a_run, run_and_show
from frontend.facilitator.setting_choices import setting_choices
from frontend.guards import facilitator, member
from frontend.methods.all import METHODS, PAGES, SETUP_TABLES
from frontend.methods.base import SettingsGroup
from frontend.record_forms import RecordForm

# Methods may share a group, which is shown once.
SETTINGS = [
    SettingsGroup("About the study", ("title", "purpose", "origin", "anonymous")),
    *dict.fromkeys(group for method in METHODS for group in method.settings),
    SettingsGroup("Analysis", ("overconfidence", "truncation", "samples", "seed")),
    SettingsGroup("The verdict", ("lead_result", "lead_pool")),
    SettingsGroup(
        "The report’s sections",
        OMISSIONS,
        "The verdict, its warnings and the dissent always stay, and the report says what is left out. "
        "This hides nothing: the study’s download still holds every answer.",
    ),
]


@login_required
def create(request: HttpRequest) -> HttpResponse:
    user = creator(request.user)
    form = RecordForm(request, StudyInfo, columns=["title", "purpose", "anonymous"])
    form.initial = {"title": "", "anonymous": True}
    if form.is_valid():
        with form.showing_problems():
            study = studies.create_study(user, form.cleaned_data)
            return redirect("study", study.pk)
    return render(request, "facilitator/create.html", {"form": form})


@member
def overview(request: HttpRequest, study: Study) -> HttpResponse:
    """The steps of a study, and how far each has come. A reader goes straight to the results."""
    if not facilitates(study):
        return redirect("results", study.pk)
    progress = PanelProgress(study)
    context = {
        "study": study,
        "tables": _tables_in_use(study),
        "progress": progress,
        "run": study.runs.first(),
        "report": study.publications.filter(withdrawn=False).first(),
        "readers": study.memberships.filter(role="reader").count(),
        "obstacles": obstacles_to_a_run(study, progress.snapshot),
    }
    return render(request, "facilitator/overview.html", context)


def _tables_in_use(study: Study) -> list[Link]:
    tables = setup_of(study).snapshot.tables
    links = []
    for name, table in SETUP_TABLES.items():
        if name in tables:
            links.append(Link(counted(len(tables[name]), table.noun), reverse("rows", args=[study.pk, name])))
    for page in PAGES:
        if page.table in tables:
            links.append(Link(page.label.lower(), reverse(page.route, args=[study.pk])))
    return links


@facilitator
def settings(request: HttpRequest, study: Study) -> HttpResponse:
    shown = [group for group in SETTINGS if group.applies(setup_of(study).snapshot)]
    form = RecordForm(request, StudyInfo, study.info, [column for group in shown for column in group.columns])
    for column, choices in setting_choices(study).items():
        form.offer(column, choices)
    if form.is_valid():
        with form.showing_problems():
            with locked(study):
                form.check_unchanged(study.info)
                studies.change_settings(study, form.cleaned_data, form.withdraw, form.treatment)
            if "run" in request.POST:
                return run_and_show(request, study)
            messages.success(request, "The settings are saved. They apply from the next run.")
            return redirect("settings", study.pk)
        study.refresh_from_db()
    groups = [(group, [form[column] for column in group.columns]) for group in shown]
    return render(request, "facilitator/settings.html", {"study": study, "form": form, "groups": groups})


@facilitator
def delete(request: HttpRequest, study: Study) -> HttpResponse:
    if request.method == "POST":
        messages.success(request, f"“{study}” is in the bin. You can restore it for {Study.KEPT_IN_BIN.days} days.")
        studies.delete_study(study)
        return redirect("home")
    return render(request, "facilitator/delete.html", {"study": study})
