"""Addresses that are handed to other people."""

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from accounts.tokens import Link


def absolute(request: HttpRequest, path: str) -> str:
    return settings.SITE_URL + path if settings.SITE_URL else request.build_absolute_uri(path)


def address_of(request: HttpRequest, link: Link, route: str) -> str | None:
    return absolute(request, reverse(route, args=[token])) if (token := link.token) else None
