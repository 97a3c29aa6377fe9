"""Addresses that are handed to other people."""

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from accounts.tokens import Link


def absolute(request: HttpRequest, path: str) -> str:
    """The full address of a path: under RISKPANEL_URL if that is set, and otherwise as this request came in."""
    return settings.SITE_URL + path if settings.SITE_URL else request.build_absolute_uri(path)


def address_of(request: HttpRequest, link: Link, route: str) -> str | None:
    """The full address of a secret link, or None if it is revoked or can no longer be shown."""
    token = link.token
    if not token:
        return None
    return absolute(request, reverse(route, args=[token]))
