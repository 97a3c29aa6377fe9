"""A study, its history, and an upload that is about to become one."""

import uuid
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from django.db import models

from accounts.models import User
from elicitation.masking import public_record
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.settings import StudyInfo

if TYPE_CHECKING:  # that module imports this one
    from elicitation.models.people import Panelist


class Role(models.TextChoices):
    FACILITATOR = "facilitator"
    READER = "reader"


class Phase(models.TextChoices):
    """Where a round stands: taking answers, closed to them, or shown to the panel."""

    OPEN = "open"
    CLOSED = "closed"
    REVEALED = "revealed"


class Study(models.Model):
    """One elicitation: its settings, its current round, and what the room is looking at."""

    KEPT_IN_BIN = timedelta(days=30)

    settings = models.JSONField()
    round = models.PositiveIntegerField(default=1)
    phase = models.CharField(max_length=20, choices=Phase, default=Phase.OPEN)
    # The form that the projector shows, and whether experts' screens go there too.
    current_form = models.CharField(max_length=100, blank=True)
    follow = models.BooleanField(default=False)
    # Replaced whenever the set-up changes, which tells caches and runs that they are out of date.
    revision = models.UUIDField(default=uuid.uuid4)
    created = models.DateTimeField(auto_now_add=True)
    # When it was put in the bin, where nobody can open it.
    deleted = models.DateTimeField(null=True)
    # The numbers of reports by release 0.1.0 whose texts may have letters where names were written.
    lettered_reports = models.JSONField(default=list)

    # Set by `elicitation.access`: who fetched the study, for its history, and their role in it.
    visitor = ""
    role = ""

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.info.title if self.role == Role.FACILITATOR else self.public_info.title

    @property
    def info(self) -> StudyInfo:
        return StudyInfo.parse(self.settings)

    @property
    def public_info(self) -> StudyInfo:
        """For panelists and readers: an anonymous study's texts have their names masked."""
        return public_record(self, self.info)

    @property
    def revealed(self) -> int:
        """The last round whose answers panelists may see."""
        return self.round if self.phase == Phase.REVEALED else self.round - 1

    @property
    def kept_until(self) -> datetime | None:
        return self.deleted + self.KEPT_IN_BIN if self.deleted else None

    @property
    def panel(self) -> models.QuerySet["Panelist"]:
        return self.panelists.filter(removed=False).exclude(name=AGREED)


class HistoryNote(models.Model):
    """A change to a study other than a judgement."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="events")
    who = models.CharField(max_length=254, blank=True)
    what = models.TextField()
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        db_table = "elicitation_event"

    def __str__(self) -> str:
        return self.what


class Upload(models.Model):
    """A study that has been read and awaits confirmation."""

    user = models.ForeignKey(User, models.CASCADE, related_name="uploads")
    snapshot = models.TextField()
    notes = models.JSONField()
    created = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"Upload {self.pk}"
