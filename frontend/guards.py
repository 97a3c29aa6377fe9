"""Decorators that turn the id in a URL into a study, for those who may have it."""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse

from accounts.models import User
from elicitation import access
from elicitation.models import Study

PageView = Callable[..., HttpResponse]


def _guard(fetch: Callable[[access.Visitor, int], Study]) -> Callable[[PageView], PageView]:
    def decorate(view: PageView) -> PageView:
        @login_required
        @wraps(view)
        def guarded(request: HttpRequest, study: int, **kwargs: Any) -> HttpResponse:
            return view(request, fetch(request.user, study), **kwargs)

        return guarded

    return decorate


facilitator = _guard(access.study_to_facilitate)
member = _guard(access.study_to_read)


def user_of(request: HttpRequest) -> User:
    """Inside a view that requires signing in."""
    return cast(User, request.user)
