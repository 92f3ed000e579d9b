"""Ordering what would otherwise be put on record as built."""

from collections.abc import Sequence

from carw.practice.plant_work import Part, PlantAction
from orders.plant.building import TABLES
from orders.plant.kinds.circuits import CIRCUIT_ORDERS
from orders.plant.kinds.equipment import COLUMNS_OF, PLANT_ORDERS
from orders.plant.models import EquipmentOrder, PlantOrder
from records.kinds import LINKS
from records.store import saving
from records.store.batch import Batch
from records.store.kinds import Values

_PART_IN = {table.name: part for part, table in TABLES.items()}


def can_be_ordered(table: str) -> bool:
    return table in _PART_IN


def order_rows(batch: Batch, table: str, rows: Sequence[Values]) -> list[PlantOrder]:
    """Orders that will leave the table as these rows of it would. A row of links adds one.

    Where a part has an open order already, that order takes the row's cells.
    """
    if not rows:
        return []
    if table == LINKS.name:
        links = [{"action": PlantAction.ADD} | row for row in rows]
        return [*saving.save_cells(batch, CIRCUIT_ORDERS, links).records]
    part, orders, new = _PART_IN[table], list[PlantOrder](), []
    still_open = list(PLANT_ORDERS.exported().filter(part=part).exclude(action=PlantAction.REMOVE))
    for row in rows:
        if earlier := next((order for order in still_open if _is_for(order, row)), None):
            cells = {name: row[name] for name in COLUMNS_OF[Part(part)] if name in row}
            orders += saving.edit_within(batch, PLANT_ORDERS, earlier.pk, cells).records
        else:
            new.append(row | {"part": part})
    if new:
        orders += saving.save_cells(batch, PLANT_ORDERS, new).records
    return orders


def _is_for(order: EquipmentOrder, row: Values) -> bool:
    names = {"office": order.office.code, "pair": order.pair} | order.names
    naming = {"pair": ("cable", "pair"), "supply": ()}.get(order.part, (order.part,))
    return all(str(row[n]).casefold() == str(names[n]).casefold() for n in ("office", *naming))
