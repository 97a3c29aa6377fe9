"""Setting a forgotten password, by a link that is e-mailed or printed by `riskpanel reset-link`."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.tokens import default_token_generator
from django.core.cache import cache
from django.core.mail import send_mail
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from accounts.models import User
from elicitation.links import absolute
from frontend.accounts.forms import NewPasswordForm
from frontend.forms import Form

_PAUSE = 300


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
    user = User.objects.filter(email=form.cleaned_data["email"].lower()).first() if sent else None
    if user and cache.add(f"reset:{user.pk}", True, _PAUSE):
        body = (
            f"This link sets a new password for your Riskpanel account. It works once, for a day.\n\n"
            f"{absolute(request, reset_path(user))}\n\nIf you did not ask for it, ignore this message."
        )
        send_mail("Your Riskpanel password", body, None, [user.email], fail_silently=True)
    return render(request, "accounts/forgotten.html", {"form": form, "possible": possible, "sent": sent})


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
