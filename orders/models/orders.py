"""Service orders, and what follows from them."""

from datetime import datetime

from django.db import models
from django.db.models import Q
from django.utils import timezone

from carw.practice import delays, steps
from carw.practice.cables import PairKey
from carw.practice.steps import RESTORE, STEPS, TAKE_DOWN, Action, Step
from carw.practice.wording import listing, ohms
from orders.models.projects import Project
from orders.results import Assignment
from records.models import Circuit, LineCircuit, Office, Station, Unit
from records.models.stations import OPEN, TERMS_RELATED, WAITING, LoopFacts, Terms
from records.store import clock
from records.store.models import Named, Record, choices, own_index
from records.store.remarks import remarks_index

CLOSED = ("completed", "cancelled")
ORDER_RELATED = (*TERMS_RELATED, "terminal__cable__office", "terminal__office")


class Order(Named, Terms, LoopFacts):
    """Its primary key gives the order of entry."""

    section = "orders"
    action = models.CharField(max_length=10, choices=choices(Action), default="new")
    # Empty only on a closed order that was loaded from a file without its station.
    station = models.ForeignKey(Station, models.PROTECT, null=True, related_name="orders")
    status = models.CharField(max_length=9, choices=choices([*OPEN, *CLOSED]), db_index=True)
    next_step = models.CharField(max_length=11, choices=choices(Step), blank=True)
    unit = models.CharField(max_length=60, blank=True)  # chosen by hand
    line = models.PositiveSmallIntegerField(null=True)
    pairs = models.JSONField(default=list, db_default=[])  # named by hand, at its terminal
    due = models.DateField(null=True)
    remarks = models.TextField(blank=True)
    entered = models.DateTimeField()
    # The assigner's last answer, with its reasons. The hold on line and pairs is a Circuit.
    assignment: "models.JSONField[Assignment, Assignment]" = models.JSONField(default=dict)
    # Assigned only: why its station test would fail now. Every write to the plant keeps it true.
    blocked = models.TextField(blank=True)
    # Assigned only: the plant orders that must be completed first. It is kept true likewise.
    waits_for: "models.JSONField[list[str], list[str]]" = models.JSONField(
        default=list, db_default=[]
    )
    project = models.ForeignKey(Project, models.PROTECT, null=True, related_name="orders")
    # Who must put back what was wired under an assignment that has been given up.
    restore_by = models.CharField(max_length=12, blank=True, db_index=True)
    # The office that loses the station by this move, from assignment until it posts its take-down.
    take_down_at = models.ForeignKey(Office, models.PROTECT, null=True, related_name="take_downs")
    # What went when the loop changed: the name of a loop fact -> its values, oldest first.
    superseded = models.JSONField(default=dict)

    class Meta:
        ordering = ["pk"]
        indexes = [
            models.Index(fields=["sort_key"], name="order_sort_key"),
            own_index("order"),
            remarks_index("order"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["name"], name="order_name"),
            models.UniqueConstraint(
                fields=["station"], condition=Q(status__in=OPEN), name="one_open_order_to_a_station"
            ),
            models.CheckConstraint(
                condition=Q(status__in=CLOSED) | Q(station__isnull=False),
                name="open_order_has_a_station",
            ),
        ]

    @property
    def is_open(self) -> bool:
        return self.status in OPEN

    @property
    def is_waiting(self) -> bool:
        return self.status in WAITING

    def frees(self, office: int, key: PairKey) -> bool:
        """Whether this open order surely takes its station off a pair of that office."""
        terminal, (cable, pair) = self.terminal, key
        if self.action == Action.DISCONNECT or self.office_id != office or not terminal:
            return True
        if terminal.cable.name != cable or pair not in terminal.pair_numbers:
            return True
        coming = self.assignment["pairs"] if self.status == "assigned" else self.pairs
        return bool(coming) and pair not in coming

    @property
    def jeopardy(self) -> str:
        return self.jeopardy_at(timezone.now())

    def jeopardy_at(self, now: datetime) -> str:
        if not self.is_open or not self.due:
            return ""
        return steps.jeopardy(self.due, clock.today(self, now), held=self.status == "held")

    @property
    def loop_notice(self) -> str:
        """Empty unless facts about an earlier loop have gone."""
        gone = [f"terminal {name}" for name in self.superseded.get("terminal", ())]
        gone += [f"the make-up {makeup}" for makeup in self.superseded.get("makeup", ())]
        gone += [f"the measured {ohms(value)}" for value in self.superseded.get("loop_ohms", ())]
        if "estimated" in self.superseded:
            gone.append("the mark of an estimate")
        if not gone:
            return ""
        return f"The loop has changed, so this order leaves out {listing(gone)}."

    @property
    def stage(self) -> str:
        if self.next_step:
            first = "restore the earlier wiring, and " if self.restore_by else ""
            return f"next: {first}{STEPS[Step(self.next_step)].lower()}"
        if self.restore_by:
            return f"{self.status}: restore the wiring"
        return f"{self.status}: take down the old line" if self.take_down_at_id else self.status

    @property
    def standing(self) -> str:
        """Its stage as pages tell it: by the work that is next."""
        if not self.next_step or self.restore_by:
            return self.stage
        return f"next: {steps.work_of(self.next_step, self.action).lower()}"


class DelayReport(Record):
    """Form P-102."""

    section = "p102s"
    order = models.ForeignKey(Order, models.CASCADE, related_name="delays")
    cause = models.CharField(max_length=15, choices=choices(delays.Cause))
    message = models.TextField()
    cures = models.JSONField(default=list)
    holds = models.BooleanField()
    raised = models.DateTimeField()
    closed = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]
        verbose_name = "P-102"
        constraints = [
            models.UniqueConstraint(
                fields=["order", "cause"], condition=Q(closed=None), name="one_open_p102_to_a_cause"
            )
        ]

    def __str__(self) -> str:
        return f"P-102 on {self.order}: {self.title}"

    def get_absolute_url(self) -> str:
        return self.order.get_absolute_url()

    @property
    def history_station(self) -> int | None:
        return self.order.station_id

    @property
    def title(self) -> str:
        return delays.TITLES[delays.Cause(self.cause)]

    @property
    def status(self) -> str:
        return "closed" if self.closed else "held" if self.holds else "open"

    @property
    def department(self) -> str:
        return delays.department(self.cause)


class WorkStep(Record):
    """A posting. A correction is a further posting; the latest of each step stands."""

    order = models.ForeignKey(Order, models.CASCADE, related_name="steps")
    step = models.CharField(max_length=11, choices=choices([*Step, RESTORE, TAKE_DOWN]))
    at = models.DateTimeField()
    user = models.CharField(max_length=150)
    initials = models.CharField(max_length=8)
    wired = models.JSONField(default=dict)  # what was really wired, in the parts this step covers
    passed = models.BooleanField(null=True)
    result = models.JSONField(default=list)  # of a station test: what is wrong, and the cure
    withdrawn = models.BooleanField(default=False)  # with the assignment that it carried out

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.order}: {self.title.lower()}"

    @property
    def history_station(self) -> int | None:
        return self.order.station_id

    @property
    def title(self) -> str:
        return steps.title_of(self.step, self.order.action)


class Restoration(Record):
    """What it would take to undo one posting. It falls due if the assignment is given up.

    Where the posting changed working plant it names that part, and the latest order to post on a
    part holds the one row for it, with the values from before the first.

    A misplaced jumper that a completed move has left in its old office has a row too, which the
    take-down ends.
    """

    order = models.ForeignKey(Order, models.CASCADE, related_name="restorations")
    step = models.CharField(max_length=11, choices=choices([Step.JUMPER, Step.OPTIONS, TAKE_DOWN]))
    circuit = models.ForeignKey(Circuit, models.CASCADE, null=True, related_name="+")
    unit = models.ForeignKey(Unit, models.CASCADE, null=True, related_name="+")
    line = models.ForeignKey(LineCircuit, models.CASCADE, null=True, related_name="+")  # a stray's
    was = models.JSONField(default=dict)  # fields of the circuit or unit
    work = models.TextField()  # in words
    due = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.order}: the way back from its {self.step}"

    @property
    def history_station(self) -> int | None:
        return self.order.station_id


class RemovalRequest(Record):
    """To take out the equipment of an office that has lost its last working station."""

    section = "removals"
    office = models.ForeignKey(Office, models.PROTECT, related_name="removal_requests")
    order = models.ForeignKey(Order, models.CASCADE, related_name="removal_requests")
    raised = models.DateTimeField()
    state = models.CharField(max_length=9, choices=choices(["open", "sent", "withdrawn"]))

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Request to remove the equipment at {self.office}"

    def get_absolute_url(self) -> str:
        return self.order.get_absolute_url()
