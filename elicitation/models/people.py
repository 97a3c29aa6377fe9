"""Who takes part in a study: facilitators and readers with an account, and panelists with a link."""

from datetime import timedelta

from django.db import models
from django.utils import timezone

from accounts.models import User
from accounts.tokens import Link
from elicitation.models.studies import Role, Study
from elicitation.tables.rows import AGREED
from elicitation.tables.rows.panelists import PanelistRow


class Membership(models.Model):
    """A user's role in a study."""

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
