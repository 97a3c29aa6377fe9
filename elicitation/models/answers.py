"""What panelists gave: judgements, and what is not one yet because it is late, unfinished or in conflict."""

from django.db import models

from elicitation.models.items import Item
from elicitation.models.people import Panelist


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
