"""Who has answered what."""

import zlib
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from elicitation.models import Draft, Judgement, Panelist, Study
from elicitation.services.panel import agreed_seat
from elicitation.services.rounds import LATE, pending_late
from elicitation.storage import rows_of, setup_of, snapshot_of
from frontend.expert.cards import DONE, form_key, progress_of
from frontend.expert.tasks import forms_of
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
        self.forms = forms_of(setup_of(study))
        unfinished = Draft.objects.filter(panelist__study=study, reads_as__isnull=True).exclude(typed__has_key=LATE)
        self._drafts = set(unfinished.values_list("panelist", "form"))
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


def live(request: HttpRequest, page: str, part: str, context: dict[str, Any]) -> HttpResponse:
    """A page with a part that htmx refreshes. An unchanged part is not sent again, so focus stays where it is."""
    fragment = render_to_string(part, context)
    context = context | {"fragment": fragment, "fingerprint": zlib.crc32(fragment.encode())}
    if "HX-Request" not in request.headers:
        return render(request, page, context)
    unchanged = request.GET.get("seen") == str(context["fingerprint"])
    return HttpResponse(status=204) if unchanged else render(request, "parts/live.html", context)


@facilitator
def answers(request: HttpRequest, study: Study) -> HttpResponse:
    progress = Progress(study)
    forms = {form_key(task, pk): (task, subject) for task, pk, subject in progress.forms}
    waiting = [answer for answer in pending_late(study) if answer.form in forms]
    held = list(rows_of(setup_of(study), Judgement.objects.filter(late__in=waiting).exclude(state="withdrawn")))
    late = []
    for answer in waiting:
        task, subject = forms[answer.form]
        if rows := [row for stored, row in held if stored["late_id"] == answer.pk]:
            said = "outside their expertise" if rows[0].declined else task.describe(progress.snapshot, subject, rows)
            late.append((answer, subject.label, said))
    context = {"study": study, "progress": progress, "agreed": agreed_seat(study), "late": late}
    return live(request, "facilitator/answers.html", "facilitator/answers_live.html", context)
