"""The outbox. No address is stored: it stays in the settings of the process that sends."""

import re
from datetime import tzinfo

from django.apps import apps
from django.db import models

from records.store import clock

# The pages that a notice about one record leads to.
_MODEL_OF = {
    "orders": "orders.Order",
    "stations": "records.Station",
    "boxes": "records.Station",
    "dryruns": "records.DryRun",
}


class Receiver(models.Model):
    """One address of CARW_NOTIFY, known by its scheme, so that its password can be corrected."""

    name = models.CharField(max_length=60, unique=True)  # such as `mailto`, or `json 2`
    seen = models.DateTimeField()  # when a process last had it among its settings
    failures = models.PositiveIntegerField(default=0)  # in a row
    next_try = models.DateTimeField()  # while it is being sent to, the end of the sender's lease
    leased = models.BooleanField(default=False, db_default=False)

    def __str__(self) -> str:
        return self.name


class Notice(models.Model):
    event = models.CharField(max_length=20)
    at = models.DateTimeField()
    title = models.TextField()
    text = models.TextField()
    path = models.TextField()  # of its page

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.title

    @property
    def zone(self) -> tzinfo:
        """That of the record whose page it leads to. One about several records leads to a list."""
        page = re.fullmatch(r".*/([a-z]+)/([0-9]+)/", self.path)
        if not page or page[1] not in _MODEL_OF:
            return clock.shared_zone()
        return clock.zone_of_stored(apps.get_model(_MODEL_OF[page[1]]), int(page[2]))


class Delivery(models.Model):
    notice = models.ForeignKey(Notice, models.CASCADE, related_name="deliveries")
    receiver = models.ForeignKey(Receiver, models.CASCADE, related_name="deliveries")
    attempts = models.PositiveIntegerField(default=0)
    sent = models.DateTimeField(null=True)
    problem = models.TextField(blank=True)  # of the last attempt, in our own words
    # While it waits: a receipt for each part that a target has taken, with spaces between.
    taken = models.TextField(blank=True, default="", db_default="")

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "deliveries"
        indexes = [models.Index(fields=["receiver"], condition=models.Q(sent=None), name="unsent")]

    def __str__(self) -> str:
        return f"{self.notice} to {self.receiver}"


class Cause(models.Model):
    """Something that has been told, so that it is not told again."""

    key = models.CharField(max_length=100, unique=True)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.key
