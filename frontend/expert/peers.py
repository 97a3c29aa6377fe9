"""The panel's revealed answers, as panelists and the projector may see them: under letters, and only after a reveal."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from django.db.models import Max

from elicitation.anonymity.letters import lettered
from elicitation.anonymity.texts import masked, shared_rows
from elicitation.masking import masker_of
from elicitation.models import Study
from elicitation.storage import judgements_of, setup_of, snapshot_with
from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED, JudgementRow, Row
from frontend.expert.tasks.base import Task


@dataclass(frozen=True)
class Peer:
    letter: str
    rows: list[JudgementRow]
    answer: str

    @property
    def label(self) -> str:
        return "Agreed" if self.letter == AGREED else self.letter

    @property
    def rationale(self) -> str:
        return self.rows[0].rationale


def revealed(study: Study) -> Snapshot | None:
    if not study.revealed:
        return None
    shown = judgements_of(study).filter(round__lte=study.revealed)
    return _revealed(study, study.revision, study.revealed, shown.aggregate(last=Max("id"))["last"] or 0)


@lru_cache(maxsize=8)
def _revealed(study: Study, revision: object, round: int, last: int) -> Snapshot:
    snapshot = snapshot_with(study, judgements_of(study).filter(round__lte=round, id__lte=last))
    return lettered(snapshot, dict(study.panel.values_list("name", "letter")))


def with_public_wording(study: Study, snapshot: Snapshot) -> Snapshot:
    """The same answers, with the set-up worded as panelists may read it."""
    public = _public_setup(study, study.revision)
    if public is None:
        return snapshot
    return Snapshot(public.study, {**snapshot.tables, **public.tables}, public.index)


@lru_cache(maxsize=8)
def _public_setup(study: Study, revision: object) -> Snapshot | None:
    """None if masking changes nothing."""
    setup = setup_of(study).snapshot
    if not setup.study.anonymous:
        return None
    masker = masker_of(study)
    written = list(shared_rows(setup))
    shown = [masked(row, masker) for row in written]
    return None if shown == written else Snapshot.of(study.public_info, shown)


def peers_on(snapshot: Snapshot, task: Task, subject: Row) -> list[Peer]:
    found = ((letter, task.stored(snapshot, subject, letter)) for letter in (*snapshot.panelists, AGREED))
    return [
        Peer(letter, rows, "Outside their expertise" if rows[0].declined else task.describe(snapshot, subject, rows))
        for letter, rows in found
        if rows
    ]


def panel_view(snapshot: Snapshot, task: Task, subject: Row, own: str = "") -> dict[str, Any]:
    """For `expert/peers.html`."""
    peers = peers_on(snapshot, task, subject)
    answers = {peer.label + " (you)" * (peer.letter == own): peer.rows for peer in peers if not peer.rows[0].declined}
    return {"peers": peers, "own": own, "ranges": task.ranges(subject, answers) if answers else None}


def dispute(snapshot: Snapshot, task: Task, subject: Row) -> float:
    answers = [task.stored(snapshot, subject, letter) for letter in snapshot.panelists]
    answers = [rows for rows in answers if rows and not rows[0].declined]
    return task.dispute(snapshot, subject, answers) if len(answers) > 1 else 0
