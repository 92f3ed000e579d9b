"""The toll control desk: troubles, authorizations, uses, observations and the daily service log."""

from collections.abc import Sequence
from datetime import datetime
from enum import StrEnum
from typing import Any, ClassVar, NoReturn

from django.db import models

from carw.practice.maintenance import EVERY_WORK, TEST_ROUND
from carw.practice.uses import USES
from carw.simulation.faults import KINDS as FAULTS
from records.models import Cable, Link, Network, Office, Station, Unit
from records.proof.models import Fault
from records.store.models import Record, choices

TROUBLE_STATES = ("reported", "tested", "dispatched", "cleared", "closed")
UNCLEARED = TROUBLE_STATES[:3]


class Occasion(StrEnum):
    """On which something is observed."""

    ROUTINE = "routine test"
    USE = "use"  # of the network: the daily test, the siren test or test 9
    AUDIT = "audit"
    METER = "meter reading"


# On these, people say what each signal brought.
SIGNAL_TESTS = (Occasion.ROUTINE, Occasion.USE)


class Trouble(Record):
    """About a station; or about an office, or a unit, link or cable of one."""

    section = "troubles"
    about = models.CharField(max_length=7, default="station", db_default="station")
    station = models.ForeignKey(Station, models.PROTECT, null=True, related_name="troubles")
    # Null for a station, which may move. For a link, it is the link's source.
    office = models.ForeignKey(Office, models.PROTECT, null=True, related_name="troubles")
    unit = models.ForeignKey(Unit, models.PROTECT, null=True, related_name="troubles")
    link = models.ForeignKey(Link, models.PROTECT, null=True, related_name="troubles")
    cable = models.ForeignKey(Cable, models.PROTECT, null=True, related_name="troubles")
    # The name of a unit, link or cable that has been taken out.
    former = models.CharField(max_length=300, blank=True, default="", db_default="")
    state = models.CharField(max_length=10, choices=choices(TROUBLE_STATES), db_index=True)
    reporter = models.CharField(max_length=200, blank=True)
    # The occasion of the observation that opened it; blank where somebody rang in.
    found_by = models.CharField(max_length=13, blank=True, default="", db_default="")
    seen = models.JSONField(default=dict)  # signal sent -> what the station saw
    failed = models.JSONField(default=dict, db_default={})  # of `seen`: not as then ordered
    # It tells of a failure, and has been neither cleared nor followed by a good routine test.
    stands = models.BooleanField(default=False, db_default=False)
    false_signal = models.BooleanField(default=False)
    remarks = models.TextField(blank=True)
    repeat_of = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")
    # Where one cause has been confirmed for many failures: the trouble that stands for them all.
    part_of = models.ForeignKey("self", models.PROTECT, null=True, related_name="parts")
    fault = models.ForeignKey(Fault, models.PROTECT, null=True, related_name="troubles")
    # That fault would by itself cause all that was seen. Only then can the report end with it.
    explained = models.BooleanField(default=False, db_default=False)
    found = models.TextField(blank=True)  # the fault in words, kept after it is cleared
    # On one report of each fault: its id, which is kept after it is cleared; and how many stations
    # it has left without warning, by the record of outages.
    counts_fault = models.BigIntegerField(null=True, db_index=True)
    stations_lost = models.PositiveIntegerField(default=0)
    dispatched_to = models.CharField(max_length=200, blank=True)
    cause = models.CharField(max_length=30, blank=True)
    work_done = models.TextField(blank=True)
    reported = models.DateTimeField()
    cleared = models.DateTimeField(null=True)
    # When it really began, and when it was really repaired, where somebody has said.
    began = models.DateTimeField(null=True)
    ended = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]
        indexes = [
            models.Index(fields=["station"], condition=models.Q(stands=True), name="standing")
        ]

    def __str__(self) -> str:
        where = "on link" if self.about == "link" else "at"
        return f"Trouble {self.pk} {where} {self.subject}"

    @property
    def part(self) -> Record | None:
        """What it is about; None once that has been taken out."""
        found: Record | None = getattr(self, self.about)
        return found

    @property
    def subject(self) -> str:
        return str(self.part or self.former)

    @property
    def doubt(self) -> str:
        """In words, what is in trouble, where that leaves no warning proved."""
        return "a control dial" if self.station_id else "a part of the backbone"

    @property
    def home(self) -> Office:
        office = self.station.office if self.station else self.office
        assert office
        return office

    @property
    def start(self) -> datetime:
        return self.began or self.reported

    @property
    def is_untested(self) -> bool:
        return self.state in UNCLEARED and not self.found

    @property
    def takes_a_fault(self) -> bool:
        """It has none, or one that leaves some of what was seen to be accounted for."""
        return not self.fault_id or (self.stands and not self.explained)

    @property
    def network(self) -> Network:
        return self.home.network


class Authorization(Record):
    """Leave from toll control to work on the plant. It is no fault, and ends none."""

    section = "authorizations"
    STATES = ("requested", "granted", "refused", "in force", "restored")
    OPEN = ("requested", "granted", "in force")

    # It has one of these two.
    office = models.ForeignKey(Office, models.PROTECT, null=True, related_name="authorizations")
    network = models.ForeignKey(Network, models.PROTECT, null=True, related_name="authorizations")
    work = models.CharField(max_length=20)
    # The part that is worked on, if it is not the whole office. Null too once it is taken out.
    unit = models.ForeignKey(Unit, models.PROTECT, null=True, related_name="authorizations")
    link = models.ForeignKey(Link, models.PROTECT, null=True, related_name="authorizations")
    # Of a planned outage: the project whose work it allows. `lost` then names who may lose by it.
    project = models.ForeignKey(
        "orders.Project", models.PROTECT, null=True, related_name="authorizations"
    )
    orders = models.JSONField(default=list, db_default=[])  # that project's open ones, by name
    subject = models.CharField(max_length=200)  # its name: A, A/UNIT, A:B, A:B#2 or a network's
    reason = models.TextField()
    state = models.CharField(max_length=9, choices=choices(STATES), db_index=True)
    # Once it is restored: whom it left without warning, by the record of outages. See silenced_by.
    lost = models.JSONField(default=list)
    # A fault that stood on the same part, which the work may be there to repair.
    fault = models.ForeignKey(Fault, models.SET_NULL, null=True, related_name="authorizations")
    requested = models.DateTimeField()
    requested_by = models.CharField(max_length=150)
    decided_by = models.CharField(max_length=150, blank=True)
    began = models.DateTimeField(null=True)
    restored = models.DateTimeField(null=True)
    # Who was told before it was begun, and after it was restored (PP 5.0501).
    told_before = models.TextField(blank=True, default="", db_default="")
    told_after = models.TextField(blank=True, default="", db_default="")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Authorization {self.pk}: {self.title}"

    @property
    def title(self) -> str:
        work = EVERY_WORK[self.work]
        if work.fault and not work.is_of_a_network:
            return f"{work.title}, {FAULTS[work.fault].naming(self.subject)}"
        return f"{work.title}, {self.subject}"

    @property
    def area(self) -> Network:
        """The network that it is in, or that it is for."""
        network = self.office.network if self.office else self.network
        assert network
        return network

    @property
    def is_open(self) -> bool:
        return self.state in self.OPEN

    @property
    def part_has_gone(self) -> bool:
        names_a_part = "/" in self.subject or ":" in self.subject
        return names_a_part and not (self.unit_id or self.link_id or self.network_id)

    @property
    def steps(self) -> dict[str, Sequence[str]]:
        """By heading."""
        work = EVERY_WORK[self.work]
        both = {"To take it out of service": work.before, "To restore it": work.after}
        if self.work == TEST_ROUND:
            both = {"Before the round": work.before, "After it": work.after}
        return {heading: steps for heading, steps in both.items() if steps}


class Use(Record):
    """A test for which the whole network was used. What was seen of it are its observations."""

    section = "uses"
    network = models.ForeignKey(Network, models.PROTECT, related_name="uses")
    kind = models.CharField(max_length=6, choices=choices(USES))
    # These differ where only the day is known. They are then its beginning and its end.
    at = models.DateTimeField()
    at_the_latest = models.DateTimeField()
    initials = models.CharField(max_length=10, blank=True)
    user = models.CharField(max_length=150)  # who entered it
    remarks = models.TextField(blank=True)

    class Meta:
        ordering = ["-at", "-pk"]
        indexes = [models.Index(fields=["network", "kind", "at"], name="use_of_network")]

    def __str__(self) -> str:
        return f"{self.title} of {self.network}, {self.when}"

    @property
    def title(self) -> str:
        return USES[self.kind]

    @property
    def when(self) -> str:
        if self.at < self.at_the_latest:
            return str(self.at.astimezone(self.network.zone).date())
        return self.network.moment(self.at)


class Observation(Record):
    """What somebody saw or measured of one part of the plant, at one time. It is never altered.

    The part is a station, an office, a unit, or a line circuit of a unit. An observation bears on
    the verdict only through the trouble or the fault that it opens.
    """

    section = "observations"
    occasion = models.CharField(
        max_length=13, choices=choices(Occasion), default="routine test", db_default="routine test"
    )
    station = models.ForeignKey(Station, models.PROTECT, null=True, related_name="observations")
    office = models.ForeignKey(Office, models.PROTECT, null=True, related_name="observations")
    unit = models.ForeignKey(Unit, models.PROTECT, null=True, related_name="observations")
    line_kind = models.CharField(max_length=2, blank=True, default="", db_default="")
    line = models.PositiveSmallIntegerField(null=True)
    at = models.DateTimeField()  # when it was seen; the history tells when it was entered
    initials = models.CharField(max_length=10, blank=True, default="", db_default="")
    user = models.CharField(max_length=150)  # who entered it
    # By signal, by fact of a line, or by what was measured. It is empty where nobody answered.
    seen = models.JSONField()
    failed = models.JSONField(default=dict, db_default={})  # of `seen`: not as it should have been
    passed = models.BooleanField()  # something was seen, and nothing failed
    remarks = models.TextField(blank=True, default="", db_default="")
    trouble = models.ForeignKey(Trouble, models.PROTECT, null=True, related_name="observations")
    use = models.ForeignKey(Use, models.PROTECT, null=True, related_name="observations")
    # The file that brought it, and a digest of that file's rows: see orders.field.entering.
    source = models.CharField(max_length=200, blank=True, default="", db_default="")
    digest = models.CharField(max_length=32, blank=True, default="", db_default="")

    class Meta:
        db_table = "orders_routinetest"
        ordering = ["-pk"]
        indexes = [
            models.Index(fields=["station", "at"], name="observation_station"),
            # Every picture asks whether an audit of the office has differed, and few have.
            models.Index(fields=["office"], condition=models.Q(passed=False), name="not_passed"),
        ]

    def __str__(self) -> str:
        return f"{self.occasion.capitalize()} of {self.part}"

    def get_absolute_url(self) -> str:
        page = self.trouble or self.station or self.office
        assert page
        return page.get_absolute_url()

    @property
    def part(self) -> str:
        if self.line:
            return f"{self.unit or self.office} {self.line_kind} line {self.line}"
        return str(self.station or self.unit or self.office)

    @property
    def network(self) -> Network:
        office = self.station.office if self.station else self.office
        assert office
        return office.network

    @property
    def outcome(self) -> str:
        if not self.seen:
            return "no answer"
        return "pass" if self.passed else "fail"


class _RoutineTests(models.Manager["RoutineTest"]):
    def get_queryset(self) -> models.QuerySet["RoutineTest"]:
        return super().get_queryset().filter(occasion=Occasion.ROUTINE)


class RoutineTest(Observation):
    """The history and the API know the observations of routine tests by this name."""

    section = "routine_tests"
    objects: ClassVar[_RoutineTests] = _RoutineTests()

    class Meta:
        proxy = True


def _append_only() -> NoReturn:
    raise TypeError("The daily service log is only ever added to. Enter a correction.")


class AppendOnly(models.QuerySet["LogEntry"]):
    def update(self, **fields: Any) -> NoReturn:
        _append_only()

    def delete(self) -> NoReturn:
        _append_only()


class LogEntry(models.Model):
    network = models.ForeignKey(Network, models.PROTECT, related_name="log_entries")
    at = models.DateTimeField()
    user = models.CharField(max_length=150)
    kind = models.CharField(max_length=20)
    text = models.TextField()
    corrects = models.ForeignKey("self", models.PROTECT, null=True, related_name="corrections")
    # The ids of those that it says have lost their warning by the plant, or have it back.
    stations = models.JSONField(null=True)

    objects = AppendOnly.as_manager()

    class Meta:
        ordering = ["at", "pk"]
        verbose_name_plural = "log entries"
        indexes = [models.Index(fields=["network", "at"], name="log_day")]

    def __str__(self) -> str:
        return f"Log entry {self.pk}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            _append_only()
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        _append_only()
