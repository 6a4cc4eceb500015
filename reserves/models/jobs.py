from django.db import models
from django.db.models import Avg
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from cadangan.i18n import for_reader
from cadangan.problems import Problem


class Job(models.Model):
    """Background work. The database, not the broker, knows what is left to do."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("Queued")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")

    ACTIVE = (Status.QUEUED, Status.RUNNING)
    STOPPED = (Status.FAILED, Status.CANCELLED)

    kind = models.CharField(max_length=20)  # the name of a JobKind
    status = models.CharField(max_length=20, choices=Status, default=Status.QUEUED, db_index=True)
    language = models.CharField(max_length=10)
    errors = models.JSONField(default=list)  # Problems, as dictionaries
    created_at = models.DateTimeField(auto_now_add=True)
    started_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.kind} job {self.pk}"

    @property
    def subject(self) -> models.Model:
        """The portfolio, valuation, analysis, study or close that this job works on."""
        names = ("portfolio", "valuation", "analysis", "study", "close")
        return next(getattr(self, name) for name in names if hasattr(self, name))

    @property
    def is_active(self) -> bool:
        return self.status in self.ACTIVE

    @property
    def is_done(self) -> bool:
        return self.status == self.Status.DONE

    @property
    def problems(self) -> list[Problem]:
        worded = for_reader()
        return [Problem(**error | {"message": worded(error["message"])}) for error in self.errors]

    @property
    def progress(self) -> float:
        return 1.0 if self.is_done else self.steps.aggregate(done=Avg("progress"))["done"] or 0.0

    @property
    def percent(self) -> int:
        return int(100 * self.progress)

    @property
    def seconds_left(self) -> int | None:
        if not (self.is_active and self.started_at and (progress := self.progress)):
            return None
        return round((timezone.now() - self.started_at).total_seconds() * (1 - progress) / progress) + 1


class Step(models.Model):
    """A part of a job that one worker does and commits in one go."""

    class State(models.TextChoices):
        WAITING = "waiting"
        LEASED = "claimed", "Claimed"
        DONE = "done"

    job = models.ForeignKey(Job, models.CASCADE, related_name="steps")
    index = models.PositiveIntegerField()
    state = models.CharField(max_length=10, choices=State, default=State.WAITING, db_index=True)
    priority = models.PositiveSmallIntegerField(default=0)  # lower goes first
    attempts = models.PositiveSmallIntegerField(default=0)
    lease = models.CharField(max_length=32, blank=True)  # names the one holder that may still commit
    heartbeat_at = models.DateTimeField(null=True)
    sent_at = models.DateTimeField(null=True)
    progress = models.FloatField(default=0)
    result = models.JSONField(null=True)  # kept until the job concludes

    class Meta:
        constraints = [models.UniqueConstraint(fields=["job", "index"], name="one_step_per_index")]

    def __str__(self) -> str:
        return f"step {self.index} of job {self.job_id}"


class Worker(models.Model):
    """A process that takes steps, and when it was last known to be alive."""

    name = models.CharField(max_length=300, primary_key=True)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
