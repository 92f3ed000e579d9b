"""520C concentrators and the headquarters that they report to."""

from collections.abc import Iterable

from django.db import models

from carw.practice.concentrators import Service, Switch, TrunkSet
from records.models.plant import Office
from records.store.models import Named, Record, choices


class Headquarters(Named):
    section = "headquarters"
    service = models.CharField(max_length=6, choices=choices(Service))
    switchboard = models.PositiveSmallIntegerField(default=40)
    address = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["sort_key"]
        verbose_name_plural = "headquarters"
        constraints = [models.UniqueConstraint(fields=["name"], name="headquarters_name")]


class Trunking(models.Model):
    fire_headquarters = models.ForeignKey(Headquarters, models.PROTECT, null=True, related_name="+")
    fire_trunks = models.PositiveSmallIntegerField()
    police_headquarters = models.ForeignKey(
        Headquarters, models.PROTECT, null=True, related_name="+"
    )
    police_trunks = models.PositiveSmallIntegerField(default=0)
    trunk_ohms = models.FloatField(null=True)
    test_number = models.PositiveSmallIntegerField(null=True)
    test_line = models.PositiveSmallIntegerField(null=True)

    class Meta:
        abstract = True

    def trunk_set(self, groups: Iterable[int]) -> TrunkSet:
        unnamed = TrunkSet((), 0)
        return TrunkSet(
            tuple(groups),
            self.fire_trunks,
            self.police_trunks,
            str(self.fire_headquarters or unnamed.fire),
            str(self.police_headquarters or unnamed.police),
            self.trunk_ohms,
            self.test_number,
            self.test_line,
        )


class Concentrator(Named, Trunking):  # noqa: DJ008 (Named has one)
    """Its own trunks serve every line group that no TrunkGroup claims."""

    section = "concentrators"
    office = models.ForeignKey(Office, models.PROTECT, related_name="concentrators")
    switch = models.CharField(max_length=5, choices=choices(Switch))
    line_groups = models.PositiveSmallIntegerField()
    line_test_minutes = models.PositiveSmallIntegerField(default=30)
    trunk_test_every = models.PositiveSmallIntegerField(default=2)
    call_through_every = models.PositiveSmallIntegerField(default=2)

    class Meta:
        ordering = ["sort_key"]
        constraints = [models.UniqueConstraint(fields=["name"], name="concentrator_name")]

    def trunkings(self) -> list[tuple["Concentrator | TrunkGroup", TrunkSet]]:
        further = list(self.trunk_groups.all())
        own = [n for n in range(self.line_groups) if not any(n in t.groups for t in further)]
        return [(self, self.trunk_set(own))] * bool(own) + [
            (group, group.trunk_set(group.groups)) for group in further
        ]

    def trunk_sets(self) -> list[TrunkSet]:
        return [trunks for _, trunks in self.trunkings()]


class TrunkGroup(Record, Trunking):
    """A run of line groups with headquarters of its own."""

    section = "trunk_groups"
    concentrator = models.ForeignKey(Concentrator, models.PROTECT, related_name="trunk_groups")
    first_group = models.PositiveSmallIntegerField()
    last_group = models.PositiveSmallIntegerField()

    class Meta:
        ordering = ["concentrator_id", "first_group"]
        constraints = [
            models.UniqueConstraint(
                fields=["concentrator", "first_group"], name="trunk_group_start"
            )
        ]

    def __str__(self) -> str:
        return f"{self.concentrator}, line groups {self.first_group}–{self.last_group}"

    @property
    def groups(self) -> range:
        return range(self.first_group, self.last_group + 1)
