"""Signing in to the API with `Authorization: Bearer TOKEN`."""

from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed

from accounts.models import ApiToken, User
from accounts.tokens import digest


class BearerAuthentication(TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        token = ApiToken.objects.select_related("user").filter(token_hash=digest(key)).first()
        if token is None:
            raise AuthenticationFailed("This token is not known. Create one on your account page.")
        return token.user, token
