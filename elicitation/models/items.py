"""A study's set-up rows, and the changes to what they ask."""

from django.db import models
from django.utils.functional import cached_property

from elicitation.models.studies import Study
from elicitation.tables.amendments import Amendment, Effect
from elicitation.tables.registry import SETUP
from elicitation.tables.rows import Row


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
