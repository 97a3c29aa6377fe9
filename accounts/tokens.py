"""Secrets that are checked against a hash, and never stored."""

import base64
import hashlib
import secrets

from django.db import models
from django.utils.crypto import salted_hmac


def digest(token: str) -> str:
    """What is stored in place of a token. Tokens are long and random, so a quick hash without salt is enough."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


class Link(models.Model):
    """A secret link that can be shown again without being stored.

    The token is derived from a random seed and the server's secret key, and only its hash is kept. A copy of the
    database alone opens nothing.
    """

    token_seed = models.CharField(max_length=32, blank=True)
    token_hash = models.CharField(max_length=64, blank=True, db_index=True)

    class Meta:
        abstract = True

    @property
    def token(self) -> str | None:
        """None when revoked. Also None after the secret key has changed, though the link still works."""
        token = self._derive()
        return token if digest(token) == self.token_hash else None

    def issue(self) -> None:
        """Give it a new token, which ends the old one. The caller saves it."""
        self.token_seed = secrets.token_hex(16)
        self.token_hash = digest(self._derive())

    def revoke(self) -> None:
        self.token_seed = self.token_hash = ""

    def _derive(self) -> str:
        secret = salted_hmac("riskpanel.link", self.token_seed, algorithm="sha256").digest()
        return base64.b32encode(secret[:20]).decode().lower()
