"""Who has answered what."""

import zlib
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from elicitation.models import Conflict, Draft, Judgement, LateAnswer, Panelist, Study
from elicitation.services.drafts import LATE
from elicitation.services.panel import agreed_seat
from elicitation.services.rounds import is_superseded, pending_late
from elicitation.storage import rows_of, setup_of, snapshot_of
from elicitation.tables.rows import JudgementRow
from frontend.expert.cards import DONE, form_key, is_about, progress_of
from frontend.expert.forms import forms_of
from frontend.guards import facilitator


@dataclass
class Line:
    panelist: Panelist
    states: list[str]

    @property
    def done(self) -> int:
        return sum(state in DONE for state in self.states)


@dataclass(frozen=True)
class HeldAnswer:
    late: LateAnswer
    subject: str
    said: str
    remark: str
    acceptable: bool


class Progress:
    """Each panelist's state on each form, in the current round."""

    def __init__(self, study: Study) -> None:
        self.study, self.snapshot = study, snapshot_of(study)
        self.forms = forms_of(setup_of(study))
        unfinished = Draft.objects.filter(panelist__study=study, reads_as__isnull=True).exclude(typed__has_key=LATE)
        self._drafts = set(unfinished.values_list("panelist", "form"))
        self._conflicts: dict[int, list[str]] = {}
        for panelist, form in Conflict.objects.filter(panelist__study=study).values_list("panelist", "form"):
            self._conflicts.setdefault(panelist, []).append(form)
        self.lines = [self.line(panelist) for panelist in study.panel]

    def line(self, panelist: Panelist) -> Line:
        states = []
        for task, pk, subject in self.forms:
            stored = task.stored(self.snapshot, subject, panelist.name)
            has_draft = (panelist.pk, form_key(task, pk)) in self._drafts
            has_conflict = any(is_about(form, task, pk) for form in self._conflicts.get(panelist.pk, ()))
            states.append(progress_of(stored, self.study.round, has_draft, has_conflict))
        return Line(panelist, states)

    @property
    def done(self) -> int:
        return sum(line.done for line in self.lines)

    @property
    def in_doubt(self) -> int:
        return sum(state in ("unconfirmed", "conflict") for line in self.lines for state in line.states)

    @property
    def in_conflict(self) -> list[Panelist]:
        return [line.panelist for line in self.lines if "conflict" in line.states]

    @property
    def unconfirmed(self) -> int:
        """A form's rows count as one answer."""
        return len({(row.panelist, row.table, *row.subject[:1]) for row in self.snapshot.unconfirmed()})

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
    context = {"study": study, "progress": progress, "agreed": agreed_seat(study), "late": _held_answers(progress)}
    return live(request, "facilitator/answers.html", "facilitator/answers_live.html", context)


def _held_answers(progress: Progress) -> list[HeldAnswer]:
    waiting = list(pending_late(progress.study))
    judgements = Judgement.objects.filter(late__in=waiting).exclude(state=Judgement.State.WITHDRAWN)
    rows: dict[int, list[JudgementRow]] = {}
    for stored, row in rows_of(setup_of(progress.study), judgements):
        rows.setdefault(stored["late_id"], []).append(row)
    held = []
    for late in waiting:
        own = rows.get(late.pk, [])
        forms = ((task, subject) for task, pk, subject in progress.forms if is_about(late.form, task, pk))
        if not own or (form := next(forms, None)) is None:
            held.append(HeldAnswer(late, "an item that is no longer asked", "", "", acceptable=False))
            continue
        task, subject = form
        said = "outside their expertise" if own[0].declined else task.describe(progress.snapshot, subject, own)
        if is_superseded(late):
            held.append(
                HeldAnswer(late, subject.label, said, "They have given a newer answer since.", acceptable=False)
            )
        else:
            held.append(HeldAnswer(late, subject.label, said, own[0].amendment or "", acceptable=True))
    return held
