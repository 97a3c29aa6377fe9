"""The Panel page: adding panelists, and handing out their personal links."""

import re
from urllib.parse import urlsplit

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from elicitation.links import absolute, address_of
from elicitation.models import Study
from elicitation.services import panel as service
from elicitation.services.bin import removed_panelists
from elicitation.storage import locked
from elicitation.tables import InputError
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.text.wording import counted
from frontend.facilitator.mail import Outcomes
from frontend.facilitator.progress import PanelProgress
from frontend.forms import Form
from frontend.guards import facilitator
from frontend.record_forms import RecordForm

# An e-mail address at the end of a line, with whatever separates it from the name.
_TRAILING_ADDRESS = re.compile(r"[\s,;<]*([^\s,;<]+@[^\s>]+)>?\s*$")
# The pattern is slow on a very long line.
_LENGTH_SEARCHED = 400
# What each button does, and what it then says.
_ACTIONS = {
    "renew": (service.renew_link, "{name} has a new link. The old one no longer works."),
    "revoke": (service.revoke_link, "The link of {name} no longer works. Their answers still count."),
    "remove": (
        service.remove_panelist,
        "{name} is left out of later runs. You can restore them under “Removed”.",
    ),
}


class NamesForm(Form):
    name = forms.CharField(
        label="Names",
        help_text="One on each line. An e-mail address may follow the name.",
        widget=forms.Textarea({"rows": 4}),
    )


@facilitator
def panel(request: HttpRequest, study: Study) -> HttpResponse:
    form = NamesForm(request.POST or None)
    if form.is_valid():
        with form.showing_problems():
            added = service.add_panelists(study, _rows(form.cleaned_data["name"]))
            messages.success(request, f"Added {counted(len(added), 'panelist')}. Send each their own link.")
            return redirect("panel", study.pk)
    progress = PanelProgress(study)
    seats = [(each, address_of(request, each.panelist, "expert:welcome")) for each in progress.panelists]
    context = {
        "study": study,
        "form": form,
        "seats": seats,
        "progress": progress,
        "removed": removed_panelists(study).count(),
        "mail": settings.MAIL_ENABLED,
        "outcomes": Outcomes.of(study),
        "local": _only_local(request),
    }
    return render(request, "facilitator/panel.html", context)


@facilitator
def panelist(request: HttpRequest, study: Study, panelist: int) -> HttpResponse:
    found = get_object_or_404(study.panel, pk=panelist)
    form = RecordForm(request, PanelistRow, found.row, ["name", "email", "weight"])
    if form.is_valid():
        with form.showing_problems(), locked(study):
            found.refresh_from_db(fields=["name", "details"])
            form.check_unchanged(found.row)
            service.change_panelist(found, form.cleaned_data)
            messages.success(request, "The panelist is saved.")
            return redirect("panel", study.pk)
    link = address_of(request, found, "expert:welcome")
    context = {"study": study, "panelist": found, "form": form, "link": link, "local": _only_local(request)}
    return render(request, "facilitator/panelist.html", context)


@require_POST
@facilitator
def act(request: HttpRequest, study: Study, panelist: int, action: str) -> HttpResponse:
    """Renew or revoke a panelist's link, or remove them."""
    found = get_object_or_404(study.panel, pk=panelist)
    if action not in _ACTIONS:
        raise Http404
    change, done = _ACTIONS[action]
    change(found)
    messages.success(request, done.format(name=found.name))
    return redirect("panel", study.pk) if found.removed else redirect("panelist", study.pk, found.pk)


@facilitator
def cards(request: HttpRequest, study: Study) -> HttpResponse:
    """A sheet to print, with each panelist's link as a QR code."""
    seats = [(each, address_of(request, each, "expert:welcome")) for each in study.panel]
    return render(request, "facilitator/cards.html", {"study": study, "seats": seats, "local": _only_local(request)})


def _rows(text: str) -> list[PanelistRow]:
    rows = []
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip():
            continue
        try:
            rows.append(PanelistRow.parse(_name_and_address(line)))
        except InputError as error:
            raise InputError(problem.at(row=f"Line {number}") for problem in error.problems) from None
    return rows


def _name_and_address(line: str) -> dict[str, str]:
    """An address that stands alone is the name too."""
    address = _TRAILING_ADDRESS.search(line[:_LENGTH_SEARCHED])
    if address is None:
        return {"name": line}
    return {"name": line[: address.start()] or address[1], "email": address[1]}


def _only_local(request: HttpRequest) -> bool:
    """Whether the links would work only on this computer."""
    return urlsplit(absolute(request, "/")).hostname in ("localhost", "127.0.0.1", "::1")
