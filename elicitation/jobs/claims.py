"""Who works on a job. These functions take rows of any model that has `state`, `attempts` and `heartbeat`."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, TypeVar

from django.conf import settings
from django.db import models
from django.db.models import F, QuerySet
from django.utils import timezone

from elicitation.jobs.threads import in_background

Job = TypeVar("Job", bound=models.Model)

PRESUMED_DEAD = timedelta(seconds=settings.JOB_TIMEOUT)
HEARTBEAT = PRESUMED_DEAD / 6
MAX_ATTEMPTS = 3


class JobState(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    FINISHED = "finished"
    FAILED = "failed"


def claim(jobs: QuerySet[Job], pk: int) -> QuerySet[Job] | None:
    """Take a queued job, or return None if it is not there to take.

    The result matches the row only while this attempt holds it. Write through it, and an attempt that was cancelled
    or presumed dead changes nothing.
    """
    queued = jobs.filter(pk=pk, state=JobState.QUEUED)
    attempts = queued.values_list("attempts", flat=True).first()
    if attempts is None:
        return None
    unchanged = queued.filter(attempts=attempts)
    if not unchanged.update(state=JobState.RUNNING, attempts=F("attempts") + 1, heartbeat=timezone.now()):
        return None
    return jobs.filter(pk=pk, state=JobState.RUNNING, attempts=attempts + 1)


@contextmanager
def heartbeat(mine: QuerySet[Any]) -> Iterator[None]:
    """Shows that the process lives during a step that reports no progress."""
    done = threading.Event()

    def beat() -> None:
        while not done.wait(HEARTBEAT.total_seconds()):
            with in_background():
                mine.all().update(heartbeat=timezone.now())

    threading.Thread(target=beat, name="heartbeat", daemon=True).start()
    try:
        yield
    finally:
        done.set()


def exhausted(jobs: QuerySet[Job], max_attempts: int = MAX_ATTEMPTS) -> QuerySet[Job]:
    """Those whose last attempt has died. End them before calling `requeue`."""
    return _silent(jobs).filter(state=JobState.RUNNING, attempts__gte=max_attempts)


def requeue(jobs: QuerySet[Job], **reset: object) -> list[int]:
    """Queue what a dead process left, or what was lost on its way to a worker. Returns the ids to send again."""
    stalled = _silent(jobs).filter(state__in=[JobState.QUEUED, JobState.RUNNING])
    requeued = []
    for pk in list(stalled.values_list("pk", flat=True)):
        # Every web process sweeps, and only one of them wins this update.
        if stalled.filter(pk=pk).update(state=JobState.QUEUED, heartbeat=timezone.now(), **reset):
            requeued.append(pk)
    return requeued


def _silent(jobs: QuerySet[Job]) -> QuerySet[Job]:
    return jobs.filter(heartbeat__lt=timezone.now() - PRESUMED_DEAD)
