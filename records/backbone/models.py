"""A user's own map, drawn under a network's."""

from django.db import models

from records.models import Network
from records.store.models import Record


class Backdrop(Record):
    network = models.OneToOneField(Network, models.CASCADE, related_name="backdrop")
    file = models.CharField(max_length=200)
    shapes = models.JSONField()  # GeoJSON geometries, in WGS 84

    def __str__(self) -> str:
        return f"Backdrop of {self.network}"

    def get_absolute_url(self) -> str:
        return self.network.get_absolute_url()
