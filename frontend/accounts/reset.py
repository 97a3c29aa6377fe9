"""Setting a forgotten password, by a link that is e-mailed or printed by `riskpanel reset-link`."""

import logging
from concurrent.futures import ThreadPoolExecutor

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.tokens import default_token_generator
from django.core.cache import cache
from django.core.mail import EmailMessage
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from accounts.models import User
from elicitation.jobs.threads import in_background
from elicitation.links import absolute
from elicitation.mail.smtp import MailError, MailServer
from frontend.accounts.forms import NewPasswordForm
from frontend.forms import Form

log = logging.getLogger(__name__)

_SECONDS_BETWEEN_MAILS = 300
# Waiting for the mail server would hold a web thread, and the wait would show that the account exists.
_sender = ThreadPoolExecutor(max_workers=1, thread_name_prefix="reset")


class ForgottenForm(Form):
    email = forms.EmailField(label="E-mail address")


def reset_path(user: User) -> str:
    return reverse("reset", args=[user.pk, default_token_generator.make_token(user)])


def forgotten(request: HttpRequest) -> HttpResponse:
    """The reply is the same whether or not the account exists."""
    # A server that answers to any host name would build the link from whatever name the sender chose.
    possible = settings.MAIL_ENABLED and (settings.SITE_URL or "*" not in settings.ALLOWED_HOSTS)
    form = ForgottenForm(request.POST or None)
    sent = possible and form.is_valid()
    if sent:
        _mail_link(request, form.cleaned_data["email"])
    return render(request, "accounts/forgotten.html", {"form": form, "possible": possible, "sent": sent})


def _mail_link(request: HttpRequest, email: str) -> None:
    """Does nothing if no account has this address, or it was mailed a moment ago."""
    user = User.objects.filter(email=email.lower()).first()
    if user and cache.add(f"reset:{user.pk}", True, _SECONDS_BETWEEN_MAILS):
        body = (
            f"This link sets a new password for your Riskpanel account. It works once, for a day.\n\n"
            f"{absolute(request, reset_path(user))}\n\nIf you did not ask for it, ignore this message."
        )
        _sender.submit(_send, user.pk, EmailMessage("Your Riskpanel password", body, to=[user.email]))


def _send(user: int, message: EmailMessage) -> None:
    with in_background(), MailServer() as server:
        try:
            server.send(message)
        except MailError as error:
            cache.delete(f"reset:{user}")  # so that they can ask again at once
            log.error("The password-reset mail for account %s did not go through. %s", user, error)


@never_cache
def reset(request: HttpRequest, user: int, token: str) -> HttpResponse:
    found = get_object_or_404(User, pk=user)
    if not default_token_generator.check_token(found, token):
        raise Http404
    form = NewPasswordForm(found, request.POST or None)
    if form.is_valid():
        form.save()
        messages.success(request, "Your password is set. Sign in with it.")
        return redirect("sign-in")
    return render(request, "accounts/password.html", {"form": form})
