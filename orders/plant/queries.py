"""Finding plant orders, of both kinds."""

from collections.abc import Collection, Iterable
from typing import Any, NotRequired, TypedDict

from django.db.models import Q, QuerySet

from carw.practice.errors import BadValue, did_you_mean
from carw.practice.plant_work import CRAFTS
from carw.practice.wording import natural
from orders.models import Order
from orders.plant.models import STATED, STATUSES, CircuitOrder, EquipmentOrder, PlantOrder
from records.queries.filters import office
from records.store.compiled import Compiled, Slot
from records.store.trial import ImpactJson
from records.web.filters import by, filter_set, one_of, text

CIRCUIT_RELATED = (
    "source__network", "source__exchange", "target__exchange", "link__source", "link__target",
    "project",
)  # fmt: skip
EQUIPMENT_RELATED = (
    "office__network", "office__exchange", "of_unit", "of_terminal__cable", "of_cable", "project",
)  # fmt: skip

_WITH_WORK = Q(status="open") | Q(restore_by__gt="")


def _in_queue(model: type[CircuitOrder] | type[EquipmentOrder]) -> Any:
    """Who acts next follows from an order's postings, which SQL does not read."""

    def condition(queue: str) -> Q:
        return Q(pk__in=[o.pk for o in model.objects.filter(_WITH_WORK) if o.queue == queue])

    return by(condition, "Next to act", CRAFTS)


CIRCUIT_FILTERS = filter_set(
    CircuitOrder,
    q=text(
        "name", "circuit_number", "link__circuit_number", "remarks", "source__code", "target__code"
    ),
    office=office("source", "target"),
    status=one_of("status", STATUSES),
    queue=_in_queue(CircuitOrder),
)
EQUIPMENT_FILTERS = filter_set(
    EquipmentOrder,
    q=text("name", "remarks", "office__code", "unit", "terminal", "cable"),
    office=office("office"),
    part=one_of("part", [part.value for part in STATED]),
    status=one_of("status", STATUSES),
    queue=_in_queue(EquipmentOrder),
)


class PlantPosted(TypedDict):
    order: str
    step: str
    test: list[str]  # what is wrong; empty where it passed
    status: str
    next_step: str | None
    notices: list[str]
    impact: ImpactJson
    changeset: NotRequired[int | None]


def circuit_orders() -> QuerySet[CircuitOrder]:
    return CircuitOrder.objects.select_related(*CIRCUIT_RELATED)


def equipment_orders() -> QuerySet[EquipmentOrder]:
    return EquipmentOrder.objects.select_related(*EQUIPMENT_RELATED)


def plant_orders(*conditions: Q, **fields: Any) -> list[PlantOrder]:
    """Of both kinds, by the fields that they share: equipment first, each in the order of entry."""
    kinds = (equipment_orders(), circuit_orders())
    return [order for orders in kinds for order in orders.filter(*conditions, **fields)]


@Compiled
def _equipment_at(offices: Slot) -> QuerySet[EquipmentOrder]:
    return equipment_orders().filter(status="open", office__in=offices)


@Compiled
def _circuits_at(offices: Slot) -> QuerySet[CircuitOrder]:
    return circuit_orders().filter(Q(source__in=offices) | Q(target__in=offices), status="open")


def open_at(offices: Collection[int]) -> list[PlantOrder]:
    """A circuit order is at both its ends."""
    # Very many offices are asked about in parts, and an order may come with two of those.
    kinds = (set(_equipment_at(offices)), set(_circuits_at(offices)))
    return [order for orders in kinds for order in sorted(orders, key=lambda each: each.pk)]


@Compiled
def _equipment_in(networks: Slot) -> QuerySet[EquipmentOrder]:
    return equipment_orders().filter(status="open", office__network__in=networks)


@Compiled
def _circuits_in(networks: Slot) -> QuerySet[CircuitOrder]:
    return circuit_orders().filter(status="open", source__network__in=networks)


def open_in(networks: Collection[int]) -> list[PlantOrder]:
    return [*_equipment_in(networks), *_circuits_in(networks)]


def any_is_open() -> bool:
    circuits = CircuitOrder.objects.filter(status="open").order_by().values("pk")
    equipment = EquipmentOrder.objects.filter(status="open").order_by().values("pk")
    return circuits.union(equipment, all=True).exists()


def named(names: Iterable[str]) -> list[PlantOrder]:
    """In any case. A name that none has is passed over."""
    wanted = {name.strip().casefold() for name in names}
    if not wanted:
        return []
    near = plant_orders(sort_key__in=[natural(name) for name in wanted])
    return [order for order in near if order.name.casefold() in wanted]


def find_plant_order(name: str, noun: str = "plant order") -> PlantOrder:
    # CO-01 and CO-1 sort alike, and may both exist.
    for order in named([name]) or plant_orders(sort_key=natural(name.strip())):
        return order
    kinds = (CircuitOrder.objects, EquipmentOrder.objects)
    names = [each for orders in kinds for each in orders.values_list("name", flat=True)]
    raise BadValue(f"There is no {noun} {name}.{did_you_mean(name, names)}")


def with_work() -> list[PlantOrder]:
    """Those that are in somebody's queue: open, or cancelled and not yet restored."""
    return plant_orders(_WITH_WORK)


def waiting_for_it(order: PlantOrder) -> list[Order]:
    """The service orders that cannot be completed before it."""
    if not order.is_open:
        return []
    assigned = Order.objects.filter(status="assigned", office__network=order.offices[0].network_id)
    waiting = assigned.exclude(waits_for=[]).only("name", "waits_for").order_by("pk")
    return [each for each in waiting if order.name in each.waits_for]


def open_circuit_orders() -> QuerySet[CircuitOrder]:
    return circuit_orders().filter(status="open")
