"""Faults that stand in the plant, the stations that fail now, and stored dry runs."""

from django.db import models
from django.urls import reverse

from carw.practice.pairs import format_pairs
from carw.simulation.checks.service import Lacks
from carw.simulation.faults import PAIRS
from carw.simulation.in_words import ALL_KINDS, fault_in_words
from records.models.outside import Cable, Terminal
from records.models.plant import LineCircuit, Link, Network, Office, Unit
from records.models.stations import Station
from records.proof.results import StoredReport
from records.store.models import Named, Record, choices
from records.store.outliving import format_field


class Fault(Record):
    """Lies on a part of the plant, and counts in every dry run until somebody ends it.

    The part is a unit, link, cable or concentrator where one is named, else the office. The fault
    of a station or box lies, by its kind, on one of these:

    - the `pairs` of a `cable`;
    - a loop whose pairs are not recorded: that of `station`, or once it has left, the `former` one;
    - a `line` circuit;
    - the set at `station`.

    On pairs or a line, `station` only tells who is there now. Every write keeps that true.
    """

    section = "faults"
    kind = models.CharField(max_length=20)
    office = models.ForeignKey(Office, models.PROTECT, related_name="faults")
    station = models.ForeignKey(Station, models.PROTECT, null=True, related_name="faults")
    unit = models.ForeignKey(Unit, models.PROTECT, null=True, related_name="faults")
    link = models.ForeignKey(Link, models.PROTECT, null=True, related_name="faults")
    cable = models.ForeignKey(Cable, models.PROTECT, null=True, related_name="faults")
    concentrator = models.ForeignKey(
        "Concentrator", models.PROTECT, null=True, related_name="faults"
    )
    line = models.ForeignKey(LineCircuit, models.PROTECT, null=True, related_name="faults")
    pairs = models.JSONField(default=list, db_default=[])
    # The number of the station that has left.
    former = models.CharField(max_length=30, blank=True, default="", db_default="")
    # Of a former loop: where it ended, if that is known.
    terminal = models.ForeignKey(Terminal, models.PROTECT, null=True, related_name="faults")
    value = models.CharField(max_length=100, blank=True)
    remarks = models.TextField(blank=True)
    # When it really began and ended, where somebody has said. It is removed as soon as it ends.
    began = models.DateTimeField(null=True)
    ended = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return fault_in_words(self.kind, self.subject, self.value)

    @property
    def plant(self) -> Named:
        """The concentrator or network in whose dry runs it stands."""
        of_the_line = self.line.concentrator if self.line else None
        of_the_box = self.station.concentrator if self.station else None
        return self.concentrator or of_the_line or of_the_box or self.office.network

    @property
    def lies_on(self) -> str:
        """PAIRS, LOOP, LINE or SET; else what its kind is of, such as a link or an office."""
        about = ALL_KINDS[self.kind]
        return PAIRS if self.pairs else about.part or about.subject

    @property
    def subject(self) -> str:
        """As a file names it: by the station that is on its part, where there is one."""
        return self.station.fault_subject if self.station else self.part_name

    @property
    def part_name(self) -> str:
        if self.link:
            return f"{self.link}#1" if self.link.circuit == 1 else str(self.link)
        if self.line and self.line.unit:
            return f"{self.office}/{self.line.unit.name} {self.line.kind} line {self.line.number}"
        if self.line:
            return f"{self.line.concentrator} line {self.line.number}"
        if self.former:
            end = f" at terminal {self.terminal.name}" if self.terminal else ""
            return f"{self.office} former loop of {self.former}{end}"
        if self.station and not self.pairs:
            return f"the {self.lies_on} of {self.station.fault_subject}"
        if part := self.unit or self.cable:
            return f"{self.office}/{part.name} {format_pairs(self.pairs)}".rstrip()
        return str(self.concentrator or self.office)


FAULT_RELATED = (
    "office", "station__office", "station__concentrator", "station__headquarters", "unit",
    "link__source", "link__target", "cable", "concentrator", "line__unit", "line__concentrator",
    "terminal",
)  # fmt: skip


class Failing(models.Model):
    """A working station that a dry run would now find not as ordered. Every write keeps these true.

    Station and office are plain ids, so that the row is still there when its station is removed,
    to tell that the removal lost nothing.
    """

    station = models.BigIntegerField(unique=True)
    office = models.BigIntegerField(db_index=True)
    plant = models.CharField(max_length=12)  # network or concentrator
    signals = models.JSONField()
    # By the dials' ids.
    lacks: "models.JSONField[Lacks, Lacks]" = models.JSONField(default=dict, db_default={})
    code = models.CharField(max_length=30)
    cause = models.TextField()
    # Where the backbone does not serve its office soundly: a digest of that backbone.
    backbone = models.CharField(max_length=32, blank=True)
    # Where the primary dial would not warn it: why, and another dial that would.
    unwarned = models.TextField(blank=True)
    alternate = models.CharField(max_length=60, blank=True)
    # The change since which it has been failing; not known for one that came with an upgrade.
    since = models.DateTimeField(null=True)
    user = models.CharField(max_length=150, blank=True)
    change = models.TextField(blank=True)
    # A digest of what the record of outages was last told, to spare reading that record.
    condition = models.CharField(max_length=16, default="", db_default="")
    # Its own order's work was posted as assigned, and stands on its circuit: see posted.py.
    posted = models.BooleanField(default=False, db_default=False)

    def __str__(self) -> str:
        return self.cause


class WithoutWork(models.Model):
    """What a station would lack with all authorized work lifted, where that differs from now.

    Changes are judged against this too, so that work in force hides no harm.
    """

    station = models.BigIntegerField(unique=True)
    office = models.BigIntegerField(db_index=True)
    lacks: "models.JSONField[Lacks, Lacks]" = models.JSONField(default=dict)
    # With patches left in. A patch gives service, which other work can hide the loss of.
    lacks_patched: "models.JSONField[Lacks, Lacks]" = models.JSONField(default=dict)
    backbone = models.CharField(max_length=32, blank=True)  # as in Failing

    def __str__(self) -> str:
        return f"Station {self.station}, with authorized work lifted"


class DryRun(models.Model):
    section = "dryruns"
    network = models.ForeignKey(Network, models.SET_NULL, null=True, related_name="dry_runs")
    concentrator = models.ForeignKey(
        "Concentrator", models.SET_NULL, null=True, related_name="dry_runs"
    )
    # A run outlives what it was of: network or concentrator, and its name at the time.
    plant = models.CharField(max_length=12, default="network")
    name = models.CharField(max_length=60, default="")
    at = models.DateTimeField()
    user = models.CharField(max_length=150)
    title = models.TextField()
    # Every signal from every dial on the plant as it stands: the run that proves the records.
    standard = models.BooleanField()
    verdict = models.CharField(max_length=4, choices=choices(["pass", "fail"]))
    stations = models.PositiveIntegerField()
    failed = models.PositiveIntegerField()
    errors = models.PositiveIntegerField()
    warnings = models.PositiveIntegerField()
    unchecked = models.PositiveIntegerField(null=True)  # null in a run of format 1
    not_rung = models.PositiveIntegerField(default=0)  # of `stations`: nothing was due to them
    lamps_tested = models.PositiveIntegerField(default=0)  # TST lamps, where 9 was dialled
    lamps_lit = models.PositiveIntegerField(default=0)
    new_errors = models.PositiveIntegerField(default=0)  # since the standard run before
    report: "models.JSONField[StoredReport, StoredReport]" = models.JSONField()
    format = format_field()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Dry run {self.pk} of {self.of}"

    def get_absolute_url(self) -> str:
        return reverse("dryruns-detail", args=[self.pk])

    @property
    def subject(self) -> Named | None:
        return self.network or self.concentrator

    @property
    def of(self) -> Named | str:
        return self.subject or f"{self.name} (removed)"


RUN_RELATED = ("network", "concentrator__office__network")


class DryRunOffice(models.Model):
    """The stations of one office in one run; a page reads only the offices that it shows."""

    run = models.ForeignKey(DryRun, models.CASCADE, related_name="offices")
    code = models.CharField(max_length=60)
    failed = models.PositiveIntegerField()
    stations = models.JSONField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.code
