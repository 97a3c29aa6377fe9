import redis
from django.conf import settings
from django.db import DatabaseError, connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache


@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """503 without the database. Without Redis, answers still save and runs wait, so that is only reported."""
    state = {"database": "ok", "redis": "ok" if settings.REDIS_URL else "unused"}
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except DatabaseError:
        state["database"] = "down"
    try:
        if settings.REDIS_URL:
            redis.Redis.from_url(settings.REDIS_URL, socket_connect_timeout=2, socket_timeout=2, retry=None).ping()
    except redis.RedisError:
        state["redis"] = "down"
    return JsonResponse(state, status=200 if state["database"] == "ok" else 503)
