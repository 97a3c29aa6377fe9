"""Published reports, their frozen parts, their links and their files."""

from django.db import models
from django.utils import timezone
from django.utils.text import capfirst

from accounts.tokens import Link
from assessment.models import Run
from elicitation.models import Study
from publishing.notices import notices_on


class Publication(models.Model):
    """A run with the facilitator's summary. It never changes, but it can be withdrawn from readers."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="publications")
    run = models.ForeignKey(Run, models.CASCADE, related_name="publications")
    number = models.PositiveIntegerField()
    summary = models.TextField(blank=True)
    author = models.CharField(max_length=254)
    created = models.DateTimeField(auto_now_add=True)
    withdrawn = models.BooleanField(default=False)
    # Copied from the lead result, so that a list of studies needs no report loaded.
    subject = models.TextField()
    headline = models.TextField()
    standing = models.TextField(blank=True)
    # Reports from before these two were stored have neither, and their `standing` lacks its last word, "target".
    region = models.CharField(max_length=20, blank=True, default="")
    picture = models.JSONField(null=True, blank=True)

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["study", "number"], name="reports_are_numbered")]

    def __str__(self) -> str:
        return f"Report {self.number}"

    @property
    def badge(self) -> str:
        """The verdict in a few words. Empty without a target."""
        if self.standing and not self.region:
            return f"{capfirst(self.standing)} target"
        return self.standing

    @property
    def badge_region(self) -> str:
        """Of how grave its verdict is, an older report stores only the words in `standing`."""
        return self.region or ("above" if "above" in self.standing else "")

    @property
    def notices(self) -> list[str]:
        return notices_on(self.run)


class FrozenPart(models.Model):
    """A part of what a published report says, as `reports.model.frozen` names and encodes it."""

    publication = models.ForeignKey(Publication, models.CASCADE, related_name="parts")
    name = models.CharField(max_length=40)
    content = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["publication", "name"], name="parts_are_frozen_once")]

    def __str__(self) -> str:
        return f"{self.publication}: {self.name}"


class ShareLink(Link):
    """Opens one report without an account, until it expires or is revoked."""

    publication = models.ForeignKey(Publication, models.CASCADE, related_name="links")
    label = models.CharField(max_length=200)
    expires = models.DateTimeField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.label

    @property
    def expired(self) -> bool:
        return self.expires <= timezone.now()


class Document(models.Model):
    """A report as a file, made once by a worker."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="documents")
    publication = models.ForeignKey(Publication, models.CASCADE, null=True, related_name="documents")
    # The file format, such as pdf.
    form = models.CharField(max_length=10)
    # The fingerprint of the notices in it. When the report's notices change, the file is made again.
    notices = models.CharField(max_length=64, blank=True, default="")
    state = models.CharField(max_length=20, choices=Run.State, default=Run.State.QUEUED)
    attempts = models.PositiveIntegerField(default=0)
    heartbeat = models.DateTimeField()
    error = models.TextField(blank=True)
    content = models.BinaryField(default=b"")

    def __str__(self) -> str:
        return f"{self.publication or self.run} as {self.form}"
