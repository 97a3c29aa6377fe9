"""Working through a mailing. The same task runs on a Celery worker, or on a thread when there is no broker.

A delivery is marked as being sent before the mail server gets it, and only one that is waiting is ever sent. So a
process that dies leaves at most one message in doubt, and that one is reported, never repeated.
"""

import logging
import re
from datetime import timedelta

from celery import shared_task
from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from elicitation.history import note
from elicitation.jobs.claims import JobState, claim, exhausted, heartbeat, requeue
from elicitation.jobs.queue import send
from elicitation.jobs.threads import stopping
from elicitation.mail import messages, smtp
from elicitation.models import Delivery, Mailing, Panelist
from elicitation.text.wording import counted

log = logging.getLogger(__name__)

State = Delivery.State

# The pause before each further attempt.
BACK_OFF = [timedelta(minutes=minutes) for minutes in (1, 5, 15, 30)]
MAX_ATTEMPTS = len(BACK_OFF) + 1
# An attempt ends after so many lost connections in a row, since each may have cost a timeout.
MAX_LOST_CONNECTIONS = 3
MAX_REASON = 400


@shared_task(name="riskpanel.mail")
def deliver(pk: int) -> None:
    """Safe to deliver twice, or early: only the call that claims the row does the work."""
    mine = claim(_due(), pk)
    if mine is None:
        return
    mailing = mine.first()
    if mailing is None:
        return
    _mark_unconfirmed(mailing.deliveries.all())
    with heartbeat(mine), smtp.MailServer() as server:
        _send_waiting(mailing, mine, server)
    _end_attempt(mailing, mine)


def dispatch(pk: int) -> None:
    """Hand a mailing to a worker. If this fails the row stays queued, and the sweep sends it again."""
    send(deliver, pk)


def sweep() -> None:
    """Start the attempts that have come due, and those that a dead process left."""
    for pk in list(exhausted(_due(), MAX_ATTEMPTS).values_list("pk", flat=True)):
        _give_up(exhausted(_due(), MAX_ATTEMPTS).filter(pk=pk), pk)
    for pk in requeue(_due()):
        dispatch(pk)


def obstacle(panelist: Panelist, round: int) -> str:
    """Why nothing may be sent to them about this round, if there is a reason."""
    if panelist.study.deleted:
        return f"The study was deleted before {panelist} could be mailed."
    if panelist.removed:
        return f"{panelist} is no longer on the panel."
    if not panelist.token:
        return f"{panelist} has no link."
    if not panelist.row.email:
        return f"{panelist} has no e-mail address."
    if panelist.study.round != round:
        return f"Round {round} ended before {panelist} could be mailed."
    return ""


def _due() -> QuerySet[Mailing]:
    return Mailing.objects.filter(due__lte=timezone.now())


def _send_waiting(mailing: Mailing, mine: QuerySet[Mailing], server: smtp.MailServer) -> None:
    waiting = mailing.deliveries.filter(state=State.WAITING)
    lost_in_a_row = 0
    # Those never tried come first, so that a few troublesome addresses cannot use up every attempt.
    for pk in list(waiting.order_by("changed", "id").values_list("pk", flat=True)):
        if stopping() or not mine.exists():
            return
        try:
            server.connect()
            _send_one(mailing, pk, server)
        except smtp.UnreachableError as error:
            waiting.update(reason=str(error)[:MAX_REASON])
            return
        except (smtp.DroppedError, smtp.UnconfirmedError):
            lost_in_a_row += 1
            if lost_in_a_row == MAX_LOST_CONNECTIONS:
                waiting.filter(reason="").update(reason="The connection to the mail server kept being lost.")
                return
        except smtp.MailError:
            lost_in_a_row = 0
        else:
            lost_in_a_row = 0


def _send_one(mailing: Mailing, pk: int, server: smtp.MailServer) -> None:
    """Records the outcome, and lets a `MailError` through."""
    waiting = mailing.deliveries.filter(pk=pk, state=State.WAITING)
    delivery = waiting.select_related("panelist__study").first()
    if delivery is None:  # a later mailing has taken it over
        return
    panelist = delivery.panelist
    if reason := obstacle(panelist, mailing.round):
        _record(waiting, State.SKIPPED, reason)
        return
    token = panelist.token or ""
    link = (settings.SITE_URL or mailing.site) + reverse("expert:welcome", args=[token])
    message = messages.to_panelist(mailing, panelist, link)
    if not waiting.update(state=State.SENDING, address=panelist.row.email, token_hash=panelist.token_hash):
        return
    row = Delivery.objects.filter(pk=pk)
    try:
        server.send(message)
    except smtp.MailError as error:
        # A spam filter may quote the link that it objects to.
        reason = re.sub(token, "…", str(error), flags=re.IGNORECASE)
        log.warning("The mail to panelist %s did not go through. %s", panelist.pk, reason)
        _record(row.filter(state=State.SENDING), _state_after(error), reason)
        raise
    _record(row, State.SENT)


def _state_after(error: smtp.MailError) -> Delivery.State:
    if isinstance(error, smtp.RefusedError):
        return State.FAILED
    if isinstance(error, smtp.UnconfirmedError):
        return State.UNCONFIRMED
    return State.WAITING


def _record(deliveries: QuerySet[Delivery], state: Delivery.State, reason: str = "") -> None:
    deliveries.update(state=state, reason=reason[:MAX_REASON], changed=timezone.now())


def _mark_unconfirmed(deliveries: QuerySet[Delivery]) -> None:
    reason = "Riskpanel was interrupted while the mail server was taking the message."
    _record(deliveries.filter(state=State.SENDING), State.UNCONFIRMED, reason)


@transaction.atomic
def _end_attempt(mailing: Mailing, mine: QuerySet[Mailing]) -> None:
    if not mine.update(heartbeat=timezone.now()):
        return
    _note_sent(mailing)
    waiting = mailing.deliveries.filter(state=State.WAITING)
    if not waiting.exists():
        mine.update(state=JobState.FINISHED)
    elif mailing.attempts < MAX_ATTEMPTS:
        log.warning("Mailing %s will be tried again. %s", mailing.pk, waiting[0].reason)
        mine.update(state=JobState.QUEUED, due=timezone.now() + BACK_OFF[mailing.attempts - 1])
    else:
        _give_up(mine, mailing.pk)


def _note_sent(mailing: Mailing) -> None:
    """Also counts what an interrupted attempt sent."""
    sent = mailing.deliveries.filter(state=State.SENT).count()
    if sent > mailing.noted:
        mailing.study.visitor = mailing.started_by
        note(mailing.study, f"Sent {counted(sent - mailing.noted, mailing.kind)} by e-mail")
        Mailing.objects.filter(pk=mailing.pk).update(noted=sent)


@transaction.atomic
def _give_up(held: QuerySet[Mailing], pk: int) -> None:
    if not held.update(state=JobState.FAILED):
        return
    log.error("Mailing %s was given up after %s attempts.", pk, MAX_ATTEMPTS)
    deliveries = Delivery.objects.filter(mailing=pk)
    _mark_unconfirmed(deliveries)
    waiting = deliveries.filter(state=State.WAITING)
    waiting.filter(reason="").update(reason="Sending was interrupted several times.")
    waiting.update(state=State.FAILED, changed=timezone.now())
