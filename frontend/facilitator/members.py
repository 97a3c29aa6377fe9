from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from elicitation.links import address_of
from elicitation.models import Role, Study
from elicitation.services import members
from elicitation.services.mail import mail_invitation
from frontend.forms import Form, flashing_problems
from frontend.guards import facilitator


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
            invitation = members.invite(study, **form.cleaned_data)
            with flashing_problems(request):
                link = address_of(request, invitation, "join")
                sent = settings.MAIL_ENABLED and link and not mail_invitation(invitation, link)
                told = (
                    f"The link below was e-mailed to {invitation.email}."
                    if sent
                    else f"Send {invitation.email} the link below."
                )
                messages.success(request, f"{told} It works once, for 14 days.")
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
