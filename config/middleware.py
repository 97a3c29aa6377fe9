"""The request log, the limit on guessing links, and the reply to what is not there."""

import logging
import time
from collections.abc import Callable

from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin
from django.views.defaults import page_not_found

from accounts.tokens import digest
from config.logs import SECRET_PATH
from elicitation.errors import NotFoundError

Handler = Callable[[HttpRequest], HttpResponse]
log = logging.getLogger("riskpanel.requests")

MAX_WRONG_LINKS = 50
# Seconds for which an address's wrong links count, and for which a link that worked is known.
WRONG_LINKS_KEPT = 300
WORKING_LINKS_KEPT = 7 * 24 * 3600


def request_log(handle: Handler) -> Handler:
    """Logs each request with its status and duration."""

    def middleware(request: HttpRequest) -> HttpResponse:
        start = time.monotonic()
        response = handle(request)
        milliseconds = 1000 * (time.monotonic() - start)
        # Open pages poll, which would drown everything else.
        routine = response.status_code < 400 and _is_poll(request)
        level = logging.DEBUG if routine else logging.INFO
        log.log(level, "%s %r %s %.0f ms", request.method, request.path, response.status_code, milliseconds)
        return response

    return middleware


def _is_poll(request: HttpRequest) -> bool:
    return "HX-Request" in request.headers or request.path.endswith(("/room/", "/health/"))


class NotFound(MiddlewareMixin):
    """Services know nothing of HTTP, so their word for a missing thing becomes a 404 here."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return page_not_found(request, error) if isinstance(error, NotFoundError) else None


def link_limit(handle: Handler) -> Handler:
    """After many different wrong links, an address may use only links that are known to work.

    A room shares one address, so one mistyped or revoked link counts once, and whoever is answering carries on.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        secret = SECRET_PATH.match(request.path)
        if not secret:
            return handle(request)
        link = f"link:{digest(secret[0])}"
        address = f"wrong-links:{request.META.get('REMOTE_ADDR')}"
        if cache.get(link):
            return handle(request)
        wrong = cache.get(address, frozenset())
        if len(wrong) >= MAX_WRONG_LINKS:
            response = render(request, "429.html", status=429)
            response["Retry-After"] = WRONG_LINKS_KEPT
            return response
        response = handle(request)
        if response.status_code < 400 and response.status_code != 301:  # 301 only adds a missing slash
            cache.set(link, True, WORKING_LINKS_KEPT)
        elif response.status_code == 404 and link not in wrong:
            cache.set(address, wrong | {link}, WRONG_LINKS_KEPT)
        return response

    return middleware
