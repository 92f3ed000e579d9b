"""The cures of a held order's P-102s, as they are stored."""

from datetime import datetime
from typing import NotRequired, TypedDict

from django.db.models import QuerySet

from carw.practice.plant_work import Part, PlantAction
from orders.assigner.trial import Edit
from orders.models import DelayReport, Order
from orders.plant.models import EquipmentOrder
from orders.plant.queries import equipment_orders

FOR_COMMERCIAL = "correct_order"  # the kind that only fills in what an order lacks
# By the table of an edit: the section of the plant order that asks for such work.
_ORDERED_BY = {"links": "circuit_orders"} | dict.fromkeys(
    ("units", "offices", "terminals", "pairs"), "plant_orders"
)
_PART_IN = {"units": Part.UNIT, "offices": Part.SUPPLY, "terminals": Part.TERMINAL}


class StoredCure(TypedDict):
    kind: str
    text: str
    edits: NotRequired[list[Edit]]  # a P-102 of format 1 has none until it is tried again


class DelayReportJson(TypedDict):
    """Form P-102."""

    id: int
    version: int
    order: int
    cause: str
    message: str
    cures: list[StoredCure]
    holds: bool
    raised: datetime
    closed: datetime | None
    department: str


def holding(order: int) -> QuerySet[DelayReport]:
    return DelayReport.objects.filter(order=order, closed=None, holds=True).order_by("pk")


def cures_of(order: int) -> list[StoredCure]:
    return [cure for report in holding(order) for cure in report.cures]


def sections_to_order(cure: StoredCure) -> set[str]:
    """The kinds of plant order that would carry it out. Without any, it cannot be ordered."""
    tables = {edit["table"] for edit in cure.get("edits", [])}
    return {_ORDERED_BY[table] for table in tables & _ORDERED_BY.keys()}


def is_measured_afterwards(cure: StoredCure) -> bool:
    """It changes the cable under a measured loop, so only a new measurement can end the hold."""
    edits = cure.get("edits", [])
    recables = any(edit["table"] == "terminals" and "makeup" in edit["cells"] for edit in edits)
    return recables and any("loop_ohms" in edit["asks"] for edit in edits)


def cable_to_measure(order: Order) -> EquipmentOrder | None:
    """The open plant order that will outdate this order's measurement."""
    if not order.terminal_id or order.loop_ohms is None:
        return None
    recabling = equipment_orders().filter(status="open", makeup__isnull=False)
    return recabling.filter(of_terminal=order.terminal_id).first()


def order_in_the_way(edit: Edit) -> EquipmentOrder | None:
    """The open plant order that is yet to bring this part, or that would overwrite the edit."""
    if not (part := _PART_IN.get(edit["table"])):
        return None
    cells = edit["cells"]
    columns = {*cells, *edit["asks"]}
    for order in equipment_orders().filter(status="open", part=part, office__code=cells["office"]):
        is_its_part = part == Part.SUPPLY or order.names[part] == cells[part]
        if is_its_part and (order.action == PlantAction.ADD or columns & order.stated.keys()):
            return order
    return None
