"""Who has answered what."""

from dataclasses import dataclass

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from elicitation.models import Draft, Panelist, Study
from elicitation.services.panel import agreed_seat
from elicitation.storage import setup_of, snapshot_of
from frontend.expert.cards import DONE, form_key, progress_of
from frontend.expert.tasks import TASKS
from frontend.guards import facilitator


@dataclass
class Line:
    panelist: Panelist
    states: list[str]

    @property
    def done(self) -> int:
        return sum(state in DONE for state in self.states)


class Progress:
    """Each panelist's state on each form, in the current round."""

    def __init__(self, study: Study) -> None:
        self.study, self.snapshot = study, snapshot_of(study)
        self.forms = [(task, pk, row) for task in TASKS.values() for pk, row in task.subjects(setup_of(study)).items()]
        self._drafts = set(
            Draft.objects.filter(panelist__study=study, reads_as__isnull=True).values_list("panelist", "form")
        )
        self.lines = [self.line(panelist) for panelist in study.panel]

    def line(self, panelist: Panelist) -> Line:
        states = []
        for task, pk, subject in self.forms:
            rows = [row for row in task.stored(self.snapshot, subject, panelist.name) if row.round == self.study.round]
            states.append(progress_of(rows, (panelist.pk, form_key(task, pk)) in self._drafts))
        return Line(panelist, states)

    @property
    def done(self) -> int:
        return sum(line.done for line in self.lines)

    @property
    def total(self) -> int:
        return len(self.lines) * len(self.forms)

    @property
    def finished(self) -> int:
        return sum(line.done == len(self.forms) for line in self.lines) if self.forms else 0


@facilitator
def answers(request: HttpRequest, study: Study) -> HttpResponse:
    progress = Progress(study)
    context = {"study": study, "progress": progress, "agreed": progress.line(agreed_seat(study))}
    return render(request, "facilitator/answers.html", context)
