"""A station as it was ordered, and apart from that its circuits, as assigned and as wired."""

from collections.abc import Iterable

from django.db import models
from django.db.models import Q

from carw.practice.concentrators import box_name
from carw.practice.equipment import BOXES, Apparatus, Extension, Kind
from carw.practice.items import Item, apparatus_list, parse_item
from carw.practice.makeup import Loop, loop_of, parse_makeup
from carw.practice.numbers import Sector, station_name
from carw.practice.sirens import Timing, timing_of
from records.models.outside import Terminal
from records.models.plant import Exchange, LineCircuit, Office
from records.store.models import Record, choices, own_field, own_index, page_of


class Terms(models.Model):
    """What the customer asked for. An order hands these to its station on completion."""

    number = models.PositiveSmallIntegerField()
    item = models.CharField(max_length=60)
    customer = models.CharField(max_length=200, blank=True)
    office = models.ForeignKey(Office, models.PROTECT, related_name="%(class)ss")
    sector = models.CharField(max_length=10, choices=choices(Sector), default="commercial")
    address = models.CharField(max_length=200, blank=True)
    exchange = models.ForeignKey(Exchange, models.PROTECT, related_name="+")
    access = models.CharField(max_length=200, blank=True)
    call_number = models.CharField(max_length=60, blank=True)
    words = models.TextField(default="")  # for search: see spelling.stored_words
    own = own_field()
    extension = models.CharField(max_length=11, choices=choices(Extension), default="none")
    cutoff_key = models.BooleanField(default=False)
    mounting = models.CharField(max_length=4, blank=True)
    key_holder = models.CharField(max_length=200, blank=True)
    siren_type = models.CharField(max_length=200, blank=True)
    siren_plate = models.CharField(max_length=200, blank=True)
    siren_amps = models.FloatField(null=True)
    siren_on = models.FloatField(null=True)
    siren_off = models.FloatField(null=True)
    share = models.BooleanField(default=False)
    latitude = models.FloatField(null=True)
    longitude = models.FloatField(null=True)
    concentrator = models.ForeignKey(
        "records.Concentrator", models.PROTECT, null=True, related_name="%(class)ss"
    )
    headquarters = models.ForeignKey(
        "records.Headquarters", models.PROTECT, null=True, related_name="%(class)ss"
    )

    class Meta:
        abstract = True

    @property
    def ordered(self) -> Item:
        return parse_item(self.item)

    @property
    def timing(self) -> Timing | None:
        return timing_of(self.siren_on, self.siren_off)

    @property
    def station_name(self) -> str:
        if self.ordered.apparatus == Apparatus.TELEPHONE:
            return box_name(self.number, str(self.concentrator or self.headquarters))
        return station_name(self.number, self.office.code, self.is_in_another_exchange)

    @property
    def is_in_another_exchange(self) -> bool:
        """Than its serving office's; that makes it a 4BL station."""
        return self.exchange_id != self.office.exchange_id

    @property
    def fault_subject(self) -> str:
        """Its name, told apart from that of a set or dial with the same number."""
        return self.station_name + " dial" * (self.ordered.kind == Kind.DIAL)

    @property
    def apparatus_list(self) -> list[str]:
        return apparatus_list(
            self.ordered,
            edition=self.office.network.edition,
            extension=self.extension,
            mounting=self.mounting,
            cutoff_key=self.cutoff_key,
        )


TERMS = tuple(field.name for field in Terms._meta.fields)
# What naming a station reads from other tables; and checking its terms too.
NAMED_BY = ("office", "concentrator", "headquarters")
TERMS_RELATED = ("office__network", "office__exchange", "exchange", "concentrator", "headquarters")


class LoopFacts(models.Model):
    """With a terminal, `makeup` is what lies beyond it. `loop_ohms` is a measurement."""

    terminal = models.ForeignKey(Terminal, models.PROTECT, null=True, related_name="%(class)ss")
    makeup = models.TextField(blank=True)
    loop_ohms = models.FloatField(null=True)
    estimated = models.BooleanField(default=False)  # the make-up comes from a plan

    class Meta:
        abstract = True

    def loop_at(self, office: Office) -> Loop:
        cable = parse_makeup(self.terminal.makeup) if self.terminal else ()
        return loop_of(cable + parse_makeup(self.makeup), self.loop_ohms, office.temperature_f)

    @property
    def is_estimate(self) -> bool:
        return self.estimated and self.loop_ohms is None


LOOP_FACTS = tuple(field.name for field in LoopFacts._meta.fields)
LIVE = ("ordered", "working")
# The statuses of a station's orders.
WAITING = ("entered", "held")
OPEN = (*WAITING, "assigned")


class Station(Record, Terms):
    """Exists from the entry of its first order, which is how its number is reserved."""

    section = "stations"
    kind = models.CharField(max_length=6, choices=choices(Kind))
    status = models.CharField(max_length=12, choices=choices([*LIVE, "disconnected", "cancelled"]))
    numbering_area = models.CharField(max_length=60, blank=True)  # the office's, for uniqueness
    # These three are worked out from its observations, and so are no part of its history.
    last_tested = models.DateTimeField(null=True)
    last_passed = models.DateTimeField(
        null=True
    )  # null again once it fails, or an order rewires it
    last_audited = models.DateTimeField(null=True)  # when its line was found as it is on record

    class Meta:
        ordering = ["number", "pk"]
        indexes = [
            models.Index(fields=["number", "kind"], name="station_number"),
            models.Index(fields=["customer"], name="station_customer"),
            models.Index(fields=["numbering_area", "number"], name="station_area"),
            models.Index(fields=["kind", "status", "office"], name="station_census"),
            own_index("station"),
            models.Index(
                fields=["office"],
                condition=Q(last_passed__isnull=False) | Q(last_audited__isnull=False),
                name="station_observed",
            ),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=[scope, "number"], condition=Q(status__in=LIVE, kind__in=kinds), name=name
            )
            for name, scope, kinds in (
                ("set_number", "numbering_area", ["BL", "BS"]),
                ("dial_number", "numbering_area", ["dial"]),
                ("box_number", "concentrator", ["box"]),
                ("direct_box_number", "headquarters", ["direct"]),
            )
        ]

    def __str__(self) -> str:
        return self.station_name

    def get_absolute_url(self) -> str:
        section = "boxes" if self.ordered.kind in BOXES else "stations"
        return page_of(section, self.pk)

    @property
    def history_station(self) -> int | None:
        return self.pk

    def keep_circuits(self, circuits: list["Circuit"]) -> None:
        """As a prefetch would, without the query set that it builds for each station."""
        self._circuits = circuits
        for circuit in circuits:
            circuit.station = self

    def circuit(self, state: str) -> "Circuit | None":
        for circuit in self.every_circuit():
            if circuit.state == state:
                return circuit
        return None

    def every_circuit(self) -> Iterable["Circuit"]:
        kept: list[Circuit] | None = vars(self).get("_circuits")
        return self.circuits.all() if kept is None else kept

    @property
    def wired(self) -> "Circuit | None":
        return self.circuit(Circuit.WIRED)

    @property
    def reserved(self) -> "Circuit | None":
        return self.circuit(Circuit.RESERVED)


class Circuit(Record, LoopFacts):
    """Everything from line circuit to set: reserved by an assignment, or wired and working."""

    RESERVED, WIRED = "reserved", "wired"

    # Station and line are found by the indexes of the constraints below.
    station = models.ForeignKey(Station, models.PROTECT, related_name="circuits", db_index=False)
    state = models.CharField(max_length=8, choices=choices([RESERVED, WIRED]))
    office = models.ForeignKey(Office, models.PROTECT, related_name="circuits")
    kind = models.CharField(max_length=6, choices=choices(Kind))
    line = models.ForeignKey(
        LineCircuit, models.PROTECT, null=True, related_name="circuits", db_index=False
    )
    # A place on the line; only a BS line has more than one. A reserved circuit has none where
    # its station already holds that line.
    seat = models.PositiveSmallIntegerField(null=True)
    options = models.CharField(max_length=8, blank=True)
    reversed = models.BooleanField(default=False)
    # Wired only, and blank where it runs to `line`: another line's number, or "off".
    jumper = models.CharField(max_length=3, blank=True)
    pairs = models.JSONField(default=list)
    apparatus = models.CharField(max_length=9, choices=choices(Apparatus))
    extension = models.CharField(max_length=11, choices=choices(Extension), default="none")
    cross_connected = models.PositiveSmallIntegerField(null=True)  # the number a box's line sends
    # Reserved only: the timing that the siren control circuit is to have.
    siren_on = models.FloatField(null=True)
    siren_off = models.FloatField(null=True)
    # Reserved only, and in place of `line`: a line that is on order, and so has no record yet.
    awaited_unit = models.CharField(max_length=60, blank=True, default="", db_default="")
    awaited_line = models.PositiveSmallIntegerField(null=True)

    class Meta:
        indexes = [models.Index(fields=["office"], condition=Q(kind="dial"), name="dials")]
        constraints = [
            models.UniqueConstraint(
                fields=["office", "awaited_unit", "kind", "awaited_line", "seat"],
                condition=Q(awaited_line__isnull=False),
                name="one_station_to_an_ordered_line",
            ),
            models.UniqueConstraint(fields=["station", "state"], name="one_line_to_a_station"),
            models.UniqueConstraint(fields=["line", "seat"], name="one_station_to_a_line"),
            models.CheckConstraint(
                condition=Q(kind__in=["dial", "direct"], line=None, seat=None)
                | Q(line__isnull=False, seat__isnull=False, seat=1)
                | Q(line__isnull=False, seat__isnull=False, kind="BS", seat__range=(2, 5))
                | Q(line__isnull=False, state="reserved", seat=None)
                | Q(line=None, state="reserved", awaited_line__isnull=False),
                name="seat_on_its_line",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.station}, {self.state} circuit"

    def get_absolute_url(self) -> str:
        return self.station.get_absolute_url()

    @property
    def straps(self) -> tuple[str, ...]:
        return tuple(self.options.split())

    @property
    def loop(self) -> Loop:
        return self.loop_at(self.office)


CIRCUIT_RELATED = (
    "office",
    "line__unit__office",
    "line__concentrator",
    "terminal__cable__office",
    "terminal__office",
)

PAIR_RELATED = (
    "cable__office",
    "link__source",
    "link__target",
    *(f"station__{path}" for path in TERMS_RELATED),
)
