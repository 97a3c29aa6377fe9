"""Invitations and reminders, when a mail server is configured."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from elicitation.jobs.claims import JobState
from elicitation.mail import messages, tasks
from elicitation.mail.smtp import MailError, MailServer
from elicitation.models import Delivery, Invitation, Mailing, Panelist, Study
from elicitation.storage import locked
from elicitation.tables import InputError

State = Delivery.State

# Asking for the same mail again within this time is taken for a retry.
REPEAT_AFTER = timedelta(hours=1)


@dataclass(frozen=True)
class Queued:
    """What a request to mail panelists came to. There is no `mailing` if nobody needed a message."""

    mailing: Mailing | None
    deliveries: list[Delivery]
    # Those who already have this message, or are being sent it.
    repeats: list[Delivery]


def mail_panelists(
    study: Study, chosen: Iterable[int], reminder: bool, site: str, since: datetime | None = None
) -> Queued:
    """As `queue_mail`, and a job sends it."""
    queued = queue_mail(study, chosen, reminder, site, since)
    if queued.mailing:
        transaction.on_commit(partial(tasks.dispatch, queued.mailing.pk))
    return queued


def queue_mail(study: Study, chosen: Iterable[int], reminder: bool, site: str, since: datetime | None = None) -> Queued:
    """One message for each chosen panelist, unless they were sent the same one after `since`."""
    if not settings.MAIL_ENABLED:
        raise InputError.of("No mail server is configured. Set EMAIL_URL, or hand out the links yourself.")
    since = since or timezone.now() - REPEAT_AFTER
    wanted = set(chosen)
    with locked(study):
        mailing = Mailing.objects.create(
            study=study, reminder=reminder, round=study.round, site=site, started_by=study.visitor
        )
        earlier = _latest_alike(study, reminder)
        deliveries = []
        repeats = []
        for panelist in study.panel:
            if panelist.pk not in wanted:
                continue
            last = earlier.get(panelist.pk)
            if last is None:
                deliveries.append(_new_delivery(mailing, panelist))
            elif _take_over(mailing, last):
                deliveries.append(last)
            elif _is_repeat(last, panelist, since):
                repeats.append(last)
            else:
                deliveries.append(_new_delivery(mailing, panelist))
        if not deliveries:
            mailing.delete()
            return Queued(None, [], repeats)
    return Queued(mailing, deliveries, repeats)


def retry_failures(study: Study, site: str) -> int:
    """Returns how many are tried again. A message that may have arrived is not among them."""
    with locked(study):
        failed = [delivery for delivery in outcomes(study).values() if delivery.state == State.FAILED]
        for reminder in {delivery.mailing.reminder for delivery in failed}:
            chosen = [delivery.panelist_id for delivery in failed if delivery.mailing.reminder == reminder]
            mail_panelists(study, chosen, reminder, site, since=timezone.now())
    return len(failed)


def outcomes(study: Study) -> dict[int, Delivery]:
    """Each panelist's latest mail in this round, by the panelist's id."""
    deliveries = Delivery.objects.filter(mailing__study=study, mailing__round=study.round, panelist__removed=False)
    return {delivery.panelist_id: delivery for delivery in deliveries.select_related("mailing", "panelist")}


@transaction.atomic
def abandon_unsent() -> None:
    """For a restored backup: the server that it came from may have gone on to send these."""
    Mailing.objects.filter(state__in=[JobState.QUEUED, JobState.RUNNING]).update(state=JobState.FAILED)
    Delivery.objects.filter(state__in=Delivery.UNDER_WAY).update(
        state=State.UNCONFIRMED, reason="The message was under way when the backup was made.", changed=timezone.now()
    )


def mail_invitation(invitation: Invitation, link: str) -> None:
    """At once, because the facilitator is shown the link and can pass it on if this fails."""
    try:
        with MailServer() as server:
            server.send(messages.to_member(invitation, link))
    except MailError as error:
        raise InputError.of(f"{error} Send {invitation.email} the link below yourself.") from None


def _latest_alike(study: Study, reminder: bool) -> dict[int, Delivery]:
    """By the panelist's id, their latest message of this kind and round that has arrived or still may."""
    alike = Delivery.objects.filter(mailing__study=study, mailing__round=study.round, mailing__reminder=reminder)
    return {delivery.panelist_id: delivery for delivery in alike.exclude(state__in=[State.FAILED, State.SKIPPED])}


def _new_delivery(mailing: Mailing, panelist: Panelist) -> Delivery:
    reason = tasks.obstacle(panelist, mailing.round)
    state = State.SKIPPED if reason else State.WAITING
    return mailing.deliveries.create(panelist=panelist, address=panelist.row.email, state=state, reason=reason)


def _take_over(mailing: Mailing, delivery: Delivery) -> bool:
    """A message that is still waiting goes with the new mailing, so it is tried now and sent once."""
    if delivery.state != State.WAITING:
        return False
    if Delivery.objects.filter(pk=delivery.pk, state=State.WAITING).update(mailing=mailing):
        return True
    delivery.refresh_from_db()  # a job has just taken it
    return False


def _is_repeat(last: Delivery, panelist: Panelist, since: datetime) -> bool:
    if last.state in (State.FAILED, State.SKIPPED):
        return False
    if (last.address, last.token_hash) != (panelist.row.email, panelist.token_hash):
        return False
    return last.state in Delivery.UNDER_WAY or last.changed > since
