"""Sharing the subtasks of a large run with other workers.

The worker that owns the run stores a row for each subtask, offers them all, and computes subtasks itself. It never
waits: once all are claimed, it also starts on those that others have not finished, and drops one when its result
arrives. So one process is enough, and a helper that is killed, or a message that is lost or repeated, costs only time.
A subtask's result is the same whoever computes it, and finished subtasks outlive the owner's death.
"""

import json
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

from django.db.models import QuerySet

from assessment import VERSION
from assessment.engine.job import Job, Subtask
from assessment.models import Part, Run
from elicitation.tables import Snapshot

# Seconds between looks at whether a subtask is still wanted.
LOOK_EVERY = 0.3


class SupersededError(Exception):
    """The run was cancelled or deleted, or another attempt has taken it over."""


class _UnwantedError(Exception):
    """Someone else has finished the subtask, or its run has ended."""


@dataclass(frozen=True)
class FanOut:
    """A `Gather` for one run. `offer` tells other workers the ids of parts that they may take."""

    run: int
    offer: Callable[[Sequence[int]], None]

    def __call__(self, job: Job, subtasks: Sequence[Subtask]) -> list[str]:
        # A run also assesses the study as it stood after each earlier round.
        round = max(job.snapshot.rounds, default=1)
        calls = {json.dumps([VERSION, round, subtask.work, *subtask.arguments]): subtask for subtask in subtasks}
        self._store(calls)
        # Helpers start from the far end, so they seldom reach for the same part as the owner.
        self.offer(list(self._open_parts().reverse().values_list("pk", flat=True)))
        self._work_through(job, calls)
        return self._results(calls)

    def _open_parts(self) -> QuerySet[Part]:
        return Part.objects.filter(run=self.run, result="")

    def _store(self, calls: Mapping[str, Subtask]) -> None:
        # An interrupted attempt may have left other work, or run another version of the code.
        for pk, call in list(self._open_parts().values_list("pk", "call")):
            if call not in calls:
                Part.objects.filter(pk=pk).delete()
        parts = [Part(run_id=self.run, call=call) for call in calls]
        Part.objects.bulk_create(parts, batch_size=500, ignore_conflicts=True)
        self._open_parts().update(claimed=False)  # after an interruption, those who had claimed them may be gone

    def _work_through(self, job: Job, calls: Mapping[str, Subtask]) -> None:
        """First the parts that nobody has claimed, then those that helpers have not finished."""
        waiting = self._open_parts().filter(run__state__in=Run.ACTIVE).order_by("claimed", "id")
        while part := waiting.first():
            if part.call not in calls:
                raise SupersededError
            if part.claimed or _claim(part.pk):
                self._compute_with_progress(job, part, calls[part.call], len(calls))

    def _results(self, calls: Mapping[str, Subtask]) -> list[str]:
        stored = dict(Part.objects.filter(run=self.run).values_list("call", "result"))
        results = [stored.get(call, "") for call in calls]
        if not all(results):  # the parts go when the run ends
            raise SupersededError
        return results

    def _compute_with_progress(self, job: Job, part: Part, subtask: Subtask, total: int) -> None:
        def report(share: float) -> None:
            done = total - self._open_parts().count()
            overall = min(max(done + share, 0) / total, 1)
            job.progress(overall, f"{done} of {total} parts done. {subtask.step}")

        _compute(job, part.pk, subtask, report)


def help_with(pk: int) -> None:
    """Safe to deliver twice, or late. If it fails, the owner computes the subtask and reports the reason."""
    wanted = Part.objects.filter(pk=pk, claimed=False, run__state=Run.State.RUNNING)
    found = wanted.values_list("call", "run", "run__created").first()
    if found is None:
        return
    call, run, created = found
    version, round, work, *arguments = json.loads(call)
    if version == VERSION and _claim(pk):
        _compute(_job(run, created, round), pk, Subtask(work, arguments), lambda share: None)


def _claim(pk: int) -> bool:
    return Part.objects.filter(pk=pk, claimed=False).update(claimed=True) > 0


def drop_leftovers() -> None:
    """Delete the parts of runs that have ended."""
    ended = Part.objects.exclude(run__state__in=Run.ACTIVE)
    if ended.exists():  # the sweep calls this often, and a delete takes SQLite's write lock
        ended.delete()


def _compute(job: Job, pk: int, subtask: Subtask, report: Callable[[float], None]) -> None:
    """Store the subtask's result, unless it stops being wanted on the way."""
    wanted = Part.objects.filter(pk=pk, result="")
    due = 0.0

    def look(share: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + LOOK_EVERY
            report(share)
            if not wanted.filter(run__state__in=Run.ACTIVE).exists():
                raise _UnwantedError

    with suppress(_UnwantedError):
        look(0)
        wanted.update(result=subtask.compute(job, look), claimed=True)


@lru_cache(maxsize=1)
def _job(pk: int, created: datetime, round: int) -> Job:
    """Read once for all of a run's parts. `created` is in the key because ids can be reused after a restore."""
    snapshot, samples, seed = Run.objects.values_list("snapshot", "samples", "seed").get(pk=pk)
    return Job(Snapshot.from_json(snapshot).up_to(round), samples, seed, lambda share, step: None)
