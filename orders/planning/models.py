"""What a plan remembers, so that a list can be amended and applied again."""

from django.db import models

from records.models import Station


class Listed(models.Model):
    """A station as its list last had it. A clerk's own corrections stand until the list changes."""

    station = models.OneToOneField(Station, models.CASCADE, related_name="+")
    list_name = models.CharField(max_length=200)  # that of the file that first brought the list
    own_id = models.CharField(max_length=200, blank=True)
    said = models.JSONField()  # by column of an order
    order = models.CharField(max_length=60, blank=True)  # the latest that a plan entered for it

    def __str__(self) -> str:
        return f"{self.station} in {self.list_name}"
