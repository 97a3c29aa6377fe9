"""Runs, and the subtasks that workers share."""

from django.db import models

from elicitation.models import Study


class RunManager(models.Manager["Run"]):
    """Leaves out the columns that can hold megabytes, until they are asked for."""

    def get_queryset(self) -> models.QuerySet["Run"]:
        return super().get_queryset().defer("snapshot", "results", "masking")


class Run(models.Model):
    """One computation. Its inputs never change, and this row, not the queue, is the truth about the job."""

    class State(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        FINISHED = "finished"
        FAILED = "failed"
        CANCELLED = "cancelled"

    ACTIVE = (State.QUEUED, State.RUNNING)

    study = models.ForeignKey(Study, models.CASCADE, related_name="runs")
    number = models.PositiveIntegerField()
    started_by = models.CharField(max_length=254)
    created = models.DateTimeField(auto_now_add=True)

    # JSON is kept as text, because PostgreSQL's jsonb would reorder its keys.
    snapshot = models.TextField()
    snapshot_sha256 = models.CharField(max_length=64)
    # An anonymous run's texts as they were written. They hold names, and only `assessment.masking` reads them.
    masking = models.TextField(blank=True, default="")
    samples = models.PositiveIntegerField()
    seed = models.PositiveIntegerField()
    # How far the study had come, for telling when the results are out of date.
    revision = models.UUIDField()
    last_judgement = models.BigIntegerField()

    state = models.CharField(max_length=20, choices=State, default=State.QUEUED, db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    heartbeat = models.DateTimeField()
    progress = models.FloatField(default=0)
    step = models.CharField(max_length=200, blank=True)
    finished = models.DateTimeField(null=True)
    error = models.TextField(blank=True)
    version = models.CharField(max_length=40, blank=True)
    results = models.TextField(blank=True)
    published = models.BooleanField(default=False)

    objects = RunManager()

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["study", "number"], name="runs_are_numbered")]

    def __str__(self) -> str:
        return f"Run {self.number}"

    @property
    def active(self) -> bool:
        return self.state in self.ACTIVE


class Part(models.Model):
    """A subtask of a running computation, offered to other workers. It is kept until the run ends."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="parts")
    # JSON: the code's version, the round, the name of the work, and its arguments.
    call = models.CharField(max_length=200)
    claimed = models.BooleanField(default=False)
    result = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["run", "call"], name="parts_are_offered_once")]

    def __str__(self) -> str:
        return self.call
