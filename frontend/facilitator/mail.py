"""E-mail on the Panel page: sending it, and each panelist's outcome."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from elicitation.links import absolute
from elicitation.models import Delivery, Study
from elicitation.services import mail as service
from elicitation.tables import InputError
from elicitation.text.wording import counted
from frontend.facilitator.progress import PanelProgress
from frontend.guards import facilitator
from frontend.posts import flashing_problems

State = Delivery.State


@dataclass(frozen=True)
class Outcomes:
    """The latest delivery to each panelist, by their id, and how many are in each state."""

    latest: dict[int, Delivery]
    sent: int
    outdated: int
    under_way: int
    failed: int
    unconfirmed: int
    skipped: int
    # The newest change that the page shows. Its form sends this back, which tells a second click from a new wish.
    seen: datetime

    @classmethod
    def of(cls, study: Study) -> "Outcomes":
        latest = service.outcomes(study)
        states = Counter(delivery.state for delivery in latest.values())
        outdated = sum(delivery.outdated for delivery in latest.values())
        return cls(
            latest=latest,
            sent=states[State.SENT] - outdated,
            outdated=outdated,
            under_way=states[State.WAITING] + states[State.SENDING],
            failed=states[State.FAILED],
            unconfirmed=states[State.UNCONFIRMED],
            skipped=states[State.SKIPPED],
            seen=max((delivery.changed for delivery in latest.values()), default=study.created),
        )

    @property
    def need_attention(self) -> bool:
        return bool(self.failed or self.unconfirmed or self.outdated)

    @property
    def tally(self) -> str:
        """Such as "3 sent, 1 failed"."""
        others = {
            "waiting": self.under_way,
            "failed": self.failed,
            "not confirmed": self.unconfirmed,
            "to send again": self.outdated,
            "left out": self.skipped,
        }
        parts = [f"{self.sent} sent"]
        parts += [f"{count} {outcome}" for outcome, count in others.items() if count]
        return ", ".join(parts)


class TickedForm(forms.Form):
    seen = forms.DateTimeField()


@facilitator
def mail(request: HttpRequest, study: Study) -> HttpResponse:
    """A post sends or retries. htmx polls this for the outcomes."""
    if request.method == "POST":
        with flashing_problems(request):
            _send(request, study)
    elif "HX-Request" in request.headers:
        return render(request, "facilitator/mail_update.html", {"study": study, "outcomes": Outcomes.of(study)})
    return redirect("panel", study.pk)


def _send(request: HttpRequest, study: Study) -> None:
    site = absolute(request, "/").rstrip("/")
    if "retry" in request.POST:
        retried = service.retry_failures(study, site)
        if retried:
            messages.success(request, f"Trying {counted(retried, 'message')} again.")
        return
    reminder = "reminder" in request.POST
    if "ticked" in request.POST:
        queued = service.mail_panelists(study, _ticked(request, study), reminder, site, since=_seen(request))
    elif reminder:
        queued = service.mail_panelists(study, _unfinished(study), reminder, site)
    else:
        queued = service.mail_panelists(study, study.panel.values_list("pk", flat=True), reminder, site)
    _report(request, queued)


def _ticked(request: HttpRequest, study: Study) -> list[int]:
    ticks = request.POST.getlist("panelist")
    chosen = [panelist.pk for panelist in study.panel if str(panelist.pk) in ticks]
    if not chosen:
        raise InputError.of("Nobody is ticked. Tick the panelists to e-mail.")
    return chosen


def _seen(request: HttpRequest) -> datetime | None:
    form = TickedForm(request.POST)
    return form.cleaned_data["seen"] if form.is_valid() else None


def _unfinished(study: Study) -> list[int]:
    return [each.panelist.pk for each in PanelProgress(study).panelists if not each.finished]


def _report(request: HttpRequest, queued: service.Queued) -> None:
    waiting = [delivery for delivery in queued.deliveries if delivery.state == State.WAITING]
    if queued.mailing and waiting:
        what = counted(len(waiting), queued.mailing.kind)
        messages.success(request, f"Queued {what}. Sending goes on if you leave this page.")
    if queued.repeats:
        who = counted(len(queued.repeats), "panelist")
        messages.info(request, f"Left out {who} because they were just sent this. To send it again, tick them below.")
    if not waiting and not queued.repeats:
        messages.info(request, "There is nobody to e-mail.")
