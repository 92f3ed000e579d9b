"""Networks, offices, the equipment in them and the links between them."""

from datetime import datetime, tzinfo

from django.db import models
from django.db.models import F, Q

from carw.practice.backbone import Facility, link_name
from carw.practice.blanks import stated
from carw.practice.equipment import Kind, UnitType
from carw.practice.numbers import OFFICE_CODE_LENGTH
from carw.practice.pairs import CablePair
from carw.practice.signals import Edition
from carw.practice.sirens import Timing, timing_of
from carw.practice.wording import moment
from carw.printing.design import Design
from records.store import clock
from records.store.models import Named, Record, choices, own_field
from records.store.remarks import remarks_index


class Network(Named):
    """One warning area."""

    section = "networks"
    edition = models.CharField(max_length=8, choices=choices(Edition), default="1959")
    time_zone = models.CharField(max_length=60, blank=True)
    test_interval = models.PositiveSmallIntegerField(null=True)  # days between routine tests
    expected_uses = models.CharField(max_length=30, blank=True, default="", db_default="")
    # False from an upgrade until its failing stations have been worked out.
    proved = models.BooleanField(default=True)
    company = models.CharField(max_length=200, blank=True)  # these three are for its cards
    card_sizes = models.TextField(blank=True)
    card_wording = models.TextField(blank=True)
    remarks = models.TextField(blank=True)

    class Meta:
        ordering = ["sort_key"]
        constraints = [models.UniqueConstraint(fields=["name"], name="network_name")]

    @property
    def zone(self) -> tzinfo:
        """Whatever happens in a network is dated in its own time."""
        return clock.zone_of(self)

    @property
    def card_design(self) -> Design:
        return Design(self.company, self.card_sizes, self.card_wording)

    def moment(self, at: datetime) -> str:
        return moment(clock.local(at, self))


class Exchange(Named):
    section = "exchanges"
    trouble_phone = models.CharField(max_length=60, blank=True)
    collect = models.BooleanField(default=False)

    class Meta:
        ordering = ["sort_key"]
        constraints = [models.UniqueConstraint(fields=["name"], name="exchange_name")]

    @property
    def trouble_call(self) -> str:
        number = stated(self.trouble_phone)
        return f"COLLECT {number}" if self.collect and number else number


class Office(Record):
    section = "offices"
    code = models.CharField(max_length=OFFICE_CODE_LENGTH, unique=True)
    sort_key = models.TextField(default="")
    name = models.CharField(max_length=200, blank=True)
    exchange = models.ForeignKey(Exchange, models.PROTECT, related_name="offices")
    network = models.ForeignKey(Network, models.PROTECT, related_name="offices")
    ac_volts = models.FloatField()
    earth_volts = models.FloatField()
    switchroom_phone = models.CharField(max_length=60, blank=True)
    ringing_ma = models.FloatField(null=True)
    numbering_area = models.CharField(max_length=60, blank=True)
    latitude = models.FloatField(null=True)
    longitude = models.FloatField(null=True)
    dc_volts = models.FloatField(default=48)
    positive_battery = models.BooleanField(default=True)
    temperature_f = models.FloatField(default=68)
    remarks = models.TextField(blank=True)
    own = own_field()
    words = models.TextField(default="")  # of its own fields, for search

    class Meta:
        ordering = ["sort_key"]

    def __str__(self) -> str:
        return self.code


class Unit(Named):
    """A receiving unit, with its siren control circuit as it is strapped."""

    section = "units"
    office = models.ForeignKey(Office, models.PROTECT, related_name="units")
    type = models.CharField(max_length=3, choices=choices(UnitType))
    lines = models.PositiveSmallIntegerField()
    siren_lines = models.PositiveSmallIntegerField(default=0)
    siren_on = models.FloatField(null=True)
    siren_off = models.FloatField(null=True)
    dc_test_lines = models.PositiveSmallIntegerField(default=0)
    timeout = models.PositiveSmallIntegerField(default=16)
    single_digit = models.BooleanField(default=False)
    continuous_4 = models.BooleanField(default=False)
    auto_stop = models.BooleanField(default=False)
    relay_option = models.CharField(max_length=1, default="S")

    class Meta:
        ordering = ["office__sort_key", "sort_key"]
        constraints = [models.UniqueConstraint(fields=["office", "name"], name="unit_name")]

    def __str__(self) -> str:
        return f"{self.office} unit {self.name}"

    @property
    def timing(self) -> Timing | None:
        return timing_of(self.siren_on, self.siren_off)


class LineCircuit(Record):
    """One line of a unit or of a concentrator, spare or not."""

    section = "lines"
    logged = ("changed",)  # it comes and goes with its unit, whose entry tells of that
    unit = models.ForeignKey(Unit, models.CASCADE, null=True, related_name="line_circuits")
    concentrator = models.ForeignKey(
        "Concentrator", models.CASCADE, null=True, related_name="line_circuits"
    )
    kind = models.CharField(max_length=6, choices=choices([Kind.BL, Kind.BS, Kind.BOX]))
    number = models.PositiveSmallIntegerField()
    defective = models.BooleanField(default=False)
    # On a BS line: jumpers that lead to no working station. Each loads the line as a set does.
    stray_jumpers = models.PositiveSmallIntegerField(default=0)
    remarks = models.TextField(blank=True)

    class Meta:
        ordering = ["unit_id", "kind", "number"]
        indexes = [
            models.Index(
                fields=["unit"],
                condition=Q(defective=True) | Q(stray_jumpers__gt=0),
                name="marked_lines",
            ),
            remarks_index("line"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["unit", "kind", "number"], name="line_of_unit"),
            models.UniqueConstraint(fields=["concentrator", "number"], name="line_of_concentrator"),
            models.CheckConstraint(
                condition=Q(kind="box", unit=None, concentrator__isnull=False)
                | Q(kind__in=["BL", "BS"], unit__isnull=False, concentrator=None),
                name="line_has_one_home",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.unit or self.concentrator}, {self.kind} line {self.number}"


class LinkFacts(models.Model):
    """What a link is, besides its ends. A circuit order hands these to its link on completion."""

    circuit = models.PositiveSmallIntegerField(default=1)  # tells parallel links apart
    type = models.CharField(max_length=7, choices=choices(["one-way", "two-way"]))
    facility = models.CharField(max_length=9, choices=choices(Facility), default="pair")
    ohms = models.FloatField(null=True)
    miles = models.FloatField(null=True)
    standby = models.BooleanField(default=False)
    circuit_number = models.CharField(max_length=60, blank=True)

    class Meta:
        abstract = True

    @property
    def two_way(self) -> bool:
        return self.type == "two-way"


class Link(Record, LinkFacts):
    section = "links"
    source = models.ForeignKey(Office, models.PROTECT, related_name="links_out")
    target = models.ForeignKey(Office, models.PROTECT, related_name="links_in")
    authorized_by = models.CharField(max_length=60, blank=True)  # a P.L.S.O. or circuit order

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["source", "target", "circuit"], name="link_ends"),
            models.CheckConstraint(condition=~Q(source=F("target")), name="link_has_two_ends"),
        ]

    def __str__(self) -> str:
        return link_name(self.source.code, self.target.code, self.two_way, self.circuit)

    @property
    def cable_pairs(self) -> list[CablePair]:
        return sorted(pair.as_named for pair in self.held_pairs.all())
