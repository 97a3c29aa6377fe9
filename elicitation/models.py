"""Storage. What a row or a judgement may hold is declared in `elicitation.tables`."""

import uuid
from datetime import timedelta

from django.db import models
from django.utils import timezone
from django.utils.functional import cached_property

from accounts.models import User
from accounts.tokens import Link
from elicitation.jobs.claims import JobState
from elicitation.tables.anonymity import scrubbed, scrubber
from elicitation.tables.registry import SETUP
from elicitation.tables.rows import AGREED, Row
from elicitation.tables.study import PanelistRow, StudyInfo


class Role(models.TextChoices):
    FACILITATOR = "facilitator"
    READER = "reader"


class Phase(models.TextChoices):
    OPEN = "open"
    CLOSED = "closed"
    REVEALED = "revealed"


class Study(models.Model):
    settings = models.JSONField()
    round = models.PositiveIntegerField(default=1)
    phase = models.CharField(max_length=20, choices=Phase, default=Phase.OPEN)
    # The form that the projector shows, and whether experts' screens go there too.
    current_form = models.CharField(max_length=100, blank=True)
    follow = models.BooleanField(default=False)
    # Replaced whenever the set-up changes, which tells caches and runs that they are out of date.
    revision = models.UUIDField(default=uuid.uuid4)
    created = models.DateTimeField(auto_now_add=True)

    # Set by `elicitation.access`: who fetched the study, for its history, and their role in it.
    visitor = ""
    role = ""

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.info.title

    @property
    def info(self) -> StudyInfo:
        return StudyInfo.parse(self.settings)

    @cached_property
    def public_info(self) -> StudyInfo:
        """For panelists and readers: an anonymous study's texts have letters for names."""
        info = self.info
        return scrubbed(info, scrubber(dict(self.panel.values_list("name", "letter")))) if info.anonymous else info

    @property
    def revealed(self) -> int:
        """The last round whose answers panelists may see."""
        return self.round if self.phase == Phase.REVEALED else self.round - 1

    @property
    def panel(self) -> models.QuerySet["Panelist"]:
        return self.panelists.filter(removed=False).exclude(name=AGREED)


class Membership(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=20, choices=Role)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["study", "user"], name="one_role_per_study")]

    def __str__(self) -> str:
        return f"{self.user} ({self.role})"


class Invitation(Link):
    """A one-time link to a role. Without a study it creates the first facilitator."""

    LIFETIME = timedelta(days=14)

    study = models.ForeignKey(Study, models.CASCADE, null=True, related_name="invitations")
    email = models.EmailField(blank=True)
    role = models.CharField(max_length=20, choices=Role)
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.email

    @property
    def expired(self) -> bool:
        return timezone.now() > self.created + self.LIFETIME


class Panelist(Link):
    """An expert, or the holder of the group's agreed answers. Removal keeps their judgements."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="panelists")
    name = models.CharField(max_length=100)
    # What the other panelists see in place of the name.
    letter = models.CharField(max_length=3, blank=True)
    details = models.JSONField(default=dict)
    removed = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return "The agreed answer" if self.name == AGREED else self.name

    @property
    def row(self) -> PanelistRow:
        return PanelistRow.parse({**self.details, "name": self.name})


class Item(models.Model):
    """A row of any set-up table. Removal keeps the judgements about it."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="items")
    table = models.CharField(max_length=40)
    position = models.PositiveIntegerField()
    cells = models.JSONField()
    removed = models.BooleanField(default=False)

    class Meta:
        ordering = ["position", "id"]
        indexes = [models.Index(fields=["study", "table", "position"])]

    def __str__(self) -> str:
        return self.row.label

    @cached_property
    def row(self) -> Row:
        return SETUP[self.table].parse(self.cells)


class LateAnswer(models.Model):
    """An answer that arrived after its round had closed. Accepting it records its judgements again, to count."""

    panelist = models.ForeignKey(Panelist, models.CASCADE, related_name="late_answers")
    form = models.CharField(max_length=100)
    round = models.PositiveIntegerField()
    after_reveal = models.BooleanField()
    # Empty while pending; then accepted, declined or replaced.
    decision = models.CharField(max_length=20, blank=True)
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.form


class Judgement(models.Model):
    """A row of any judgement table. Rows are only ever added, and the latest in a round counts."""

    class State(models.TextChoices):
        ANSWERED = "answered"
        DECLINED = "declined"
        WITHDRAWN = "withdrawn"

    panelist = models.ForeignKey(Panelist, models.CASCADE, related_name="judgements")
    table = models.CharField(max_length=40)
    subject = models.ForeignKey(Item, models.CASCADE, null=True, related_name="+")
    second_subject = models.ForeignKey(Item, models.CASCADE, null=True, related_name="+")
    round = models.PositiveIntegerField()
    state = models.CharField(max_length=20, choices=State)
    value = models.JSONField()
    rationale = models.TextField(blank=True)
    entered_by = models.CharField(max_length=254, blank=True)
    late = models.ForeignKey(LateAnswer, models.CASCADE, null=True, related_name="judgements")
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.table} {self.pk}"


class Draft(models.Model):
    """What someone typed into a form. It never enters a run.

    Once it is a valid answer it is kept only for its spelling, such as "1 in 400", and `reads_as` holds the answer.
    """

    panelist = models.ForeignKey(Panelist, models.CASCADE, related_name="drafts")
    form = models.CharField(max_length=100)
    typed = models.JSONField()
    reads_as = models.JSONField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["panelist", "form"], name="one_draft_per_form")]

    def __str__(self) -> str:
        return self.form


class Event(models.Model):
    """A change to a study other than a judgement."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="events")
    who = models.CharField(max_length=254, blank=True)
    what = models.TextField()
    created = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.what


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


class Upload(models.Model):
    """A study that has been read and awaits confirmation."""

    user = models.ForeignKey(User, models.CASCADE, related_name="uploads")
    snapshot = models.TextField()
    notes = models.JSONField()
    created = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"Upload {self.pk}"
