"""A service order may choose a unit that is only on order. It holds the unit by its name."""

from collections.abc import Iterable

from carw.practice.plant_work import Part, PlantAction
from carw.practice.wording import listing
from carw.tables.problems import Conflict
from orders.plant.models import EquipmentOrder, PlantOrder
from records.models import Office
from records.models.stations import OPEN


def units_on_order(office: Office) -> list[str]:
    adding = office.plant_orders.filter(status="open", part=Part.UNIT, action=PlantAction.ADD)
    return [name or "" for name in adding.values_list("unit", flat=True)]


def refuse_to_drop_chosen_units(orders: Iterable[PlantOrder]) -> None:
    """Before these open orders go without being built."""
    for order in orders:
        if not isinstance(order, EquipmentOrder) or order.action != PlantAction.ADD:
            continue
        if not (order.is_open and order.unit) or order.office.units.filter(name=order.unit):
            continue
        if choosing := list(order.office.orders.filter(status__in=OPEN, unit=order.unit)):
            raise Conflict(
                f"{order.subject}, which {order} adds, is chosen on {listing(choosing)}. Correct "
                "or cancel those first."
            )
