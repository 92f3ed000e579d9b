"""What the home page answers: would everyone be warned, and what work is waiting."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from django.db.models import Count, Q

from carw import access
from carw.practice import delays
from carw.practice.equipment import SETS
from carw.practice.plant_work import SPLICER
from carw.practice.steps import WHO
from orders.desk.models import Trouble
from orders.models import Order
from orders.plant.models import PlantOrder
from orders.plant.queries import with_work
from orders.queries.orders import ASSIGNMENT, QUEUES, in_queue
from records.models import Exchange, Network, Office, Station, Unit
from records.models.stations import LIVE, OPEN
from records.proof.models import DryRun
from records.proof.queries import Tally, dial_reports, still_fails, tallies

QUEUES_OF = {
    access.COMMERCIAL: (delays.COMMERCIAL,),
    access.ASSIGNMENT: (ASSIGNMENT, delays.TOLL_WIRE_CHIEF, delays.PLANT_ENGINEER),
    access.CENTRAL_OFFICE: (*WHO.values(), SPLICER),
    access.TOLL_CONTROL: (delays.TOLL_WIRE_CHIEF,),
    access.ADMINISTRATOR: QUEUES,
}
_BY_HAND = (
    (Network, "networks-add", "Add a network"),
    (Exchange, "exchanges-add", "Add an exchange"),
    (Office, "offices-add", "Add an office"),
    (Unit, "units-add", "Add a receiving unit"),
)


class Readiness(NamedTuple):
    working: int  # sets and sirens
    failing: list[Tally]
    dial_reports: list[Trouble]

    @property
    def unwarned(self) -> int:
        return sum(each.unwarned for each in self.failing)

    @property
    def look(self) -> str:
        """The colour of the lamp. It is green only if every working station is proved."""
        if self.unwarned:
            return "no"
        if self.dial_reports or any(each.not_as_ordered for each in self.failing):
            return "in-doubt"
        return "yes" if self.working else ""


def readiness() -> Readiness:
    working = Station.objects.filter(status="working", kind__in=SETS).count()
    return Readiness(working, tallies(), list(dial_reports()))


class FailedRun(NamedTuple):
    run: DryRun
    stands: bool  # if not, the plant has changed since, and the run may no longer be true of it


def failed_runs(runs: Iterable[DryRun]) -> list[FailedRun]:
    return [FailedRun(run, still_fails(run)) for run in runs if run.verdict == "fail"]


def queue_sizes(plant: Iterable[PlantOrder] | None = None) -> dict[str, int]:
    """`plant` are the plant orders that have work left, if those have been read already."""
    counts = {f"q{n}": Count("pk", filter=in_queue(name)) for n, name in enumerate(QUEUES)}
    open_orders = Order.objects.filter(
        Q(status__in=OPEN) | Q(restore_by__gt="") | Q(take_down_at__isnull=False)
    )
    sizes = dict(zip(QUEUES, open_orders.aggregate(**counts).values(), strict=True))
    for order in with_work() if plant is None else plant:
        sizes[order.queue] += 1
    return sizes


def queues_of(roles: Collection[str]) -> list[str]:
    return [name for name in QUEUES if any(name in QUEUES_OF.get(role, ()) for role in roles)]


def has_been_proved() -> bool:
    """Whether a standard run has ever passed with someone to warn."""
    return DryRun.objects.filter(verdict="pass", standard=True, stations__gt=0).exists()


class FirstSteps(NamedTuple):
    """How far a new plant has come."""

    by_hand: tuple[str, str]  # the route and label of the next record to add
    has_stations: bool
    entered: int
    held: int
    assigned: int

    @property
    def step(self) -> int:
        if not self.has_stations:
            return 1
        return 2 if self.entered or self.held else 3 if self.assigned else 4


def first_steps() -> FirstSteps:
    lacking = (each[1:] for each in _BY_HAND if not each[0]._default_manager.exists())
    open_orders = Order.objects.filter(status__in=OPEN).order_by().values_list("status")
    by_status = dict(open_orders.annotate(Count("pk")))
    return FirstSteps(
        next(lacking, ("orders-add", "Enter an order")),
        Station.objects.filter(status__in=LIVE).exists(),
        *(by_status.get(status, 0) for status in ("entered", "held", "assigned")),
    )
