"""What this release has to say about reports that are already published, such as a fault that was found since.

A notice is shown beside a report, in every format. It never edits the report.
"""

import datetime
import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from assessment.models import Run
from publishing.faults import BEFORE_THE_VERDICT, Fault, StoredRun, has_a_bootstrap


@dataclass(frozen=True)
class Notice:
    """It concerns the reports whose runs one of the `releases` computed, or with `affects` only some of those.

    `text` says in whole sentences what is wrong and what the reader should do. With `faults`, it concerns only the runs
    that have one of those, and their sentences follow it.
    """

    text: str
    releases: tuple[str, ...]
    affects: Callable[[StoredRun], bool] | None = None
    faults: Sequence[Fault] = ()


NOTICES: tuple[Notice, ...] = (
    Notice(
        "The version that computed these results had faults that affect them. Ask the facilitator to run the study "
        "again before you rely on them.",
        releases=("0.1.0", "0.2.0.dev0"),
        faults=BEFORE_THE_VERDICT,
    ),
    Notice(
        "The confidence intervals for the pooled means in this report depended on the computer that made it, most of "
        "all in a small panel, so a new run may give others. That did not affect the credibility intervals, the means "
        "themselves or the verdict.",
        releases=("0.1.0",),
        affects=has_a_bootstrap,
    ),
)


def notices_on(run: Run) -> list[str]:
    """For a report of this run, or its draft."""
    texts = [_text(notice, run) for notice in NOTICES if run.version in notice.releases]
    return [text for text in texts if text]


def fingerprint(notices: Sequence[str]) -> str:
    """Tells whether a file was made with these notices."""
    return hashlib.sha256(json.dumps(notices).encode()).hexdigest() if notices else ""


def _text(notice: Notice, run: Run) -> str:
    """Empty if the notice does not concern this run."""
    if notice.affects is None and not notice.faults:
        return notice.text
    return _text_for_stored(notice, run.pk, run.created)


@lru_cache(maxsize=10_000)
def _text_for_stored(notice: Notice, pk: int, created: datetime.datetime) -> str:
    """A finished run never changes. `created` is in the key because ids can be reused after a restore."""
    snapshot, results = Run.objects.values_list("snapshot", "results").get(pk=pk)
    run = StoredRun(json.loads(snapshot), json.loads(results))
    found = [fault.text for fault in notice.faults if fault.affects(run)]
    if (notice.faults and not found) or (notice.affects and not notice.affects(run)):
        return ""
    return " ".join([notice.text, *found])
