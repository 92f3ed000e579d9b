"""Service orders as a kind of table, and with them every kind that can be loaded."""

from typing import Any

from orders.kinds.orders import ORDERS
from orders.plant.kinds import CIRCUIT_ORDERS, PLANT_ORDERS
from records.catalog import PLANT_KINDS
from records.store.kinds import RecordKind

__all__ = ["KINDS", "ORDERS"]

KINDS: tuple[RecordKind[Any], ...] = (*PLANT_KINDS, CIRCUIT_ORDERS, PLANT_ORDERS, ORDERS)
