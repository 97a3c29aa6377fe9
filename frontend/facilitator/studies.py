from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from elicitation.access import creator, facilitates
from elicitation.models import Study
from elicitation.services import studies
from elicitation.storage import locked, setup_of
from elicitation.tables.rows.settings import StudyInfo
from elicitation.text.wording import counted
from frontend.facilitator.answers import Progress
from frontend.facilitator.runs import readiness
from frontend.forms import RecordForm
from frontend.guards import facilitator, member
from frontend.methods.all import METHODS, PAGES, SETUP_TABLES
from frontend.methods.base import SettingsGroup

# Methods may share a group, which is shown once.
SETTINGS = [
    SettingsGroup("About the study", ("title", "purpose", "origin", "anonymous")),
    *dict.fromkeys(group for method in METHODS for group in method.settings),
    SettingsGroup("Analysis", ("overconfidence", "truncation", "samples", "seed")),
]


@login_required
def create(request: HttpRequest) -> HttpResponse:
    user = creator(request.user)
    form = RecordForm(request, StudyInfo, columns=["title", "purpose", "anonymous"])
    form.initial = {"title": "", "anonymous": True}
    if form.is_valid():
        with form.showing_problems():
            return redirect("study", studies.create_study(user, form.cleaned_data).pk)
    return render(request, "facilitator/create.html", {"form": form})


@member
def overview(request: HttpRequest, study: Study) -> HttpResponse:
    if not facilitates(study):
        return redirect("results", study.pk)
    tables = setup_of(study).snapshot.tables
    progress = Progress(study)
    context = {
        "study": study,
        "tables": [
            *(
                (counted(len(tables[name]), table.noun), reverse("rows", args=[study.pk, name]))
                for name, table in SETUP_TABLES.items()
                if name in tables
            ),
            *((page.label.lower(), reverse(page.route, args=[study.pk])) for page in PAGES if page.table in tables),
        ],
        "progress": progress,
        "run": study.runs.first(),
        "report": study.publications.filter(withdrawn=False).first(),
        "readers": study.memberships.filter(role="reader").count(),
        "obstacles": readiness(study, progress.snapshot),
    }
    return render(request, "facilitator/overview.html", context)


@facilitator
def settings(request: HttpRequest, study: Study) -> HttpResponse:
    form = RecordForm(request, StudyInfo, study.info, [column for group in SETTINGS for column in group.columns])
    if form.is_valid():
        with form.showing_problems(), locked(study):
            form.check_unchanged(study.info)
            studies.change_settings(study, form.cleaned_data, form.withdraw, form.treatment)
            messages.success(request, "The settings are saved. They apply from the next run.")
            return redirect("settings", study.pk)
        study.refresh_from_db()
    groups = [(group, [form[column] for column in group.columns]) for group in SETTINGS]
    return render(request, "facilitator/settings.html", {"study": study, "form": form, "groups": groups})


@facilitator
def delete(request: HttpRequest, study: Study) -> HttpResponse:
    if request.method == "POST":
        messages.success(request, f"“{study}” is in the bin. You can restore it for {Study.KEPT_IN_BIN.days} days.")
        studies.delete_study(study)
        return redirect("home")
    return render(request, "facilitator/delete.html", {"study": study})
