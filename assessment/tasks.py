"""Computing runs. The same task runs on a Celery worker, or on a thread when there is no broker."""

import logging
import time
from collections.abc import Sequence

from celery import shared_task
from django.conf import settings
from django.db import DatabaseError
from django.db.models import QuerySet
from django.utils import timezone
from kombu.exceptions import OperationalError

from assessment.engine import Results, assess
from assessment.engine.job import one_by_one
from assessment.fanout import FanOut, SupersededError, drop_leftovers, help_with
from assessment.models import Run
from elicitation.jobs.claims import MAX_ATTEMPTS, claim, exhausted, heartbeat, requeue
from elicitation.jobs.queue import send
from elicitation.jobs.threads import stopping
from elicitation.tables import InputError, Snapshot

log = logging.getLogger(__name__)

# Seconds between writes of a run's progress.
_REPORT_EVERY = 0.3


@shared_task(name="riskpanel.compute")
def compute(pk: int) -> None:
    """Safe to deliver twice: only the delivery that claims the row does the work."""
    mine = claim(Run.objects.all(), pk)
    if mine is None:
        return
    run = mine.first()
    if run is None:
        return
    try:
        results = _assess(run, mine)
        text = results.to_json()
    except SupersededError:
        pass  # the row is no longer this attempt's to write
    except DatabaseError:
        raise  # the row stays running, so the sweep tries again
    except InputError as error:
        _end(run, mine, Run.State.FAILED, error=str(error))
    except Exception as error:
        log.exception("Run %s failed", pk)
        reason = f"The computation stopped on an internal error ({type(error).__name__}). The server’s log has details."
        _end(run, mine, Run.State.FAILED, error=reason)
    else:
        _end(run, mine, Run.State.FINISHED, results=text, version=results.version, progress=1)
    drop_leftovers()


def _assess(run: Run, mine: QuerySet[Run]) -> Results:
    with heartbeat(mine):
        snapshot = Snapshot.from_json(run.snapshot)
        gather = FanOut(run.pk, _offer) if settings.REDIS_URL else one_by_one
        return assess(snapshot, samples=run.samples, seed=run.seed, progress=_Reporter(mine), gather=gather)


def _end(run: Run, mine: QuerySet[Run], state: Run.State, **columns: object) -> None:
    mine.update(state=state, step="", finished=timezone.now(), **columns)
    log.info("Run %s of study %s %s", run.number, run.study_id, state)


@shared_task(name="riskpanel.compute_part")
def compute_part(pk: int) -> None:
    """Help the worker that owns a run with one of its subtasks."""
    help_with(pk)


def _offer(parts: Sequence[int]) -> None:
    try:
        for pk in parts:
            compute_part.delay(pk)
    except OperationalError as error:
        log.warning("A run goes on without other workers, because Redis cannot be reached: %s", error)


def dispatch(pk: int) -> None:
    """If this fails the row stays queued, and the sweep sends it again."""
    send(compute, pk)


def sweep() -> None:
    """Requeue what a dead process left, and send again what may have been lost on the way."""
    exhausted(Run.objects.all()).update(
        state=Run.State.FAILED,
        finished=timezone.now(),
        error=f"The computation was interrupted {MAX_ATTEMPTS} times. It may need more memory than the machine has.",
    )
    for pk in requeue(Run.objects.all(), progress=0, step=""):
        dispatch(pk)
    drop_leftovers()


class _Reporter:
    """Writes progress a few times a second at most."""

    def __init__(self, mine: QuerySet[Run]) -> None:
        self.mine = mine
        self.due = 0.0

    def __call__(self, share: float, step: str) -> None:
        if stopping():
            raise SupersededError
        if time.monotonic() >= self.due:
            self.due = time.monotonic() + _REPORT_EVERY
            if not self.mine.update(progress=share, step=step[:200], heartbeat=timezone.now()):
                raise SupersededError


def wait_for(run: Run) -> None:
    """For commands. No request waits for a run."""
    while run.active:
        time.sleep(0.05)
        run.refresh_from_db(fields=["state"])
