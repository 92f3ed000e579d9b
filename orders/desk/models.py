"""The toll control desk: troubles, authorizations, routine tests and the daily service log."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NoReturn

from django.db import models

from carw.practice.maintenance import EVERY_WORK
from carw.simulation.faults import KINDS as FAULTS
from records.models import Link, Network, Office, Station, Unit
from records.proof.models import Fault
from records.store.models import Record, choices

TROUBLE_STATES = ("reported", "tested", "dispatched", "cleared", "closed")
UNCLEARED = TROUBLE_STATES[:3]


class Trouble(Record):
    section = "troubles"
    station = models.ForeignKey(Station, models.PROTECT, related_name="troubles")
    state = models.CharField(max_length=10, choices=choices(TROUBLE_STATES), db_index=True)
    reporter = models.CharField(max_length=200, blank=True)
    seen = models.JSONField(default=dict)  # signal sent -> what the station saw
    failed = models.JSONField(
        default=dict, db_default={}
    )  # those of `seen` that were not as then ordered
    # It tells of a failure, and has been neither cleared nor followed by a good routine test.
    stands = models.BooleanField(default=False, db_default=False)
    false_signal = models.BooleanField(default=False)
    remarks = models.TextField(blank=True)
    repeat_of = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")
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
        return f"Trouble {self.pk} at {self.station}"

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
        return self.station.office.network


class Authorization(Record):
    """Leave from toll control to work on the plant. It is no fault, and ends none."""

    section = "authorizations"
    STATES = ("requested", "granted", "refused", "in force", "restored")
    OPEN = ("requested", "granted", "in force")

    office = models.ForeignKey(Office, models.PROTECT, related_name="authorizations")
    work = models.CharField(max_length=20)
    # The part that is worked on, if it is not the whole office. Null too once it is taken out.
    unit = models.ForeignKey(Unit, models.PROTECT, null=True, related_name="authorizations")
    link = models.ForeignKey(Link, models.PROTECT, null=True, related_name="authorizations")
    # Of a planned outage: the project whose work it allows. `lost` then names who may lose by it.
    project = models.ForeignKey(
        "orders.Project", models.PROTECT, null=True, related_name="authorizations"
    )
    orders = models.JSONField(default=list, db_default=[])  # that project's open ones, by name
    subject = models.CharField(max_length=100)  # its name: A, A/UNIT, A:B or A:B#2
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

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Authorization {self.pk}: {self.title}"

    @property
    def title(self) -> str:
        work = EVERY_WORK[self.work]
        subject = FAULTS[work.fault].naming(self.subject) if work.fault else self.subject
        return f"{work.title}, {subject}"

    @property
    def is_open(self) -> bool:
        return self.state in self.OPEN

    @property
    def part_has_gone(self) -> bool:
        names_a_part = "/" in self.subject or ":" in self.subject
        return names_a_part and not (self.unit_id or self.link_id)

    @property
    def steps(self) -> dict[str, Sequence[str]]:
        """By heading."""
        work = EVERY_WORK[self.work]
        both = {"To take it out of service": work.before, "To restore it": work.after}
        return {heading: steps for heading, steps in both.items() if steps}


class RoutineTest(Record):
    section = "routine_tests"
    station = models.ForeignKey(Station, models.PROTECT, related_name="routine_tests")
    at = models.DateTimeField()
    user = models.CharField(max_length=150)
    seen = models.JSONField()
    passed = models.BooleanField()
    trouble = models.ForeignKey(Trouble, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Routine test of {self.station}"

    def get_absolute_url(self) -> str:
        return (self.trouble or self.station).get_absolute_url()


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
