"""What all background work shares. A job's database row is the truth about it; the queue only carries a hint."""

import logging
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import DatabaseError, connections
from django.db.models import QuerySet
from django.utils import timezone
from kombu.exceptions import OperationalError

log = logging.getLogger(__name__)

PRESUMED_DEAD = timedelta(seconds=settings.JOB_TIMEOUT)
HEARTBEAT = PRESUMED_DEAD / 6
MOST_ATTEMPTS = 3

_threads = ThreadPoolExecutor(max_workers=2, thread_name_prefix="job")


def send(task: Any, pk: int) -> None:
    """To a Celery worker, or to a thread when there is no broker. On failure the row stays queued."""
    if not settings.REDIS_URL:
        _threads.submit(_run_here, task, pk)
        return
    try:
        task.delay(pk)
    except OperationalError as error:
        log.warning("Job %s(%s) stays queued, because Redis cannot be reached: %s", task.name, pk, error)


@contextmanager
def heartbeat(mine: QuerySet[Any]) -> Iterator[None]:
    """Shows that the process lives during a step that reports no progress."""
    done = threading.Event()

    def beat() -> None:
        while not done.wait(HEARTBEAT.total_seconds()):
            with own_connection():
                mine.all().update(heartbeat=timezone.now())

    threading.Thread(target=beat, name="heartbeat", daemon=True).start()
    try:
        yield
    finally:
        done.set()


@contextmanager
def own_connection() -> Iterator[None]:
    """For background threads, which outlive a database outage and have no request to close their connection."""
    try:
        yield
    except DatabaseError as error:
        log.warning("The database cannot be reached: %s", error)
    finally:
        connections.close_all()


def _run_here(task: Any, pk: int) -> None:
    with own_connection():
        task.apply((pk,), throw=True)
