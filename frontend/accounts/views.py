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
from elicitation.services.members import accept
from frontend.accounts.forms import NewAccountForm, PasswordForm, SignInForm, TokenForm
from frontend.guards import user_of


@never_cache
def join(request: HttpRequest, token: str) -> HttpResponse:
    """The link is used up on POST only, because mail scanners follow links."""
    invitation = invitation_with(token)
    posted = request.POST if request.method == "POST" else None
    user = User.objects.filter(email=invitation.email).first()
    form: NewAccountForm | SignInForm | None = None
    if user is None:
        form = NewAccountForm(posted, initial={"email": invitation.email})
        form.fields["email"].disabled = bool(invitation.email)
    elif user != request.user:
        form = SignInForm(request, data=posted, initial={"username": user.email})
        form.fields["username"].disabled = True
    if posted is None or (form and not form.is_valid()):
        return render(request, "accounts/join.html", {"invitation": invitation, "form": form, "known": user})
    with transaction.atomic():
        if form and user is None:
            user = create_user(*(form.cleaned_data[name] for name in ("email", "name", "password")))
        assert user
        accept(invitation, user)
    login(request, user, backend="django.contrib.auth.backends.ModelBackend")
    return redirect("study", invitation.study_id) if invitation.study_id else redirect("home")


@login_required
@never_cache
def account(request: HttpRequest) -> HttpResponse:
    form, token = TokenForm(request.POST or None), None
    if form.is_valid():
        form, token = TokenForm(), create_api_token(user_of(request), form.cleaned_data["label"])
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
