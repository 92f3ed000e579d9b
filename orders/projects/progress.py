"""How far projects have come. Nothing here simulates."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple, TypedDict

from django.db.models import Case, F, Func, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce

from carw.practice.steps import steps_for
from carw.practice.wording import natural
from orders.models import Order, Project
from orders.models.projects import Purpose
from orders.plant.models import KINDS_OF_ORDER, CircuitOrder, EquipmentOrder, PlantOrder
from orders.projects.queries import Members
from records.models.stations import OPEN

STATUSES = ("open", "completed", "cancelled")
PURPOSES: dict[str, str] = {
    Purpose.PLAN: "Plan",
    Purpose.CUTOVER: "Cut-over",
    Purpose.THROW: "Cable throw",
    Purpose.CLOSING: "Closing an office",
    Purpose.OTHER: "Chosen orders",
}


def _counted(service: Q, plant: Q) -> Any:
    """A project's orders of every kind that meet their condition, as an expression."""

    def of(orders: QuerySet[Any]) -> Subquery:
        own = orders.filter(project=OuterRef("pk")).order_by()
        return Subquery(own.values(counted=Func(F("pk"), function="COUNT")))

    total: Any = of(Order.objects.filter(service))
    for kind in KINDS_OF_ORDER:
        total += of(kind.objects.filter(plant))
    return total


def _zone() -> Coalesce:
    """That of its first order's network. `clock` dates a record by its `time_zone`."""
    ways: list[tuple[Any, str]] = [
        (Order, "office"), (EquipmentOrder, "office"), (CircuitOrder, "source"),
    ]  # fmt: skip
    zones = (
        kind.objects.filter(project=OuterRef("pk")).values(f"{way}__network__time_zone")[:1]
        for kind, way in ways
    )
    return Coalesce(*map(Subquery, zones), Value(""))


def with_progress() -> QuerySet[Any]:
    """Projects, each with `status`, and with how many orders are `left`, `done` and `cancelled`.

    A move is not done until its old line is taken down.
    """
    completed, cancelled = Q(status="completed"), Q(status="cancelled")
    counted: QuerySet[Any] = Project.objects.annotate(
        left=_counted(Q(status__in=OPEN) | Q(take_down_at__isnull=False), Q(status="open")),
        done=_counted(completed & Q(take_down_at=None), completed),
        cancelled=_counted(cancelled, cancelled),
        time_zone=_zone(),
    )
    status = Case(
        When(left__gt=0, then=Value("open")),
        When(Q(given_up=True) | Q(done=0, cancelled__gt=0), then=Value("cancelled")),
        When(done=0, then=Value("open")),  # it has no orders yet
        default=Value("completed"),
    )
    projects: QuerySet[Any] = counted.annotate(status=status)
    return projects


def status_of(project: Project) -> str:
    """As it is on record now: open, completed or cancelled."""
    status: str = with_progress().values_list("status", flat=True).get(pk=project.pk)
    return status


class OfficeProgress(TypedDict):
    """An order with work in two offices counts in both. One that is cancelled counts in none."""

    office: str
    orders: int
    orders_done: int
    steps: int  # an order that is not assigned yet may need fewer than are counted for it
    steps_done: int


class _Share(NamedTuple):
    """The part of one order that one office does."""

    office: str
    steps: int
    done: int


def by_office(members: Members) -> list[OfficeProgress]:
    shares = defaultdict(list)
    for order in members.every:
        if order.status != "cancelled":
            for share in _of_service(order) if isinstance(order, Order) else _of_plant(order):
                shares[share.office].append(share)
    return [
        OfficeProgress(
            office=office,
            orders=len(shares[office]),
            orders_done=sum(1 for share in shares[office] if share.done == share.steps),
            steps=sum(share.steps for share in shares[office]),
            steps_done=sum(share.done for share in shares[office]),
        )
        for office in sorted(shares, key=natural)
    ]


def steps_in_all(members: Members) -> tuple[int, int]:
    """How many are done, of how many. A circuit order's count once, though it has two offices."""
    shares = [next(_of_plant(order)) for order in members.plant if order.status != "cancelled"]
    for order in members.service:
        if order.status != "cancelled":
            shares += _of_service(order)
    return sum(share.done for share in shares), sum(share.steps for share in shares)


def _of_plant(order: PlantOrder) -> Iterator[_Share]:
    steps = len(order.tasks)
    for office in order.offices:
        yield _Share(office.code, steps, steps - len(order.steps_left))


def _of_service(order: Order) -> Iterator[_Share]:
    """Its assignment is a step, as it is in the order of work."""
    if order.is_waiting:
        ahead = steps_for(order.action, new_jumper=True, new_options=True)
        yield _Share(order.office.code, 1 + len(ahead), 0)
        return
    steps = order.assignment.get("steps", [])
    posted = steps.index(order.next_step) if order.next_step in steps else len(steps)
    yield _Share(order.office.code, 1 + len(steps), 1 + posted)
    if order.take_down_at:
        yield _Share(order.take_down_at.code, 1, 0)
    elif old := order.assignment.get("old_line"):
        yield _Share(old["office"], 1, 1)
