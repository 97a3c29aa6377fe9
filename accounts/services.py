"""Creating accounts and API tokens."""

import secrets

from accounts.models import ApiToken, User
from accounts.tokens import digest


def create_user(email: str, name: str = "", password: str | None = None) -> User:
    """Without a password, nobody can sign in to the account until one is set."""
    user = User(email=email.strip().lower(), name=name)
    user.set_password(password)
    user.save()
    return user


def create_api_token(user: User, label: str) -> str:
    """The token itself is returned once and not kept."""
    token = "rp_" + secrets.token_urlsafe(32)
    ApiToken.objects.create(user=user, label=label, token_hash=digest(token))
    return token
