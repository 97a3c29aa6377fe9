"""The Access page: a study's facilitators and readers, and invitations to become one."""

from datetime import timedelta

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from elicitation.links import address_of
from elicitation.models import Role, Study
from elicitation.services import members
from elicitation.services.mail import mail_invitation
from elicitation.storage import locked
from frontend.forms import Form
from frontend.guards import facilitator
from frontend.posts import flashing_problems

_DOUBLE_CLICK = timedelta(seconds=30)


class InviteForm(Form):
    email = forms.EmailField(label="E-mail address")
    role = forms.ChoiceField(
        choices=Role.choices,
        initial=Role.READER,
        help_text="Readers see published reports. Facilitators can also change the study and see every answer.",
    )


@facilitator
def people(request: HttpRequest, study: Study) -> HttpResponse:
    form = InviteForm(request.POST or None)
    if form.is_valid():
        with form.showing_problems():
            _invite(request, study, **form.cleaned_data)
            return redirect("people", study.pk)
    context = {
        "study": study,
        "form": form,
        "members": study.memberships.select_related("user"),
        "invitations": [(each, address_of(request, each, "join")) for each in study.invitations.all()],
    }
    return render(request, "facilitator/people.html", context)


@require_POST
@facilitator
def change(request: HttpRequest, study: Study, member: int) -> HttpResponse:
    """Give a member the posted role, or remove them if none is posted."""
    membership = get_object_or_404(study.memberships, pk=member)
    with flashing_problems(request):
        if role := request.POST.get("role"):
            members.change_role(membership, role)
            messages.success(request, f"{membership.user} is now a {role}.")
        else:
            members.remove_member(membership)
            messages.success(request, f"{membership.user} no longer has access.")
        if membership.user == request.user:
            return redirect("home")
    return redirect("people", study.pk)


@require_POST
@facilitator
def withdraw(request: HttpRequest, study: Study, invitation: int) -> HttpResponse:
    members.withdraw(get_object_or_404(study.invitations, pk=invitation))
    messages.success(request, "The invitation is withdrawn.")
    return redirect("people", study.pk)


def _invite(request: HttpRequest, study: Study, email: str, role: str) -> None:
    with locked(study):
        # A second invitation would be mailed too, and would end the link in the first.
        just_made = study.invitations.filter(created__gt=timezone.now() - _DOUBLE_CLICK)
        if just_made.filter(email=members.checked_email(email), role=role).exists():
            messages.info(request, f"{email} was invited a moment ago. Their link is below.")
            return
        invitation = members.invite(study, email, role)
    link = address_of(request, invitation, "join")
    if not (settings.MAIL_ENABLED and link):
        messages.success(request, f"Send {invitation.email} the link below. It works once, for 14 days.")
        return
    with flashing_problems(request):
        mail_invitation(invitation, link)
        messages.success(request, f"The link below was e-mailed to {invitation.email}. It works once, for 14 days.")
