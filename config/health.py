"""The health check, for a monitor or for Docker."""

import threading

import redis
from django.conf import settings
from django.db import DatabaseError, connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache


class _RedisProbe:
    """One request at a time asks Redis. The others get the last answer, so a hanging Redis holds only one thread."""

    def __init__(self) -> None:
        self._asking = threading.Lock()
        self._last = "unknown"

    def state(self) -> str:
        if self._asking.acquire(blocking=False):
            try:
                self._last = _ping()
            finally:
                self._asking.release()
        return self._last


_redis = _RedisProbe()


@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """503 without the database. Without Redis, answers still save and runs wait, so that is only reported."""
    state = {"database": "ok", "redis": _redis.state() if settings.REDIS_URL else "unused"}
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except DatabaseError:
        state["database"] = "down"
    return JsonResponse(state, status=200 if state["database"] == "ok" else 503)


def _ping() -> str:
    try:
        with redis.Redis.from_url(settings.REDIS_URL, socket_connect_timeout=2, socket_timeout=2, retry=None) as client:
            client.ping()
    except redis.RedisError:
        return "down"
    return "ok"
