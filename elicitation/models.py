"""Storage. What a row or a judgement may hold is declared in `elicitation.tables`."""

import uuid
from datetime import datetime, timedelta

from django.db import models
from django.utils import timezone
from django.utils.functional import cached_property

from accounts.models import User
from accounts.tokens import Link
from elicitation.jobs.claims import JobState
from elicitation.masking import public_record
from elicitation.tables.amendments import Amendment, Effect
from elicitation.tables.registry import SETUP
from elicitation.tables.rows import AGREED, Row
from elicitation.tables.rows.panelists import PanelistRow
from elicitation.tables.rows.settings import StudyInfo


class Role(models.TextChoices):
    FACILITATOR = "facilitator"
    READER = "reader"


class Phase(models.TextChoices):
    OPEN = "open"
    CLOSED = "closed"
    REVEALED = "revealed"


class Study(models.Model):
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
    # For a row that went because its subject did: that subject's table and id, so that they come back together.
    removed_with = models.CharField(max_length=70, blank=True)

    class Meta:
        ordering = ["position", "id"]
        indexes = [models.Index(fields=["study", "table", "position"])]

    def __str__(self) -> str:
        return self.row.label

    @cached_property
    def row(self) -> Row:
        return SETUP[self.table].parse(self.cells)


class ItemChange(models.Model):
    """A change to what an item asks. `elicitation.tables.amendments` says what the fields mean."""

    item = models.ForeignKey(Item, models.CASCADE, related_name="changes")
    last_judgement = models.BigIntegerField()
    before = models.JSONField()
    after = models.JSONField()
    effect = models.CharField(max_length=20)
    factor = models.FloatField(default=1)
    settles = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Change {self.pk}"

    @property
    def amendment(self) -> Amendment:
        effect = Effect(self.effect)
        return Amendment(self.pk, self.last_judgement, self.before, self.after, effect, self.factor, self.settles)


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
    # As the row came in. Later changes to its item are applied when it is read.
    unconfirmed = models.BooleanField(default=False)
    amendment = models.TextField(blank=True)
    # For an unconfirmed answer that is recorded again: the id under which it was first given.
    first_given = models.BigIntegerField(null=True)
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
    # The last write of each page that wrote lately, so that one sent again is known and is not taken for a conflict.
    receipts = models.JSONField(default=list)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["panelist", "form"], name="one_draft_per_form")]

    def __str__(self) -> str:
        return self.form


class Conflict(models.Model):
    """What was typed into a form whose answer or question had changed meanwhile. It waits for the expert to choose."""

    panelist = models.ForeignKey(Panelist, models.CASCADE, related_name="conflicts")
    form = models.CharField(max_length=100)
    typed = models.JSONField()
    # The number of the last amendment that the page knew of.
    amendment_seen = models.BigIntegerField()
    # The page that sent it, and that page's count of its writes.
    writer = models.CharField(max_length=40)
    serial = models.BigIntegerField(default=0)
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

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

    @property
    def outdated(self) -> bool:
        """Whether it was sent to an address, or with a link, that the panelist no longer has."""
        present = (self.panelist.row.email, self.panelist.token_hash)
        return self.state == self.State.SENT and (self.address, self.token_hash) != present


class Upload(models.Model):
    """A study that has been read and awaits confirmation."""

    user = models.ForeignKey(User, models.CASCADE, related_name="uploads")
    snapshot = models.TextField()
    notes = models.JSONField()
    created = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"Upload {self.pk}"
