from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from accounts.models import User
from accounts.services import create_api_token, create_user
from elicitation.access import invitation_with
from elicitation.models import Invitation
from elicitation.services.members import accept
from frontend.accounts.forms import NewAccountForm, PasswordForm, SignInForm, TokenForm
from frontend.guards import user_of


@never_cache
def join(request: HttpRequest, token: str) -> HttpResponse:
    """Accept an invitation. The link is used up on POST only, because mail scanners follow links."""
    invitation = invitation_with(token)
    user = User.objects.filter(email=invitation.email).first()
    form = _joining_form(request, invitation, user)
    if request.method != "POST" or (form and not form.is_valid()):
        return render(request, "accounts/join.html", {"invitation": invitation, "form": form, "known": user})
    with transaction.atomic():
        if user is None:
            assert form
            user = create_user(form.cleaned_data["email"], form.cleaned_data["name"], form.cleaned_data["password"])
        accept(invitation, user)
    login(request, user, backend="django.contrib.auth.backends.ModelBackend")
    return redirect("study", invitation.study_id) if invitation.study_id else redirect("home")


def _joining_form(
    request: HttpRequest, invitation: Invitation, user: User | None
) -> NewAccountForm | SignInForm | None:
    """None if the invited person is signed in already."""
    posted = request.POST if request.method == "POST" else None
    if user is None:
        new_account = NewAccountForm(posted, initial={"email": invitation.email})
        new_account.fields["email"].disabled = bool(invitation.email)
        return new_account
    if user != request.user:
        sign_in = SignInForm(request, data=posted, initial={"username": user.email})
        sign_in.fields["username"].disabled = True
        return sign_in
    return None


@login_required
@never_cache
def account(request: HttpRequest) -> HttpResponse:
    form = TokenForm(request.POST or None)
    token = None
    if form.is_valid():
        token = create_api_token(user_of(request), form.cleaned_data["label"])
        form = TokenForm()
    return render(request, "accounts/account.html", {"form": form, "new_token": token})


@login_required
def password(request: HttpRequest) -> HttpResponse:
    form = PasswordForm(request.user, request.POST or None)
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, "Your password is changed.")
        return redirect("account")
    return render(request, "accounts/password.html", {"form": form})


@login_required
@require_POST
def delete_token(request: HttpRequest, token: int) -> HttpResponse:
    get_object_or_404(user_of(request).api_tokens, pk=token).delete()
    messages.success(request, "The token no longer works.")
    return redirect("account")
