"""E-mail to panelists, and what became of each message."""

from django.db import models
from django.utils import timezone

from elicitation.jobs.claims import JobState
from elicitation.models.people import Panelist
from elicitation.models.studies import Study


class Mailing(models.Model):
    """One request to e-mail panelists. This row, not the queue, is the truth about the job."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="mailings")
    round = models.PositiveIntegerField()
    reminder = models.BooleanField()
    started_by = models.CharField(max_length=254, blank=True)
    # How the facilitator reached the server, such as http://10.0.0.5:8000. Links are made from it when they are sent.
    site = models.TextField()
    state = models.CharField(max_length=20, choices=JobState, default=JobState.QUEUED, db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    heartbeat = models.DateTimeField(default=timezone.now)
    # No attempt starts before this.
    due = models.DateTimeField(default=timezone.now)
    # How many of its sent messages the study's history has counted.
    noted = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"Mailing {self.pk}"

    @property
    def kind(self) -> str:
        return "reminder" if self.reminder else "invitation"


class Delivery(models.Model):
    """What became of one panelist's message."""

    class State(models.TextChoices):
        WAITING = "waiting"
        SENDING = "sending"
        SENT = "sent"
        FAILED = "failed"
        # It may have arrived, so only a person may decide to send it again.
        UNCONFIRMED = "unconfirmed"
        # There was no address or no link, or the message no longer applied.
        SKIPPED = "skipped"

    UNDER_WAY = (State.WAITING, State.SENDING)

    mailing = models.ForeignKey(Mailing, models.CASCADE, related_name="deliveries")
    panelist = models.ForeignKey(Panelist, models.CASCADE, related_name="deliveries")
    address = models.TextField(blank=True)
    # Of the link that was sent. A renewed link makes a new message.
    token_hash = models.CharField(max_length=64, blank=True)
    state = models.CharField(max_length=20, choices=State, default=State.WAITING)
    reason = models.TextField(blank=True)
    changed = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["mailing_id", "id"]

    def __str__(self) -> str:
        return f"{self.address} ({self.state})"

    @property
    def outdated(self) -> bool:
        """Whether it was sent to an address, or with a link, that the panelist no longer has."""
        present = (self.panelist.row.email, self.panelist.token_hash)
        return self.state == self.State.SENT and (self.address, self.token_hash) != present
