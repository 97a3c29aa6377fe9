"""The panel's revealed answers, as panelists and the projector may see them: under letters, and only after a reveal."""

from dataclasses import dataclass
from functools import lru_cache

from django.db.models import Max

from elicitation.anonymity.letters import lettered
from elicitation.anonymity.texts import masked, shared_rows
from elicitation.masking import masker_of
from elicitation.models import Study
from elicitation.storage import judgements_of, setup_of, snapshot_with
from elicitation.tables import Snapshot
from elicitation.tables.rows import AGREED, JudgementRow
from frontend.expert.assignments import Assignment
from frontend.expert.picture import RangePlot, range_plot


@dataclass(frozen=True)
class Peer:
    """One panelist's revealed answer, or the agreed one. `is_own` marks that of the panelist who is looking."""

    letter: str
    rows: list[JudgementRow]
    answer: str
    is_own: bool
    is_outside_bounds: bool

    @property
    def is_agreed(self) -> bool:
        return self.letter == AGREED

    @property
    def label(self) -> str:
        name = "Agreed" if self.is_agreed else self.letter
        return f"{name} (you)" if self.is_own else name

    @property
    def rationale(self) -> str:
        return self.rows[0].rationale


@dataclass(frozen=True)
class PanelAnswers:
    """For `expert/peers.html`."""

    peers: list[Peer]
    ranges: RangePlot | None


def revealed(study: Study) -> Snapshot | None:
    """The answers of the revealed rounds, under letters. None before the first reveal."""
    if not study.revealed:
        return None
    shown = judgements_of(study).filter(round__lte=study.revealed)
    last = shown.aggregate(last=Max("id"))["last"] or 0
    return _revealed(study, study.revision, study.revealed, last)


@lru_cache(maxsize=8)
def _revealed(study: Study, revision: object, round: int, last: int) -> Snapshot:
    """`revision` and `last`, the id of the newest judgement, are arguments so that a change misses the cache."""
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


def panel_answers(snapshot: Snapshot, assignment: Assignment, own_letter: str = "") -> PanelAnswers:
    """Everyone's answer to one assignment. `snapshot` comes from `revealed`."""
    task, _, subject = assignment
    peers = []
    for letter in (*snapshot.panelists, AGREED):
        rows = task.stored(snapshot, subject, letter)
        if rows:
            answer = "Outside their expertise" if rows[0].declined else task.describe(snapshot, subject, rows)
            outside = any(rows[0].check_bounds(snapshot))
            peers.append(Peer(letter, rows, answer, is_own=letter == own_letter, is_outside_bounds=outside))
    return PanelAnswers(peers, _ranges(assignment, peers))


def _ranges(assignment: Assignment, peers: list[Peer]) -> RangePlot | None:
    task, _, subject = assignment
    distributions = {}
    for peer in peers:
        if peer.rows[0].declined:
            continue
        distribution = task.distribution(subject, peer.rows)
        if distribution is not None:
            distributions[peer.label] = distribution
    if not distributions:
        return None
    highlighted = {peer.label for peer in peers if peer.is_own or peer.is_agreed}
    return range_plot(distributions, task.unit(subject), highlighted)


def dispute(snapshot: Snapshot, assignment: Assignment) -> float:
    """How much the panelists disagree on one assignment, from 0 towards 1."""
    task, _, subject = assignment
    stored = [task.stored(snapshot, subject, letter) for letter in snapshot.panelists]
    answers = [rows for rows in stored if rows and not rows[0].declined]
    return task.dispute(snapshot, subject, answers) if len(answers) > 1 else 0
