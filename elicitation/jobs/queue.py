"""Telling a worker that a job is waiting. Whoever sends never waits for Redis."""

import logging
from concurrent.futures import ThreadPoolExecutor
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING

from django.conf import settings
from kombu.exceptions import OperationalError

from elicitation.jobs.threads import in_background

if TYPE_CHECKING:  # Celery's class takes type arguments only in its stubs
    from celery import Task

    # A task whose one argument is the id of a job's row.
    JobTask = Task[[int], None]

log = logging.getLogger(__name__)

_threads = ThreadPoolExecutor(max_workers=2, thread_name_prefix="job")
# One thread talks to Redis, so a Redis that hangs holds up that thread alone.
_publisher = ThreadPoolExecutor(max_workers=1, thread_name_prefix="publisher")
_unpublished: SimpleQueue[tuple["JobTask", int]] = SimpleQueue()


def send(task: "JobTask", pk: int) -> None:
    """To a Celery worker, or to a thread when there is no broker. On failure the row stays queued for the sweep."""
    if settings.REDIS_URL:
        _unpublished.put((task, pk))
        _publisher.submit(_publish)
    else:
        _threads.submit(_run_here, task, pk)


def _run_here(task: "JobTask", pk: int) -> None:
    with in_background():
        task.apply((pk,), throw=True)


def _publish() -> None:
    """One failure drops the whole backlog, which would otherwise grow faster than its timeouts pass."""
    with in_background():
        for task, pk in _take_unpublished():
            try:
                task.delay(pk)
            except OperationalError as error:
                log.warning("Job %s(%s) stays queued, because Redis cannot be reached: %s", task.name, pk, error)
                return


def _take_unpublished() -> list[tuple["JobTask", int]]:
    taken = []
    while True:
        try:
            taken.append(_unpublished.get_nowait())
        except Empty:
            return taken
