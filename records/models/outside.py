"""Outside plant: cables, the terminals along them, and their pairs."""

from django.db import models
from django.db.models import F, Q

from carw.practice.pairs import CablePair, pair_colours
from records.models.plant import Link, Office
from records.store.models import Named, Record
from records.store.remarks import remarks_index

ON_THE_BACKBONE = Q(link__isnull=False) | Q(reserved_for__gt="")  # of pairs


class Cable(Named):
    section = "cables"
    office = models.ForeignKey(Office, models.PROTECT, related_name="cables")
    remarks = models.TextField(blank=True)

    class Meta:
        ordering = ["office__sort_key", "sort_key"]
        constraints = [models.UniqueConstraint(fields=["office", "name"], name="cable_name")]

    def __str__(self) -> str:
        return f"{self.office} cable {self.name}"


class Terminal(Named):
    """A pair that appears at two terminals is bridged, whatever `bridged` says."""

    section = "terminals"
    office = models.ForeignKey(Office, models.PROTECT, related_name="terminals")
    cable = models.ForeignKey(Cable, models.PROTECT, related_name="terminals")
    first_pair = models.PositiveSmallIntegerField()
    last_pair = models.PositiveSmallIntegerField()
    makeup = models.TextField()
    bridged = models.JSONField(default=list)  # the pairs that have taps
    address = models.CharField(max_length=200, blank=True)
    ssm = models.BooleanField(default=False)

    class Meta:
        ordering = ["office__sort_key", "sort_key"]
        constraints = [
            models.UniqueConstraint(fields=["office", "name"], name="terminal_name"),
            models.CheckConstraint(condition=Q(first_pair__lte=F("last_pair")), name="pair_count"),
        ]

    def __str__(self) -> str:
        return f"{self.office} terminal {self.name}"

    @property
    def pair_numbers(self) -> range:
        return range(self.first_pair, self.last_pair + 1)


class Pair(Record):
    """A pair has a row once there is something to say of it; the others are spare."""

    section = "pairs"
    cable = models.ForeignKey(Cable, models.CASCADE, related_name="pairs")
    number = models.PositiveSmallIntegerField()
    station = models.ForeignKey("Station", models.PROTECT, null=True, related_name="held_pairs")
    link = models.ForeignKey(Link, models.PROTECT, null=True, related_name="held_pairs")
    reserved_for = models.CharField(max_length=60, blank=True)  # an open circuit order
    defective = models.BooleanField(default=False)
    # Its taps have been removed, so that it appears at this terminal alone.
    cleared_for = models.ForeignKey(Terminal, models.PROTECT, null=True, related_name="+")
    remarks = models.TextField(blank=True)

    class Meta:
        ordering = ["cable_id", "number"]
        indexes = [remarks_index("pair")]
        constraints = [models.UniqueConstraint(fields=["cable", "number"], name="pair_of_cable")]

    def __str__(self) -> str:
        return f"{self.cable}, pair {self.number}"

    @property
    def as_named(self) -> CablePair:
        return CablePair(self.cable.office.code, self.cable.name, self.number)

    @property
    def colours(self) -> str:
        return pair_colours(self.number)

    @property
    def special_service(self) -> bool:
        return bool(self.station_id or self.link_id)

    @property
    def holder(self) -> object:
        """The station, link or circuit order that it serves; blank where it is spare."""
        return self.station or self.link or self.reserved_for
