"""Plant orders, and what has been posted on them.

An order stores only what it states. That is laid over the record when the order is completed, so a
correction that is made meanwhile stays.
"""

# ruff: noqa: DJ001 (null is "not stated", for a text as for a number)

from collections.abc import Iterable
from copy import copy
from datetime import datetime
from typing import ClassVar, TypedDict

from django.db import models
from django.db.models import Q
from django.utils import timezone

from carw.practice.equipment import UnitType
from carw.practice.pairs import CablePair, parse_cable_pairs
from carw.practice.plant_work import PUTTING_BACK, TASKS, Part, PlantAction, Task
from carw.practice.steps import RESTORE, jeopardy
from orders.models import Project
from records.models import Cable, Link, Office, Pair, Terminal, Unit
from records.models.plant import LinkFacts
from records.store import clock
from records.store.models import Named, choices

STATUSES = ("open", "completed", "cancelled")
LINK_FACTS = tuple(field.name for field in LinkFacts._meta.fields if field.name != "circuit")


class Posting(TypedDict):
    step: str
    at: str  # as it is shown
    initials: str
    user: str
    failures: list[str]  # of a test


class PlantOrder(Named):
    """What every kind has. Their names are unique among them all."""

    noun: ClassVar[str]
    part: str

    action = models.CharField(max_length=6, choices=choices(PlantAction))
    status = models.CharField(max_length=9, choices=choices(STATUSES), default="open")
    postings: "models.JSONField[list[Posting], list[Posting]]" = models.JSONField(default=list)
    due = models.DateField(null=True)
    remarks = models.TextField(blank=True)
    project = models.ForeignKey(Project, models.PROTECT, null=True, related_name="%(class)ss")
    # Open only: why its test would fail now. Every write to the plant keeps it true.
    blocked = models.TextField(blank=True, default="", db_default="")
    # Cancelled only: who must put back the work that was posted on it.
    restore_by = models.CharField(max_length=12, blank=True, default="", db_default="")

    class Meta:
        abstract = True

    @property
    def offices(self) -> list[Office]:
        raise NotImplementedError

    @property
    def subject(self) -> str:
        """What it is for, such as `link A:B`."""
        raise NotImplementedError

    @property
    def title(self) -> str:
        return f"{self.action.capitalize()} {self.subject}"

    @property
    def is_open(self) -> bool:
        return self.status == "open"

    @property
    def is_at_the_bay(self) -> bool:
        """Such work wants toll control's authorization (PP 5.05)."""
        return self.part not in (Part.TERMINAL, Part.PAIR)

    @property
    def tasks(self) -> dict[str, Task]:
        return TASKS[Part(self.part), PlantAction(self.action)]

    @property
    def work(self) -> dict[str, str]:
        return {step: task.work for step, task in self.tasks.items()}

    @property
    def done(self) -> dict[str, Posting]:
        return {posting["step"]: posting for posting in self.postings if not posting["failures"]}

    @property
    def steps_left(self) -> list[str]:
        if not self.is_open:
            return []
        return [step for step in self.tasks if step not in self.done]

    @property
    def next_step(self) -> str:
        return next(iter(self.steps_left), "")

    @property
    def way_back(self) -> Task | None:
        """What it would take to put back the work that has been posted."""
        first = next(iter(self.tasks))
        is_begun = any(posting["step"] == first for posting in self.postings)
        return PUTTING_BACK.get(first) if is_begun else None

    @property
    def to_do(self) -> tuple[str, Task] | None:
        """The step that somebody should post next, which may be to restore."""
        if self.restore_by and self.way_back:
            return RESTORE, self.way_back
        return (self.next_step, self.tasks[self.next_step]) if self.is_open else None

    @property
    def queue(self) -> str:
        """That of whoever acts next; blank if nobody does."""
        return self.to_do[1].who if self.to_do else ""

    @property
    def stage(self) -> str:
        if self.restore_by:
            return f"{self.status}: restore"
        if not self.is_open:
            return self.status
        return f"{'blocked' if self.blocked else 'next'}: {self.next_step}"

    @property
    def jeopardy(self) -> str:
        return self.jeopardy_at(timezone.now())

    def jeopardy_at(self, now: datetime) -> str:
        """Being blocked is to a plant order what being held is to a service order."""
        if not self.is_open or not self.due:
            return ""
        return jeopardy(self.due, clock.today(self, now), held=bool(self.blocked))


class CircuitOrder(PlantOrder, LinkFacts):
    """For a link. The pairs that it states are marked as reserved for it."""

    section = "circuit_orders"
    noun = "circuit order"
    part = Part.LINK

    source = models.ForeignKey(Office, models.PROTECT, related_name="circuit_orders_out")
    target = models.ForeignKey(Office, models.PROTECT, related_name="circuit_orders_in")
    # What it changes or removes, while it is open.
    link = models.ForeignKey(Link, models.PROTECT, null=True, related_name="circuit_orders")
    # While it has a link: which of its facts count, and "pairs". See `as_link`.
    stated: "models.JSONField[list[str], list[str]]" = models.JSONField(default=list, db_default=[])
    # Where it states pairs: those that the link had then. See `pairs_with`.
    pairs_before = models.TextField(blank=True, default="", db_default="")
    kept_pairs = models.TextField(blank=True, default="", db_default="")  # once it is closed

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["name"], name="circuit_order_name"),
            models.UniqueConstraint(fields=["link"], name="one_open_order_to_a_link"),
        ]

    @property
    def offices(self) -> list[Office]:
        return [self.source, self.target]

    @property
    def subject(self) -> str:
        return f"link {self.link or self.link_name}"

    @property
    def as_link(self) -> Link:
        """The link as the order will leave it, or as it is until its removal. It is not saved."""
        ends = {"source": self.source, "target": self.target}
        if not self.link:
            facts = {name: getattr(self, name) for name in LINK_FACTS}
            return Link(circuit=self.circuit, **ends, **facts)
        link = copy(self.link)
        for name in LINK_FACTS:
            if name in self.stated:
                setattr(link, name, getattr(self, name))
        if link.two_way or "type" in self.stated:
            link.source, link.target = self.source, self.target
        return link

    @property
    def link_name(self) -> str:
        return str(self.as_link)

    @property
    def reserved(self) -> models.QuerySet[Pair]:
        return Pair.objects.filter(reserved_for=self.name).select_related("cable__office")

    @property
    def leaves_the_pairs(self) -> bool:
        """As its link has them, now or after a correction."""
        return self.link_id is not None and "pairs" not in self.stated

    @property
    def cable_pairs(self) -> list[CablePair]:
        if not self.is_open:
            return parse_cable_pairs(self.kept_pairs or "none")
        if self.link and self.leaves_the_pairs:
            return self.link.cable_pairs
        reserved = [pair.as_named for pair in self.reserved]
        return self.pairs_with(reserved, self.link.cable_pairs if self.link else [])

    def pairs_with(
        self, reserved: Iterable[CablePair], now: Iterable[CablePair]
    ) -> list[CablePair]:
        """Those that it states, with each correction since of the link, which has these `now`."""
        stated, held = set(reserved), set(now)
        before = set(parse_cable_pairs(self.pairs_before or "none"))
        added, dropped = held - before, before - held
        # A pair that was recorded in place of one that is to come off, comes off in its place.
        replaced_at = {pair.office for pair in dropped - stated}
        return sorted((stated - dropped) | {p for p in added if p.office not in replaced_at})


# By part: the fields that an order may state. Each is named as the part's own record names it.
STATED = {
    Part.UNIT: (
        "type", "lines", "siren_lines", "siren_on", "siren_off", "dc_test_lines", "timeout",
        "single_digit", "continuous_4", "auto_stop", "relay_option",
    ),
    Part.SUPPLY: ("ac_volts", "earth_volts", "ringing_ma", "dc_volts", "positive_battery"),
    Part.TERMINAL: ("cable", "first_pair", "last_pair", "makeup", "address"),
    Part.PAIR: ("defective", "cleared_for"),
}  # fmt: skip
_OPEN = Q(status="open")


class EquipmentOrder(PlantOrder):
    """For a unit, an office's supply, a terminal or a pair. What it does not state is null."""

    section = "plant_orders"
    noun = "plant order"

    part = models.CharField(max_length=8, choices=choices(STATED))
    office = models.ForeignKey(Office, models.PROTECT, related_name="plant_orders")
    # The names of its part. Where one of the records below is given, that has the latest name.
    unit = models.CharField(max_length=60, null=True)
    terminal = models.CharField(max_length=60, null=True)
    cable = models.CharField(max_length=60, null=True)
    pair = models.PositiveSmallIntegerField(null=True)
    # Open only: what it changes or removes. A pair's terminal is the one that it is cleared for.
    of_unit = models.ForeignKey(Unit, models.PROTECT, null=True, related_name="plant_orders")
    of_terminal = models.ForeignKey(
        Terminal, models.PROTECT, null=True, related_name="plant_orders"
    )
    of_cable = models.ForeignKey(Cable, models.PROTECT, null=True, related_name="plant_orders")

    type = models.CharField(max_length=3, choices=choices(UnitType), null=True)
    lines = models.PositiveSmallIntegerField(null=True)
    siren_lines = models.PositiveSmallIntegerField(null=True)
    siren_on = models.FloatField(null=True)
    siren_off = models.FloatField(null=True)
    dc_test_lines = models.PositiveSmallIntegerField(null=True)
    timeout = models.PositiveSmallIntegerField(null=True)
    single_digit = models.BooleanField(null=True)
    continuous_4 = models.BooleanField(null=True)
    auto_stop = models.BooleanField(null=True)
    relay_option = models.CharField(max_length=1, null=True)

    ac_volts = models.FloatField(null=True)
    earth_volts = models.FloatField(null=True)
    ringing_ma = models.FloatField(null=True)
    dc_volts = models.FloatField(null=True)
    positive_battery = models.BooleanField(null=True)

    first_pair = models.PositiveSmallIntegerField(null=True)
    last_pair = models.PositiveSmallIntegerField(null=True)
    makeup = models.TextField(null=True)
    address = models.CharField(max_length=200, null=True)

    defective = models.BooleanField(null=True)
    cleared_for = models.CharField(max_length=60, null=True)

    # Which of its figures were above the record's when they were stated.
    enlarges: "models.JSONField[list[str], list[str]]" = models.JSONField(default=list)

    class Meta:
        ordering = ["pk"]
        verbose_name = "plant order"
        indexes = [models.Index(fields=["office"], condition=_OPEN, name="open_plant_orders")]
        constraints = [models.UniqueConstraint(fields=["name"], name="plant_order_name")]

    @property
    def offices(self) -> list[Office]:
        return [self.office]

    @property
    def names(self) -> dict[str, str | None]:
        """Its fields that name other records, as those are called now."""
        names = {name: getattr(self, name) for name in ("unit", "terminal", "cable", "cleared_for")}
        terminal = "cleared_for" if self.part == Part.PAIR else "terminal"
        records = {"unit": self.of_unit, terminal: self.of_terminal, "cable": self.of_cable}
        return names | {field: record.name for field, record in records.items() if record}

    @property
    def subject(self) -> str:
        names = self.names
        if self.part == Part.SUPPLY:
            return f"the supply of {self.office}"
        if self.part == Part.PAIR:
            return f"{self.office} cable {names['cable']}, pair {self.pair}"
        return f"{self.office} {self.part} {names[self.part]}"

    @property
    def stated(self) -> dict[str, object]:
        fields = {name: getattr(self, name) for name in STATED[Part(self.part)]}
        fields |= {name: value for name, value in self.names.items() if name in fields}
        return {name: value for name, value in fields.items() if value is not None}


KINDS_OF_ORDER: tuple[type[CircuitOrder], type[EquipmentOrder]] = (CircuitOrder, EquipmentOrder)
