"""What this release has to say about reports that are already published, such as a fault that was found since.

A notice is shown beside a report, in every format. It never edits the report.
"""

import datetime
import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from assessment.models import Run


@dataclass(frozen=True)
class StoredRun:
    """A run's inputs and results as its own release wrote them, which today's classes might not accept."""

    inputs: dict[str, Any]
    results: dict[str, Any]


@dataclass(frozen=True)
class Notice:
    """It concerns the reports whose runs one of the `releases` computed, or with `affects` only some of those.

    `text` says in whole sentences what is wrong and what the reader should do.
    """

    text: str
    releases: tuple[str, ...]
    affects: Callable[[StoredRun], bool] | None = None


NOTICES: tuple[Notice, ...] = ()


def notices_on(run: Run) -> list[str]:
    """For a published report of this run."""
    return [notice.text for notice in NOTICES if run.version in notice.releases and _affected(notice, run)]


def fingerprint(notices: Sequence[str]) -> str:
    """Tells whether a file was made with these notices."""
    return hashlib.sha256(json.dumps(notices).encode()).hexdigest() if notices else ""


def _affected(notice: Notice, run: Run) -> bool:
    return notice.affects is None or _passes(notice.affects, run.pk, run.created)


@lru_cache(maxsize=10_000)
def _passes(affects: Callable[[StoredRun], bool], pk: int, created: datetime.datetime) -> bool:
    """A finished run never changes. `created` is in the key because ids can be reused after a restore."""
    snapshot, results = Run.objects.values_list("snapshot", "results").get(pk=pk)
    return affects(StoredRun(json.loads(snapshot), json.loads(results)))
