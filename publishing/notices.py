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


def _has_a_bootstrap(run: StoredRun) -> bool:
    panels = [run.results.get("bias"), run.results.get("risk")]
    for section in ("questions", "models"):
        panels += run.results.get(section, {}).values()
    return any(panel and panel.get("mean_confidence") for panel in panels)


NOTICES: tuple[Notice, ...] = (
    Notice(
        "The confidence intervals for the pooled means in this report depended on the computer that made it, most of "
        "all in a small panel, so a new run may give others. The credibility intervals, the means themselves and the "
        "verdict are not affected. If you rely on those confidence intervals, ask the facilitator to run it again.",
        releases=("0.1.0",),
        affects=_has_a_bootstrap,
    ),
)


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
