"""How far each panelist has come with each assignment, in the current round."""

from collections import defaultdict
from dataclasses import dataclass

from elicitation.models import Conflict, Draft, Panelist, Study
from elicitation.services.drafts import LATE
from elicitation.storage import setup_of, snapshot_of
from frontend.expert.assignments import assignments_of
from frontend.expert.states import Progress, progress_of


@dataclass(frozen=True)
class PanelistProgress:
    """`states` are in the order of the assignments."""

    panelist: Panelist
    states: list[Progress]

    @property
    def done(self) -> int:
        return self.states.count(Progress.ANSWERED) + self.states.count(Progress.DECLINED)

    @property
    def in_doubt(self) -> int:
        """How many they have to confirm or to choose."""
        return self.states.count(Progress.UNCONFIRMED) + self.states.count(Progress.CONFLICT)

    @property
    def finished(self) -> bool:
        return self.done == len(self.states)


class PanelProgress:
    """The whole panel's, read in a fixed number of queries."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.snapshot = snapshot_of(study)
        self.assignments = assignments_of(setup_of(study))
        self._drafts = _unfinished_drafts(study)
        self._conflicts = _conflicts(study)
        self.panelists = [self._progress_of(panelist) for panelist in study.panel]

    def _progress_of(self, panelist: Panelist) -> PanelistProgress:
        conflicts = self._conflicts[panelist.pk]
        states = []
        for assignment in self.assignments:
            stored = assignment.task.stored(self.snapshot, assignment.subject, panelist.name)
            has_draft = (panelist.pk, assignment.key) in self._drafts
            has_conflict = any(assignment.is_named_by(key) for key in conflicts)
            states.append(progress_of(stored, self.study.round, has_draft, has_conflict))
        return PanelistProgress(panelist, states)

    @property
    def done(self) -> int:
        return sum(each.done for each in self.panelists)

    @property
    def in_doubt(self) -> int:
        return sum(each.in_doubt for each in self.panelists)

    @property
    def in_conflict(self) -> list[Panelist]:
        return [each.panelist for each in self.panelists if Progress.CONFLICT in each.states]

    @property
    def unconfirmed(self) -> int:
        """The rows of one table about one first subject count as one answer."""
        return len({(row.panelist, row.table, row.subject[:1]) for row in self.snapshot.unconfirmed()})

    @property
    def total(self) -> int:
        return len(self.panelists) * len(self.assignments)

    @property
    def finished(self) -> int:
        """How many panelists have. Nobody has while there is nothing to answer."""
        return sum(each.finished for each in self.panelists) if self.assignments else 0


def _unfinished_drafts(study: Study) -> set[tuple[int, str]]:
    """Each as a panelist's id and an assignment's key. A late answer is finished, though it does not count yet."""
    drafts = Draft.objects.filter(panelist__study=study, reads_as__isnull=True).exclude(typed__has_key=LATE)
    return set(drafts.values_list("panelist", "form"))


def _conflicts(study: Study) -> defaultdict[int, list[str]]:
    """The keys under which work was kept aside, by panelist's id."""
    keys = defaultdict(list)
    for panelist, key in Conflict.objects.filter(panelist__study=study).values_list("panelist", "form"):
        keys[panelist].append(key)
    return keys
