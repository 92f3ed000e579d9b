"""What all records have in common."""

from collections.abc import Iterable
from typing import ClassVar

from django.db import models
from django.urls import reverse

DERIVED = ("sort_key", "words")  # fields that are worked out from others, and never shown


def choices(values: Iterable[str]) -> list[tuple[str, str]]:
    return [(str(value), str(value)) for value in values]


class Record(models.Model):
    """Written through a Ledger, which logs each change and counts `version` up."""

    section: ClassVar[str] = ""  # names its pages and API routes

    version = models.PositiveIntegerField(default=1)

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return reverse(f"{self.section}-detail", args=[self.pk])

    @property
    def history_station(self) -> int | None:
        """The station in whose history a change to this record belongs."""
        station: int | None = getattr(self, "station_id", None)
        return station


class Named(Record):
    name = models.CharField(max_length=60)
    sort_key = models.TextField(default="")  # the name, with 2 before 10

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name
