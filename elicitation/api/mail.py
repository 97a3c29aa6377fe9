"""E-mailing panelists, and what became of it."""

import datetime

from django.utils import timezone
from pydantic import BaseModel, Field
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from elicitation.access import study_to_facilitate
from elicitation.api.base import cells_in, documented, list_of
from elicitation.links import absolute
from elicitation.mail.tasks import deliver
from elicitation.models import Delivery
from elicitation.services import mail
from elicitation.tables.rows import Record
from elicitation.tables.rows.fields import Flag

State = Delivery.State


class Mailing(Record):
    panelists: list[int] | None = Field(None, description="Their ids. By default, everyone.")
    reminder: Flag = False
    again: Flag | None = Field(
        None,
        description="Also mail those who were sent the same message in the last hour. "
        "By default, only when `panelists` names just one.",
    )
    wait: Flag = Field(True, description="Reply after the first attempt. With false, reply at once.")


class DeliveryReply(BaseModel):
    panelist: int
    address: str
    kind: str = Field(description="invitation or reminder")
    state: str = Field(description="waiting, sending, sent, failed, unconfirmed or skipped")
    reason: str
    changed: datetime.datetime


class MailReply(BaseModel):
    sent: int = Field(description="How many messages of this request the mail server has accepted.")
    failures: list[str] = Field(description="Who has not been reached, or not yet, and why.")
    already_sent: list[int] = Field(description="The ids of the panelists who already had this message.")
    deliveries: list[DeliveryReply]


class Mail(APIView):
    @documented("list_mail", "List each panelist’s latest mail in this round", "workshop", list_of(DeliveryReply))
    def get(self, request: Request, study: int) -> Response:
        latest = mail.outcomes(study_to_facilitate(request.user, study))
        return Response([_described(latest[panelist]).model_dump() for panelist in sorted(latest)])

    @documented("mail_panelists", "E-mail panelists their links", "workshop", MailReply, Mailing)
    def post(self, request: Request, study: int) -> Response:
        found = study_to_facilitate(request.user, study)
        wanted = Mailing.parse(cells_in(request))
        chosen = wanted.panelists
        if chosen is None:
            chosen = list(found.panel.values_list("pk", flat=True))
        since = timezone.now() if _again(wanted) else None
        site = absolute(request, "/").rstrip("/")
        if wanted.wait:
            queued = mail.queue_mail(found, chosen, wanted.reminder, site, since)
            if queued.mailing:
                deliver(queued.mailing.pk)  # here, so that the reply can say what was sent; jobs make later attempts
        else:
            queued = mail.mail_panelists(found, chosen, wanted.reminder, site, since)
        return Response(_reply(queued).model_dump())


def _again(wanted: Mailing) -> bool:
    if wanted.again is not None:
        return wanted.again
    # Repeating a batch is a retry. Naming one person is a wish to send it again.
    return wanted.panelists is not None and len(wanted.panelists) == 1


def _reply(queued: mail.Queued) -> MailReply:
    repeats = {delivery.pk for delivery in queued.repeats}
    own = {delivery.pk for delivery in queued.deliveries}
    current = list(Delivery.objects.filter(pk__in=own | repeats).select_related("mailing").order_by("panelist_id"))
    sent = [delivery for delivery in current if delivery.state == State.SENT]
    return MailReply(
        sent=sum(delivery.pk in own for delivery in sent),
        failures=[_failure(delivery) for delivery in current if delivery.state != State.SENT],
        already_sent=[delivery.panelist_id for delivery in sent if delivery.pk in repeats],
        deliveries=[_described(delivery) for delivery in current],
    )


def _failure(delivery: Delivery) -> str:
    if delivery.state == State.SKIPPED:
        return delivery.reason
    if delivery.state == State.FAILED:
        return f"The message to {delivery.address} was not accepted. {delivery.reason}"
    if delivery.state == State.UNCONFIRMED:
        return f"The message to {delivery.address} may not have arrived. {delivery.reason}"
    return f"The message to {delivery.address} is not sent yet, and stays queued. {delivery.reason}".rstrip()


def _described(delivery: Delivery) -> DeliveryReply:
    return DeliveryReply(
        panelist=delivery.panelist_id,
        address=delivery.address,
        kind=delivery.mailing.kind,
        state=delivery.state,
        reason=delivery.reason,
        changed=delivery.changed,
    )
