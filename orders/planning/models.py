"""What a plan remembers, so that a list can be amended and applied again."""

from django.db import models

from orders.models import Project
from records.models import Network, Station
from records.store.models import Record


class PlaceList(Record):
    """How a list was last asked for, as far as that bears on its stations."""

    logged = ()

    network = models.ForeignKey(Network, models.CASCADE, related_name="+")
    name = models.CharField(max_length=200)
    brief = models.JSONField()  # by field of a Brief
    # The latest that holds its orders.
    project = models.ForeignKey(Project, models.SET_NULL, null=True, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["network", "name"], name="list_name")]

    def __str__(self) -> str:
        return self.name


class Listed(Record):
    """A station as one list last had it. A clerk's own corrections stand until that changes."""

    logged = ()

    version = models.PositiveIntegerField(default=1, db_default=1)  # format 2 lacks it
    station = models.ForeignKey(Station, models.CASCADE, related_name="+", db_index=False)
    list_name = models.CharField(max_length=200)  # as given, else that of its first file
    own_id = models.CharField(max_length=200, blank=True)
    said = models.JSONField()  # by column of an order
    order = models.CharField(max_length=60, blank=True)  # the latest that a plan entered for it

    class Meta:
        constraints = [models.UniqueConstraint(fields=["station", "list_name"], name="listed_once")]

    def __str__(self) -> str:
        return f"{self.station} in {self.list_name}"
