"""Long work, with its input, progress and output."""

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.urls import reverse

from records.store.models import choices

UNFINISHED = ("queued", "running", "waiting")
STATES = (*UNFINISHED, "done", "failed", "cancelled")


class Job(models.Model):
    """A job that is `waiting` has been divided, and ends with the last of its parts."""

    kind = models.CharField(max_length=20)
    title = models.TextField()
    arguments = models.JSONField(encoder=DjangoJSONEncoder, default=dict)
    user = models.CharField(max_length=150)
    through = models.CharField(max_length=10, blank=True, db_default="")  # as of its Actor
    key = models.CharField(max_length=100, null=True, unique=True)  # noqa: DJ001
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="parts")
    state = models.CharField(max_length=9, choices=choices(STATES), db_index=True)
    resumes = models.BooleanField(default=False)  # after its parts, it is run again itself
    attempt = models.PositiveSmallIntegerField(default=0)
    created = models.DateTimeField()
    heartbeat = models.DateTimeField()  # last sign of life, or when it was last offered to workers
    finished = models.DateTimeField(null=True)
    doing = models.CharField(max_length=100, blank=True)
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0)
    result = models.JSONField(encoder=DjangoJSONEncoder, default=dict)
    problems = models.JSONField(default=list)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("jobs-detail", args=[self.pk])

    @property
    def unfinished(self) -> bool:
        return self.state in UNFINISHED


class JobFile(models.Model):
    job = models.ForeignKey(Job, models.CASCADE, related_name="files")
    name = models.CharField(max_length=255)
    is_output = models.BooleanField(default=False)
    content = models.BinaryField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name
