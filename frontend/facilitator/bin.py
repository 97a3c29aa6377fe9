"""Deleted studies, and the rows and panelists that were removed from a study."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from elicitation.access import bin_of, study_to_restore
from elicitation.models import Study
from elicitation.services import bin
from elicitation.tables.rows.panelists import PanelistRow
from frontend.facilitator.unconfirmed import telling_of_unconfirmed
from frontend.forms import Form
from frontend.guards import facilitator
from frontend.methods.all import SETUP_TABLES
from frontend.posts import whole_number

PAGE = 100


@login_required
def deleted_studies(request: HttpRequest) -> HttpResponse:
    return render(request, "facilitator/bin.html", {"studies": bin_of(request.user), "days": Study.KEPT_IN_BIN.days})


@require_POST
@login_required
def restore_study(request: HttpRequest, study: int) -> HttpResponse:
    found = study_to_restore(request.user, study)
    bin.restore_study(found)
    messages.success(request, "The study is restored, and its links work again.")
    return redirect("study", found.pk)


@facilitator
def removed(request: HttpRequest, study: Study) -> HttpResponse:
    """Lists the removed rows and panelists, or those of `?table=`. A post restores one."""
    form = Form(request.POST or None)
    if form.is_valid():
        with form.showing_problems(), telling_of_unconfirmed(request, study):
            return _restore(request, study, form)
        study.refresh_from_db()
    table = request.GET.get("table", "")
    rows = bin.removed_rows(study).filter(table__in=[table] if table else SETUP_TABLES)
    context = {
        "study": study,
        "form": form,
        "panelists": bin.removed_panelists(study) if table in ("", PanelistRow.table) else [],
        "page": Paginator(rows, PAGE).get_page(request.GET.get("page")),
    }
    return render(request, "facilitator/removed.html", context)


def _restore(request: HttpRequest, study: Study, form: Form) -> HttpResponse:
    if "panelist" in request.POST:
        panelist = get_object_or_404(study.panelists, pk=whole_number(request.POST["panelist"]))
        bin.restore_panelist(study, panelist, form.withdraw)
        messages.success(request, f"{panelist} is on the panel again.")
        return redirect("panel", study.pk)
    item = get_object_or_404(study.items, pk=whole_number(request.POST.get("row", "")), table__in=SETUP_TABLES)
    bin.restore_row(study, item, form.withdraw)
    messages.success(request, f"{item} is restored.")
    return redirect("rows", study.pk, item.table)
